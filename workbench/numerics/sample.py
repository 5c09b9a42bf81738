"""The data that a chain works on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from workbench.numerics.arrays import Floats, Ints, Mask, bounds_of, bounds_where
from workbench.numerics.draws import Sampling
from workbench.numerics.scaling import standardise


@dataclass(frozen=True, eq=False)
class Selection:
    """How many rows could have counted and how many did, in each run or in each stretch of a few long runs."""

    cause: str  # what left the others out, in words
    eligible: Ints
    kept: Ints
    is_sure: bool = True  # that an outcome decides it, and not a class

    @property
    def lost_share(self) -> float:
        return 1 - float(self.kept.sum() / self.eligible.sum())


@dataclass(frozen=True, eq=False)
class Tally:
    """What became of the rows between the file and a sample."""

    missing_share: float = 0.0  # of the rows, dropped for want of a value
    selections: Sequence[Selection] = ()
    finishers: "Sample | None" = None  # the rows that are averaged, if each may be someone who got through
    is_timed_at_start: bool = False  # each of those has the time at which it arrived
    cap: float | None = None  # from where the values pile up, if a limit on the run's length can be the cause
    below_cap: str = ""  # the test that holds for the values below it


@dataclass(frozen=True)
class Meaning:
    """What shaping knows of the values that their numbers do not show."""

    name: str = "value"  # as the user wrote it
    row: str = "row"  # what one row is about
    outcomes: tuple[float, float] | None = None  # the no and the yes, if the value is a test
    is_share: bool = False  # its mean is a share of rows or runs, and not a percentage
    where: str = ""  # the test that the rows have passed
    tally: Tally = field(default=Tally(), compare=False, repr=False)
    lost_shift: float = 0.0  # how far the rows without a value could move the mean
    warmup: str = ""  # what shaping deleted, in words
    lost_runs: Sequence[Any] = ()  # labels of the runs whose every value is missing
    empty_runs: Sequence[Any] = ()  # labels of the runs that have no such rows
    runs_differ: bool = False  # the rows behind the values show that the runs had different seeds
    of_means: bool = False  # the rows are linearised from a function of means across runs, and are no run's own
    clock: str = ""  # the unit and origin of the times in the value, such as that of a peak, in words
    is_time_of_day: bool = False  # the value is such a time itself, in seconds from a midnight
    sampling: Sampling | None = field(default=None, compare=False, repr=False)  # if the inputs are uncertain


@dataclass(frozen=True)
class Sample:
    """Independent runs, stored end to end: run i is `values[bounds[i]:bounds[i + 1]]`.

    `columns` holds the other quantities that steps ask for, under the text of their expressions. `durations` is set
    when values are time-weighted. After `batch` or `cycles` every row is a run of its own, `row` says what it is, and
    `observations` counts the observations behind the rows. `labels` name the runs, so that they can be paired with
    another scenario's; without them, runs go by their position. `horizon` is what the format or model implies, until a
    chain settles it for each estimator.
    """

    values: Floats
    bounds: Ints
    columns: Mapping[str, Floats] = field(default_factory=dict)
    times: Floats | None = None
    durations: Floats | None = None
    row: Literal["observation", "batch", "cycle"] = "observation"
    cycle_lengths: Floats | None = None
    observations: int | None = None
    n_deleted: int = 0
    skew_allowance: float = 1.0  # for batches, which show less skew than the process has
    labels: Sequence[Any] | None = None
    horizon: Literal["terminating", "steady_state"] | None = None
    meaning: Meaning = field(default_factory=Meaning)

    @classmethod
    def of_runs(cls, runs: Sequence[Floats]) -> "Sample":
        return cls(runs[0] if len(runs) == 1 else np.concatenate(runs), bounds_of([len(run) for run in runs]))

    @property
    def runs(self) -> int:
        return len(self.bounds) - 1

    @property
    def lengths(self) -> Ints:
        return np.diff(self.bounds)

    @property
    def n_used(self) -> int:
        return len(self.values) if self.observations is None else self.observations

    @property
    def independent_rows(self) -> bool:
        return self.runs == len(self.values)

    @property
    def whole_runs(self) -> bool:
        """Whether these are the observations of runs that end naturally, so that only the runs are independent."""
        return self.horizon == "terminating" and not self.independent_rows

    @property
    def run_labels(self) -> Sequence[Any]:
        return range(self.runs) if self.labels is None else self.labels

    @property
    def unit_name(self) -> str:
        """What the independent units are called in a message."""
        return {"observation": "replications", "batch": "batches", "cycle": "cycles"}[self.row]

    def split(self, column: Floats | None = None) -> Iterator[Floats]:
        flat = self.values if column is None else column
        return (flat[start:stop] for start, stop in pairwise(self.bounds))

    def runs_differ(self) -> bool:
        """Whether the first run and the last have different rows."""
        return self.runs > 1 and not np.array_equal(self.values[: self.bounds[1]], self.values[self.bounds[-2] :])

    def run_weights(self) -> Floats:
        """The length of each run: its time if values are time-weighted, else its observations."""
        if self.durations is None:
            return self.lengths.astype(float)
        return np.add.reduceat(self.durations, self.bounds[:-1])

    def run_means(self, column: Floats | None = None) -> Floats:
        flat = self.values if column is None else column
        if self.independent_rows:
            return flat
        deviations = flat - flat[0]
        if self.durations is not None:
            deviations *= self.durations
        return flat[0] + np.add.reduceat(deviations, self.bounds[:-1]) / self.run_weights()

    def pooled_mean(self) -> float:
        """The mean over all rows, or over all time."""
        means, scaling = standardise(self.run_means())
        return scaling.level(np.average(means, weights=self.run_weights()))

    def linearised_runs(self, column: Floats | None = None) -> Floats:
        """For the mean over all rows or time, r = Σ w y/Σ w: each run counts as r + (y - r) w/mean(w)."""
        means, scaling = standardise(self.run_means(column))
        weights = self.run_weights()
        centre = np.average(means, weights=weights)
        return scaling.levels(centre + (means - centre) * weights / weights.mean())

    def as_run_rows(self) -> "Sample":
        """One row for each run, such that the plain mean of each quantity is its mean over all rows."""
        return Sample(
            self.linearised_runs(),
            np.arange(self.runs + 1),
            {name: self.linearised_runs(column) for name, column in self.columns.items()},
            observations=self.n_used,
            n_deleted=self.n_deleted,
            labels=self.labels,
        )

    def keep(self, starts: Ints, stops: Ints | None = None) -> "Sample":
        """Rows `starts[i]` to `stops[i]` of each run i. The others count as deleted."""
        stops = self.lengths if stops is None else stops
        first, last = self.bounds[:-1] + starts, self.bounds[:-1] + stops
        bounds = bounds_of(last - first)
        rows: slice | Ints = slice(first[0], last[0])
        if self.runs > 1:
            rows = np.arange(bounds[-1]) + np.repeat(first - bounds[:-1], last - first)
        return replace(self.take(rows, bounds), n_deleted=self.n_deleted + len(self.values) - int(bounds[-1]))

    def only_runs(self, chosen: Ints) -> "Sample":
        """These runs, in this order. The others count as deleted."""
        lengths = self.lengths[chosen]
        bounds = bounds_of(lengths)
        rows = np.arange(bounds[-1]) + np.repeat(self.bounds[chosen] - bounds[:-1], lengths)
        labels = [self.run_labels[index] for index in chosen]
        return replace(self.take(rows, bounds), labels=labels, n_deleted=self.n_deleted + len(self.values) - len(rows))

    def only_runs_where(self, passes: Mask) -> "Sample":
        return self if passes.all() else self.only_runs(np.flatnonzero(passes))

    def where(self, passes: Mask) -> "Sample":
        """Only these rows. That may leave runs empty, which only shaping can work with."""
        return self if passes.all() else self.take(np.flatnonzero(passes), bounds_where(self.bounds, passes))

    def take(self, rows: slice | Ints, bounds: Ints) -> "Sample":
        def part(column: Floats | None) -> Floats | None:
            return None if column is None else column[rows]

        return replace(
            self,
            values=self.values[rows],
            bounds=bounds,
            columns={name: column[rows] for name, column in self.columns.items()},
            times=part(self.times),
            durations=part(self.durations),
            cycle_lengths=part(self.cycle_lengths),
        )

    def as_series(self, multiple_of: int = 1) -> "Sample":
        """The sample as series of equally weighted values.

        Independent rows become one series. A time-weighted run becomes its exact averages over equal slices of time,
        about as many as it has rows; the shortest run gets a multiple of `multiple_of`.
        """
        if self.independent_rows:
            return replace(self, bounds=bounds_of([len(self.values)]), times=None, durations=None, labels=None)
        if self.durations is None:
            return self
        spans = self.run_weights()
        shortest = max(1, round(len(self.values) * spans.min() / spans.sum() / multiple_of)) * multiple_of
        counts = np.round(shortest * spans / spans.min()).astype(np.int64)

        def sliced(column: Floats) -> Floats:
            return np.concatenate(list(map(_slice_means, self.split(column), self.split(self.durations), counts)))

        return Sample(
            sliced(self.values),
            bounds_of(counts),
            {name: sliced(column) for name, column in self.columns.items()},
            observations=self.n_used,
            n_deleted=self.n_deleted,
            labels=self.labels,
            horizon=self.horizon,
        )


def slicing(sample: Sample, series: Sample) -> dict[str, float]:
    """How `as_series` sliced a time-weighted sample: the slices of the shortest run, and their length."""
    if sample.durations is None or sample.independent_rows:
        return {}
    return {"slices": int(series.lengths.min()), "slice_time": float(sample.durations.sum()) / len(series.values)}


def _slice_means(values: Floats, durations: Floats, slices: int) -> Floats:
    clock = np.concatenate(([0.0], np.cumsum(durations)))
    area = np.concatenate(([0.0], np.cumsum((values - values[0]) * durations)))
    edges = np.linspace(0, clock[-1], slices + 1)
    return values[0] + np.diff(np.interp(edges, clock, area)) * (slices / clock[-1])
