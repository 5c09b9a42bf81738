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
from workbench.expressions.evaluate import Need, evaluate_terms
from workbench.expressions.syntax import TIMES_OF
from workbench.expressions.tree import (
    ALWAYS,
    TESTS,
    Active,
    Aggregate,
    Call,
    Node,
    as_text,
    names_in,
    rewritten,
    terms_in,
    walk,
)
from workbench.numerics.arrays import Floats, run_of_row
from workbench.numerics.sample import Sample
from workbench.readers.zones import WallClock
from workbench.results.estimate import Horizon
from workbench.results.findings import Finding, note
from workbench.shaping import endings, moments, warming, weighting
from workbench.shaping.dataset import Dataset
from workbench.shaping.initial import COUNTS
from workbench.shaping.missing import TOTALS, dropping, without_empty_runs
from workbench.shaping.request import Request
from workbench.shaping.runs import Runs, positions, taken
from workbench.shaping.states import Spans, missed_warmup
from workbench.shaping.tracks import Track, Tracker
from workbench.shaping.windows import Windows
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
        has_aggregate = any(terms_in(node, Aggregate) for node in self.nodes.values())
        if has_aggregate and (dataset.shaping.per == "row" or self._is_across_single_rows()):
            self.means = self._means_across_runs()
        elif has_aggregate:
            self.nodes = {text: node for text, node in self.nodes.items() if text not in self.weight}
            self.nodes = {
                text: node if terms_in(node, Aggregate) else Aggregate("mean", node, ALWAYS)
                for text, node in self.nodes.items()
            }
        self.aggregates = [] if self.means else terms_in(Call("and", tuple(self.nodes.values())), Aggregate)
        self.has_active = any(terms_in(node, Active) for node in self.nodes.values())
        self.row_nodes = ({as_text(mean.argument): mean.argument for mean in self.means} or self.nodes) | self.weight
        self.weighs_runs = self._weighs_runs()
        self._check_keys()
        self.clock = None if request.after_end is None else endings.clock_for_after_end(dataset, request)

    def _is_across_single_rows(self) -> bool:
        """Whether the value is a smooth function of plain means, and no run has more than one row to average."""
        request, node = self.request, self.nodes[self.request.value]
        if request.unweighable or request.time_weighted or request.window or request.after_end is not None:
            return False
        means = terms_in(node, Aggregate)
        if not means or node in means or terms_in(node, Active):
            return False
        if any(mean.function != "mean" or mean.test != ALWAYS for mean in means):
            return False
        outside = rewritten(node, lambda part: ALWAYS if part in means else None)
        if any(isinstance(part, Call) and part.function in TESTS for part in walk(outside)):
            return False
        columns = [self.dataset.columns.lookup(name, "any") for name in names_in(outside)]
        return all(
            scenario.runs.lengths.max(initial=0) <= 1
            and all(taken(column, scenario.runs.rows).n_unique() <= 1 for column in columns)
            for scenario in self.dataset.scenarios
        )

    def _means_across_runs(self) -> list[Aggregate]:
        means = terms_in(self.nodes[self.request.value], Aggregate)
        if not means or any(mean.function != "mean" or mean.test != ALWAYS for mean in means):
            raise DataError(
                f"`{self.request.value}` needs the rows of each run, but each row is a run here. Analyse the column "
                "itself or a function of plain means, such as mean(a) / mean(b), or name the column of run numbers "
                "with `replication`."
            )
        return means

    @cached_property
    def _weights(self) -> Floats:
        """Those of every row of the table."""
        return self.dataset.columns.numbers(next(iter(self.weight.values())))

    def _weighs_runs(self) -> bool:
        """Whether the weight is one for each run's aggregates, since it never changes within a run."""
        if not (self.weight and self.aggregates):
            return False
        return not any(scenario.runs.varies(self._weights).any() for scenario in self.dataset.scenarios)

    def weighs_rows_of(self, aggregate: Aggregate) -> bool:
        return bool(self.weight) and not self.weighs_runs and aggregate.function in weighting.WEIGHABLE

    def _check_keys(self) -> None:
        request = self.request
        for aggregate in self.aggregates if self.dataset.time is None else ():
            if aggregate.function in TIMES_OF and not terms_in(aggregate, Active):
                raise DataError(f"{as_text(aggregate)} needs times. Set `time` on the source to their column.")
        if request.after_end is not None and (self.has_active or self.weight):
            raise DataError("`after_end` does not go with active() or `weight`. Remove it; `until` ends an active().")
        if self.weight and (self.has_active or request.time_weighted):
            raise DataError(f"`weight: {request.weight}`: {WEIGHT_OF_STATE}.")
        if request.unweighable and (self.means or self.weighs_runs or (self.weight and not self.aggregates)):
            what = "a weighted mean" if self.weight else "a function of means"
            raise DataError(f"`{request.value}` is {what} here, and {request.unweighable}.")
        if self.weight and self.aggregates and not (self.weighs_runs or any(map(self.weighs_rows_of, self.aggregates))):
            raise DataError(f"`weight` changes within runs, and has no effect on `{request.value}`. Remove it.")
        if request.after_end is not None and self._warmup_outlasts_a_run:
            raise DataError("Some runs end within the warm-up, and `after_end` carries them on. Delete by `time`.")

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

    @property
    def cuts_rows_first(self) -> bool:
        """A warm-up counts the observations of the run, and not those of each subgroup."""
        request = self.request
        return bool(
            request.warmup
            and request.warmup.observations
            and (request.by or request.where)
            and not (self.has_active or request.time_weighted)
        )

    def warmed(self, runs: Runs) -> Runs:
        if not (self.cuts_rows_first and self.request.warmup):
            return runs
        places = np.arange(runs.bounds[-1]) - np.repeat(runs.bounds[:-1], runs.lengths)
        return runs.where(places >= (self.request.warmup.observations or 0))

    def tracks(self, tracker: Tracker) -> list[Track]:
        """The rows or states that each aggregate takes, or else those of the value itself."""
        if self.weight:
            self._check_weights(tracker.runs)
        if self.aggregates:
            return [self._track(tracker, aggregate) for aggregate in self.aggregates]
        if self.weight or self.means:
            tracker = copy(tracker)
            tracker.request = replace(self.request, others=tuple(self.row_nodes))
        if self.weight:  # a row without exposure needs no value
            tracker.runs = tracker.runs.where(self._weights[tracker.runs.rows] != 0)
        return [self._carried_on(tracker, self.row_nodes, ALWAYS, "mean")]

    def _check_weights(self, runs: Runs) -> None:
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
        alone = len(self.aggregates) <= 1
        if self.clock is None:
            return tracker.track(nodes, test, use, alone=alone)
        return endings.carried_on(self.clock, tracker, nodes, test, use, alone=alone)

    def samples(
        self, tracker: Tracker, tracks: Sequence[Track]
    ) -> Iterator[tuple[dict[str, Any], Sample, list[Finding]]]:
        """Make one for each window, or just one. Those without any value are passed over."""
        request, shaping = self.request, self.dataset.shaping
        findings = [finding for track in tracks for finding in track.findings]
        findings += self._runs_without_weight(tracker) if self.weighs_runs else []
        parts, since = [track.sample for track in tracks], self.dataset.since
        if request.warmup and request.warmup.time is not None and self.dataset.times is not None:
            findings += missed_warmup(request.warmup.time, Spans.of(tracker.whole, [self.dataset.times]))
        if (warmup := request.warmup) and (self.aggregates or self.weight or (request.grouped and not warmup.rule)):
            parts, since = warming.after_warmup(parts, warmup, self.cuts_rows_first), warmup.time
        horizon = request.horizon or shaping.horizon
        if horizon == "steady_state" and not request.window:
            findings += [
                finding
                for aggregate, track, part in zip(self.aggregates, tracks, parts, strict=False)
                for finding in warming.unsettled(aggregate, track.sample, part)
            ]
        groups: Iterable[tuple[dict[str, Any], Sequence[Sample]]] = [({}, parts)]
        losing: set[float] | None = None  # the windows that lost rows
        seldom: dict[float, list[Finding]] = {}
        if request.window:
            windows = Windows.covering(request.window, self.dataset.time_of_day, parts, since, self.dataset.until)
            if request.window.period and self._adds_up and self.dataset.times is not None:
                seldom = windows.met_seldom(Spans.of(tracker.whole, [self.dataset.times], since, self.dataset.until))
            groups = (
                ({"window": start}, own) for start, *own in zip(windows.starts, *map(windows.split, parts), strict=True)
            )
            if all(track.lost_times is not None for track in tracks):
                losing = set().union(
                    *(windows.holding(track.lost_times) for track in tracks if track.lost_times is not None)
                )
        for group, own in groups:
            sample = without_empty_runs(self._per_run(tracker, own) if self.aggregates else own[0])
            if len(sample.values):
                own_findings = [
                    item for item in findings if item.code != "lost_rows" or losing is None or group["window"] in losing
                ]
                own_findings += seldom.get(group.get("window", math.nan), []) if sample.values.any() else []
                sample = replace(sample, horizon=self._horizon(sample, len(tracker.runs)))
                sample, doubts = self._as_plain_mean(tracker, sample)
                yield group, sample, own_findings + doubts + self._left_out(sample)

    def _as_plain_mean(self, tracker: Tracker, sample: Sample) -> tuple[Sample, list[Finding]]:
        """Turn a weighted mean, or a function of means, into rows whose plain mean it is."""
        request, findings = self.request, list[Finding]()
        weights = sample.columns.get(request.weight or "")
        if self.means:
            sample, findings = self._function_of_means(tracker, sample, weights)
        if weights is None or request.weight is None:
            return sample, findings
        findings += weighting.uneven_weights(weights, request.weight)
        applied = np.ones(len(weights)) if self.means else weights
        rows = weighting.weighted(sample, applied, request.weight, each_run=request.runs_count_equally)
        horizon = request.horizon or self.dataset.shaping.horizon or sample.horizon
        if horizon != "terminating" and not request.runs_count_equally:
            findings += weighting.weighty_start(rows, sample.values, applied)
        return rows, findings

    def _function_of_means(
        self, tracker: Tracker, sample: Sample, weights: Floats | None
    ) -> tuple[Sample, list[Finding]]:
        value, columns = self.request.value, self.dataset.columns
        read = [sample.columns[as_text(mean.argument)] for mean in self.means]
        read = read if weights is None else [weighting.linearised(column, weights) for column in read]

        def constant(name: str, need: Need) -> pl.Series:
            values = taken(columns.lookup(name, need), tracker.runs.rows)
            if values.n_unique() > 1:
                raise DataError(
                    f'In `{value}`, "{name}" differs between runs. Put it inside a mean(), or use a number.'
                )
            return values.head(1)

        def rows_of(node: Node) -> Floats:
            def function(means: Sequence[float]) -> float:
                terms: dict[Node, pl.Series] = {
                    term: pl.Series([mean]) for term, mean in zip(self.means, means, strict=True)
                }
                with columns.in_expression(value):
                    return float(evaluate_terms(node, terms, constant, 1, "number").cast(pl.Float64).to_numpy()[0])

            return weighting.function_rows(function, read, value)

        node = self.nodes[value]
        divisors = [part.arguments[1] for part in walk(node) if isinstance(part, Call) and part.function == "/"]
        findings = [item for own in divisors for item in weighting.unsure_denominator(rows_of(own), as_text(own))]
        if node == self.means[0] and weights is None:  # which is just the column
            return replace(sample, columns={}), findings
        meaning = replace(sample.meaning, name=value, outcomes=None, lost_shift=0.0, of_means=True)
        return replace(sample, values=rows_of(node), columns={}, meaning=meaning), findings

    @property
    def _adds_up(self) -> bool:
        """Whether the value grows with the time that it is taken over."""
        divisors = (
            part.arguments[1]
            for part in walk(self.nodes[self.request.value])
            if isinstance(part, Call) and part.function == "/"
        )
        is_ratio = any(terms_in(divisor, Aggregate) for divisor in divisors)
        return not is_ratio and any(aggregate.function in TOTALS for aggregate in self.aggregates)

    def _horizon(self, sample: Sample, runs: int) -> Horizon | None:
        """A window of a run is a part of it as it is. Only one long run can stand for the repeats of a period."""
        if window := self.request.window:
            return None if window.period and runs == 1 else "terminating"
        return "steady_state" if sample.meaning.warmup else self.dataset.table.horizon

    def _left_out(self, sample: Sample) -> list[Finding]:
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
        nodes = {text: argument} | (self.weight if self.weighs_rows_of(aggregate) else {})
        return self._carried_on(tracker, nodes, aggregate.test, aggregate.function)

    def _weighed(self, aggregate: Aggregate, part: Sample) -> Sample:
        """Within an aggregate, a row's weight acts as the time for which a state holds."""
        return (
            replace(part, durations=part.columns[self.request.weight or ""]) if self.weighs_rows_of(aggregate) else part
        )

    def _per_run(self, tracker: Tracker, parts: Sequence[Sample]) -> Sample:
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
        value, first = self.request.value, parts[0]
        meaning = replace(
            first.meaning,
            name=value if self._wrote_aggregate else as_text(self.nodes[value]),
            outcomes=columns.outcomes(self.nodes[value]),
        )
        if self.aggregates[0].function != "mean" or self.nodes[value] != self.aggregates[0]:
            meaning = replace(meaning, lost_shift=0.0)  # which is on the scale of the rows
        if any(aggregate.function in TIMES_OF for aggregate in self.aggregates) and (clock := self.dataset.clock_words):
            meaning = replace(meaning, clock=clock, is_time_of_day=self.nodes[value] in self.aggregates)
        others = {text: arrays[text] for text in self.request.others if text not in self.weight}
        if (weight := self.request.weight) and self.weighs_runs:
            weights = self._weights[tracker.whole.rows][tracker.whole.bounds[:-1]]
            others[weight] = arrays[weight] = np.where(weights > 0, weights, math.nan)
        elif weight:
            meaning = replace(meaning, name=f"{meaning.name} weighted by {weight}")
        sample = Sample(arrays[value], np.arange(count + 1), others, labels=tracker.runs.labels, meaning=meaning)
        return sample.where(reduce(np.logical_and, map(np.isfinite, arrays.values())))


def _aggregated(aggregate: Aggregate, part: Sample, clock: WallClock) -> pl.Series:
    """Its value in each run. A time is read on the clock that windows follow."""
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
