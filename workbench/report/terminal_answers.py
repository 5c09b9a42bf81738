"""A study's estimates for a terminal: listed in full where there is room, and otherwise a line for each measure."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from workbench.chain.presenting import statistic_of
from workbench.errors import counted
from workbench.presentation.page import Group, Page
from workbench.presentation.wording import (
    HELD_BACK,
    estimands,
    factor_names,
    grouped,
    held_back,
    label_of,
    levels,
    named_estimates,
    place_of,
    priced,
    scenario_name,
    target_message,
    unit_of,
)
from workbench.report.screen import Passage, prose, table
from workbench.results.curves import Curve
from workbench.results.digits import interval_text, percent, scenario_text, signed, span, to_precision
from workbench.results.listing import curve_rows, without_long_curves
from workbench.results.naming import joined_with_and
from workbench.results.study import AnalysisResult, Comparison, StudyResult

ROW_LIMITS = (40, 24, 16, 12, 8, 6, 4)  # for each measure, tried in turn
MOST_MEASURES = 50
MOST_SIDE_BY_SIDE = 3  # scenarios
LONGEST_NAME = 40  # characters of a scenario; beyond it, the factors are named once above the rows
LONGEST_PLACE = 24  # characters, in the table of measures
WIDEST_TABLE = 120  # columns, of the table of measures
VERDICT_CELLS = 2  # that end each of its rows: the reliability, and the targets
PLAIN_VERDICT = "reliable"
ROWS_PER_SENTENCE = 4  # a measure that may list so many rows may have one conclusion
Item = TypeVar("Item")


@dataclass(frozen=True)
class Detail:
    """What the table of measures tells of the lowest and the highest estimate."""

    intervals: bool
    places: bool


@dataclass(frozen=True)
class Measure:
    """One analysis. `listed` are its results but for the points of long curves and the cells of long grids."""

    results: Group
    listed: Group
    curves: Sequence[tuple[str, Curve]]  # each with its account
    comparisons: Sequence[Comparison]
    page: Page

    @property
    def heading(self) -> str:
        return " ".join((label_of(self.results[0]) + unit_of(self.results[0])).split())

    @property
    def is_reliable(self) -> bool:
        return all(item.status == "ok" for item in self.results) and all(curve.reliable for _, curve in self.curves)

    @property
    def chosen(self) -> AnalysisResult | None:
        """Its result in the scenario that the decision chose, if it has just one."""
        decision = self.page.study.decision
        own = [item for item in self.results if decision and item.scenario == decision.choice]
        return own[0] if len(own) == 1 else None


def measures_of(study: StudyResult, *, verbose: bool) -> list[Measure]:
    page, shortened = Page.of(study), Page.of(study if verbose else without_long_curves(study))
    listed, accounts = {group[0].name: group for group in shortened.groups}, curve_rows(study)
    measures = []
    for group in grouped(study):
        name = group[0].name
        curves = [(text, curve) for _, text, curve in accounts if curve.analysis == name]
        comparisons = [item for item in shortened.comparisons(name) if not item.error]
        measures.append(Measure(group, listed.get(name, []), curves, comparisons, page))
    return measures


def versions_of_answers(measures: Sequence[Measure]) -> Iterator[Passage]:
    """Give ever shorter versions: fewer rows of each measure, then one line for each, then fewer measures."""
    if len(measures) <= MOST_MEASURES:
        yield from (listed_answers(measures, most) for most in ROW_LIMITS)
    if measures:
        by_interest = sorted(measures, key=lambda measure: not measure.results[0].target)
        rows = _rows_that_fit(by_interest[:MOST_MEASURES], measures)
        for most in range(len(rows), 0, -1):
            yield _summary(measures, dict(list(rows.items())[:most]))


def listed_answers(measures: Sequence[Measure], most: int | None) -> Passage:
    """List each measure with at most so many rows, or with all of them."""
    lines, is_cut = [], False
    for measure in measures:
        parts = [_curves(measure, most), _rows(measure, most), _estimands(measure, most), _conclusions(measure, most)]
        lines += [measure.heading, *(line for part in parts for line in part.lines), ""]
        is_cut |= any(part.is_cut for part in parts) or len(measure.listed) < len(measure.results)
    if any(held_back(item) for measure in measures for item in measure.listed):
        lines.insert(-1, prose(HELD_BACK))
    return Passage(lines[:-1], is_cut)


def _foremost(items: Sequence[Item], ranks: Sequence[int], most: int | None) -> tuple[list[Item], list[Item]]:
    """Split into those of the lowest rank, in their own order, and the rest. A single one is never left over."""
    if most is None or len(items) <= most + 1:
        return list(items), []
    order = sorted(range(len(items)), key=ranks.__getitem__)
    return [items[place] for place in sorted(order[:most])], [items[place] for place in order[most:]]


def _and_more(noun: str, are_reliable: Sequence[bool]) -> list[str]:
    doubtful = are_reliable.count(False)
    doubt = f", {doubtful:,} of them NOT RELIABLE" * bool(doubtful)
    return [f"  ... and {counted(len(are_reliable), f'more {noun}')}{doubt}"] if are_reliable else []


def _curves(measure: Measure, most: int | None) -> Passage:
    ranks = [curve.reliable for _, curve in measure.curves]
    shown, rest = _foremost(measure.curves, ranks, most and most // 2)
    lines = []
    for text, curve in shown:
        name = measure.page.naming.scenario(curve.scenario | curve.group)
        lines.append(prose(f"[{name}] " * bool(name) + f"{text} ({curve.verdict.word})"))
    return Passage([*lines, *_and_more("curve", [curve.reliable for _, curve in rest])], bool(rest))


def _rows(measure: Measure, most: int | None) -> Passage:
    """Give a row to each estimate. If some must go, the choice, the baseline and the extremes stay."""
    baselines = [item.baseline for item in measure.comparisons]
    foremost = {id(item) for item in (measure.chosen, *_extremes(measure.listed))}
    ranks = [id(item) not in foremost and item.scenario not in baselines for item in measure.listed]
    shown, rest = _foremost(measure.listed, ranks, most)
    if rest and measure.curves:  # whose lines say more than some of their points would
        return Passage(is_cut=True)
    naming = measure.page.naming
    places, factors = [_place(item, measure) for item in shown], []
    if max(map(len, places), default=0) > LONGEST_NAME:
        places = [levels(place_of(item), naming) for item in shown]
        factors = [prose(f"By {factor_names(place_of(shown[0]), naming)}:")]
    rows = [row for item, place in zip(shown, places, strict=True) for row in _rows_of_result(item, place, measure)]
    return Passage([*factors, *table(rows), *_and_more("result", [item.status == "ok" for item in rest])], bool(rest))


def _rows_of_result(item: AnalysisResult, place: str, measure: Measure) -> Iterator[list[str]]:
    for name, result in named_estimates(item):
        is_headline = result is item.headline
        change = _change(item, measure) if is_headline else ""
        # With a change beside it the row is full, and the method matters only if a chain has several.
        is_full = any(own.baseline for own in measure.comparisons) and len(item.estimates) == 1
        yield [
            place,
            priced(to_precision(result.estimate, result.std_error), item.unit),
            interval_text(result.confidence, result.lower, result.upper, result.std_error),
            result.verdict.word,
            statistic_of(result) if is_full else f"{statistic_of(result) or name}, n = {result.n_used:,}",
            f"target {item.target.verdict}" if item.target and is_headline else "",
            change,
        ]
    if item.error:
        yield [place, "", "", "FAILED", "", "", ""]


def _change(item: AnalysisResult, measure: Measure) -> str:
    """Say how a result differs from the baseline's, if there is one."""
    for comparison in (own for own in measure.comparisons if own.baseline and own.group == item.group):
        if item.scenario == comparison.baseline:
            return "baseline"
        for contrast in (own for own in comparison.contrasts if own.scenario == item.scenario):
            amount = f"change {priced(signed(contrast.estimate, contrast.std_error), item.unit)}"
            if comparison.measure == "ratio":
                amount = f"ratio {to_precision(contrast.estimate, contrast.std_error)}"
            clarity = "clear" if contrast.distinct else "not clear"
            return f"{amount} ({clarity if contrast.reliable else 'NOT RELIABLE'})"
    return ""


