"""A study's estimates for a terminal, listed measure by measure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from workbench.chain.presenting import statistic_of
from workbench.errors import counted
from workbench.presentation.page import Group, Page
from workbench.presentation.wording import (
    HELD_BACK,
    are_alike,
    estimands,
    factor_names,
    held_back,
    is_unchanged,
    label_of,
    levels,
    named_estimates,
    place_of,
    scenario_name,
    target_message,
    unit_of,
)
from workbench.report.screen import Passage, prose, table
from workbench.report.tallies import target_sentences
from workbench.results.curve_text import Account, footnote
from workbench.results.digits import interval_text, scenario_text, tidied, to_precision
from workbench.results.importance import by_group
from workbench.results.listing import accounts_of, without_long_curves
from workbench.results.naming import Rounding
from workbench.results.study import AnalysisResult, Comparison, Contrast, StudyResult

LONGEST_NAME = 40  # characters of a scenario; beyond it, the factors are named once above the rows
ROWS_PER_SENTENCE = 4  # a measure that may list so many rows may have one conclusion
ROWS_PER_CURVE = 2
Item = TypeVar("Item")


@dataclass(frozen=True)
class Measure:
    """One analysis. `listed` are its results but for the points of long curves and the cells of long grids."""

    results: Group
    listed: Group
    curves: Sequence[Account]
    comparisons: Sequence[Comparison]
    page: Page

    @property
    def heading(self) -> str:
        return " ".join((label_of(self.results[0]) + unit_of(self.results[0])).split())

    @property
    def is_reliable(self) -> bool:
        return all(item.status == "ok" for item in self.results) and all(item.curve.reliable for item in self.curves)

    @property
    def chosen(self) -> AnalysisResult | None:
        """Its result in the scenario that the decision chose, if it has just one."""
        decision = self.page.study.decision
        own = [item for item in self.results if decision and item.scenario == decision.choice]
        return own[0] if len(own) == 1 else None

    def name(self, item: AnalysisResult) -> str:
        return scenario_name(item, self.page.naming) if place_of(item) else ""

    def contrast_of(self, item: AnalysisResult) -> tuple[Comparison, Contrast | None] | None:
        """Find how a result was compared with a baseline, if it was. The baseline itself has no contrast."""
        for comparison in (own for own in self.comparisons if own.baseline and own.group == item.group):
            contrast = next((own for own in comparison.contrasts if own.scenario == item.scenario), None)
            if contrast or item.scenario == comparison.baseline:
                return comparison, contrast
        return None

    def change(self, item: AnalysisResult) -> str:
        """Say how a result differs from the baseline's, if there is one."""
        if not (found := self.contrast_of(item)):
            return ""
        comparison, contrast = found
        if contrast is None:
            return "baseline"
        if contrast.reliable and is_unchanged(contrast, comparison.measure):
            return "no change"
        size = Rounding.of(contrast.estimate, contrast.std_error, item.unit).short(contrast.estimate)
        amount = f"change {'+' * (contrast.estimate > 0)}{size}"
        if comparison.measure == "ratio":
            amount = f"ratio {to_precision(contrast.estimate, contrast.std_error)}"
        clarity = "clear" if contrast.distinct else "not clear"
        return f"{amount} ({clarity if contrast.reliable else 'NOT RELIABLE'})"


def measures_of(study: StudyResult, *, verbose: bool) -> list[Measure]:
    page, shortened = Page.of(study), Page.of(study if verbose else without_long_curves(study))
    listed, accounts = {group[0].name: group for group in shortened.groups}, accounts_of(study, study.curves)
    measures = []
    for group in page.groups:
        name = group[0].name
        curves = [item for item in accounts if item.curve.analysis == name]
        comparisons = [item for item in shortened.comparisons(name) if not item.error]
        measures.append(Measure(group, listed.get(name, []), curves, comparisons, page))
    return measures


def listed_answers(measures: Sequence[Measure], most: int | None) -> Passage:
    """List each measure with at most so many rows, or with all of them."""
    lines, is_cut = [], False
    for measure in measures:
        parts = [part(measure, most) for part in (_curves, _rows, _estimands, _conclusions, _needs)]
        lines += [measure.heading, *(line for part in parts for line in part.lines), ""]
        is_cut |= any(part.is_cut for part in parts) or len(measure.listed) < len(measure.results)
    if any(held_back(item) for measure in measures for item in measure.listed):
        lines.insert(-1, prose(HELD_BACK))
    return Passage(lines[:-1], is_cut)


def _room(items: Sequence[object], most: int | None) -> int:
    """Count the items to show. A single one is never left over."""
    return len(items) if most is None or len(items) <= most + 1 else most


def _others(items: Sequence[Item], shown: Sequence[Item]) -> list[Item]:
    kept = set(map(id, shown))
    return [item for item in items if id(item) not in kept]


def and_more(noun: str, are_reliable: Sequence[bool]) -> list[str]:
    doubtful = are_reliable.count(False)
    doubt = f", {doubtful:,} of them NOT RELIABLE" * bool(doubtful)
    return [f"  ... and {counted(len(are_reliable), f'more {noun}')}{doubt}"] if are_reliable else []


