"""Rows and states grouped by the clock."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench import limits
from workbench.errors import DataError
from workbench.expressions.syntax import as_name
from workbench.expressions.tree import Name
from workbench.numerics.arrays import Floats, bounds_of, partition, run_of_row
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding, warning
from workbench.shaping.dataset import Dataset
from workbench.shaping.runs import as_level
from workbench.shaping.signs import literal
from workbench.spec.keys import Window

_FUZZ = 1e-9  # of a window, so that 0.3 is in the fourth window of 0.1
_DIGITS = 12
_MOVED_SHARE = 0.01
_FOLLOWS_CLOCK = 0.5  # the least correlation of a later time with the first


@dataclass(frozen=True)
class Windows:
    """Window i starts at (first + i) × width, on a clock that reads `offset` at time zero."""

    keys: Window
    offset: float
    first: int
    count: int

    @classmethod
    def covering(
        cls, keys: Window, offset: float, samples: Sequence[Sample], since: float | None, until: float | None
    ) -> "Windows":
        """Those from `since` to `until`, and any others that the samples reach."""
        unplaced = cls(keys, offset, 0, 0)
        places = [place for sample in samples if len(sample.values) for place in unplaced._places(sample)]
        firsts, lasts = [float(own.min()) for own in places], [float(own.max()) for own in places]
        firsts += [] if since is None else [math.floor((since + offset) / keys.width + _FUZZ)]
        lasts += [] if until is None else [math.ceil((until + offset) / keys.width - _FUZZ) - 1]
        first, last = min(firsts + lasts, default=0), max(firsts + lasts, default=-1)
        count = last - first + 1
        if keys.period:
            first, count = 0, keys.period / keys.width
        if not count <= limits.GROUPS:
            raise DataError(f"`window` gives {count:,.0f} windows, over the limit of {limits.GROUPS:,}. Raise `width`.")
        return cls(keys, offset, int(first), round(count))

    @property
    def starts(self) -> list[float]:
        return [as_level(float(f"{(self.first + index) * self.keys.width:.{_DIGITS}g}")) for index in range(self.count)]

    def holding(self, times: Floats) -> set[float]:
        """The starts of the windows in which these times lie. A missing one could lie in any."""
        if np.isnan(times).any() or not self.count:
            return set(self.starts)
        places = np.floor((times + self.offset) / self.keys.width + _FUZZ) - self.first
        places = places % self.count if self.keys.period else places.clip(0, self.count - 1)
        return set(np.array(self.starts)[np.unique(places).astype(np.int64)].tolist())

    def _places(self, sample: Sample) -> tuple[Floats, Floats]:
        """The number of the first and the last window of each row."""
        assert sample.times is not None
        firsts = np.floor((sample.times + self.offset) / self.keys.width + _FUZZ)
        if sample.durations is None:
            return firsts, firsts
        lasts = np.ceil((sample.times + sample.durations + self.offset) / self.keys.width - _FUZZ) - 1
        return np.minimum(firsts, lasts), lasts

    def split(self, sample: Sample) -> Iterator[Sample]:
        """The part of the sample in each window. A state is cut exactly at the edges."""
        places, lasts = self._places(sample)
        if sample.durations is not None:
            sample, places = self._cut(sample, places, lasts)
        codes = (places - self.first).astype(np.int64) % max(self.count, 1)
        return (sample.take(rows, bounds) for rows, bounds in partition(sample.bounds, codes, self.count))

    def _cut(self, state: Sample, firsts: Floats, lasts: Floats) -> tuple[Sample, Floats]:
        assert state.times is not None and state.durations is not None
        pieces = (lasts - firsts + 1) * (state.durations > 0)
        if pieces.sum() > limits.WINDOW_PIECES:
            raise DataError(f"`window` cuts the runs into over {limits.WINDOW_PIECES:,} pieces. Raise `width`.")
        offsets = bounds_of(pieces.astype(np.int64))
        rows = run_of_row(offsets)
        places = firsts[rows] + np.arange(len(rows)) - offsets[rows]
        starts = np.maximum(state.times[rows], places * self.keys.width - self.offset)
        ends = np.minimum((state.times + state.durations)[rows], (places + 1) * self.keys.width - self.offset)
        cut = state.take(rows, offsets[state.bounds])
        return replace(cut, times=starts, durations=np.maximum(ends - starts, 0)), places


def other_clock(dataset: Dataset, column: Name, keys: Window) -> list[Finding]:
    """Rows go to windows by the source's time. A warning if the column that is counted holds later times of its own."""
    if dataset.times is None:
        return []
    own = dataset.clock(column)
    known = np.isfinite(own) & np.isfinite(dataset.times)
    own, times = own[known] + dataset.time_of_day, dataset.times[known] + dataset.time_of_day
    if not len(own) or (own < times).any() or not np.ptp(own) or not np.ptp(times):
        return []
    moved = np.mean(own // keys.width != times // keys.width)
    if moved < _MOVED_SHARE or np.corrcoef(own, times)[0, 1] < _FOLLOWS_CLOCK:
        return []
    name, entities = as_name(column.name), dataset.shaping.entities
    if entities and entities.event and column.name in dataset.table.events:
        remedy = f"a source without `entities`, and count({as_name(entities.event)} == {literal(column.name)})"
    else:
        remedy = f"a source with `time: {column.name}` and `where: not is_missing({name})`"
    message = (
        f"count({name}) puts each {dataset.table.row} in the window of its{' first' * bool(entities)} "
        f'"{dataset.time}", and for {moved:.0%} that is not the window of {name}. To count by that time, use {remedy}. '
        f"If this is what you meant, write count(not is_missing({name}))."
    )
    return [warning("window_of_other_time", message)]
