"""Values that hold over time. Here a sample's runs may be empty."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from workbench.numerics.arrays import Floats, Ints, Mask, bounds_of
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding, warning
from workbench.shaping.missing import rough_error, without_empty_runs
from workbench.shaping.runs import Runs, order_within_runs

MOSTLY_BEFORE = 0.8  # of a run; a `since` this late in it is on another clock
LATE_SHARE = 0.01  # of a run; a start that is later by less is not worth a warning
MATERIAL_CHANGE = 0.3  # standard errors
IDLE_GAPS = 10  # so many of the usual gaps between rows are no chance wait for the first
_AS_A_DATE = ', as a date such as "2025-01-31 08:00"'
_OWN_DATES = "If each run has its own date, derive a `time` of day, such as stamp % 86400."
GAP_REMEDY = (
    "For stretches of the clock use `window` or a `warmup` step. For the time in which a state holds, use mean(x, "
    "where=test)."
)


@dataclass(frozen=True)
class Spans:
    """When each run begins and ends."""

    starts: Floats
    ends: Floats

    @classmethod
    def of(
        cls, runs: Runs, clocks: Sequence[Floats], since: float | None = None, until: float | None = None
    ) -> "Spans":
        """`since` and `until`, or else each run's earliest and latest time on any of the table's `clocks`."""

        def extreme(function: np.ufunc, given: float | None) -> Floats:
            if given is not None:
                return np.full(len(runs), given)
            return reduce(function, (function.reduceat(clock[runs.rows], runs.bounds[:-1]) for clock in clocks))

        return cls(extreme(np.fmin, since), extreme(np.fmax, until))


def first_times(sample: Sample) -> Floats:
    """Give the time of each run's first row, which is infinite in an empty run."""
    assert sample.times is not None
    firsts, filled = np.full(sample.runs, math.inf), sample.lengths > 0
    firsts[filled] = sample.times[sample.bounds[:-1][filled]]
    return firsts


def held(log: Sample, spans: Spans, initial: Sample) -> Sample:
    """Give each value the time for which it holds. `initial` has the one row that holds before a run's first.

    Rows outside the spans count as deleted.
    """
    assert log.times is not None
    late = spans.starts < first_times(log)
    places, bounds, times = log.bounds[:-1][late], log.bounds + bounds_of(late.astype(np.int64)), log.times
    if late.any():
        times = np.insert(times, places, spans.starts[late])
        columns = {name: np.insert(column, places, initial.columns[name]) for name, column in log.columns.items()}
        log = replace(log, values=np.insert(log.values, places, initial.values), columns=columns, bounds=bounds)
    run_ends, filled = np.repeat(spans.ends, log.lengths), log.lengths > 0
    ends = np.append(times[1:], 0.0)[: len(times)]
    ends[bounds[1:][filled] - 1] = spans.ends[filled]
    state = replace(log, times=times, durations=np.minimum(ends, run_ends) - times)
    return from_time(deleting(state, times > run_ends), spans.starts)


def deleting(sample: Sample, deleted: Mask) -> Sample:
    return replace(sample.where(~deleted), n_deleted=sample.n_deleted + int(np.count_nonzero(deleted)))


def from_time(sample: Sample, cuts: Floats) -> Sample:
    """Each run from its time in `cuts` on. A state keeps the value that it held at the cut."""
    assert sample.times is not None
    if (first_times(sample) >= cuts).all():
        return sample
    overlaps = np.maximum(np.repeat(cuts, sample.lengths) - sample.times, 0)
    if sample.durations is None:
        return deleting(sample, overlaps > 0)
    clipped = replace(sample, times=sample.times + overlaps, durations=sample.durations - overlaps)
    return deleting(clipped, (overlaps > 0) & (overlaps >= sample.durations))


@dataclass(frozen=True)
class Spells:
    """When each row of one active() starts and ends, and the run it is in."""

    runs: Ints
    starts: Floats
    ends: Floats  # NaN if it never ends