def _curves(measure: Measure, most: int | None) -> Passage:
    """Give each curve a row, with its differences and its target below it."""
    if not measure.curves:
        return Passage()
    room = _room(measure.curves, most and most // ROWS_PER_CURVE)
    shown = measure.page.importance.rows(measure.curves, room, lambda item: item.points)
    rest, lines = _others(measure.curves, shown), []
    for item, row in zip(shown, table(list(map(curve_row, shown))), strict=True):
        lines += [row, *(prose(text, depth=2) for text in (*item.differences(), *item.target()))]
    lines += and_more("curve", [item.curve.reliable for item in rest])
    lines += [prose(" ".join(target_sentences(measure.results, measure.page)))] if rest and shown[0].verdicts else []
    return Passage([*lines, prose(footnote(shown))], bool(rest))


def curve_row(item: Account) -> list[str]:
    words = ("highest ", "lowest ") if len(item.extremes) == 2 else ("", "")
    cells = [f"{word}{item.value_text(at)} {item.place(at)}" for word, at in zip(words, item.extremes, strict=False)]
    return [item.name, *cells, *[""] * (len(words) - len(cells)), item.curve.verdict.word]


def _rows(measure: Measure, most: int | None) -> Passage:
    """Give a row to each estimate, or to those that matter most. Scenarios that all give the same share one."""
    results, naming = measure.listed, measure.page.naming
    if most and len(results) > 1 and not any(item.group for item in results) and are_alike(results):
        return Passage(table(list(_rows_of_result(results[0], "every scenario", "", is_full=False))))
    shown = measure.page.importance.results(results, _room(results, most))
    if (rest := _others(results, shown)) and measure.curves:  # whose lines say more than some of their points would
        return Passage(is_cut=True)
    shown = by_group(shown) if rest else shown
    places, factors = list(map(measure.name, shown)), []
    if max(map(len, places), default=0) > LONGEST_NAME:
        places = [levels(place_of(item), naming) for item in shown]
        factors = [prose(f"By {factor_names(place_of(shown[0]), naming)}:")]
    is_full = any(own.baseline for own in measure.comparisons)
    rows = [
        row
        for item, place in zip(shown, places, strict=True)
        for row in _rows_of_result(item, place, measure.change(item), is_full=is_full)
    ]
    title = [prose("Each point, with its own interval:")] if rows and measure.curves else []
    lines = [*title, *factors, *table(rows), *and_more("result", [item.status == "ok" for item in rest])]
    tally = target_sentences(results, measure.page) if rest else []
    return Passage([*lines, *map(prose, tally)], bool(rest))


def _rows_of_result(item: AnalysisResult, place: str, change: str, *, is_full: bool) -> Iterator[list[str]]:
    """Give a row to each estimate. A row `is_full` beside changes, and then names its method only among several."""
    for name, result in named_estimates(item):
        is_headline, rounding = result is item.headline, Rounding.of(result.estimate, result.std_error, item.unit)
        method = f"{statistic_of(result) or name}, n = {result.n_used:,}"
        yield [
            place,
            rounding.short(result.estimate),
            interval_text(result.confidence, result.lower, result.upper, rounding.error),
            result.verdict.word,
            statistic_of(result) if is_full and len(item.estimates) == 1 else method,
            f"target {item.target.verdict}" if item.target and is_headline else "",
            change * is_headline,
        ]
    if item.error:
        yield [place, "", "", "FAILED", "", "", ""]


def _estimands(measure: Measure, most: int | None) -> Passage:
    texts = estimands(measure.results)
    if measure.curves and texts:
        text = f"This estimates {texts[0]}, at each point."
        return Passage([prose(text if len(texts) == 1 else f"The first point estimates {texts[0]}.")])
    shown = texts[: _room(texts, most and 1)]
    likewise = ", and likewise for the others" * (len(shown) < len(texts))
    return Passage([prose(f"This estimates {text}{likewise}.") for text in shown])


def _conclusions(measure: Measure, most: int | None) -> Passage:
    """Give the conclusions of its comparisons. The differences of curves speak for those of their points."""
    comparisons = measure.comparisons
    if most and any(item.curve.differences for item in measure.curves):
        comparisons = [item for item in comparisons if item.standings or item.effects]
    shown = measure.page.importance.comparisons(comparisons, _room(comparisons, most and most // ROWS_PER_SENTENCE))
    lines = [prose(f"[{scenario_text(tidied(item.group))}] " * bool(item.group) + item.conclusion) for item in shown]
    if rest := _others(comparisons, shown):
        clear = sum(any(own.distinct and own.reliable for own in item.contrasts) for item in comparisons)
        (more,) = and_more("comparison", [item.reliable for item in rest])
        lines.append(f"{more}. Of all {len(comparisons):,}, a clear difference is shown by {clear:,}.")
    return Passage(lines, len(shown) < len(measure.comparisons))


def _needs(measure: Measure, most: int | None) -> Passage:
    """Say what its undecided targets need, unless a decision says so."""
    undecided = [item for item in measure.listed if item.target and item.target.verdict == "undecided"]
    if measure.page.study.decision or not undecided:
        return Passage()
    shown = measure.page.importance.results(undecided, most // ROWS_PER_SENTENCE if most else len(undecided))
    lines = [prose(f"[{measure.name(item)}] " * bool(place_of(item)) + target_message(item)) for item in shown]
    return Passage(lines, len(shown) < len(undecided))
