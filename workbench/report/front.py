"""The first page: the decision, a summary, the measures by scenario, any warnings, and a chart."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, cast

from workbench.chain.presenting import statistic_of
from workbench.errors import counted
from workbench.presentation.blocks import Answer, Block, Figure, Figures, Paragraph, Status
from workbench.presentation.page import Page
from workbench.presentation.wording import (
    advice,
    estimands,
    label_of,
    place_of,
    r_summary,
    spread_sentence,
    study_need,
    unit_of,
)
from workbench.questions.table import FINDINGS, report_sections
from workbench.report.leading import by_interest
from workbench.report.overview import Overview, overviews
from workbench.report.summary import summary
from workbench.results.choices import Scenario
from workbench.results.curves import Curve
from workbench.results.digits import interval_text, to_precision
from workbench.results.naming import with_unit
from workbench.results.study import (
    AnalysisResult,
    Comparison,
    StudyResult,
    curve_rows,
    few_runs_caution,
    without_long_curves,
)

MOST_CARDS = 3  # analyses without scenarios that each get a box of their own
MOST_ROWS = 12  # scenarios on the first page; with more, those that matter are picked
MOST_WARNINGS = 5
MOST_SENTENCES = 4
MOST_NEAR_MISSES = 3


def front_page(page: Page, charts: Sequence[Figure]) -> Iterator[Block]:
    study, sections = without_long_curves(page.study), report_sections(page.study)
    headlines = [block for section in sections for block in section.headline(page)]
    cards = [group[0] for group in page.groups if len(group) == 1]
    cards = cards if len(cards) <= MOST_CARDS else []
    tabulated = _without(study, cards)

    yield from (block for block in headlines if isinstance(block, Answer))
    yield from (card(analysis, page, in_words=True) for analysis in cards)
    if leads_with_comparisons(page.study):
        yield from (conclusion(item, page) for item in study.comparisons)
    yield from summary(page, tabulated, of_comparisons=not leads_with_comparisons(page.study))
    yield from (block for block in headlines if not isinstance(block, Answer))
    for overview in overviews(tabulated):
        yield from _shortened(overview, study).condensed_tables()
    if need := study_need(_without(page.study, cards)):
        yield Paragraph(need, "Precision", "note")
    yield from warnings(page, MOST_WARNINGS, cards)
    if charts:
        yield Figures(charts)
    yield from curve_lines(page, MOST_ROWS)
    yield from _one_spread(page, cards)
    yield from (block for section in sections for block in section.footing(page))
    if caution := few_runs_caution(page.study):
        yield Paragraph(caution)


def leads_with_comparisons(study: StudyResult) -> bool:
    """Tell whether each comparison speaks on the first page. Beside a decision, they would tell of other scenarios."""
    return len(without_long_curves(study).comparisons) <= MOST_SENTENCES and not study.decision


def has_every_curve(study: StudyResult) -> bool:
    """Tell whether the first page has a line for each curve."""
    return len(_leading_curves(study)) == len(study.curves) <= MOST_ROWS


def _leading_curves(study: StudyResult) -> list[Curve]:
    """Pick the curves of the decision's choice, or else all."""
    choice = study.decision.choice if study.decision else None
    return [curve for curve in study.curves if curve.scenario == choice] or list(study.curves)


def _without(study: StudyResult, results: Sequence[AnalysisResult]) -> StudyResult:
    return replace(study, analyses=tuple(item for item in study.analyses if not any(item is own for own in results)))


def curve_lines(page: Page, most: int, analysis: str | None = None) -> Iterator[Paragraph]:
    """One line for each curve, of the study or of one analysis, and each kind of note about a whole curve once."""
    firsts = {group[0].name: group[0] for group in page.groups}
    curves = page.curves(analysis) if analysis else _leading_curves(page.study)
    rows = [(text, curve) for _, text, curve in curve_rows(replace(page.study, curves=tuple(curves)))]
    notes: dict[str, Paragraph] = {}
    for text, curve in rows[:most]:
        first, place = firsts[curve.analysis], page.naming.scenario(curve.scenario | curve.group)
        title = label_of(first) + unit_of(first) + f", {place}" * bool(place)
        yield Paragraph(f"{text} {curve.verdict.title}.", title, "" if curve.reliable else curve.verdict.status)
        for own in (own for own in curve.findings if own.severity == "note" and FINDINGS[own.code].always_shown):
            notes.setdefault(own.code, Paragraph(f"{title}: {own.text}", "Note", "note"))
    if len(rows) > most:
        where = "in results.json" if analysis else "under each measure"
        yield Paragraph(f"Not shown here: {counted(len(rows) - most, 'more curve')}, {where}.")
    yield from notes.values()