def counts_over_time(all_spells: Sequence[Spells], run_count: int) -> tuple[Floats, Ints, list[Floats]]:
    """The times at which any count changes, the bounds of the runs among them, and each count from then on."""
    runs = np.concatenate([np.tile(spells.runs, 2) for spells in all_spells])
    times = np.concatenate([part for spells in all_spells for part in (spells.starts, spells.ends)])
    times[np.isnan(times)] = math.inf  # so that every count is back at zero when the next run starts
    sizes = [len(spells.runs) for spells in all_spells]
    order = order_within_runs(runs, times)
    runs, times = runs[order], times[order]
    # Of several changes at one instant, only the outcome is a state.
    settled = np.append((runs[1:] != runs[:-1]) | (times[1:] != times[:-1]), True)[: len(runs)] & np.isfinite(times)
    counts = []
    for index in range(len(sizes)):
        changes = np.concatenate([np.repeat([1.0, -1.0], size) * (other == index) for other, size in enumerate(sizes)])
        counts.append(np.cumsum(changes[order])[settled])
    return times[settled], np.searchsorted(runs[settled], np.arange(run_count + 1)), counts


def dropped_state(name: str) -> Finding:
    message = f"Where `{name}` is missing, the value before it is held on, which biases its average over time."
    return warning("held_through_gap", f"{message} {GAP_REMEDY}")


def late_starts(state: Sample, earliest: float, initial: float, *, timestamps: bool) -> list[Finding]:
    """Warn if it matters that, without `since`, the time before a run's first row is left out."""
    state = without_empty_runs(state)
    if not len(state.values) or not (spans := state.run_weights()).all():
        return []
    starts = first_times(state)
    leads = np.maximum(starts - earliest, 0)
    one_after_another = starts.max() > (starts + spans).min() and leads.mean() > spans.mean()
    if one_after_another or leads.sum() < LATE_SHARE * spans.sum():
        return []
    shown = state.pooled_mean()
    whole = (shown * spans.sum() + initial * leads.sum()) / (spans.sum() + leads.sum())
    if abs(whole - shown) <= MATERIAL_CHANGE * rough_error(state):
        return []
    message = (
        f"The runs' first rows come at times from {starts.min():.4g} to {starts.max():.4g}, and the time before them "
        f"is left out. The mean is {shown:.3g} without it, and about {whole:.3g} if the value was {initial:g} until "
        f"then. Set `since` on the source to when the runs began{_AS_A_DATE * timestamps}."
    )
    return [warning("late_start", message)]


def misplaced_since(since: float, own: Spans, rows: Ints, *, timestamps: bool, dated: bool) -> list[Finding]:
    """Warn if `since` lies far from where the runs' rows begin.

    `own` are the times from each run's first row to its last. `dated` if `since` was given as a date.
    """
    extents, leads = own.ends - own.starts, own.starts - since
    too_late = np.mean(-leads > MOSTLY_BEFORE * extents) > 0.5 and extents.all()
    # A number counts from the earliest timestamp of any run, which need not be when they began.
    long_lead = extents if dated else extents * np.clip(IDLE_GAPS / rows, LATE_SHARE, 1)
    too_early = timestamps and np.mean(leads > long_lead) > 0.5
    if not (too_late or too_early):
        return []
    message = (
        f"`since` is {since:g}, but a typical run's rows lie from {np.median(own.starts):.5g} to "
        f"{np.median(own.ends):.5g}. "
    )
    if timestamps:
        message += (
            f"These count seconds from the earliest timestamp. Give when the runs began{_AS_A_DATE}. {_OWN_DATES}"
        )
    else:
        message += "Set it to when the runs began. To leave out the start, use a `warmup` step."
    return [warning("misplaced_since", message)]


def missed_warmup(cut: float, own: Spans) -> list[Finding]:
    """Warn that a warm-up by time does nothing for runs that follow one another on the clock."""
    later = own.starts - cut > own.ends - own.starts
    if later.mean() < 0.5 or not (own.starts < cut).any() or own.starts.max() < own.ends.min():
        return []
    message = (
        f"The warm-up ends at time {cut:g}, but {int(later.sum()):,} of {len(later):,} runs begin long after that, and "
        f"so keep their start. {_OWN_DATES} Otherwise delete by `observations`."
    )
    return [warning("missed_warmup", message)]
