"""The report of a study: the answer on the first page, and then the evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbench.report import evidence, measures
from workbench.report.blocks import Block, Figure, Figures, Fold, Heading, Paragraph, Report, Row, Table
from workbench.report.charts import chart, effects_chart
from workbench.report.comparing import comparison_blocks
from workbench.report.experiments import experiment_blocks
from workbench.report.front import (
    MOST_CARDS,
    MOST_SENTENCES,
    candidates_table,
    card,
    conclusion,
    front_page,
    leading_charts,
    warnings,
)
from workbench.report.overview import overviews
from workbench.report.page import Page
from workbench.report.wording import estimands, label_of, unit_of
from workbench.results.naming import within_sentence
from workbench.results.study import AnalysisResult, StudyResult, titled

MOST_PRINTED_WARNINGS = 20


def build_report(study: StudyResult) -> Report:
    page = Page.of(study)
    charts = {}
    for group in page.groups:
        done = [analysis for analysis in group if analysis.headline]
        if len(done) > 1 or (done and done[0].target):
            plot = chart(done, page.naming, study.decision.choice if study.decision else None)
            charts[group[0].name] = Figure(
                page.files.new([group[0].name, plot.title]), replace(plot, title=label_of(group[0]))
            )
    details = [block for group in page.groups if (block := _measure(group, page))]
    blocks = list(front_page(page, charts))
    rest = [figure for name, figure in charts.items() if name not in leading_charts(page, charts)]
    blocks += _effects(page)
    if study.decision and study.decision.candidates:
        table = candidates_table(study.decision, page)
        details.insert(0, Fold("The decision", [table], len(table.rows) <= measures.MOST_PRINTED_ROWS))
    for experiment in study.experiments:
        blocks += experiment_blocks(experiment, page.files, page.fragments)
    charted = [Figures(rest, 3 if page.large else 2)] if rest else []
    for title, section in (
        ("Each measure", [*charted, *details]),
        ("Findings", list(_findings(page))),
        ("Figures", list(measures.diagnostic_figures(page))),
        ("Cross-checks in R", list(evidence.crosschecks(page))),
        ("Method", list(evidence.methods(page))),
        ("Provenance", list(evidence.provenance(study))),
    ):
        blocks += [Heading(title), *section] if section else []
    return Report(study.title, blocks, list(_fragments(page)))


def _measure(group: Sequence[AnalysisResult], page: Page) -> Fold | None:
    if len(group) == 1:
        return Fold(label_of(group[0]), [replace(card(group[0], page), label="")]) if _only_in_overview(page) else None
    comparisons = page.comparisons(group[0].name)
    blocks: list[Block] = [Paragraph(f"This estimates {text}.") for text in estimands(group)]
    if len(page.study.comparisons) > MOST_SENTENCES:
        blocks += (conclusion(item, quiet=True) for item in comparisons)
    blocks += [measures.scenarios_table(group, page), *measures.target_notes(group, page)]
    blocks += (block for item in comparisons for block in comparison_blocks(item, group[0], page))
    return Fold(label_of(group[0]) + unit_of(group[0]), blocks)


def _only_in_overview(page: Page) -> bool:
    return sum(len(group) == 1 for group in page.groups) > MOST_CARDS


def _effects(page: Page) -> Iterator[Block]:
    firsts = {group[0].name: group[0] for group in page.groups}
    figures = []
    for item in (item for item in page.study.comparisons if item.effects):
        first = firsts[item.analysis]
        plot = effects_chart(item, within_sentence(titled(label_of(first), item.group)) + unit_of(first), page.naming)
        figures.append(Figure(page.files.new([item.analysis, *item.group.values(), plot.title]), plot))
    if figures:
        yield Heading("Which factors matter")
        yield Figures(figures, 3 if page.large else 2)


def _findings(page: Page) -> Iterator[Block]:
    if page.large:
        yield from warnings(page, MOST_PRINTED_WARNINGS)
        yield Paragraph("The HTML report and results.json have every note, table and figure.")
    for group in page.groups:
        blocks: list[Block] = [*measures.findings(group, page)]
        if page.large:
            found = dict.fromkeys(own for item in page.comparisons(group[0].name) for own in item.findings)
            blocks += (Paragraph(own.message, own.severity.capitalize(), own.severity) for own in found)
        yield Fold(label_of(group[0]), [*blocks, *measures.estimates_table(group, page)], not page.large)


def _fragments(page: Page) -> Iterator[Table]:
    """The overview of every scenario, and the analyses that have only one result."""
    for overview in overviews(page.study):
        yield from (replace(table, key=page.fragments.new(["overview"])) for table in overview.tables())
    cards = [card(group[0], page) for group in page.groups if len(group) == 1]
    if cards and page.fragments.new(["answers"]) == "answers":
        rows = [Row([item.label, item.value, item.interval, item.verdict]) for item in cards]
        yield Table("", ["Analysis", "Estimate", "Interval", "Verdict"], "prrl", rows, "answers")
