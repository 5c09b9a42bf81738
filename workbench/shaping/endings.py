"""`after_end`: what a run is after its last row, at the times that other runs reach."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np
import polars as pl

from workbench import limits
from workbench.errors import DataError
from workbench.expressions.evaluate import Need, evaluate
from workbench.expressions.tree import ALWAYS, Active, Aggregate, Call, Node, as_text, conditions, rewritten, terms_in
from workbench.expressions.writing import literal
from workbench.numerics.arrays import Floats, Ints, Mask, bounds_of, place_in_run, run_of_row
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding, if_meant, warning
from workbench.shaping.dataset import Dataset
from workbench.shaping.initial import COUNTS
from workbench.shaping.request import Request
from workbench.shaping.runs import Runs, positions
from workbench.shaping.states import Spans
from workbench.shaping.tracks import Track, Tracker
from workbench.shaping.uses import OF_TESTS, need_of

_ON_GRID = 0.9  # of the times within a run's span at which any run has a row


class Clock:
    """The times of a table's runs, and which parts of an analysis's `where` and `by` go by them alone."""

    def __init__(self, dataset: Dataset, request: Request, time: str, times: Floats) -> None:
        self.dataset, self.columns, self.times = dataset, dataset.columns, times
        self.inputs = set(self.columns.inputs(self.columns.node(time)))
        self.tests = conditions(self.columns.node(request.where)) if request.where else []
        self.labels = [self.columns.node(text) for text in request.by]
        self._follows: dict[Node, bool] = {}

    @cached_property
    def rows(self) -> Ints:
        """The rows of every scenario that have a time."""
        rows = np.concatenate([positions(scenario.runs.rows) for scenario in self.dataset.scenarios])
        return rows[np.isfinite(self.times[rows])]

    @cached_property
    def latest(self) -> float:
        return float(self.times[self.rows].max())

    @cached_property
    def is_shared(self) -> bool:
        """Whether runs are written at the same times, for as long as they last."""
        written = possible = 0
        for scenario in self.dataset.scenarios:
            runs, times = scenario.runs, self.times[scenario.runs.rows]
            grid, spans = np.unique(times), Spans.of(runs, [self.times])
            written += pl.DataFrame({"run": run_of_row(runs.bounds), "time": times}).n_unique()
            possible += int((np.searchsorted(grid, spans.ends, "right") - np.searchsorted(grid, spans.starts)).sum())
        return written >= _ON_GRID * possible

    def decides(self, node: Node) -> bool:
        """Whether it rests only on the time, or on columns that the time fixes, such as the week."""
        if node not in self._follows:
            names = self.columns.inputs(node)
            self._follows[node] = bool(names) and all(name in self.inputs or self._fixes(name) for name in names)
        return self._follows[node]

    def _fixes(self, name: str) -> bool:
        """Whether a column changes, but has one value at each time, and the times recur often enough to show it."""
        frame = pl.DataFrame({"time": self.times, "other": self.dataset.table.frame[name]})
        moments = frame["time"].n_unique()
        return moments <= frame.height / 2 and frame["other"].n_unique() > 1 and frame.n_unique() == moments

    def parted(self, test: Node) -> tuple[Node, Node]:
        """Part an aggregate's test into what goes by time, and the rest."""
        by_time = [own for own in conditions(test) if self.decides(own)]
        if not by_time:
            return ALWAYS, test
        rest = [own for own in conditions(test) if own not in by_time]
        return Call("and", tuple(by_time)), Call("and", (ALWAYS, *rest))

    def in_group(self, member: int | None, *, by_time: bool) -> Mask:
        """Mark the rows that pass the tests, and share the labels of row `member`, which go by time or do not."""
        passes = np.ones(len(self.times), dtype=bool)
        for test in self.tests:
            if self.decides(test) == by_time:
                passes &= self.columns.numbers(test, "truth") == 1
        for label in self.labels:
            if self.decides(label) == by_time:
                assert member is not None
                values = self.columns.values(label, "any")
                passes &= values.eq_missing(values[member]).to_numpy()
        return passes


def clock_for_after_end(dataset: Dataset, request: Request) -> Clock:
    """Make the clock, or say why `after_end` cannot work here."""
    origin, columns = dataset.table.origin, dataset.columns
    if dataset.time is None or dataset.times is None:
        raise DataError(f"{origin}: `after_end` needs times. Set `time` on the source to their column.")
    clock = Clock(dataset, request, dataset.time, dataset.times)
    nodes = [columns.node(text) for text in (request.value, *request.others)]
    if request.time_weighted:
        _check_held_tests(clock, [term for node in nodes for term in terms_in(node, Aggregate)])
    else:
        _check_rows_can_be_added(clock, nodes, keeps_last=request.after_end == "last")
    return clock


