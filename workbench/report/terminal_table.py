"""A study's estimates for a terminal that has no room to list them: a line for each measure."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from workbench.presentation.wording import are_alike, place_in, place_of, rounding_of
from workbench.report.screen import Passage, prose, table
from workbench.report.tallies import VERDICTS
from workbench.report.terminal_answers import Measure, and_more, curve_row, listed_answers
from workbench.results.digits import percent
from workbench.results.importance import estimate_of
from workbench.results.naming import joined_with_and
from workbench.results.study import AnalysisResult

ROW_LIMITS = (40, 24, 16, 12, 8, 6, 4)  # for each measure, tried in turn
MOST_MEASURES = 50
MOST_SIDE_BY_SIDE = 3  # scenarios
LONGEST_PLACE = 24  # characters, of a scenario that heads a column
WIDEST_TABLE = 120  # columns
_BELOW = " " * 6  # the indent of cells that go below their row


@dataclass(frozen=True)
class Columns:
    """What the table tells of each measure, between its name and its verdicts.

    A measure that does not suit the columns leaves them empty, and has further cells, which go below its row.
    """

    head: Sequence[str]
    cells: Callable[[Measure], list[str]]


def versions_of_answers(measures: Sequence[Measure]) -> Iterator[Passage]:
    """Give ever shorter versions: fewer rows of each measure, then one line for each, then fewer measures."""
    if not measures:
        return
    if len(measures) <= MOST_MEASURES:
        yield from (listed_answers(measures, most) for most in ROW_LIMITS)
    order = measures[0].page.importance.order([measure.results for measure in measures])
    order = sorted(order, key=lambda place: not measures[place].results[0].target)[:MOST_MEASURES]
    columns = _columns(measures)
    rows = {
        place: [measures[place].heading, *columns.cells(measures[place]), _verdicts(measures[place])] for place in order
    }
    title = f"Estimates, with {_confidence(measures) or 'no'} intervals"
    for most in range(len(order), 0, -1):
        shown = sorted(order[:most])
        rest = [measure.is_reliable for place, measure in enumerate(measures) if place not in shown]
        lines = filter(None, _folded([["", *columns.head, ""], *(rows[place] for place in shown)]))
        yield Passage([title, *lines, *and_more("measure", rest)], is_cut=True)


def _confidence(measures: Sequence[Measure]) -> str:
    headlines = (item.headline for measure in measures for item in measure.results)
    return joined_with_and(list(dict.fromkeys(percent(found.confidence) for found in headlines if found)))


def _folded(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Align the rows under the first. Where one would be too wide, its last cells go on a line below it."""
    size = len(rows[0])
    widths = range(size - 1, 1, -1)
    kept = next((count for count in widths if max(map(len, table([row[:count] for row in rows]))) <= WIDEST_TABLE), 2)
    if any(rows[0][kept:]):
        yield from _below_names(rows)
        return
    wholes = table([row if len(row) == size else [row[0], *[""] * (size - 1)] for row in rows])
    for row, whole, short in zip(rows, wholes, table([row[:kept] for row in rows]), strict=True):
        rest = list(filter(None, row[kept:]))
        joined = _BELOW + "; ".join(rest)
        if (len(row) == size and len(whole) <= WIDEST_TABLE) or not rest:
            yield whole
        else:
            yield from [short, joined] if len(joined) <= WIDEST_TABLE else [short, *(_BELOW + cell for cell in rest)]


