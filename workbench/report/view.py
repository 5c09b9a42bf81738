"""The report of a study: the answer on the first page, and then the evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbench.presentation.blocks import Block, Figure, Figures, Fold, Heading, Paragraph, Report, Row, Table
from workbench.presentation.page import MOST_PRINTED_ROWS, Group, Page, Section
from workbench.presentation.wording import estimands, label_of, unit_of
from workbench.questions.curves.plot import curve_plot
from workbench.questions.table import report_sections
from workbench.report import evidence, measures
from workbench.report.charts import chart
from workbench.report.experiments import experiment_blocks
from workbench.report.front import (
    MOST_CARDS,
    MOST_ROWS,
    MOST_SENTENCES,
    card,
    conclusion,
    curve_lines,
    front_page,
    leading_charts,
    warnings,
)
from workbench.report.method import methods
from workbench.report.overview import overviews
from workbench.results.curve_text import is_long
from workbench.results.naming import joined_with_and
from workbench.results.plots import Layer, Plot
from workbench.results.study import StudyResult, accepted_findings, long_grids

MOST_PRINTED_WARNINGS = 20


def build_report(study: StudyResult) -> Report:
    page, sections = Page.of(study), report_sections(study)
    charts, grids = {}, long_grids(study)
    for group in (group for group in page.groups if group[0].name not in grids):
        done = [analysis for analysis in group if analysis.headline]
        if len(done) > 1 or (done and done[0].target):
            plot = _chart(done, page)
            charts[group[0].name] = Figure(
                page.files.new([group[0].name, plot.title]), replace(plot, title=label_of(group[0]))
            )
    details = [block for group in page.groups if (block := _measure(group, page, sections))]
    blocks: list[Block] = [Paragraph(text.strip()) for text in study.description.split("\n\n") if text.strip()]
    blocks += [*front_page(page, charts), *_limitations(page)]
    rest = [figure for name, figure in charts.items() if name not in leading_charts(page, charts)]
    blocks += (block for section in sections for block in section.chapter(page))
    answers = [block for section in sections for block in section.workings(page)]
    for experiment in study.experiments:
        blocks += experiment_blocks(experiment, page.files, page.fragments)
    charted = [Figures(rest, 3 if page.large else 2)] if rest else []
    for title, part in (
        ("Each measure", [*charted, *answers, *details]),
        ("Findings", list(_findings(page))),
        ("Figures", list(measures.diagnostic_figures(page))),
        ("Cross-checks in R", list(evidence.crosschecks(page))),
        ("Method", list(methods(page))),
        ("Provenance", list(evidence.provenance(study))),
    ):
        blocks += [Heading(title), *part] if part else []
    return Report(study.title, blocks, list(_fragments(page)))


def _chart(done: Group, page: Page) -> Plot:
    """Draw an analysis's curves if it has any. There is room for a few only, so the decision's choice comes first."""
    choice = page.study.decision.choice if page.study.decision else None
    curves = sorted(page.curves(done[0].name), key=lambda curve: curve.scenario != choice)
    if not any(len(curve.x) > 1 for curve in curves):
        return chart(done, page.naming, choice)
    plot = curve_plot(curves, label_of(done[0]) + unit_of(done[0]), page.naming, series=page.series(curves))
    bounds = (done[0].target.at_least, done[0].target.at_most) if done[0].target else ()
    targets = [Layer("target", (bound,), label="Target") for bound in bounds if bound is not None]
    return replace(plot, layers=(*plot.layers, *targets))


def _measure(group: Group, page: Page, sections: Sequence[Section]) -> Fold | None:
    if len(group) == 1:
        return Fold(label_of(group[0]), [replace(card(group[0], page), label="")]) if _only_in_overview(page) else None
    if any(map(is_long, page.curves(group[0].name))):
        # The differences of the curves take the place of a table of contrasts for each point.
        others = tuple(item for item in page.comparisons(group[0].name) if item.standings or item.effects)
        page = replace(page, study=replace(page.study, comparisons=others))
    comparisons = page.comparisons(group[0].name)
    blocks: list[Block] = [Paragraph(f"This estimates {text}.") for text in estimands(group)]
    if len(page.study.curves) > MOST_ROWS:
        blocks += curve_lines(page, MOST_PRINTED_ROWS, group[0].name)
    if len(page.study.comparisons) > MOST_SENTENCES:
        blocks += (conclusion(item, quiet=True) for item in comparisons)
    blocks.append(measures.scenarios_table(group, page))
    blocks += (block for section in sections for block in section.remarks(group, page))
    blocks += (block for section in sections for block in section.evidence(group, page))
    return Fold(label_of(group[0]) + unit_of(group[0]), blocks)


def _only_in_overview(page: Page) -> bool:
    return sum(len(group) == 1 for group in page.groups) > MOST_CARDS


def _limitations(page: Page) -> Iterator[Block]:
    """Each reason that the spec gives, with the analyses that it is for and an example of what was found."""
    labels = {group[0].name: label_of(group[0]) for group in page.groups}
    accepted: dict[tuple[str, str], dict[str, str]] = {}
    for name, finding in accepted_findings(page.study):
        accepted.setdefault((finding.code, finding.limitation), {}).setdefault(labels[name], finding.message)
    if accepted:
        yield Heading("Limitations")
        yield Paragraph(
            "The study's author accepts these findings about the data. The intervals do not allow for them."
        )
    for (code, reason), messages in accepted.items():
        yield Paragraph(reason, joined_with_and(list(messages)), "note")
        yield Paragraph(f"The finding ({code}), where it first occurs: {next(iter(messages.values()))}")


def _findings(page: Page) -> Iterator[Block]:
    if page.large:
        yield from warnings(page, MOST_PRINTED_WARNINGS)
        yield Paragraph("The HTML report and results.json have every note, table and figure.")
    for group in page.groups:
        blocks: list[Block] = [*measures.findings(group, page)]
        if page.large:
            found = dict.fromkeys(own for item in page.comparisons(group[0].name) for own in item.findings)
            blocks += (Paragraph(own.text, own.severity.capitalize(), own.severity) for own in found)
        yield Fold(label_of(group[0]), [*blocks, *measures.estimates_table(group, page)], not page.large)


def _fragments(page: Page) -> Iterator[Table]:
    """The overview of every scenario, and the analyses that have only one result."""
    for overview in overviews(page.study):
        yield from (replace(table, key=page.fragments.new(["overview"])) for table in overview.tables())
    cards = [card(group[0], page) for group in page.groups if len(group) == 1]
    if cards and page.fragments.new(["answers"]) == "answers":
        rows = [Row([item.label, item.value, item.interval, item.verdict]) for item in cards]
        yield Table("", ["Analysis", "Estimate", "Interval", "Verdict"], "prrl", rows, "answers")
