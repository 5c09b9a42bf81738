"""The closing sections of a report: R's cross-checks, the method with its references, and provenance."""

from collections.abc import Iterator, Sequence

from workbench.chain.presenting import data_sentences, listed_details, method_text, side_tables
from workbench.decisions.citations import FIELLER_1954, HSU_1996
from workbench.errors import counted
from workbench.methods.citations import Citation
from workbench.report.blocks import Block, Heading, Paragraph, Row, Status, Table
from workbench.report.wording import label_of, named_estimates, r_summary, scenario_name
from workbench.results.crosschecks import Crosscheck
from workbench.results.digits import percent, plain
from workbench.results.estimate import Estimate
from workbench.results.study import AnalysisResult, Comparison, StudyResult, all_crosschecks

Groups = Sequence[Sequence[AnalysisResult]]
_MOST_VALUES = 40
_MOST_FILES = 30
_LONGEST_DETAIL = 300  # characters
_STATUS: dict[str, Status] = {"agrees": "ok", "disagrees": "error", "failed": "warning", "not_run": "warning"}


def crosschecks(study: StudyResult, groups: Groups) -> Iterator[Block]:
    everything = all_crosschecks(study)
    if not groups:
        return
    if not everything:
        yield Paragraph("Cross-checks were turned off, so R has not confirmed these numbers.")
        return
    versions = {name: version for check in everything for name, version in check.versions.items()}
    used = f" Versions: {', '.join(f'{name} {version}' for name, version in versions.items())}." if versions else ""
    how = " R was given the data and the tuning, and recomputed the estimates." if versions else ""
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
        checks += [c for item in study.comparisons if item.analysis == shown.name for c in item.crosschecks if c.values]
        if checks:
            yield Heading(label_of(shown) + (f" ({scenario_name(shown)})" if len(group) > 1 else ""), 2)
            yield from _check_tables(checks)
        for opinion in (opinion for result in shown.estimates for opinion in result.second_opinions):
            value = opinion.values[0]
            errors = f"{plain(value.r, 3)}; ours is {plain(value.ours, 3)}"
            text = f"{opinion.reference}, a different method, gives a standard error of {errors}."
            yield Paragraph(text, "Second opinion", "note")


def _check_tables(checks: Sequence[Crosscheck]) -> Iterator[Block]:
    rows = [
        Row(
            [
                check.reference + (" (our own R code)" if check.own_code else ""),
                check.call,
                check.status.replace("_", " "),
            ],
            _STATUS[check.status],
        )
        for check in checks
    ]
    remarks = " ".join(dict.fromkeys(check.message for check in checks if check.status == "agrees" and check.message))
    yield Table(remarks, ["Reference", "R call", "Result"], "ppl", rows)
    values = [
        Row([check.reference, value.quantity, plain(value.ours, 10), plain(value.r, 10), plain(value.difference, 2)])
        for check in sorted(checks, key=lambda check: check.status == "agrees")
        for value in check.values
    ]
    more = f" The first {_MOST_VALUES} of {len(values)} are shown." if len(values) > _MOST_VALUES else ""
    head = ["Reference", "Quantity", "Workbench", "R", "Difference"]
    yield Table(f"Both values and their difference.{more}", head, "pprrr", values[:_MOST_VALUES], folded=True)


def methods(study: StudyResult, groups: Groups) -> Iterator[Block]:
    cited: set[Citation] = set()

    def citing(text: str, works: Sequence[Citation]) -> str:
        cited.update(works)
        return f"{text[:-1]} ({'; '.join(work.name for work in works)})." if works else text

    for group in groups:
        shown = next((analysis for analysis in group if analysis.estimates), None)
        if shown is None:
            continue
        yield Heading(label_of(shown), 2)
        sentences = [f"The quantity analysed is {shown.value}, from the source {shown.source}."]
        sentences += data_sentences(shown.estimates[-1])
        sentences += [citing(*text) for text in dict.fromkeys(map(method_text, shown.estimates))]
        last, where = shown.estimates[-1], f" for {scenario_name(shown)}" if len(group) > 1 else ""
        sentences.append(
            f"The {percent(last.confidence)} interval{where} rests on {counted(last.n_used, 'observation')}."
        )
        for comparison in (item for item in study.comparisons if item.analysis == shown.name and item.contrasts):
            sentences += [citing(*sentence) for sentence in _comparison_sentences(comparison)]
        yield Paragraph(" ".join(sentences))
        for name, result in named_estimates(shown):
            yield from _detail_tables(result, name + where)
    if cited:
        yield Heading("References", 2)
        yield from (Paragraph(work.reference) for work in sorted(cited))


def _comparison_sentences(comparison: Comparison) -> Iterator[tuple[str, list[Citation]]]:
    pairing = "paired by common random numbers" if comparison.contrasts[0].paired else "as independent"
    kind, cites = (
        ("intervals for ratios", [FIELLER_1954]) if comparison.measure == "ratio" else ("intervals for differences", [])
    )
    yield f"Scenarios were compared by {kind}, {pairing}, with Bonferroni's correction.", cites
    yield "Where the estimates' own intervals allow for skew or discreteness, so do these.", []
    if comparison.standings:
        yield "Candidates for the best were found by multiple comparisons with the best.", [HSU_1996]


def _detail_tables(result: Estimate, name: str) -> Iterator[Table]:
    for table in side_tables(result):
        rows = [Row([plain(cell) for cell in row]) for row in table.rows]
        yield Table(table.caption, table.head, "r" * len(table.head), rows)
    rows = [Row([key, plain(value)[:_LONGEST_DETAIL]]) for key, value in listed_details(result).items()]
    yield Table(f"Tuning and diagnostics of {name}.", ["Name", "Value"], "lp", rows, folded=True)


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
    yield Table(
        "", ["Item", "Value"], "pp", [*rows, Row(["Seed", str(facts.get("seed"))]), Row(["Software", software])]
    )
