"""The report of a study: the answer on the first page, and then the evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from workbench.errors import counted
from workbench.presentation.blocks import Block, Figure, Figures, Fold, Heading, Paragraph, Report, Row, Table
from workbench.presentation.page import MOST_PRINTED_ROWS, Group, Page, Section
from workbench.presentation.prose import in_prose
from workbench.presentation.wording import estimands, label_of, unit_of
from workbench.questions.table import report_sections
from workbench.report import evidence, measures
from workbench.report.curve_table import curve_tables
from workbench.report.experiments import experiment_blocks
from workbench.report.findings import findings, without_repeats
from workbench.report.front import (
    MOST_CARDS,
    card,
    conclusion,
    front_page,
    has_every_curve,
    leads_with_comparisons,
)
from workbench.report.front_warnings import text_of
from workbench.report.leading import charts_of, leading_charts
from workbench.report.method import methods
from workbench.report.overview import overviews
from workbench.results.curve_text import is_long
from workbench.results.importance import shown_of
from workbench.results.naming import joined_with_and
from workbench.results.study import StudyResult, accepted_findings, named_findings

MOST_COMPARISONS = 12  # of one analysis, each for a group; the others are folded away


def build_report(study: StudyResult) -> Report:
    page, sections = Page.of(study), report_sections(study)
    charts = charts_of(page)
    leading = leading_charts(page, charts)
    details = [block for group in page.groups if (block := _measure(group, page, sections))]
    front = list(front_page(page, leading))
    said = _messages_in(front, study)

    aim = [Paragraph(text.strip()) for text in study.description.split("\n\n") if text.strip()]
    blocks = [*aim, *front, *_limitations(page)]
    for section in sections:
        blocks += without_repeats(_not_yet_shown(list(section.chapter(page)), front, study), said)
    answers = [block for section in sections for block in section.workings(page)]
    for experiment in study.experiments:
        blocks += experiment_blocks(experiment, page.files, page.fragments)
    rest = [item for item in charts.values() if item not in leading and item.plot not in study.figures.values()]
    each = [*([Figures(rest)] if rest else []), *answers, *details]
    blocks += _chapter("Each measure", list(without_repeats(each, set(said))))
    blocks += _chapter("Findings", list(_findings(page, said)))
    blocks += _chapter("Diagnostics", list(measures.diagnostic_figures(page)))
    blocks = list(map(in_prose, blocks))  # the chapters below quote the spec and R exactly
    blocks += _chapter("Cross-checks in R", list(evidence.crosschecks(page)))
    blocks += _chapter("Method", list(map(_folded_if_table, methods(page))))
    blocks += _chapter("Provenance", list(evidence.provenance(study)))
    return Report(study.title, blocks, list(_fragments(page)))


def _chapter(title: str, blocks: Sequence[Block]) -> list[Block]:
    return [Heading(title), *blocks] if blocks else []


def _folded_if_table(block: Block) -> Block:
    return replace(block, folded=True) if isinstance(block, Table) else block


def _messages_in(blocks: Sequence[Block], study: StudyResult) -> set[str]:
    """Find the study's warnings and errors that these blocks quote."""
    text = " ".join(map(text_of, blocks))
    messages = {own.text for _, own in named_findings(study) if own.severity == "warning"}
    messages |= {item.error for item in study.analyses if item.error}
    return {message for message in messages if message in text}


def _not_yet_shown(chapter: Sequence[Block], front: Sequence[Block], study: StudyResult) -> list[Block]:
    """Take from a chapter what the first page has, and any chart that repeats a figure of the spec's."""
    shown = [figure for block in front if isinstance(block, Figures) for figure in block.figures]

    def is_new(figure: Figure) -> bool:
        twins = [plot for plot in study.figures.values() if plot.layers == figure.plot.layers]
        return figure not in shown and (not twins or figure.plot in twins)

    blocks: list[Block] = []
    for block in chapter:
        if not isinstance(block, Figures):
            blocks += [] if block in front else [block]
        elif rest := list(filter(is_new, block.figures)):
            blocks.append(replace(block, figures=rest))
    return [] if all(isinstance(block, Heading) for block in blocks) else blocks


def _measure(group: Group, page: Page, sections: Sequence[Section]) -> Fold | None:
    if len(group) == 1:
        box = replace(card(group[0], page), label="")
        box = box if group[0].verdict.reliable else replace(box, advice=measures.SEE_WARNINGS)
        return Fold(label_of(group[0]), [box]) if _only_in_overview(page) else None
    name = group[0].name
    comparisons, has_long_curves = page.comparisons(name), any(map(is_long, page.curves(name)))
    if has_long_curves:  # their differences take the place of a table of contrasts for each point
        comparisons = [item for item in comparisons if item.standings or item.effects]
    with_conclusions = has_long_curves or not leads_with_comparisons(page.study)
    main = page.importance.comparisons(comparisons, MOST_COMPARISONS)
    blocks: list[Block] = [Paragraph(f"This estimates {text}.") for text in estimands(group)]
    if not has_every_curve(page.study):
        blocks += curve_tables(page, MOST_PRINTED_ROWS, name)
    if cut := shown_of(len(main), len(comparisons), "comparisons"):
        blocks += [Paragraph(cut.strip()), Paragraph("The HTML report has the others.", only_printed=True)]
    blocks += (conclusion(item, page) for item in main if with_conclusions)
    blocks.append(measures.scenarios_table(group, page))
    blocks += (block for section in sections for block in section.remarks(group, page))
    blocks += _evidence(group, _with_only(page, comparisons=tuple(main)), sections)
    if others := tuple(item for item in comparisons if not any(item is shown for shown in main)):
        rest: list[Block] = [conclusion(item, page) for item in others if with_conclusions]
        rest += _evidence(group, _with_only(page, comparisons=others, curves=()), sections)
        blocks.append(Fold(f"The other {counted(len(others), 'comparison')}", rest, printed=False))
    return Fold(label_of(group[0]) + unit_of(group[0]), blocks)


def _with_only(page: Page, **answers: Any) -> Page:
    return replace(page, study=replace(page.study, **answers))


def _evidence(group: Group, page: Page, sections: Sequence[Section]) -> list[Block]:
    return [block for section in sections for block in section.evidence(group, page)]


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


def _findings(page: Page, said: set[str]) -> Iterator[Block]:
    if page.large:
        yield Paragraph("The HTML report and results.json have every note, table and figure.", only_printed=True)
    yield from findings(page, said)
    for group in page.groups:
        if tables := list(measures.estimates_table(group, page)):
            yield Fold(label_of(group[0]), tables, tables[0].printed)


def _fragments(page: Page) -> Iterator[Table]:
    """The overview of every scenario, and the analyses that have only one result."""
    for overview in overviews(page.study):
        yield from (replace(table, key=page.fragments.new(["overview"])) for table in overview.tables())
    cards = [card(group[0], page) for group in page.groups if len(group) == 1]
    if cards and page.fragments.new(["answers"]) == "answers":
        rows = [Row([item.label, item.value, item.interval, item.verdict]) for item in cards]
        yield Table("", ["Analysis", "Estimate", "Interval", "Verdict"], "prrl", rows, "answers")