def _one_spread(page: Page, cards: Sequence[AnalysisResult]) -> Iterator[Paragraph]:
    """Show by one example that single runs vary more than the intervals do, unless a card has said so."""
    choice = page.study.decision.choice if page.study.decision else None
    results = (item for group in by_interest(page) for item in group)
    varied = [item for item in results if item.spread and item.spread.lower < item.spread.upper]
    sound = [item for item in varied if item.verdict.reliable and not item.group]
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
        with_unit(to_precision(result.estimate, result.std_error), analysis.unit),
        interval_text(result.confidence, result.lower, result.upper, result.std_error, ": "),
        verdict.title,
        "warning" if target and target.verdict != "met" and verdict.reliable else verdict.status,
        f"{target.message} {advice(analysis)}" if target else advice(analysis),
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


def _shortened(overview: Overview, study: StudyResult) -> Overview:
    if len(overview.scenarios) <= MOST_ROWS:
        return overview
    ranked = [*overview.baselines, *(item.selected for item in study.comparisons if item.selected)]
    if decision := study.decision:
        order = [item.scenario for item in decision.candidates]
        place = order.index(decision.choice) if decision.choice in order else 0
        ranked += [
            *order[place : place + 1],
            *decision.open,
            *_near_misses(order[:place], study),
            *(order[index] for index in sorted(range(len(order)), key=lambda index: abs(index - place))),
        ]
    met = Counter(
        tuple(item.scenario.items()) for item in study.analyses if item.target and item.target.verdict == "met"
    )
    ranked += [dict(key) for key, _ in met.most_common(MOST_ROWS // 2)]
    for comparison in study.comparisons:
        ranked += [
            item.scenario
            for item in sorted(comparison.standings, key=lambda item: (not item.could_be_best, abs(item.estimate)))
        ]
    places = {tuple(scenario.items()): index for index, scenario in enumerate(overview.scenarios)}
    wanted = dict.fromkeys(
        places[key] for scenario in (*ranked, *overview.scenarios) if (key := tuple(scenario.items())) in places
    )
    return overview.only(sorted(list(wanted)[:MOST_ROWS]))


def _near_misses(better: Sequence[Scenario], study: StudyResult) -> list[Scenario]:
    """Of the scenarios with a better objective than the choice, those that miss their targets by least."""
    worst: dict[tuple[Any, ...], float] = {}
    for item in study.analyses:
        if (found := item.headline) and (target := item.target):
            bounds = [(target.at_most, 1), (target.at_least, -1)]
            misses = [
                sign * (found.estimate - bound) / (abs(bound) or 1) for bound, sign in bounds if bound is not None
            ]
            key = tuple(item.scenario.items())
            worst[key] = max(worst.get(key, 0), *misses)
    return sorted(better, key=lambda scenario: worst.get(tuple(scenario.items()), math.inf))[:MOST_NEAR_MISSES]


def warnings(page: Page, most: int, shown: Sequence[AnalysisResult] = ()) -> Iterator[Paragraph]:
    """One for each kind of trouble, with where it occurs and one example. `shown` have said theirs."""
    kinds: dict[tuple[Status, str], list[tuple[str, str]]] = {}
    for item in page.study.analyses:
        place = label_of(item) + (f" ({page.name(item)})" if place_of(item) else "")
        found = [("error", "", item.error)] if item.error else []
        found += [
            ("warning", own.code, own.message)
            for own in (item.headline.findings if item.headline else ())
            if own.severity == "warning"
        ]
        for status, code, message in found[any(item is other for other in shown) :]:
            kinds.setdefault((cast(Status, status), code), []).append((place, message))
    for comparison in page.study.comparisons:
        group = f" ({page.naming.scenario(comparison.group)})" * bool(comparison.group)
        place = f"Comparing {page.label(comparison.analysis)}{group}"
        for own in comparison.findings:
            if own.severity == "warning" and own.code != "unreliable_scenarios":
                kinds.setdefault(("warning", own.code), []).append((place, own.message))
        if comparison.error:
            kinds.setdefault(("error", "comparison"), []).append((place, comparison.error))
    for (status, _), ((place, message), *others) in sorted(kinds.items(), key=lambda kind: kind[0][0])[:most]:
        likewise = f" Likewise for {counted(len(others), 'other result')}." if others else ""
        yield Paragraph(f"{place}: {message}{likewise}", status.capitalize(), status)
    if len(kinds) > most:
        yield Paragraph(
            f"There are {counted(len(kinds) - most, 'more kind')} of warning under Findings.", status="warning"
        )
