"""The closing sections of a report: R's cross-checks, the method with its references, and provenance."""

from collections.abc import Iterator, Sequence

from workbench.chain.presenting import data_sentences, listed_details, method_text, side_tables
from workbench.errors import counted
from workbench.methods.citations import Citation
from workbench.presentation.blocks import Block, Fold, Paragraph, Row, Status, Table
from workbench.presentation.page import Page
from workbench.presentation.wording import label_of, named_estimates, r_summary
from workbench.questions.table import report_sections
from workbench.results.crosschecks import Crosscheck
from workbench.results.digits import plain
from workbench.results.estimate import Estimate
from workbench.results.naming import joined_with_and
from workbench.results.study import AnalysisResult, StudyResult, all_crosschecks

_MOST_VALUES = 40
_MOST_FILES = 30
_LONGEST_DETAIL = 300  # characters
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


def methods(page: Page) -> Iterator[Block]:
    """Analyses that were made in the same way share a paragraph."""
    cited: set[Citation] = set()
    sections = report_sections(page.study)

    def citing(text: str, works: Sequence[Citation]) -> str:
        cited.update(works)
        return f"{text[:-1]} ({'; '.join(work.name for work in works)})." if works else text

    for source, rows in page.study.provenance.get("rows", {}).items():
        yield Paragraph(f'The source "{source}" has {rows}.')
    paragraphs: dict[str, list[AnalysisResult]] = {}
    tables: list[Block] = []
    for group in page.groups:
        if (shown := next((analysis for analysis in group if analysis.estimates), None)) is None:
            continue
        texts = [*dict.fromkeys(map(method_text, shown.estimates))]
        texts += dict.fromkeys(text for section in sections for text in section.method(group, page))
        sentences = [*data_sentences(shown.estimates[-1]), *(citing(*text) for text in texts)]
        paragraphs.setdefault(" ".join(sentences), []).append(shown)
        where = f" for {page.name(shown)}" if len(group) > 1 else ""
        tables += (
            table
            for name, result in named_estimates(shown)
            for table in _detail_tables(result, f"{label_of(shown)}, by {name}{where}")
        )
    for text, analyses in paragraphs.items():
        values, sources = (
            list(dict.fromkeys(own)) for own in zip(*((item.value, item.source) for item in analyses), strict=True)
        )
        quantities = f"{joined_with_and(values)}, from the source {' or '.join(sources)}"
        yield Paragraph(
            f"The {'quantity analysed is' if len(values) == 1 else 'quantities analysed are'} {quantities}. {text}"
        )
    yield from (Paragraph(section.study_method) for section in sections if section.study_method)
    yield from [Fold("Tuning and diagnostics", tables, not page.large)] if tables else []
    yield from [Fold("References", [Paragraph(work.reference) for work in sorted(cited)])] if cited else []


def _detail_tables(result: Estimate, name: str) -> Iterator[Table]:
    for table in side_tables(result):
        rows = [Row([plain(cell) for cell in row]) for row in table.rows]
        yield Table(table.caption, table.head, "r" * len(table.head), rows)
    rows = [Row([key, plain(value)[:_LONGEST_DETAIL]]) for key, value in listed_details(result).items()]
    yield Table(f"Tuning and diagnostics of {name}.", ["Name", "Value"], "lp", rows)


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
