"""The closing sections of a report: R's cross-checks, and provenance."""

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
    study, groups = page.study, page.groups
    everything = all_crosschecks(study)
    if not groups:
        return
    if not everything:
        yield Paragraph("Cross-checks were turned off, so R has not confirmed these numbers.")
        return
    versions = {name: version for check in everything for name, version in check.versions.items()}
    used = f" Versions: {', '.join(f'{name} {version}' for name, version in versions.items())}." if versions else ""
    how = " That shows that the numbers follow from the data, not that the methods suit them." if versions else ""
    if versions and any(len(group) > 1 for group in groups):
        how += " One scenario of each analysis is shown, with any comparison; results.json has them all."
    yield Paragraph(f"{r_summary(everything)}.{how}{used}")
    for status, message in dict.fromkeys(
        (check.status, check.message) for check in everything if check.status != "agrees"
    ):
        yield Paragraph(message, status.replace("_", " ").capitalize(), _STATUS[status])
    if study.decision and (checks := [check for check in study.decision.crosschecks if check.values]):
        disputed = any(check.status == "disagrees" for check in checks)
        yield Fold("The decision", list(_check_tables(checks)), disputed or not page.large)
    for group in groups:
        # One scenario in full: the first in which R does not agree, if there is one.
        shown = min(
            group,
            key=lambda item: (
                all(c.status == "agrees" for e in item.estimates for c in e.crosschecks),
                not item.estimates,
            ),
        )
        checks = [check for result in shown.estimates for check in result.crosschecks if check.values]
        checks += [check for check in (shown.target.crosschecks if shown.target else ()) if check.values]
        checks += [check for check in (shown.spread.crosschecks if shown.spread else ()) if check.values]
        checks += [check for check in _of_questions(shown, study) if check.values]
        curves = sorted(page.curves(shown.name), key=lambda curve: curve.verdict.label != "R disagrees")
        checks += [check for curve in curves[:1] for check in curve.crosschecks if check.values]
        compared = sorted(page.comparisons(shown.name), key=lambda item: item.verdict.label != "R disagrees")
        checks += [c for item in (compared[:1] if curves else compared) for c in item.crosschecks if c.values]
        blocks = list(_check_tables(checks)) if checks else []
        for opinion in (opinion for result in shown.estimates for opinion in result.second_opinions):
            value = opinion.values[0]
            errors = f"{plain(value.r, 3)}; ours is {plain(value.ours, 3)}"
            text = f"{opinion.reference}, a different method, gives a standard error of {errors}."
            blocks.append(Paragraph(text, "Second opinion", "note"))
        if blocks:
            disputed = any(check.status == "disagrees" for check in checks)
            yield Fold(
                label_of(shown) + (f" ({page.name(shown)})" if len(group) > 1 else ""),
                blocks,
                disputed or not page.large,
            )


def _of_questions(shown: AnalysisResult, study: StudyResult) -> Iterator[Crosscheck]:
    """Give the checks of a result's uncertain inputs, validation and sensitivity."""
    for answer in (shown.uncertainty, shown.validation):
        yield from answer.crosschecks if answer else ()
    for varied in study.sensitivities:
        if (varied.analysis, varied.scenario, varied.group) == (shown.name, shown.scenario, shown.group):
            yield from varied.crosschecks


def _check_tables(checks: Sequence[Crosscheck]) -> Iterator[Block]:
    rows = [
        Row(
            [
                check.reference + (" (our own R code)" if check.own_code else ""),
                f"{check.call}. Covers: {check.covers}." if check.covers else check.call,
                check.status.replace("_", " "),
            ],
            _STATUS[check.status],
        )
        for check in checks
    ]
    remarks = " ".join(dict.fromkeys(check.message for check in checks if check.status == "agrees" and check.message))
    given = "; ".join(dict.fromkeys(part for check in checks for part in check.given.split("; ") if part))
    yield Table(
        f"R took as given: {given}. {remarks}".strip() if given else remarks,
        ["Reference", "R call", "Result"],
        "ppl",
        rows,
    )
    values = [
        Row([check.reference, value.quantity, plain(value.ours, 10), plain(value.r, 10), plain(value.difference, 2)])
        for check in sorted(checks, key=lambda check: check.status == "agrees")
        for value in check.values
    ]
    more = f" The first {_MOST_VALUES} of {len(values)} are shown." if len(values) > _MOST_VALUES else ""
    head = ["Reference", "Quantity", "Workbench", "R", "Difference"]
    yield Table(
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
