"""From the tracks of a group to its samples: the windows, and each run's aggregates."""

import math
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np
import polars as pl

from workbench.diagnostics.losses import lost_runs
from workbench.errors import DataError, counted
from workbench.expressions.aggregates import OF_NO_ROWS, of_rows, over_time
from workbench.expressions.evaluate import evaluate_terms
from workbench.expressions.syntax import TIMES_OF
from workbench.expressions.tree import ALWAYS, Active, Aggregate, Call, Node, as_text, terms_in
from workbench.numerics.arrays import Floats, place_in_run, run_of_row
from workbench.numerics.sample import Meaning, Sample
from workbench.readers.zones import WallClock
from workbench.results.estimate import Horizon
from workbench.results.findings import Finding, note
from workbench.shaping import across_runs, endings, moments, warming, weighting
from workbench.shaping.dataset import Dataset
from workbench.shaping.initial import COUNTS
from workbench.shaping.missing import TOTALS, dropping, without_empty_runs
from workbench.shaping.request import Request
from workbench.shaping.runs import Runs, positions
from workbench.shaping.states import Spans, missed_warmup
from workbench.shaping.tracks import Track, Tracker
from workbench.shaping.windows import Windows
from workbench.spec.keys import Window
from workbench.spec.measures import WEIGHT_OF_STATE


