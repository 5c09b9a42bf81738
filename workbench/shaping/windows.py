"""Rows and states grouped by the clock."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from workbench import limits
from workbench.errors import DataError
from workbench.expressions.writing import as_level
from workbench.numerics.arrays import Floats, bounds_of, partition, place_in_run, run_of_row
from workbench.numerics.sample import Sample
from workbench.readers.zones import WallClock, Zone
from workbench.results.findings import Finding, warning
from workbench.shaping.states import Spans
from workbench.spec.keys import Window

_FUZZ = 1e-9  # of a window, so that 0.3 is in the fourth window of 0.1
_DIGITS = 12
# A window that lacks more than so many repeats, and this share of them, has a total that misleads.
_LACKING_REPEATS, _LACKING_SHARE = 0.5, 0.03


@dataclass(frozen=True)
class Windows:
    """Window i starts at (first + i) × width, on a clock that reads `offset` at time zero.

    `shifts` are the amounts by which summer time moves that clock later on.
    """

    keys: Window
    offset: float
    first: int
    count: int
    shifts: Zone

    @classmethod
    def covering(
        cls, keys: Window, clock: WallClock, samples: Sequence[Sample], since: float | None, until: float | None
    ) -> "Windows":
        """Make the windows from `since` to `until`, and any others that the samples reach."""
        unplaced = cls(keys, clock.offset, 0, 0, clock.shifts)
        places = [
            place for sample in samples if len(sample.values) for place in unplaced._places(unplaced._by_season(sample))
        ]
        firsts, lasts = [float(own.min()) for own in places], [float(own.max()) for own in places]
        firsts += [] if since is None else [math.floor(unplaced._reading(since) / keys.width + _FUZZ)]
        lasts += [] if until is None else [math.ceil(unplaced._reading(until) / keys.width - _FUZZ) - 1]
        first, last = min(firsts + lasts, default=0), max(firsts + lasts, default=-1)
        count = last - first + 1
        if keys.period:
            first, count = 0, keys.period / keys.width
        if not count <= limits.GROUPS:
            raise DataError(f"`window` gives {count:,.0f} windows, over the limit of {limits.GROUPS:,}. Raise `width`.")
        return cls(keys, clock.offset, int(first), round(count), clock.shifts)

    @property
    def starts(self) -> list[float]:
        return [as_level(float(f"{(self.first + index) * self.keys.width:.{_DIGITS}g}")) for index in range(self.count)]

    def met_seldom(self, spans: Spans) -> dict[float, list[Finding]]:
        """Warn in the windows of a period that a run meets less often, since a total is lower there."""
        opens = np.array(self.starts)[:, None]

        def met_by(time: Floats) -> Floats:
            whole, rest = np.divmod(self._reading(time) - opens, self.keys.period or math.inf)
            return whole + np.minimum(rest / self.keys.width, 1)

        repeats = (met_by(spans.ends) - met_by(spans.starts)).mean(axis=1)
        most = repeats.max()
        fewer = (most - repeats > max(_LACKING_REPEATS, _LACKING_SHARE * most)) & (most > 1 + _LACKING_REPEATS)
        message = (
            f"Runs meet some windows of the period {most:.3g} times and others less often, so their totals cannot be "
            "compared. Keep whole periods, with `where` and `until` on the source."
        )
        return {start: [warning("uneven_repeats", message)] for start in compress(self.starts, fewer)}

    def holding(self, times: Floats | None) -> set[float]:
        """Find the starts of the windows in which these times lie. One that is not known could lie in any."""
        if times is None or np.isnan(times).any() or not self.count:
            return set(self.starts)
        places = np.floor(self._reading(times) / self.keys.width + _FUZZ) - self.first
        places = places % self.count if self.keys.period else places.clip(0, self.count - 1)
        return set(np.array(self.starts)[np.unique(places).astype(np.int64)].tolist())

    def _ahead(self, times: Any) -> Any:
        """What the clock adds to each of these times."""
        return self.offset + self.shifts.offset_at(times) if self.shifts.offsets.any() else self.offset

    def _reading(self, times: Any) -> Any:
        return times + self._ahead(times)

    def _by_season(self, sample: Sample) -> Sample:
        """Cut each state where the clocks change, so that the clock runs evenly through every piece."""
        if sample.times is None or sample.durations is None or not self.shifts.offsets.any():
            return sample
        changes, ends = self.shifts.starts[1:], sample.times + sample.durations
        firsts = np.searchsorted(changes, sample.times, side="right")
        offsets = bounds_of(np.maximum(np.searchsorted(changes, ends) - firsts, 0) + 1)
        rows = run_of_row(offsets)
        seasons = firsts[rows] + place_in_run(offsets)
        starts = np.maximum(sample.times[rows], np.append(-math.inf, changes)[seasons])
        ends = np.minimum(ends[rows], np.append(changes, math.inf)[seasons])
        return replace(sample.take(rows, offsets[sample.bounds]), times=starts, durations=ends - starts)

    def _places(self, sample: Sample) -> tuple[Floats, Floats]:
        """The number of the first and the last window of each row."""
        assert sample.times is not None
        readings = self._reading(sample.times)
        firsts = np.floor(readings / self.keys.width + _FUZZ)
        if sample.durations is None:
            return firsts, firsts
        lasts = np.ceil((readings + sample.durations) / self.keys.width - _FUZZ) - 1
        return np.minimum(firsts, lasts), lasts

    def split(self, sample: Sample) -> Iterator[Sample]:
        """The part of the sample in each window. A state is cut exactly at the edges."""
        sample = self._by_season(sample)
        places, lasts = self._places(sample)
        if sample.durations is not None:
            sample, places = self._cut(sample, places, lasts)
        codes = (places - self.first).astype(np.int64) % max(self.count, 1)
        return (sample.take(rows, bounds) for rows, bounds in partition(sample.bounds, codes, self.count))

    def _cut(self, state: Sample, firsts: Floats, lasts: Floats) -> tuple[Sample, Floats]:
        """Cut each state into a piece for each window that it meets, and give the number of each piece's window."""
        assert state.times is not None and state.durations is not None
        pieces = (lasts - firsts + 1) * (state.durations > 0)
        if pieces.sum() > limits.WINDOW_PIECES:
            raise DataError(f"`window` cuts the runs into over {limits.WINDOW_PIECES:,} pieces. Raise `width`.")
        offsets = bounds_of(pieces.astype(np.int64))
        rows = run_of_row(offsets)
        places = firsts[rows] + place_in_run(offsets)
        ahead = self._ahead(state.times[rows])
        starts = np.maximum(state.times[rows], places * self.keys.width - ahead)
        ends = np.minimum((state.times + state.durations)[rows], (places + 1) * self.keys.width - ahead)
        cut = state.take(rows, offsets[state.bounds])
        return replace(cut, times=starts, durations=np.maximum(ends - starts, 0)), places
