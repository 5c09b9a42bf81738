"""The first page: the decision, a summary, the measures by scenario, any warnings, and a chart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbench.chain.presenting import statistic_of
from workbench.errors import counted
from workbench.presentation.blocks import Answer, Block, Figure, Figures, Paragraph
from workbench.presentation.page import Page
from workbench.presentation.wording import (
    advice,
    estimands,
    held_back,
    label_of,
    place_of,
    r_summary,
    rounding_of,
    runs_vary_more,
    spread_sentence,
    study_need,
    target_message,
    unit_of,
)
from workbench.questions.table import report_sections
from workbench.report.curve_table import curve_tables
from workbench.report.front_warnings import ForReaders, warnings
from workbench.report.leading import by_interest
from workbench.report.overview import overviews
from workbench.report.summary import summary
from workbench.report.tallies import MOST_NAMED, few
from workbench.results.digits import interval_text
from workbench.results.importance import overshoot
from workbench.results.listing import single_runs_sentence, without_long_curves
from workbench.results.naming import within_sentence
from workbench.results.study import AnalysisResult, Comparison, StudyResult, few_runs_caution

MOST_CARDS = 3  # analyses without scenarios that each get a box of their own
MOST_ROWS = 12  # scenarios or curves on the first page; with more, those that matter are picked
MOST_SENTENCES = 4
_FEW_EVENTS = "few_events"


def front_page(page: Page, charts: Sequence[Figure]) -> Iterator[Block]:
    """Give the first page, without the advice that is for the author."""
    wording = ForReaders(page)
    return (wording.of(block)[0] for block in _answers(page, charts, with_summary=True))


def unabridged(study: StudyResult) -> list[Block]:
    """Give the first page with that advice still in it. Its summary never has any, and is left out."""
    return list(_answers(Page.of(study), (), with_summary=False))


def _answers(page: Page, charts: Sequence[Figure], *, with_summary: bool) -> Iterator[Block]:
    study, sections = without_long_curves(page.study), report_sections(page.study)
    headlines = [block for section in sections for block in section.headline(page)]
    cards = [group[0] for group in page.groups if len(group) == 1]
    cards = cards if len(cards) <= MOST_CARDS else []
    tabulated = _without(study, cards)

    yield from (block for block in headlines if isinstance(block, Answer))
    yield from (card(analysis, page, in_words=True) for analysis in cards)
    if leads_with_comparisons(page.study):
        yield from (conclusion(item, page) for item in study.comparisons)
    if with_summary:
        yield from summary(page, tabulated, of_comparisons=not leads_with_comparisons(page.study))
    yield from (block for block in headlines if not isinstance(block, Answer))
    for overview in overviews(tabulated):
        yield from overview.shortened(page.importance, MOST_ROWS).condensed_tables()
    yield from curve_tables(page, MOST_ROWS)
    yield from _undecided_by_rarity(page, tabulated)
    if need := study_need(_without(page.study, cards)):
        yield Paragraph(need, "Precision", "note")
    if sentence := single_runs_sentence(page.study):
        yield Paragraph(sentence, "One run of each scenario", "note")
    yield from warnings(page, cards)
    if charts:
        yield Figures(charts)
    yield from _one_spread(page, cards)
    yield from (block for section in sections for block in section.footing(page))
    if caution := few_runs_caution(page.study):
        yield Paragraph(caution)


def leads_with_comparisons(study: StudyResult) -> bool:
    """Tell whether each comparison speaks on the first page. Beside a decision, they would tell of other scenarios."""
    return len(without_long_curves(study).comparisons) <= MOST_SENTENCES and not study.decision


def has_every_curve(study: StudyResult) -> bool:
    """Tell whether the first page has a row for each curve."""
    return len(study.curves) <= MOST_ROWS


def _undecided_by_rarity(page: Page, study: StudyResult) -> Iterator[Paragraph]:
    """Say why a target is undecided where the estimate looks safest, since that reads as if it were less safe."""
    results = [item for item in study.analyses if place_of(item) and _is_undecided_by_rarity(item)]
    if results:
        own = [item for item in results if item.name == results[0].name]
        names = few([page.naming.phrase(place_of(item)) for item in page.importance.results(own, MOST_NAMED)], len(own))
        text = (
            f"With {names}, the estimate of {within_sentence(label_of(own[0]))} is within its target, "
            "but the event is too rare for these runs to confirm that."
        )
        yield Paragraph(text, "Undecided does not mean worse")


def _is_undecided_by_rarity(item: AnalysisResult) -> bool:
    found, target = item.headline, item.target
    if not (found and target and target.verdict == "undecided"):
        return False
    doubts = {own.code for own in found.findings if own.severity == "warning"}
    all_agree = bool(item.spread and item.spread.minimum == item.spread.maximum)
    is_rare = doubts == {_FEW_EVENTS} or (all_agree and not doubts and not held_back(item))
    return is_rare and overshoot(item) <= 0


def _without(study: StudyResult, results: Sequence[AnalysisResult]) -> StudyResult:
    return replace(study, analyses=tuple(item for item in study.analyses if not any(item is own for own in results)))


def _one_spread(page: Page, cards: Sequence[AnalysisResult]) -> Iterator[Paragraph]:
    """Show by one example that single runs vary more than the intervals do, unless a card has said so."""
    choice = page.study.decision.choice if page.study.decision else None
    results = (item for group in by_interest(page) for item in group)
    sound = [item for item in results if not item.group and runs_vary_more(item) and item.verdict.reliable]
    if sound and not any(item.spread for item in cards):
        example = min(sound, key=lambda item: (item.scenario != choice, item.target is None))
        title = label_of(example) + unit_of(example) + f", {page.name(example)}" * bool(example.scenario)
        yield Paragraph(spread_sentence(example, with_mean=True), title)


def card(analysis: AnalysisResult, page: Page, *, in_words: bool = False) -> Answer:
    """Give one result in a box. With `in_words`, a label takes the place of the expression that it names."""
    result, verdict = analysis.headline, analysis.verdict
    title = label_of(analysis) + (f", {statistic}" if result and (statistic := statistic_of(result)) else "")
    title += f" ({page.name(analysis)})" if place_of(analysis) else ""
    if result is None:
        return Answer(title, "", "", verdict.label, verdict.status, advice(analysis), "")
    target, meanings = analysis.target, estimands([analysis])
    if in_words and label_of(analysis) != analysis.name and not analysis.value.replace(" ", "_").isidentifier():
        meanings = [text.replace(analysis.value, "this measure") for text in meanings]
    return Answer(
        title,
        rounding_of(analysis).full(result.estimate),
        interval_text(result.confidence, result.lower, result.upper, rounding_of(analysis).error, ": "),
        verdict.title,
        "warning" if target and target.verdict != "met" and verdict.reliable else verdict.status,
        f"{target_message(analysis)} {advice(analysis)}" if target else advice(analysis),
        r_summary(result.crosschecks),
        " ".join(
            [
                *(f"This estimates {text}." for text in meanings),
                *([f"It rests on {counted(result.runs, 'run')}."] if result.runs else []),
                *([spread_sentence(analysis)] if analysis.spread else []),
            ]
        ),
    )


def conclusion(comparison: Comparison, page: Page) -> Paragraph:
    """Give a comparison's summary. A reliable one has no colour, since a sure rise in cost is no good news."""
    verdict = comparison.verdict
    mark = "" if comparison.error or (verdict.reliable and not verdict.limitations) else verdict.title
    mark += " in part" * (verdict.label == "Not reliable" and any(item.reliable for item in comparison.contrasts))
    lead = ". ".join(filter(None, [page.naming.scenario(comparison.group), mark]))
    return Paragraph(comparison.error or comparison.summary, lead, "" if verdict.reliable else verdict.status)
