"""The first page: the decision, the measures by scenario, any warnings, and a chart."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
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
from workbench.report.overview import Overview, overviews
from workbench.results.choices import Scenario
from workbench.results.digits import interval_text, scenario_text, to_precision
from workbench.results.study import (
    AnalysisResult,
    Comparison,
    StudyResult,
    curve_rows,
    few_runs_caution,
    titled,
    without_long_curves,
)

MOST_CARDS = 3  # analyses without scenarios that each get a box of their own
MOST_ROWS = 12  # scenarios on the first page; with more, those that matter are picked
MOST_WARNINGS = 5
MOST_SENTENCES = 4
MOST_CHARTS = 2
MOST_NEAR_MISSES = 3


def front_page(page: Page, charts: Mapping[str, Figure]) -> Iterator[Block]:
    study, decision = without_long_curves(page.study), page.study.decision
    yield from (block for section in report_sections(page.study) for block in section.headline(page))
    cards = [group[0] for group in page.groups if len(group) == 1]
    cards = cards if len(cards) <= MOST_CARDS else []
    yield from (card(analysis, page) for analysis in cards)
    yield from () if decision else _sentences(study)
    yield from curve_lines(page, MOST_ROWS)
    for overview in overviews(_without(study, cards)):
        yield from _shortened(overview, study).tables()
    yield from _one_spread(page, cards)
    if need := study_need(_without(page.study, cards)):
        yield Paragraph(need, "Precision", "note")
    yield from warnings(page, MOST_WARNINGS, cards)
    if shown := leading_charts(page, charts):
        yield Figures([charts[name] for name in shown])
    yield from _sentences(study) if decision else ()
    if caution := few_runs_caution(page.study):
        yield Paragraph(caution)


def _without(study: StudyResult, results: Sequence[AnalysisResult]) -> StudyResult:
    return replace(study, analyses=tuple(item for item in study.analyses if not any(item is own for own in results)))


def curve_lines(page: Page, most: int, analysis: str | None = None) -> Iterator[Paragraph]:
    """One line for each curve, of the study or of one analysis, and each kind of note about a whole curve once."""
    firsts = {group[0].name: group[0] for group in page.groups}
    rows = [(text, curve) for _, text, curve in curve_rows(page.study) if analysis in (None, curve.analysis)]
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
    varied = [item for item in page.study.analyses if item.spread and item.spread.lower < item.spread.upper]
    sound = [item for item in varied if item.verdict.reliable and not item.group]
    if sound and not any(item.spread for item in cards):
        example = min(sound, key=lambda item: (item.scenario != choice, item.target is None))
        title = label_of(example) + unit_of(example) + f", {page.name(example)}" * bool(example.scenario)
        yield Paragraph(spread_sentence(example, with_mean=True), title)


def leading_charts(page: Page, charts: Mapping[str, Figure]) -> list[str]:
    """Those of analyses with targets first."""
    firsts = [group[0] for group in page.groups if group[0].name in charts]
    return [item.name for item in sorted(firsts, key=lambda item: item.target is None)[:MOST_CHARTS]]


def card(analysis: AnalysisResult, page: Page) -> Answer:
    result, verdict = analysis.headline, analysis.verdict
    title = label_of(analysis) + (f", {statistic}" if result and (statistic := statistic_of(result)) else "")
    title += f" ({page.name(analysis)})" if place_of(analysis) else ""
    if result is None:
        return Answer(title, "", "", verdict.label, verdict.status, advice(analysis), "")
    target = analysis.target
    return Answer(
        title,
        f"{to_precision(result.estimate, result.std_error)} {analysis.unit}".strip(),
        interval_text(result.confidence, result.lower, result.upper, result.std_error, ": "),
        verdict.title,
        "warning" if target and target.verdict != "met" and verdict.reliable else verdict.status,
        f"{target.message} {advice(analysis)}" if target else advice(analysis),
        r_summary(result.crosschecks),
        " ".join(
            [
                *(f"This estimates {text}." for text in estimands([analysis])),
                *([f"It rests on {counted(result.runs, 'run')}."] if result.runs else []),
                *([spread_sentence(analysis)] if analysis.spread else []),
            ]
        ),
    )


def conclusion(comparison: Comparison, *, quiet: bool = False) -> Paragraph:
    """`quiet` leaves a reliable one uncoloured, where a decision is the answer."""
    verdict = comparison.verdict
    mark = "" if comparison.error or (verdict.reliable and not verdict.limitations) else verdict.title
    mark += " in part" * (verdict.label == "Not reliable" and any(item.reliable for item in comparison.contrasts))
    lead = ". ".join(filter(None, [scenario_text(comparison.group), mark]))
    return Paragraph(comparison.error or comparison.summary, lead, "" if quiet and verdict.reliable else verdict.status)


def _sentences(study: StudyResult) -> Iterator[Block]:
    """The comparisons, if they are few. Beside a decision, none is a second headline."""
    if len(study.comparisons) <= MOST_SENTENCES:
        yield from (conclusion(item, quiet=study.decision is not None) for item in study.comparisons)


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
        place = f"Comparing {titled(comparison.analysis, comparison.group)}"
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
