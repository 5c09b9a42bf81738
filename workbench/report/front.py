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
    held_back,
    label_of,
    place_of,
    r_summary,
    spread_sentence,
    study_need,
    target_message,
    unit_of,
)
from workbench.questions.table import FINDINGS, report_sections
from workbench.report.leading import by_interest
from workbench.report.overview import Overview, overviews
from workbench.report.summary import summary
from workbench.results.choices import Scenario
from workbench.results.curves import Curve
from workbench.results.digits import interval_text, to_precision
from workbench.results.listing import curve_rows, without_long_curves
from workbench.results.naming import joined_with_and, with_unit, within_sentence
from workbench.results.study import AnalysisResult, Comparison, StudyResult, few_runs_caution

MOST_CARDS = 3  # analyses without scenarios that each get a box of their own
MOST_ROWS = 12  # scenarios on the first page; with more, those that matter are picked
MOST_WARNINGS = 5
MOST_SENTENCES = 4
MOST_NEAR_MISSES = 3
MOST_NAMED = 3  # scenarios in a sentence
_FEW_EVENTS = "few_events"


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
    yield from _undecided_by_rarity(page, tabulated)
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


def _undecided_by_rarity(page: Page, study: StudyResult) -> Iterator[Paragraph]:
    """Say why a target is undecided where the estimate looks safest, since that reads as if it were less safe."""
    results = [item for item in study.analyses if place_of(item) and _is_undecided_by_rarity(item)]
    if results:
        own = [item for item in results if item.name == results[0].name]
        names = [page.naming.phrase(place_of(item)) for item in own[:MOST_NAMED]]
        names += [counted(len(own) - MOST_NAMED, "other")] if len(own) > MOST_NAMED else []
        text = (
            f"With {joined_with_and(names)}, the estimate of {within_sentence(label_of(own[0]))} is within its target, "
            "but the event is too rare for these runs to confirm that."
        )
        yield Paragraph(text, "Undecided does not mean worse")


def _is_undecided_by_rarity(item: AnalysisResult) -> bool:
    found, target = item.headline, item.target
    if not (found and target and target.verdict == "undecided"):
        return False
    is_over = target.at_most is not None and found.estimate > target.at_most
    is_under = target.at_least is not None and found.estimate < target.at_least
    doubts = {own.code for own in found.findings if own.severity == "warning"}
    all_agree = bool(item.spread and item.spread.minimum == item.spread.maximum)
    is_rare = doubts == {_FEW_EVENTS} or (all_agree and not doubts and not held_back(item))
    return is_rare and not (is_over or is_under)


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


def _is_beside_the_choice(study: StudyResult, analysis: str, scenario: Scenario | None) -> bool:
    """Tell whether a settled choice stands without this result. A comparison has no `scenario`."""
    decision = study.decision
    if not (decision and decision.settled and decision.choice) or analysis in decision.measured:
        return False
    if analysis not in decision.subject_to:
        return True
    order = [item.scenario for item in decision.candidates]
    return not decision.measured and scenario in order[order.index(decision.choice) + 1 :]


def warnings(page: Page, most: int, shown: Sequence[AnalysisResult] = ()) -> Iterator[Paragraph]:
    """One for each kind of trouble, with where it occurs and one example. `shown` have said theirs."""
    kinds: dict[tuple[Status, str], list[tuple[str, str, bool]]] = {}
    for item in page.study.analyses:
        place = label_of(item) + (f" ({page.name(item)})" if place_of(item) else "")
        is_aside = _is_beside_the_choice(page.study, item.name, item.scenario)
        found = [("error", "", item.error)] if item.error else []
        found += [
            ("warning", own.code, own.message)
            for own in (item.headline.findings if item.headline else ())
            if own.severity == "warning"
        ]
        for status, code, message in found[any(item is other for other in shown) :]:
            kinds.setdefault((cast(Status, status), code), []).append((place, message, is_aside))
    for comparison in page.study.comparisons:
        group = f" ({page.naming.scenario(comparison.group)})" * bool(comparison.group)
        place = f"Comparing {page.label(comparison.analysis)}{group}"
        is_aside = _is_beside_the_choice(page.study, comparison.analysis, None)
        for own in comparison.findings:
            if own.severity == "warning" and own.code != "unreliable_scenarios":
                kinds.setdefault(("warning", own.code), []).append((place, own.message, is_aside))
        if comparison.error:
            kinds.setdefault(("error", "comparison"), []).append((place, comparison.error, is_aside))
    for (status, _), cases in sorted(kinds.items(), key=lambda kind: kind[0][0])[:most]:
        (place, message, _), *others = cases
        text = f"{place}: {message}"
        if others:
            is_same = all(own == message for _, own, _ in others)
            count = counted(len(others), "other result")
            text += (
                f" Likewise for {count}."
                if is_same
                else f" The same kind of {status}, with other details, touches {count}."
            )
        if all(is_aside for _, _, is_aside in cases):
            text += f" The choice does not rest on {'any of these results' if others else 'this result'}."
        yield Paragraph(text, status.capitalize(), status)
    if len(kinds) > most:
        yield Paragraph(
            f"There are {counted(len(kinds) - most, 'more kind')} of warning under Findings.", status="warning"
        )
