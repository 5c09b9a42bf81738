"""The numbers on an axis: few, round, written in full, and clear of each other."""

import math
from collections.abc import Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.ticker import (
    FixedLocator,
    Formatter,
    FuncFormatter,
    LogLocator,
    MaxNLocator,
    MultipleLocator,
    NullLocator,
)

from workbench.report.figures.labels import LEADING, width

_MOST_STEPS = 7
_ROUND = (1, 2, 5, 10)
_PLAIN_POWERS = range(-4, 9)  # of ten; other numbers are written with an exponent
_DAY, _HOUR = 24, 60  # hours, minutes
_CLOCK_STEPS = (1 / 60, 1 / 12, 1 / 6, 1 / 4, 1 / 2, 1, 2, 3, 4, 6, 12, 24)  # hours
_MOST_SHORT_DECADES = 2.5  # up to here, a logarithmic axis is also marked at 2 and 5


class Numbers(Formatter):
    """With commas and shared decimals, and without an offset in the corner for the reader to add."""

    def __init__(self, *, log: bool = False, percent: bool = False) -> None:
        self._log, self._percent = log, percent

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        scaled = [float(value) * (100 if self._percent else 1) for value in values]
        step = min((abs(last - first) for first, last in pairwise(scaled)), default=0)
        if self._log or not step:
            numbers = [Decimal(f"{value:.12g}").normalize() for value in scaled]
        else:
            power = int(Decimal(f"{step:.1e}").normalize().as_tuple().exponent)
            numbers = [Decimal(round(Decimal(value).scaleb(-power))).scaleb(power) for value in scaled]
        low, high = sorted(self.axis.get_view_interval()) if self.axis else (-math.inf, math.inf)
        seen = [abs(number) for number, value in zip(numbers, values, strict=True) if number and low <= value <= high]
        judged = seen if self._log else sorted(seen)[-1:]
        # An exponent saves nothing where every digit counts.
        needs_all = any(len(f"{number:f}") <= len(f"{number.normalize():e}") for number in seen)
        if needs_all or all(number.adjusted() in _PLAIN_POWERS for number in judged):
            labels = [f"{number:,f}" if number else "0" for number in numbers]
        else:
            labels = [f"{number.normalize():e}".replace("e+", "e") if number else "0" for number in numbers]
        return [label.replace("-", "−") + "%" * self._percent for label in labels]


def mark_numbers(axis: Any, format: str, length: float, *, whole: bool = False) -> list[str]:
    """Give an axis as many ticks as fit its length, in multiples of the type's size. Returns their labels."""
    axis.set_minor_locator(NullLocator())
    for steps in range(_MOST_STEPS - (axis.axis_name == "y"), 0, -1):
        locator, formatter = _ticker(axis, format, steps, whole)
        axis.set_major_locator(locator)
        axis.set_major_formatter(formatter)
        values = np.asarray(locator())
        low, high, *places = axis.get_transform().transform(np.array([*axis.get_view_interval(), *values]))
        shares = (np.array(places) - low) / (high - low)
        seen = (shares > -1e-9) & (shares < 1 + 1e-9)
        labels = [label for label, shown in zip(formatter.format_ticks(values), seen, strict=True) if shown]
        needed = max(map(width, labels), default=0) + 1 if axis.axis_name == "x" else 1.6 * LEADING
        if (np.abs(np.diff(shares[seen])) * length >= needed).all():
            return labels
    # Even the fewest round numbers are crowded, so only every few of them is kept.
    every = math.ceil(needed / length / np.abs(np.diff(shares[seen])).min())
    axis.set_major_locator(FixedLocator(values[seen][::every].tolist()))
    return labels[::every]


def _ticker(axis: Any, format: str, steps: int, whole: bool) -> tuple[Any, Any]:
    low, high = sorted(map(float, axis.get_view_interval()))
    if format == "clock":
        days = _DAY * math.ceil((high - low) / steps / _DAY)
        step = next((step for step in _CLOCK_STEPS if step * (steps + 1) > high - low), days)
        return MultipleLocator(step), FuncFormatter(lambda hours, _: _clock(hours, with_day=high - low > 1.5 * _DAY))
    if format == "date":
        from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

        dates = AutoDateLocator(minticks=2, maxticks=max(5, steps + 1))
        return dates, ConciseDateFormatter(dates, show_offset=False)
    log = axis.get_scale() == "log"
    numbers = Numbers(log=log, percent=format == "percent")
    decades = math.log10(high) - math.log10(low) if log else 0
    if decades < 1:
        return MaxNLocator(steps, steps=_ROUND, integer=whole), numbers
    if decades < _MOST_SHORT_DECADES and steps >= _MOST_STEPS - 2:
        return LogLocator(subs=(1, 2, 5) if steps >= _MOST_STEPS - 1 else (1, 3), numticks=99), numbers
    return LogLocator(numticks=steps + 2), numbers


def _clock(hours: float, *, with_day: bool) -> str:
    day, minutes = divmod(round(hours * _HOUR), _DAY * _HOUR)
    if (day, minutes) == (1, 0) and not with_day:
        return "24:00"
    return f"{minutes // _HOUR:02}:{minutes % _HOUR:02}" + f"\nday {day + 1}" * with_day