def _estimands(measure: Measure, most: int | None) -> Passage:
    texts = estimands(measure.results)
    if measure.curves and texts:
        text = f"This estimates {texts[0]}, at each point."
        return Passage([prose(text if len(texts) == 1 else f"The first point estimates {texts[0]}.")])
    shown, rest = _foremost(texts, [0] * len(texts), most and 1)
    return Passage([prose(f"This estimates {text}{', and likewise for the others' * bool(rest)}.") for text in shown])


def _conclusions(measure: Measure, most: int | None) -> Passage:
    """Give the conclusions of its comparisons, and what its undecided targets need unless a decision says so."""
    limit = most and most // ROWS_PER_SENTENCE
    shown, rest = _foremost(measure.comparisons, [item.reliable for item in measure.comparisons], limit)
    lines = [prose(f"[{scenario_text(item.group)}] " * bool(item.group) + item.conclusion) for item in shown]
    lines += _and_more("comparison", [item.reliable for item in rest])
    undecided = [
        prose(f"[{scenario_name(item, measure.page.naming)}] " * bool(place_of(item)) + target_message(item))
        for item in measure.listed
        if item.target and item.target.verdict == "undecided" and not measure.page.study.decision
    ]
    return Passage([*lines, *undecided[:limit]], bool(rest) or len(undecided[:limit]) < len(undecided))


def _extremes(results: Group) -> list[AnalysisResult]:
    """Find the results with the lowest and the highest estimate."""
    known = [(item.headline.estimate, place) for place, item in enumerate(results) if item.headline]
    return [results[pick(known)[1]] for pick in (min, max)] if known else []