def _check_rows_can_be_added(clock: Clock, nodes: Sequence[Node], *, keeps_last: bool) -> None:
    """Refuse to add rows whose times are not known, or whose value or group would depend on what is made up."""
    origin, columns = clock.dataset.table.origin, clock.columns
    if not clock.is_shared:
        raise DataError(
            f"{origin}: `after_end` needs runs that are written at the same times, and these are not. If the value "
            "holds from row to row, set `time_weighted: true`."
        )

    def without_times(part: Node) -> Node | None:
        return replace(part, test=clock.parted(part.test)[1]) if isinstance(part, Aggregate) else None

    measured = {name for node in nodes for name in columns.inputs(rewritten(node, without_times))}
    if measured & clock.inputs:
        raise DataError(f"{origin}: `after_end` cannot carry on a value that uses the time itself. Remove the key.")
    changed = clock.inputs | (set() if keeps_last else measured)
    for node in (*clock.tests, *clock.labels):
        if not clock.decides(node) and changed.intersection(columns.inputs(node)):
            raise DataError(
                f"{origin}: `{as_text(node)}` cannot be judged after a run's end. With `after_end`, choose rows by "
                "their time and by labels, in tests joined by `and`."
            )


def _check_held_tests(clock: Clock, terms: Sequence[Aggregate]) -> None:
    """Refuse a test of the time within a state's aggregate, if it would stay as it was at some run's early end."""
    for term in terms:
        if term.function == "count" or terms_in(term, Active) or (by_time := clock.parted(term.test)[0]) == ALWAYS:
            continue
        earliest = min(np.nanmin(Spans.of(own.runs, [clock.times]).ends) for own in clock.dataset.scenarios)
        later = clock.rows[clock.times[clock.rows] >= earliest]
        if np.ptp(clock.columns.numbers(by_time, "truth")[later]):
            raise DataError(
                f"{clock.dataset.table.origin}: in {as_text(term)}, the test cannot be judged after a run's end. "
                "Choose the times of a time-weighted value with `window`."
            )


def later_rows(clock: Clock, whole: Runs, member: int | None, by_time: Node) -> tuple[Runs, Ints, Floats]:
    """Find what each run lacks: its final rows in the group, which of those each new row repeats, and its time."""
    wanted = clock.in_group(member, by_time=True) & (clock.columns.numbers(by_time, "truth") == 1)
    grid = np.unique(clock.times[clock.rows[wanted[clock.rows]]])
    ends = np.repeat(Spans.of(whole, [clock.times]).ends, whole.lengths)
    is_final = (clock.times[whole.rows] == ends) & (ends < grid.max(initial=-np.inf))
    finals = whole.where(is_final & clock.in_group(member, by_time=False)[whole.rows])
    firsts = np.searchsorted(grid, clock.times[finals.rows], side="right")
    offsets = bounds_of(len(grid) - firsts)
    if offsets[-1] > limits.WINDOW_PIECES:
        raise DataError(f"`after_end` would add over {limits.WINDOW_PIECES:,} rows. Choose fewer times with `where`.")
    repeated = run_of_row(offsets)
    return finals, repeated, grid[firsts[repeated] + place_in_run(offsets)]


def joined(sample: Sample, runs: Ints, times: Floats, values: Floats, columns: Mapping[str, Floats]) -> Sample:
    """Add rows to the ends of these runs, in order of time."""
    assert sample.times is not None
    order = np.lexsort((times, runs))
    places = sample.bounds[1:][runs[order]]
    return replace(
        sample,
        values=np.insert(sample.values, places, values[order]),
        times=np.insert(sample.times, places, times[order]),
        columns={name: np.insert(own, places, columns[name][order]) for name, own in sample.columns.items()},
        durations=None if sample.durations is None else np.insert(sample.durations, places, 0.0),
        bounds=sample.bounds + bounds_of(np.bincount(runs, minlength=sample.runs)),
    )


def level_from(state: Sample, level: float, ends: Floats, until: float) -> Sample:
    """Give a state that is held to `until` this level from each run's time in `ends` on."""
    runs = np.flatnonzero((ends < until) & (state.lengths > 0))
    levels, lasts = np.full(len(runs), level), state.bounds[1:][runs] - 1
    columns = {name: own[lasts] if name == COUNTS else levels for name, own in state.columns.items()}
    assert state.times is not None
    state = joined(state, runs, np.maximum(ends[runs], state.times[lasts]), levels, columns)
    assert state.times is not None and state.durations is not None
    added, durations = state.bounds[1:][runs] - 1, state.durations.copy()
    durations[added] = until - state.times[added]
    durations[added - 1] = state.times[added] - state.times[added - 1]
    return replace(state, durations=durations)


