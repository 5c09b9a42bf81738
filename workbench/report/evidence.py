"""The closing sections of a report: R's cross-checks, and provenance."""

from collections import Counter
from collections.abc import Iterator, Sequence

from workbench.errors import counted
from workbench.presentation.blocks import Block, Fold, Paragraph, Row, Status, Table
from workbench.presentation.page import Page
from workbench.presentation.wording import label_of, r_summary
from workbench.results.crosschecks import Crosscheck
from workbench.results.digits import plain
from workbench.results.study import AnalysisResult, StudyResult, all_crosschecks

_MOST_VALUES = 40
_MOST_FILES = 30
_STATUS: dict[str, Status] = {"agrees": "ok", "disagrees": "error", "failed": "warning", "not_run": "warning"}


def crosschecks(page: Page) -> Iterator[Block]:
    """Sum up R's checks, and then show those of the decision and of one scenario of each analysis."""
    everything = all_crosschecks(page.study)
    if not page.groups:
        return
    if not everything:
        yield Paragraph("Cross-checks were turned off, so R has not confirmed these numbers.")
        return
    yield Paragraph(" ".join(_overall(everything, page)))
    troubles = Counter((check.status, check.message) for check in everything if check.status != "agrees")
    for (status, message), count in troubles.items():
        yield Paragraph(
            message, f"{status.replace('_', ' ').capitalize()} ({counted(count, 'check')})", _STATUS[status]
        )
    if page.study.decision:
        yield from _fold("The decision", page.study.decision.crosschecks, [], page)
    for group in page.groups:
        shown = min(group, key=lambda item: (_r_agrees_with(item), not item.estimates))
        title = label_of(shown) + (f" ({page.name(shown)})" if len(group) > 1 else "")
        yield from _fold(title, _checks_of(shown, page), list(_second_opinions(shown)), page)


def _overall(checks: Sequence[Crosscheck], page: Page) -> Iterator[str]:
    """Say how the checks went, and claim only as much as those that agree can show."""
    yield f"{r_summary(checks)}."
    agreeing = sum(check.status == "agrees" for check in checks)
    if agreeing:
        subject = "That" if agreeing == len(checks) else "A check that agrees"
        yield f"{subject} shows that the numbers follow from the data, not that the methods suit them."
        yield from ["The numbers behind the other checks are not confirmed."] * (agreeing < len(checks))
    if versions := {name: version for check in checks for name, version in check.versions.items()}:
        if any(len(group) > 1 for group in page.groups):
            yield "One scenario of each analysis is shown, with any comparison; results.json has them all."
        yield f"Versions: {', '.join(f'{name} {version}' for name, version in versions.items())}."


def _r_agrees_with(result: AnalysisResult) -> bool:
    return all(check.status == "agrees" for estimate in result.estimates for check in estimate.crosschecks)


def _checks_of(shown: AnalysisResult, page: Page) -> list[Crosscheck]:
    """Gather the checks of a result and of what was asked of it. Of many curves, one that R disputes comes first."""
    place = shown.name, shown.scenario, shown.group
    varied = [item for item in page.study.sensitivities if (item.analysis, item.scenario, item.group) == place]
    curves = sorted(page.curves(shown.name), key=lambda curve: curve.verdict.label != "R disagrees")
    compared = sorted(page.comparisons(shown.name), key=lambda item: item.verdict.label != "R disagrees")
    answers = (
        *shown.estimates,
        *(shown.target, shown.spread, shown.uncertainty, shown.validation),
        *varied,
        *curves[:1],
        *(compared[:1] if curves else compared),
    )
    return [check for answer in answers if answer for check in answer.crosschecks]


def _second_opinions(shown: AnalysisResult) -> Iterator[Paragraph]:
    for opinion in (opinion for result in shown.estimates for opinion in result.second_opinions):
        value = opinion.values[0]
        errors = f"{plain(value.r, 3)}; ours is {plain(value.ours, 3)}"
        text = f"{opinion.reference}, a different method, gives a standard error of {errors}."
        yield Paragraph(text, "Second opinion", "note")


def _fold(title: str, checks: Sequence[Crosscheck], remarks: Sequence[Block], page: Page) -> Iterator[Fold]:
    """Put the checks that gave numbers under a title. A large study prints them only if R disputes one."""
    checks = [check for check in checks if check.values]
    if blocks := [_calls_table(checks), _values_table(checks), *remarks] if checks else remarks:
        yield Fold(title, blocks, not page.large or any(check.status == "disagrees" for check in checks))


def _calls_table(checks: Sequence[Crosscheck]) -> Table:
    """Give a row for each kind of check. The comparisons of many groups repeat the same one."""
    kinds = Counter(
        (
            check.reference + (" (our own R code)" if check.own_code else ""),
            f"{check.call}. Covers: {check.covers}." if check.covers else check.call,
            check.status,
        )
        for check in checks
    )
    rows = [
        Row([reference, call, status.replace("_", " ") + f" ({count:,} times)" * (count > 1)], _STATUS[status])
        for (reference, call, status), count in kinds.items()
    ]
    remarks = " ".join(dict.fromkeys(check.message for check in checks if check.status == "agrees" and check.message))
    given = "; ".join(dict.fromkeys(part for check in checks for part in check.given.split("; ") if part))
    caption = f"R took as given: {given}. {remarks}".strip() if given else remarks
    return Table(caption, ["Reference", "R call", "Result"], "ppl", rows)


def _values_table(checks: Sequence[Crosscheck]) -> Table:
    values = [
        Row([check.reference, value.quantity, plain(value.ours, 10), plain(value.r, 10), plain(value.difference, 2)])
        for check in sorted(checks, key=lambda check: check.status == "agrees")
        for value in check.values
    ]
    more = f" The first {_MOST_VALUES} of {len(values)} are shown." if len(values) > _MOST_VALUES else ""
    head = ["Reference", "Quantity", "Workbench", "R", "Difference"]
    return Table(
        f"Both values and their difference.{more}",
        head,
        "pprrr",
        values[:_MOST_VALUES],
        folded=True,
        printed=any(check.status == "disagrees" for check in checks),
    )


def provenance(study: StudyResult) -> Iterator[Block]:
    facts = study.provenance
    if not facts:
        return
    spec, data = facts.get("spec", {}), facts.get("data", [])
    rows = [Row([f"Spec {spec.get('file') or ''}".strip(), f"SHA-256 {spec.get('sha256')}"])]
    rows += [Row(["Set", override]) for override in spec.get("overrides", ())]
    rows += [Row([item["file"], f"SHA-256 {item['sha256']}"]) for item in data[:_MOST_FILES]]
    rows += (
        [Row([counted(len(data) - _MOST_FILES, "more file"), "See results.json"])] if len(data) > _MOST_FILES else []
    )
    software = ", ".join(f"{name} {version}" for name, version in facts.get("versions", {}).items())
    rows += [Row(["Seed", str(facts.get("seed"))]), Row(["Software", software])]
    yield Fold("Files, seed and software", [Table("", ["Item", "Value"], "pp", rows)])