class Measure:
    """The expressions of one analysis. If any has an aggregate, the others count as their mean in each run.

    Where each row is a run, aggregates are `means` across the runs. `row_nodes` are read from each row if there are no
    `aggregates`.
    """

    def __init__(self, dataset: Dataset, request: Request) -> None:
        self.dataset, self.request = dataset, request
        self.nodes = {text: dataset.columns.node(text) for text in (request.value, *request.others)}
        self._wrote_aggregate = bool(terms_in(self.nodes[request.value], Aggregate))
        self.weight = {request.weight: self.nodes[request.weight]} if request.weight else {}
        self.means: list[Aggregate] = []
        if any(terms_in(node, Aggregate) for node in self.nodes.values()):
            self._place_aggregates()
        self.aggregates = [] if self.means else terms_in(Call("and", tuple(self.nodes.values())), Aggregate)
        self.has_active = any(terms_in(node, Active) for node in self.nodes.values())
        self.row_nodes = ({as_text(mean.argument): mean.argument for mean in self.means} or self.nodes) | self.weight
        self.weighs_runs = self._weighs_runs()
        self._check_keys()
        self.clock = None if request.after_end is None else endings.clock_for_after_end(dataset, request)

    def _place_aggregates(self) -> None:
        """Settle whether the aggregates are taken across the runs, or within each."""
        value = self.nodes[self.request.value]
        if self.dataset.shaping.per == "row" or across_runs.is_across_single_rows(self.dataset, self.request, value):
            self.means = across_runs.means_in(value, self.request.value)
            return
        self.nodes = {
            text: node if terms_in(node, Aggregate) else Aggregate("mean", node, ALWAYS)
            for text, node in self.nodes.items()
            if text not in self.weight
        }

    @cached_property
    def _weights(self) -> Floats:
        """The weight of every row of the table."""
        return self.dataset.columns.numbers(next(iter(self.weight.values())))

    def _weighs_runs(self) -> bool:
        """Whether the weight is one for each run's aggregates, since it never changes within a run."""
        if not (self.weight and self.aggregates):
            return False
        return not any(scenario.runs.varies(self._weights).any() for scenario in self.dataset.scenarios)

    def weighs_rows_of(self, aggregate: Aggregate) -> bool:
        return bool(self.weight) and not self.weighs_runs and aggregate.function in weighting.WEIGHABLE

    def _check_keys(self) -> None:
        """Refuse what the source cannot give, and keys that do not go together."""
        request = self.request
        for aggregate in self.aggregates if self.dataset.time is None else ():
            if aggregate.function in TIMES_OF and not terms_in(aggregate, Active):
                raise DataError(f"{as_text(aggregate)} needs times. Set `time` on the source to their column.")
        if request.after_end is not None and (self.has_active or self.weight):
            raise DataError("`after_end` does not go with active() or `weight`. Remove it; `until` ends an active().")
        if request.after_end is not None and self._warmup_outlasts_a_run:
            raise DataError("Some runs end within the warm-up, and `after_end` carries them on. Delete by `time`.")
        if self.weight:
            self._check_weight_applies()
        elif self.means and request.unweighable:
            raise DataError(f"`{request.value}` is a function of means here, and {request.unweighable}.")

    def _check_weight_applies(self) -> None:
        request = self.request
        if self.has_active or request.time_weighted:
            raise DataError(f"`weight: {request.weight}`: {WEIGHT_OF_STATE}.")
        if self.weighs_runs or not self.aggregates:
            if request.unweighable:
                raise DataError(f"`{request.value}` is a weighted mean here, and {request.unweighable}.")
        elif not any(map(self.weighs_rows_of, self.aggregates)):
            raise DataError(f"`weight` changes within runs, and has no effect on `{request.value}`. Remove it.")

    def check_weight_in_groups(self, groups: Iterable[Runs]) -> None:
        """Refuse a weight that the groups leave constant in each run, where it would weigh neither rows nor runs."""
        weighted = {aggregate.function for aggregate in self.aggregates if self.weighs_rows_of(aggregate)}
        if weighted and "sum" not in weighted and weighting.differ_only_between_runs(self._weights, groups):
            raise DataError(
                f"Among the rows that `where` and `by` choose, `{self.request.weight}` never changes within a run, "
                f"so it has no effect on `{self.request.value}`. To weight the runs, choose the rows with `where` on "
                "the source, or analyse the column without an aggregate. Otherwise remove `weight`."
            )

    @property
    def _warmup_outlasts_a_run(self) -> bool:
        """Whether it counts rows that `after_end` would add, although it is deleted before they are."""
        if not (self.cuts_rows_first and self.request.warmup):
            return False
        shortest = min(scenario.runs.lengths.min() for scenario in self.dataset.scenarios)
        return bool(shortest < (self.request.warmup.observations or 0))

    def notes_on_timestamps(self) -> list[Finding]:
        """Say on which clock, and in which unit, the analysis has worked with timestamps."""
        columns, request = self.dataset.columns, self.request
        if not (columns.timestamps or columns.elapsed):
            return []
        choosing = filter(None, [self.dataset.shaping.where, request.where, *request.by])
        nodes = map(columns.written_out, [*self.nodes.values(), *map(columns.node, choosing)])
        in_seconds = any(moments.leaves_seconds(node, columns.timestamps, columns.elapsed) for node in nodes)
        return columns.notes_on_clock(self.nodes[request.value]) + ([moments.IN_SECONDS] if in_seconds else [])

    @property
    def fills_empty_runs(self) -> bool:
        """Whether a run without rows still has a value."""
        counts = any(aggregate.function in OF_NO_ROWS for aggregate in self.aggregates)
        return counts or self.has_active or self.request.time_weighted

    @cached_property
    def cuts_rows_first(self) -> bool:
        """Whether the warm-up comes before rows are chosen, since it counts the observations of the whole run."""
        request = self.request
        if not (request.warmup and request.warmup.observations) or self.has_active or request.time_weighted:
            return False
        skips_weightless = self.weight and not self.weighs_runs and (self._weights == 0).any()
        return bool(request.by or request.where or skips_weightless)

    def warmed(self, runs: Runs) -> Runs:
        """Delete the warm-up, if it comes before rows are chosen."""
        if not (self.cuts_rows_first and self.request.warmup):
            return runs
        return runs.where(place_in_run(runs.bounds) >= (self.request.warmup.observations or 0))

    def tracks(self, tracker: Tracker) -> list[Track]:
        """Make the rows or states that each aggregate takes, or else those of the value itself."""
        if self.weight:
            self._refuse_negative_weights(tracker.runs)
        if self.aggregates:
            return [self._track(tracker, aggregate) for aggregate in self.aggregates]
        if self.weight or self.means:
            tracker = copy(tracker)
            tracker.request = replace(self.request, others=tuple(self.row_nodes))
        if self.weight:  # a row without exposure needs no value
            tracker.runs = tracker.runs.where(self._weights[tracker.runs.rows] != 0)
        return [self._carried_on(tracker, self.row_nodes, ALWAYS, "mean")]

    def _refuse_negative_weights(self, runs: Runs) -> None:
        if (negative := self._weights[runs.rows] < 0).any():
            place = self.dataset.table.place(int(positions(runs.rows)[negative].min()))
            raise DataError(
                f"{place}: the weight `{self.request.weight}` is negative. If it is a logarithm, use exp() of it."
            )

    def _runs_without_weight(self, tracker: Tracker) -> list[Finding]:
        """Account for the runs that are left out since their weight is missing, if the source allows that."""
        runs, (text, node) = tracker.runs, next(iter(self.weight.items()))
        is_missing = ~np.isfinite(self._weights)
        if tracker.whole.varies(is_missing).any():
            raise DataError(
                f"{self.dataset.table.origin}: the weight `{text}` has one value in each run, but some of a run's "
                "rows lack it. Write it on every row, or leave those rows out with `where` on the source."
            )
        lacking = is_missing[runs.rows]
        dropped = dropping(self.dataset.columns, node, lacking, runs.rows, len(lacking))
        return dropped + lost_runs(int(np.count_nonzero(runs.where(lacking).lengths)), len(runs), text)

    def _carried_on(self, tracker: Tracker, nodes: dict[str, Node], test: Node, use: str) -> Track:
        """Make a track, with what any `after_end` adds to it."""
        alone = len(self.aggregates) <= 1
        if self.clock is None:
            return tracker.track(nodes, test, use, alone=alone)
        return endings.carried_on(self.clock, tracker, nodes, test, use, alone=alone)

    def samples(
        self, tracker: Tracker, tracks: Sequence[Track]
    ) -> Iterator[tuple[dict[str, Any], Sample, list[Finding]]]:
        """Make a sample for each window, or just one. Those without any value are passed over."""
        parts, since = self._after_warmup(tracks)
        shared = [finding for track in tracks for finding in track.findings]
        shared += self._runs_without_weight(tracker) if self.weighs_runs else []
        shared += self._doubts_on_start(tracker, tracks, parts)
        if self.request.window:
            yield from self._in_windows(self.request.window, tracker, tracks, parts, since, shared)
        elif len((sample := self._combined(tracker, parts)).values):
            sample, doubts = self._finished(tracker, sample)
            yield {}, sample, shared + doubts

    def _after_warmup(self, tracks: Sequence[Track]) -> tuple[list[Sample], float | None]:
        """Delete the warm-up, unless the chain can do so later. Also give the time at which the rest starts."""
        parts, warmup = [track.sample for track in tracks], self.request.warmup
        if warmup and (self.aggregates or self.weight or (self.request.grouped and not warmup.rule)):
            return warming.after_warmup(parts, warmup, self.cuts_rows_first), warmup.time
        return parts, self.dataset.since

    def _doubts_on_start(self, tracker: Tracker, tracks: Sequence[Track], parts: Sequence[Sample]) -> list[Finding]:
        """Warn of a warm-up that misses some runs, and of aggregates whose rows have not reached a steady state."""
        request, times, findings = self.request, self.dataset.times, []
        if request.warmup and request.warmup.time is not None and times is not None:
            findings += missed_warmup(request.warmup.time, Spans.of(tracker.whole, [times]))
        if (request.horizon or self.dataset.shaping.horizon) == "steady_state" and not request.window:
            for aggregate, track, part in zip(self.aggregates, tracks, parts, strict=False):
                findings += warming.unsettled(aggregate, track.sample, part)
        return findings

    def _in_windows(
        self,
        keys: Window,
        tracker: Tracker,
        tracks: Sequence[Track],
        parts: Sequence[Sample],
        since: float | None,
        shared: list[Finding],
    ) -> Iterator[tuple[dict[str, Any], Sample, list[Finding]]]:
        """Make each window's sample. Of the `shared` findings, lost rows count only in the windows that lost them."""
        dataset = self.dataset
        windows = Windows.covering(keys, dataset.time_of_day, parts, since, dataset.until)
        met_seldom: dict[float, list[Finding]] = {}
        if keys.period and self._adds_up and dataset.times is not None:
            met_seldom = windows.met_seldom(Spans.of(tracker.whole, [dataset.times], since, dataset.until))
        losing = set().union(*(windows.holding(track.lost_times) for track in tracks))
        but_for_losses = [finding for finding in shared if finding.code != "lost_rows"]
        for start, *own in zip(windows.starts, *map(windows.split, parts), strict=True):
            if len((sample := self._combined(tracker, own)).values):
                findings = shared if start in losing else but_for_losses
                seldom = met_seldom.get(start, []) if sample.values.any() else []
                sample, doubts = self._finished(tracker, sample)
                yield {"window": start}, sample, findings + seldom + doubts

    def _combined(self, tracker: Tracker, parts: Sequence[Sample]) -> Sample:
        """Work out the value from the parts of its tracks, in the runs that have one."""
        return without_empty_runs(self._per_run(tracker, parts) if self.aggregates else parts[0])

    def _finished(self, tracker: Tracker, sample: Sample) -> tuple[Sample, list[Finding]]:
        """Make a sample ready for its chain."""
        sample = replace(sample, horizon=self._horizon(sample, len(tracker.runs)))
        sample, doubts = self._as_plain_mean(tracker, sample)
        return sample, doubts + self._left_out(sample)

    def _as_plain_mean(self, tracker: Tracker, sample: Sample) -> tuple[Sample, list[Finding]]:
        """Turn a weighted mean, or a function of means, into rows whose plain mean it is."""
        request, findings = self.request, list[Finding]()
        weights = sample.columns.get(request.weight or "")
        if self.means:
            sample, findings = across_runs.function_of_means(
                tracker.columns, request.value, tracker.runs.rows, sample, weights
            )
        if weights is None or request.weight is None:
            return sample, findings
        findings += weighting.uneven_weights(weights, request.weight)
        applied = np.ones(len(weights)) if self.means else weights
        rows = weighting.weighted(sample, applied, request.weight, each_run=request.runs_count_equally)
        horizon = request.horizon or self.dataset.shaping.horizon or sample.horizon
        if horizon != "terminating" and not request.runs_count_equally:
            findings += weighting.weighty_start(rows, sample.values, applied)
        return rows, findings

    @property
    def _adds_up(self) -> bool:
        """Whether the value grows with the time that it is taken over."""
        divisors = across_runs.divisors_in(self.nodes[self.request.value])
        is_ratio = any(terms_in(divisor, Aggregate) for divisor in divisors)
        return not is_ratio and any(aggregate.function in TOTALS for aggregate in self.aggregates)

    def _horizon(self, sample: Sample, runs: int) -> Horizon | None:
        """Give the horizon that the shaping implies.

        A window of a run is a part of it as it is. Only one long run can stand for the repeats of a period.
        """
        if window := self.request.window:
            return None if window.period and runs == 1 else "terminating"
        return "steady_state" if sample.meaning.warmup else self.dataset.table.horizon

    def _left_out(self, sample: Sample) -> list[Finding]:
        """Note the runs that have no value."""
        empty = len(sample.meaning.empty_runs)
        if not empty or self.dataset.shaping.per == "row":
            return []
        message = (
            f"{counted(empty, 'run')} of {empty + sample.runs:,} have no value here, so the estimate is over the "
            "others."
        )
        return [note("runs_without_value", message)]

    def _track(self, tracker: Tracker, aggregate: Aggregate) -> Track:
        argument, text = aggregate.argument, as_text(aggregate.argument)
        if aggregate.function == "count":
            argument = self.dataset.columns.countable(argument)
        if not self.weighs_rows_of(aggregate):
            return self._carried_on(tracker, {text: argument}, aggregate.test, aggregate.function)
        rows = tracker.runs.rows
        needs_no_value = (self._weights[rows] == 0) & ~np.isfinite(self.dataset.columns.numbers(argument)[rows])
        tracker = copy(tracker)
        tracker.runs = tracker.runs.where(~needs_no_value)
        return self._carried_on(tracker, {text: argument} | self.weight, aggregate.test, aggregate.function)

    def _weighed(self, aggregate: Aggregate, part: Sample) -> Sample:
        """Let a row's weight act as the time for which a state holds, if the aggregate is weighted."""
        if not self.weighs_rows_of(aggregate):
            return part
        return replace(part, durations=part.columns[self.request.weight or ""])

    def _per_run(self, tracker: Tracker, parts: Sequence[Sample]) -> Sample:
        """Work out each expression from each run's aggregates, and keep the runs in which all have a value."""
        count, columns = len(tracker.runs), self.dataset.columns
        terms: dict[Node, pl.Series] = {
            aggregate: _aggregated(aggregate, self._weighed(aggregate, part), self.dataset.time_of_day)
            for aggregate, part in zip(self.aggregates, parts, strict=True)
        }
        constant = partial(tracker.run_constant, beside="an aggregate")
        arrays = {}
        for text, node in self.nodes.items():
            with columns.in_expression(text):
                arrays[text] = evaluate_terms(node, terms, constant, count, "number").to_numpy()
            if len(infinite := np.flatnonzero(np.isinf(arrays[text]))):
                raise DataError(
                    f"{self.dataset.table.origin}: `{text}` is infinite in run {tracker.runs.labels[infinite[0]]}, as "
                    "after a division by zero. Use `function_of_means` with `ratio` to divide over all runs."
                )
        others = {text: arrays[text] for text in self.request.others if text not in self.weight}
        if (weight := self.request.weight) and self.weighs_runs:
            weights = self._weights[tracker.whole.rows][tracker.whole.bounds[:-1]]
            others[weight] = arrays[weight] = np.where(weights > 0, weights, math.nan)
        meaning = self._meaning_of_results(parts[0].meaning)
        values = arrays[self.request.value]
        sample = Sample(values, np.arange(count + 1), others, labels=tracker.runs.labels, meaning=meaning)
        return sample.where(reduce(np.logical_and, map(np.isfinite, arrays.values())))

    def _meaning_of_results(self, rows: Meaning) -> Meaning:
        """Describe the runs' results, from the description of the rows of the first aggregate."""
        node, first = self.nodes[self.request.value], self.aggregates[0]
        name = self.request.value if self._wrote_aggregate else as_text(node)
        if self.weight and not self.weighs_runs:
            name = f"{name} weighted by {self.request.weight}"
        has_scale_of_rows = node == first and first.function == "mean"
        lost_shift = rows.lost_shift if has_scale_of_rows else 0.0
        meaning = replace(rows, name=name, outcomes=self.dataset.columns.outcomes(node), lost_shift=lost_shift)
        if any(aggregate.function in TIMES_OF for aggregate in self.aggregates) and (clock := self.dataset.clock_words):
            return replace(meaning, clock=clock, is_time_of_day=node in self.aggregates)
        return meaning


def _aggregated(aggregate: Aggregate, part: Sample, clock: WallClock) -> pl.Series:
    """Work out an aggregate in each run. A time is read on the clock that windows follow."""
    counts = part.columns[COUNTS] == 1 if COUNTS in part.columns else np.ones(len(part.values), dtype=bool)
    if part.durations is not None and aggregate.function != "last":
        counts &= part.durations > 0
    part = part.where(counts)
    frame = pl.DataFrame({"run": run_of_row(part.bounds), "value": part.values}).set_sorted("run")
    if aggregate.function in TIMES_OF and part.times is not None:
        frame = frame.with_columns(time=clock.reading(part.times))
    expression = of_rows(aggregate, pl.col("value"), pl.col("time"))
    if part.durations is not None:
        frame = frame.with_columns(duration=part.durations)
        expression = over_time(aggregate, pl.col("value"), pl.col("time"), pl.col("duration"))
    found = frame.group_by("run").agg(expression.cast(pl.Float64).alias("result"))
    results = np.full(part.runs, OF_NO_ROWS.get(aggregate.function, math.nan))
    results[found["run"].to_numpy()] = found["result"].to_numpy()
    return pl.Series(results, nan_to_null=True)