def _below_names(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    """Give each name a line with its verdicts, so that all cells have room below it, each under its heading."""
    size = len(rows[0])
    cells = table([row[1:-1] if len(row) == size else [""] * (size - 2) for row in rows])
    for row, aligned in zip(rows, cells, strict=True):
        yield from [prose(": ".join(filter(None, [row[0], row[-1]])))] if row[0] else []
        below = [aligned.removeprefix("  ")] if len(row) == size else row[1:-1]
        yield from (_BELOW + text for text in below if text)


def _columns(measures: Sequence[Measure]) -> Columns:
    """Pick what says most: every scenario if they are few, or else the choice, the baseline or the extremes."""
    first, page = measures[0], measures[0].page
    if _side_by_side(measures):
        head = [first.name(item) or "estimate" for item in first.results]
        return Columns(head, lambda measure: list(map(_cell, measure.results)))
    baselines = [item.baseline for measure in measures for item in measure.comparisons if item.baseline]
    baseline = page.naming.phrase(baselines[0]) if baselines and baselines.count(baselines[0]) == len(baselines) else ""
    decision = page.study.decision
    if decision and decision.choice and any(measure.chosen for measure in measures):
        is_changed = bool(baselines) and baselines[0] != decision.choice
        head = [place_in(decision, decision.choice), f"change from {baseline or 'the baseline'}" * is_changed]
        return Columns(head, lambda measure: _of_choice(measure, is_changed=is_changed))
    if baseline and not any(measure.results[0].group for measure in measures):
        return Columns([baseline, "the largest clear change"], _of_baseline)
    return Columns(["", ""], _extremes)


def _side_by_side(measures: Sequence[Measure]) -> bool:
    """Whether all measures have the same few scenarios, so that each of those can have a column."""
    first = measures[0].results
    if len(first) > MOST_SIDE_BY_SIDE:
        return False
    places = [place_of(item) for item in first]
    is_alike = all([place_of(item) for item in measure.results] == places for measure in measures)
    return is_alike and (len(first) == 1 or all(len(measures[0].name(item)) <= LONGEST_PLACE for item in first))


def _is_constant(measure: Measure) -> bool:
    return len(measure.results) > 1 and are_alike(measure.results)


def _of_choice(measure: Measure, *, is_changed: bool) -> list[str]:
    if (chosen := measure.chosen) is None:
        decision = measure.page.study.decision
        curves = [item for item in measure.curves if decision and item.curve.scenario == decision.choice]
        return ["", "", *(curve_row(curves[0])[1:-1] if len(curves) == 1 else _extremes(measure))]
    return [
        _cell(chosen),
        ("no change" if _is_constant(measure) else measure.change(chosen).removeprefix("change ")) * is_changed,
    ]


def _of_baseline(measure: Measure) -> list[str]:
    found = [(item, own[1]) for item in measure.results if (own := measure.contrast_of(item))]
    baseline = next((item for item, contrast in found if contrast is None and item.headline), None)
    if _is_constant(measure):
        return _extremes(measure)
    if baseline is None:
        return ["", "", *_extremes(measure)]
    clear = [item for item, contrast in found if contrast and contrast.distinct and contrast.reliable]
    largest = max(clear, key=lambda item: abs(estimate_of(item) - estimate_of(baseline)), default=None)
    change = (
        f"{measure.change(largest).removesuffix(' (clear)')} with {measure.page.name(largest)}" if largest else "none"
    )
    return [_cell(baseline), change.removeprefix("change ")]


def _extremes(measure: Measure) -> list[str]:
    known = [item for item in measure.results if item.headline]
    if len(known) < 2 or len(set(map(estimate_of, known))) == 1:
        return [_cell(known[0]) if known else "failed", "the same throughout" * (len(known) > 1)]
    ends = {"lowest": min(known, key=estimate_of), "highest": max(known, key=estimate_of)}
    return [f"{word} {_cell(item)} with {measure.page.name(item)}" for word, item in ends.items()]


def _cell(item: AnalysisResult) -> str:
    if (result := item.headline) is None:
        return "failed"
    rounding = rounding_of(item)
    return f"{rounding.short(result.estimate)} ({rounding.span(result.lower, result.upper)})"


def _verdicts(measure: Measure) -> str:
    return "; ".join(filter(None, [_reliability(measure), _targets(measure)]))


def _reliability(measure: Measure) -> str:
    verdicts = [item.verdict for item in measure.results]
    doubted = [item for item in measure.results if not item.verdict.reliable]
    if 0 < len(doubted) < len(verdicts):
        return f"{len(doubted):,} of {len(verdicts):,} NOT RELIABLE ({_example(doubted, measure)})"
    if not measure.is_reliable:
        return f"all {len(doubted):,} " * (len(doubted) > 1) + "NOT RELIABLE"
    return max((verdict.word for verdict in verdicts), key=len)  # the one that tells of a limitation


def _targets(measure: Measure) -> str:
    """Count the verdicts on its target, and name a result that misses it."""
    counts = Counter(item.target.verdict for item in measure.results if item.target)
    if len(counts) < 2:
        return "".join(f"target {verdict}" for verdict in counts)
    missed = [item for item in measure.results if item.target and item.target.verdict == "missed"]
    parts = [f"{verdict} in {counts[verdict]:,}" for verdict in VERDICTS if verdict in counts]
    parts[0] += f" ({_example(missed, measure)})" if missed else ""
    return f"target {', '.join(parts)}"


def _example(results: Sequence[AnalysisResult], measure: Measure) -> str:
    (first,) = measure.page.importance.results(results, 1)
    return "such as " * (len(results) > 1) + measure.page.name(first)
