"""An axis: the span of values that it shows, and round numbers to mark on it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import count, pairwise
from typing import Self

import numpy as np

from workbench.numerics.arrays import Floats

_MARGIN = 0.05  # of the span, at each end
_RESOLUTION = 1e-13  # a span that is a smaller share of its values is rounding error
_LARGEST, _SMALLEST = 1e307, 1e-300  # beyond these, the arithmetic of a span leaves the floats
_MOST_TICKS = 7
_ROUND = (1, 2, 5)
_PLAIN_POWERS = range(-4, 7)  # of ten; other numbers are written with an exponent
Tick = tuple[float, str]  # how far along the axis, from 0 to 1, and its label


@dataclass(frozen=True)
class Scale:
    """`low` and `high` are logarithms if `log` is set."""

    low: float
    high: float
    log: bool = False
    whole: bool = False

    @classmethod
    def around(cls, values: Floats, *, log: bool = False, whole: bool = False) -> Self:
        shown = _on_axis(values, log)
        shown = shown[np.isfinite(shown)]
        low, high = (float(shown.min()), float(shown.max())) if len(shown) else (0.0, 0.0)
        size = max(abs(low), abs(high))
        if high - low > max(_RESOLUTION * size, _SMALLEST):
            margin = _MARGIN * (high - low)
        else:
            margin = _MARGIN * size if size > _SMALLEST else 1.0
        return cls(low - margin, high + margin, log, whole)

    def share(self, values: Floats) -> Floats:
        """How far along the axis each value is."""
        return (_on_axis(values, self.log) - self.low) / (self.high - self.low)

    def ticks(self, room: Callable[[str], float]) -> list[Tick]:
        """As many as fit, where `room` gives the share of the axis that a label needs."""
        crowded: list[Tick] = []
        for numbers in self._round_numbers():
            if len(numbers) > _MOST_TICKS * len(_ROUND):
                continue
            shares = self.share(np.array(numbers, dtype=float))
            ticks = list(zip(shares.tolist(), _labels(numbers, self.log), strict=True))
            if len(ticks) < 2:
                ends = crowded[:1] + crowded[-1:]
                return ends if ends and _fit(ends, room) else ticks or ends[:1]
            if len(ticks) <= _MOST_TICKS and _fit(ticks, room):
                return ticks
            crowded = ticks
        raise AssertionError("the steps grow without end")

    def _round_numbers(self) -> Iterator[list[Decimal]]:
        """Sets of them, each sparser than the last."""
        if self.log and self.high - self.low >= 1:
            powers = range(math.floor(self.low), math.ceil(self.high))
            numbers = [Decimal(digit).scaleb(power) for power in powers for digit in _ROUND]
            yield [number for number in numbers if self.low <= number.log10() <= self.high]
            for stride in count(1):
                yield [Decimal(1).scaleb(power) for power in powers[::stride] if power >= self.low]
        low, high = (Decimal(10**end if self.log else end) for end in (self.low, self.high))
        finest = (high - low).adjusted() - 1
        for power in count(max(0, finest) if self.whole else finest):
            for step in (Decimal(digit).scaleb(power) for digit in _ROUND):
                yield [step * index for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _on_axis(values: Floats, log: bool) -> Floats:
    bounded = np.where(np.isfinite(values), values, np.nan).clip(-_LARGEST, _LARGEST)
    return np.log10(np.where(bounded > 0, bounded, np.nan)) if log else bounded


def _fit(ticks: list[Tick], room: Callable[[str], float]) -> bool:
    return all(2 * (last[0] - first[0]) >= room(first[1]) + room(last[1]) for first, last in pairwise(ticks))


def _labels(numbers: list[Decimal], log: bool) -> list[str]:
    largest = max(map(abs, numbers), default=Decimal(0))
    if not largest or largest.adjusted() in _PLAIN_POWERS:
        labels = [f"{number.normalize() if log else number:,f}" for number in numbers]
    else:
        labels = [f"{number.normalize():e}".replace("e+", "e") if number else "0" for number in numbers]
    return [label.replace("-", "−") for label in labels]