def value_at_rest(dataset: Dataset, node: Node) -> float:
    """Work out an expression with every column that changes set to 0."""
    columns = dataset.columns

    def at_rest(name: str, need: Need) -> pl.Series:
        values = columns.lookup(name, need, {})
        return values.head(1) if values.n_unique() == 1 else values.clear(1).fill_null(strategy="zero")

    if not columns.inputs(node):
        return 0.0
    natural = evaluate(columns.written_out(node), at_rest, 1, "number").cast(pl.Float64).fill_nan(0).fill_null(0)[0]
    return float(natural) if np.isfinite(natural) else 0.0


def not_zero_at_rest(dataset: Dataset, node: Node, *, alone: bool) -> list[Finding]:
    """Warn if an expression such as `ill == 0` is taken as 0 after the end, although it is not 0 at rest."""
    if not (natural := value_at_rest(dataset, node)):
        return []
    message = (
        f"`after_end: 0` takes all of `{as_text(node)}` as 0, but with its columns at 0 it would be {natural:g}. If "
        f"they are 0 once a run is over, {'' if alone else 'give it an analysis of its own and '}set "
        f"`after_end: {literal(natural)}`."
    )
    return [warning("after_end_value", message)]


def never_at_rest(dataset: Dataset, node: Node) -> list[Finding]:
    """Warn if a test such as `ill == 0` is kept false after the end, because no row shows a run that is over."""
    columns = dataset.columns
    if columns.outcomes(node) != (0, 1) or not value_at_rest(dataset, node) or (columns.numbers(node) == 1).any():
        return []
    message = (
        f"`{as_text(node)}` is false in every row, so `after_end: last` keeps it false, but with its columns at 0 it "
        f"would be true. If they are 0 once a run is over, set `after_end: 1`. {if_meant('after_end_value')}"
    )
    return [warning("after_end_value", message)]


def carried_on(clock: Clock, tracker: Tracker, nodes: dict[str, Node], test: Node, use: str, *, alone: bool) -> Track:
    """Make a track, with what `after_end` adds to it."""
    level = None if tracker.request.after_end == "last" else tracker.request.after_end
    is_zero, value = level == 0, next(iter(nodes.values()))
    outcomes = (0, 1) if use in OF_TESTS else clock.columns.outcomes(value)
    if level and outcomes and level not in outcomes:
        raise DataError(f"`{as_text(value)}` is {outcomes[0]:g} or {outcomes[1]:g}. Set `after_end` to one of those.")
    if use == "count" and (is_zero or tracker.request.time_weighted):
        return tracker.track(nodes, test, use, alone=alone)
    if tracker.request.time_weighted:
        tracker, until = _held_to_the_latest(clock, tracker)
        track = tracker.track(nodes, test, use, alone=alone)
        ends = Spans.of(tracker.whole, [clock.times]).ends
        sample = track.sample if level is None else level_from(track.sample, level, ends, until)
    else:
        track = tracker.track(nodes, test, use, alone=alone)
        sample = _with_later_rows(clock, track.sample, tracker, nodes, test, use)
    doubts = not_zero_at_rest(clock.dataset, value, alone=alone) if is_zero else []
    if level is None and len(sample.values) > len(track.sample.values):
        doubts = never_at_rest(clock.dataset, value)
    return replace(track, sample=sample, findings=[*track.findings, *doubts])


def _held_to_the_latest(clock: Clock, tracker: Tracker) -> tuple[Tracker, float]:
    """Copy a tracker, so that its states last to `until` or else to the end of the longest run. Give that time too."""
    until = clock.latest if clock.dataset.until is None else clock.dataset.until
    tracker = copy(tracker)
    tracker.dataset = copy(clock.dataset)
    tracker.dataset.until = until
    return tracker, until


def _with_later_rows(
    clock: Clock, sample: Sample, tracker: Tracker, nodes: dict[str, Node], test: Node, use: str
) -> Sample:
    """Add a row to each run for each time after its end."""
    columns = clock.dataset.columns
    (by_time, rest), level = clock.parted(test), tracker.request.after_end
    finals, repeated, times = later_rows(clock, tracker.whole, tracker.member, by_time)
    rows = positions(finals.rows)[repeated]
    arrays = {
        text: columns.numbers(node, need_of(use))[rows] if level == "last" else np.full(len(rows), level, dtype=float)
        for text, node in nodes.items()
    }
    arrays |= {} if test == ALWAYS else {COUNTS: columns.numbers(rest, "truth")[rows]}
    known = reduce(np.logical_and, map(np.isfinite, arrays.values()))
    arrays = {text: column[known] for text, column in arrays.items()}
    runs = run_of_row(finals.bounds)[repeated][known]
    return joined(sample, runs, times[known], arrays[next(iter(nodes))], arrays)