def _rows_that_fit(shown: Sequence[Measure], measures: Sequence[Measure]) -> dict[int, list[str]]:
    """Give each measure's line in as much detail as the width allows. Each line keeps at least one interval."""
    details = [Detail(intervals, places) for places in (True, False) for intervals in (True, False)]
    versions = [{id(measure): _summary_row(measure, measures, detail) for measure in shown} for detail in details]

    def excess(rows: dict[int, list[str]]) -> int:
        width = max(map(len, table([[*row[:-VERDICT_CELLS], PLAIN_VERDICT] for row in rows.values()])))
        return max(0, width - WIDEST_TABLE)

    return min(versions, key=excess)


def _folded(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Align the rows. Where long verdicts would make one too wide, they go on a line below it."""
    estimates = table([row[:-VERDICT_CELLS] for row in rows])
    for row, whole, short in zip(rows, table(rows), estimates, strict=True):
        verdicts = "; ".join(filter(None, row[-VERDICT_CELLS:]))
        is_long = len(whole) > WIDEST_TABLE and len(verdicts) > len(PLAIN_VERDICT)
        yield from (short, f"      {verdicts}") if is_long else (whole,)


def _summary(measures: Sequence[Measure], rows: dict[int, list[str]]) -> Passage:
    """Give the table with a line for each measure that has one in `rows`."""
    headlines = (item.headline for measure in measures for item in measure.results)
    confidence = joined_with_and(list(dict.fromkeys(percent(found.confidence) for found in headlines if found)))
    shown = [rows[id(measure)] for measure in measures if id(measure) in rows]
    rest = [measure.is_reliable for measure in measures if id(measure) not in rows]
    lines = _folded([["", *_summary_head(measures), "", ""], *shown])
    return Passage(
        [f"Estimates, with {confidence or 'no'} intervals", *lines, *_and_more("measure", rest)], is_cut=True
    )


def _side_by_side(measures: Sequence[Measure]) -> bool:
    """Whether all measures have the same few scenarios, so that each of those can have a column."""
    first = measures[0].results
    if len(first) > MOST_SIDE_BY_SIDE:
        return False
    places = [place_of(item) for item in first]
    is_alike = all([place_of(item) for item in measure.results] == places for measure in measures)
    return is_alike and (len(first) == 1 or all(len(_place(item, measures[0])) <= LONGEST_PLACE for item in first))


def _summary_head(measures: Sequence[Measure]) -> list[str]:
    if _side_by_side(measures):
        return [_place(item, measures[0]) or "estimate" for item in measures[0].results]
    if any(measure.chosen for measure in measures):
        return ["the choice", "lowest", "highest"]
    return ["lowest", "highest"]


def _summary_row(measure: Measure, measures: Sequence[Measure], detail: Detail) -> list[str]:
    if _side_by_side(measures):
        cells = [_cell(item) for item in measure.results]
    elif any(other.chosen for other in measures):
        cells = [_cell(measure.chosen) if measure.chosen else "", *_range_cells(measure, detail)]
    else:
        cells = _range_cells(measure, detail)
    return [measure.heading, *cells, _verdicts(measure), _targets(measure.results)]


def _range_cells(measure: Measure, detail: Detail) -> list[str]:
    if not (extremes := _extremes(measure.results)):
        return ["failed", ""]
    cells = [_cell(item, with_interval=detail.intervals or not measure.chosen) for item in extremes]
    if extremes[0] is extremes[1] or len({item.headline.estimate for item in extremes if item.headline}) == 1:
        return [cells[0], "the same" if len(measure.results) > 1 else ""]
    places = [_place(item, measure) for item in extremes]
    if max(map(len, places)) > LONGEST_PLACE:
        places = [levels(place_of(item), measure.page.naming) for item in extremes]
    has_room = detail.places and (detail.intervals or measure.chosen)  # without a choice, the intervals must stay
    if has_room and max(map(len, places)) <= LONGEST_PLACE:
        return [f"{cell} at {place}" for cell, place in zip(cells, places, strict=True)]
    return cells


def _place(item: AnalysisResult, measure: Measure) -> str:
    return scenario_name(item, measure.page.naming) if place_of(item) else ""


def _cell(item: AnalysisResult, *, with_interval: bool = True) -> str:
    if (result := item.headline) is None:
        return "failed"
    estimate = priced(to_precision(result.estimate, result.std_error), item.unit)
    return f"{estimate} ({span(result.lower, result.upper, result.std_error)})" if with_interval else estimate


def _verdicts(measure: Measure) -> str:
    verdicts = [item.verdict for item in measure.results]
    doubtful = sum(not verdict.reliable for verdict in verdicts)
    if 0 < doubtful < len(verdicts):
        return f"{doubtful:,} of {len(verdicts):,} NOT RELIABLE"
    if not measure.is_reliable:
        return "NOT RELIABLE"
    return max((verdict.word for verdict in verdicts), key=len)  # the one that tells of a limitation


def _targets(results: Group) -> str:
    counts = Counter(item.target.verdict for item in results if item.target)
    if len(counts) > 1:
        return "target " + ", ".join(f"{verdict} in {count:,}" for verdict, count in counts.items())
    return "".join(f"target {verdict}" for verdict in counts)
