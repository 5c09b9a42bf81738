"""How far the clock on the wall is ahead of UTC, which changes with summer time."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from workbench.numerics.arrays import Floats
from workbench.readers.clocks import SECONDS_IN_A_DAY

_QUARTER_HOUR = 900  # clocks change at a multiple of this
_MARGIN_DAYS = 366  # around the data, since a spec's dates may lie outside them
_SUMMER_TIME = 3600  # the most by which a place's clock moves
_SHORTEST_SEASON = 20 * SECONDS_IN_A_DAY


@dataclass(frozen=True)
class Zone:
    """The clock is `offsets[i]` seconds ahead from `starts[i]` on. The first offset also holds before that."""

    starts: Floats
    offsets: Floats

    @classmethod
    def fixed(cls, offset: float = 0.0) -> "Zone":
        return cls(np.zeros(1), np.array([offset]))

    @classmethod
    def seen_in(cls, seconds: Floats, offsets: Floats) -> "Zone":
        """The clock that timestamps show. It changes with the first that has a new offset."""
        order = np.argsort(seconds, kind="stable")
        seconds, offsets = seconds[order], offsets[order]
        changes = np.append(True, np.diff(offsets) != 0)
        return cls(seconds[changes], offsets[changes])

    @classmethod
    def named(cls, name: str, first: float, last: float) -> "Zone":
        """The clock of a place such as Europe/London, around these two moments."""

        def offsets_at(seconds: Floats) -> Floats:
            moments = pl.Series((seconds * 1000).astype(np.int64)).cast(pl.Datetime("ms", "UTC"))
            local = moments.dt.convert_time_zone(name).dt
            return (local.base_utc_offset() + local.dst_offset()).dt.total_seconds().to_numpy().astype(float)

        days = np.arange(first // SECONDS_IN_A_DAY - _MARGIN_DAYS, last // SECONDS_IN_A_DAY + _MARGIN_DAYS)
        midnights = days * SECONDS_IN_A_DAY
        changing = midnights[:-1][np.diff(offsets_at(midnights)) != 0]
        quarters = np.add.outer(changing, np.arange(0, SECONDS_IN_A_DAY + 1, _QUARTER_HOUR))
        seconds = np.append(midnights[0], quarters)
        return cls.seen_in(seconds, offsets_at(seconds))

    @property
    def is_one_place(self) -> bool:
        """Whether summer time can explain the changes."""
        return bool(np.ptp(self.offsets) <= _SUMMER_TIME and (np.diff(self.starts[1:]) > _SHORTEST_SEASON).all())

    def offset_at(self, seconds: Floats | float) -> Floats:
        return self.offsets[np.searchsorted(self.starts[1:], seconds, side="right")]

    def moment_of(self, shown: float) -> float:
        """The first moment at which the clock has reached this reading."""
        ends = np.append(self.starts[1:], np.inf)
        season = int(np.argmax(shown - self.offsets < ends))
        moment = float(shown - self.offsets[season])
        return max(moment, float(self.starts[season])) if season else moment


@dataclass(frozen=True)
class WallClock:
    """A clock that reads `offset` at a source's time zero, and is later moved by the `shifts` of summer time."""

    offset: float
    shifts: Zone

    def reading(self, times: Floats) -> Floats:
        return times + self.offset + self.shifts.offset_at(times)
