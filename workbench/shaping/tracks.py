"""Expressions over the rows of some runs, as a series or as a state over time. Runs without such rows stay, empty."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from workbench.diagnostics.checks import FEWEST_EVENTS
from workbench.diagnostics.losses import TOTALS
from workbench.errors import DataError, counted
from workbench.expressions.evaluate import Need, evaluate_terms
from workbench.expressions.syntax import as_name
from workbench.expressions.tree import ALWAYS, Active, Call, Node, as_text, terms_in, walk
from workbench.numerics.arrays import Floats, Ints, Mask, run_of_row
from workbench.numerics.sample import Meaning, Sample
from workbench.results.findings import Finding, note, warning
from workbench.shaping.empty_cells import is_empty_by_design
from workbench.shaping.initial import COUNTS, initial_row
from workbench.shaping.ledger import Ledger, hidden_share
from workbench.shaping.missing import dropping
from workbench.shaping.runs import Runs, positions, taken
from workbench.shaping.states import (
    Spans,
    Spells,
    counts_over_time,
    dropped_state,
    first_times,
    held,
    late_starts,
    misplaced_since,
)
from workbench.shaping.uses import AVERAGES, need_of


@dataclass(frozen=True)
class Track:
    """The rows or states of one expression in one group, and what was found in making them."""

    sample: Sample
    findings: Sequence[Finding]
    lost_times: Floats | None = None  # of the rows that were dropped, if all are known
    is_averaged: bool = False  # over all of its rows


class Tracker:
    """Makes the tracks of one group of one scenario.

    `whole` has the same runs with all their rows. `member` is a row of the same group of `by`, in any scenario.
    """

    def __init__(self, ledger: Ledger, runs: Runs, member: int | None) -> None:
        self.dataset, self.request, self.whole = ledger.dataset, ledger.request, ledger.whole
        self.runs, self.member = runs, member
        self.ledger, self.columns, self.shaping = ledger, ledger.columns, ledger.dataset.shaping

    def run_constant(self, name: str, need: Need, beside: str) -> pl.Series:
        """The one value that a column has in each run."""
        values = taken(self.columns.lookup(name, need), self.whole.rows)
        firsts = values.gather(self.whole.bounds[:-1])
        if values.ne_missing(firsts.gather(run_of_row(self.whole.bounds))).any():
            return self._group_constant(name, need, beside)
        return firsts

    def _group_constant(self, name: str, need: Need, beside: str) -> pl.Series:
        """Give the one value that a column has in the group, such as the number of servers of its node."""
        values = taken(self.columns.lookup(name, need), self.runs.rows)
        if values.n_unique() > 1:
            raise DataError(
                f'"{name}" changes within a run, so it cannot stand beside {beside}. Put it inside an aggregate, as '
                f"in mean({as_name(name)}), or use a number."
            )
        return values.extend_constant(None, 1).new_from_index(0, len(self.whole))

    def track(self, nodes: Mapping[str, Node], test: Node = ALWAYS, use: str = "mean", alone: bool = True) -> Track:
        """Make the track of these expressions, of which the first is the value.

        `use` is the aggregate to come, `test` its choice of rows, and `alone` whether it is the only one.
        """
        everything = Call("and", (*nodes.values(), test))
        if actives := terms_in(everything, Active):
            return self._of_actives(nodes, test, actives)
        is_state = self.request.time_weighted and use != "count"
        if self.dataset.time is None and (is_state or self.request.window):
            key = "time_weighted" if is_state else "window"
            raise DataError(
                f"{self.dataset.table.origin}: `{key}` needs times. Set `time` on the source to their column."
            )
        found = self._rows(nodes, test, use, is_state)
        rows, findings = found.sample, list(found.findings)
        if is_state:
            initial, doubts = initial_row(self.dataset, self.request, self.runs, nodes, test, alone)
            state = self._held(rows, [self.dataset.times], initial)
            findings += [*state.findings, *(doubts if len(state.sample.values) > len(rows.values) else ())]
            rows = state.sample
        else:
            rows = self.ledger.tallied(self.runs, rows, next(iter(nodes.values())), test, use)
        is_averaged = use in AVERAGES and len(rows.values) > 0 and test == ALWAYS
        return Track(rows, findings + ([] if is_state else self._beyond_until(rows)), found.lost_times, is_averaged)

    def _sample(
        self, arrays: Mapping[str, Floats], nodes: Mapping[str, Node], bounds: Ints, times: Floats | None
    ) -> Sample:
        name, node = next(iter(nodes.items()))
        others = {text: column for text, column in arrays.items() if text in (*self.request.others, COUNTS)}
        meaning = Meaning(name, self.dataset.table.row, self.columns.outcomes(node))
        return Sample(arrays[name], bounds, others, times, labels=self.runs.labels, meaning=meaning)

    def _rows(self, nodes: Mapping[str, Node], test: Node, use: str, is_state: bool) -> Track:
        """Read the expressions in each row, and keep the rows that have everything that is needed."""
        dataset, rows = self.dataset, self.runs.rows
        arrays = {text: self._numbers(node, use) for text, node in nodes.items()}
        needed = [(node, arrays[text]) for text, node in nodes.items()]
        if test != ALWAYS:
            arrays[COUNTS] = self.columns.numbers(test, "truth")[rows]
            needed = [(test, arrays[COUNTS]), *((node, np.where(arrays[COUNTS] == 1, own, 0)) for node, own in needed)]
        times = None if dataset.times is None else dataset.times[rows]
        needed += [(self.columns.node(dataset.time), times)] if dataset.time and times is not None else []
        sample = self._sample(arrays, nodes, self.runs.bounds, times)
        hidden = 0.0 if use in TOTALS else hidden_share(dataset, self.runs, test)
        with np.errstate(all="ignore"):
            if not hidden and all(math.isfinite(column.sum()) for _, column in needed):
                return Track(sample, [])
        lost, findings = self._lacking(needed)
        kept, name = sample.where(~lost), sample.meaning.name
        if is_state:
            return Track(kept, findings + ([dropped_state(name)] if lost.any() else []))
        value = next(iter(nodes.values()))
        if not hidden and is_empty_by_design(dataset.account, self.columns.inputs(value), sample, lost):
            return Track(kept, findings)
        kept, doubts = self.ledger.without_lost(self.runs, sample, lost, value, test, use, hidden)
        return Track(kept, [*findings, *doubts], None if hidden or times is None else times[lost])

    def _lacking(self, needed: Sequence[tuple[Node, Floats]]) -> tuple[Mask, list[Finding]]:
        """Mark the rows that lack any of these, if the source allows them to be dropped."""
        lost, findings = np.zeros(self.runs.bounds[-1], dtype=bool), []
        # A subgroup without any value is left out, as one without rows is: the spare row keeps it from being refused.
        spare = int(bool(self.request.by) and self.shaping.missing == "drop")
        for node, column in needed:
            bad = ~np.isfinite(column) & ~lost
            findings += dropping(self.columns, node, bad, self.runs.rows, int(np.count_nonzero(~lost)) + spare)
            lost |= bad
        return lost, findings

    def _numbers(self, node: Node, use: str) -> Floats:
        """Read an expression in the group's rows. A test of what never happened has no value, and is not counted."""
        values, never = self.columns.numbers(node, need_of(use)), self.columns.never_happened(node)
        if never is None or any(isinstance(part, Call) and part.function == "is_missing" for part in walk(node)):
            return values[self.runs.rows]
        return np.where(never, 0.0 if use == "count" else math.nan, values)[self.runs.rows]

    def _beyond_until(self, rows: Sample) -> list[Finding]:
        until = self.dataset.until
        if until is None or rows.times is None or not (late := int(np.count_nonzero(rows.times > until))):
            return []
        message = (
            f"{counted(late, rows.meaning.row)} after `until` count here, since it only ends states. `where` can leave "
            "them out."
        )
        return [note("beyond_until", message)]

    def _held(self, log: Sample, clocks: Sequence[Any], initial: Sample, *, from_first_row: bool = True) -> Track:
        """Turn a log of changes into a state, and warn if the runs seem to start at another time."""
        since, timestamps = self.dataset.since, bool(self.columns.timestamps)
        spans = Spans.of(self.whole, clocks, since, self.dataset.until)
        earliest = float(np.nanmin(spans.starts))
        if since is None and from_first_row:
            spans = replace(spans, starts=np.where(log.lengths > 0, first_times(log), spans.starts))
        if len(timeless := np.flatnonzero(~(spans.starts < spans.ends))) and not self.request.grouped:
            raise DataError(
                f"{self.dataset.table.origin}: run {log.run_labels[timeless[0]]} covers no time, so it has no "
                "time-weighted mean. Check `time`, or set `since` and `until` to when the runs began and ended."
            )
        state = held(log, spans, initial)
        state = state.where(np.repeat(spans.starts < spans.ends, state.lengths))
        if since is not None:
            own, dated = Spans.of(self.whole, clocks), isinstance(self.shaping.since, str)
            return Track(state, misplaced_since(since, own, self.whole.lengths, timestamps=timestamps, dated=dated))
        warmup = self.request.warmup
        earliest = max(earliest, warmup.time) if warmup and warmup.time is not None else earliest
        known = replace(state, values=np.nan_to_num(state.values))
        return Track(state, late_starts(known, earliest, float(initial.values[0]), timestamps=timestamps))

    def _of_actives(self, nodes: Mapping[str, Node], test: Node, actives: Sequence[Active]) -> Track:
        """Make the state of expressions of how many rows are active at each time."""
        found = [self._spells(active) for active in actives]
        times, bounds, counts = counts_over_time([spells for spells, _ in found], len(self.runs))
        names = {f"\0{index}": count for index, count in enumerate(counts)}
        log = Sample(counts[0], bounds, names, times, labels=self.runs.labels)
        nobody = Sample(np.zeros(1), np.array([0, 1]), dict.fromkeys(names, np.zeros(1)))
        clocks = [self.dataset.clock(side) for active in actives for side in (active.start, active.end)]
        track = self._held(
            log, clocks + ([] if self.dataset.times is None else [self.dataset.times]), nobody, from_first_row=False
        )
        state = track.sample
        terms: dict[Node, pl.Series] = {
            active: pl.Series(state.columns[name]) for active, name in zip(actives, names, strict=True)
        }

        def constant(name: str, need: Need) -> pl.Series:
            return self.run_constant(name, need, "active()").gather(run_of_row(state.bounds))

        def values(node: Node, need: Need) -> Floats:
            with self.columns.in_expression(as_text(node)):
                return evaluate_terms(node, terms, constant, len(state.values), need).cast(pl.Float64).to_numpy()

        arrays = {text: values(node, "number") for text, node in nodes.items()}
        arrays |= {} if test == ALWAYS else {COUNTS: values(test, "truth")}
        for text, column in arrays.items():
            if not np.isfinite(column[arrays.get(COUNTS, np.ones(len(column))) != 0]).all():
                raise DataError(
                    f"{self.dataset.table.origin}: `{text}` has no finite value at some times, as after a division by "
                    "zero. Leave those out with mean(x, where=test)."
                )
        sample = replace(self._sample(arrays, nodes, state.bounds, state.times), durations=state.durations)
        return Track(sample, [*(finding for _, own in found for finding in own), *track.findings])

    def _spells(self, active: Active) -> tuple[Spells, list[Finding]]:
        rows, noun = self.runs.rows, self.dataset.table.row
        starts, ends = (self.dataset.clock(side)[rows] for side in (active.start, active.end))
        passes = self.columns.numbers(active.test, "truth")[rows]
        findings = dropping(self.columns, active.test, np.isnan(passes), rows, len(passes))
        counted_rows = np.isfinite(starts) & (passes == 1)
        if (backwards := counted_rows & (ends < starts)).any():
            place = self.dataset.table.place(int(positions(rows)[backwards].min()))
            raise DataError(
                f"{place}: {as_text(active)} ends before it starts ({counted(int(backwards.sum()), f'such {noun}')}). "
                "Give the start first, and then the time of the end rather than a duration."
            )
        runs = run_of_row(self.runs.bounds)[counted_rows]
        spells = Spells(runs, starts[counted_rows], ends[counted_rows])
        if open_ended := int(np.isnan(spells.ends).sum()):
            message = (
                f"In {as_text(active)}, {counted(open_ended, noun)} of {len(runs):,} have no end, and count until the "
                "run is over. If they gave up instead, give the time at which they left, as in "
                "where(is_missing(end), left, end); if not, give the end of the run."
            )
            findings.append((warning if self._gave_up(spells) else note)("still_active", message))
        return spells, findings

    def _gave_up(self, spells: Spells) -> bool:
        """Whether most spells without an end would have outlasted every one that has one."""
        unended = np.isnan(spells.ends)
        if unended.sum() < FEWEST_EVENTS:
            return False
        if unended.all():  # as when the end is the min() of two times, of which each row has one
            return True
        latest = np.full(len(self.runs), -math.inf)
        np.maximum.at(latest, spells.runs, spells.starts)
        ages = (latest[spells.runs] - spells.starts)[unended]
        return bool(np.median(ages) > np.nanmax(spells.ends - spells.starts))
