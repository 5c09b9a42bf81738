"""Curves in a reader's words and units."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Literal

from workbench.errors import counted
from workbench.results.curves import Curve, CurveDifference
from workbench.results.digits import percent, plain
from workbench.results.naming import Naming, Rounding, joined_with_and, priced, with_unit, within_sentence
from workbench.results.study import AnalysisResult
from workbench.roles import vocabulary

MINUTE, HOUR, DAY = 60, 3600, 86400
MOST_LISTED_POINTS = 12
MOST_STRETCHES = 2  # named one by one; of more, the longest
UNCLEAR_ELSEWHERE = "Where no difference is named, one is neither shown nor ruled out."
OWN_VERDICTS = (
    "The target is judged by each point's own, narrower interval, so it can be missed or met where the curve's "
    "band includes it."
)
_ROUNDING = 0.5  # of a band's width: a sentence shows two digits of this


@dataclass(frozen=True)
class Ruler:
    """How `x` is shown: divided by `unit`, under `label`, and as `word` and a number in a sentence."""

    label: str
    word: str
    unit: float = 1
    format: Literal["number", "clock"] = "number"

    @classmethod
    def of(cls, curves: Sequence[Curve], naming: Naming) -> "Ruler":
        first = curves[0]
        if not first.in_seconds:
            name = naming.factor(first.along or first.axis)
            is_time = first.is_time or first.axis == "window"
            if is_time and vocabulary.is_named(name, vocabulary.ARRIVAL):  # "from arrival 60 to 120" would puzzle
                return cls(name, "time")
            return cls(name, within_sentence(name) + " =" * (not (is_time and name.isalpha())))
        if max(curve.x[-1] for curve in curves) >= DAY:
            return cls("Day of the period" if first.period else "Days from the start", "day", DAY)
        if first.on_clock and first.period in (None, DAY):
            return cls("Time of day", "", HOUR, "clock")
        return cls("Hour of the period" if first.period else "Hours from the start", "hour", HOUR)

    def place(self, x: float) -> float:
        return x / self.unit

    def number(self, x: float) -> str:
        if self.format == "number":
            return plain(self.place(x), 6 if self.unit == 1 else 4)
        hours, seconds = divmod(round(x), HOUR)
        return f"{hours:02}:{seconds // MINUTE:02}" + f":{seconds % MINUTE:02}" * bool(seconds % MINUTE)

    def text(self, first: float, last: float | None = None) -> str:
        """Name a point, or a stretch."""
        end = "" if last in (None, first) else f" to {self.number(last or 0)}"
        return f"{self.word} {self.number(first)}{end}".strip()

    def where(self, first: float, last: float | None = None) -> str:
        """Name a point or a stretch, as the end of a sentence such as "It is highest"."""
        preposition = "from" if last not in (None, first) else "on" if self.word == "day" else "at"
        return f"{preposition} {self.text(first, last)}"


def share_words(share: float) -> str:
    return "nine runs in ten" if share == 0.9 else f"{percent(round(share, 2))} of runs"


Stretch = tuple[float, float]  # its first and its last `x`


def _points_in(stretches: Sequence[Stretch], x: Sequence[float]) -> int:
    return sum(bisect_right(x, last) - bisect_left(x, first) for first, last in stretches)


@dataclass(frozen=True)
class Account:
    """The facts about one curve, in words. `width` is that of its windows, if it has any."""

    curve: Curve
    naming: Naming
    points: Sequence[AnalysisResult] = ()
    width: float = 0

    @cached_property
    def ruler(self) -> Ruler:
        return Ruler.of([self.curve], self.naming)

    @property
    def name(self) -> str:
        return self.naming.scenario(self.curve.scenario | self.curve.group)

    @property
    def _noun(self) -> str:
        return "window" if self.width else "point"

    @property
    def _counts_days(self) -> bool:
        """Whether its windows are whole days, whose numbers each name all of a day."""
        return self.ruler.word == "day" and self.width > 0 and self.width % self.ruler.unit == 0

    @property
    def reach(self) -> float:
        """How far beyond its `x` the last moment, or the last day, of a window lies."""
        return self.width - self.ruler.unit * self._counts_days

    def where(self, first: float, last: float) -> str:
        return self.ruler.where(first, last + self.reach)

    @property
    def extent(self) -> str:
        """Tell of its points, and of what their intervals promise."""
        curve = self.curve
        extent = f"{counted(len(curve.x), self._noun)} {self.where(curve.x[0], curve.x[-1])}"
        if not self._known:
            return f"There is no estimate for its {extent}."
        if not curve.mean_lower:
            return f"There is no interval for its {extent}."
        return f"The {percent(curve.confidence)} intervals hold together for its {extent}."

    @cached_property
    def _known(self) -> dict[int, float]:
        return {place: value for place, value in enumerate(self.curve.mean) if value is not None}

    @property
    def extremes(self) -> list[int]:
        """The places of its highest and its lowest point. A flat curve has only that of its widest interval."""
        if not (known := self._known):
            return []
        top, bottom = (pick(known, key=known.__getitem__) for pick in (max, min))
        return [top, bottom] if top != bottom else [max(known, key=self._band_width)]

    def band(self, place: int) -> tuple[float, float] | None:
        if not self.curve.mean_lower:
            return None
        lower, upper = self.curve.mean_lower[place], self.curve.mean_upper[place]
        return None if lower is None or upper is None else (lower, upper)

    def _band_width(self, place: int) -> float:
        lower, upper = self.band(place) or (0, 0)
        return upper - lower

    def value(self, place: int, *, in_full: bool = False) -> tuple[str, str]:
        """Write the estimate at a point, and its interval. Without `in_full`, a heading gives the unit."""
        value, band, unit = self._known[place], self.band(place), self.points[0].unit if self.points else ""
        spreads = (item.spread for item in self.points if item.group[self.curve.axis] == self.curve.x[place])
        runs_agree = any(spread and spread.minimum == spread.maximum for spread in spreads)
        if runs_agree or not (band and self._band_width(place)):
            return (with_unit if in_full else priced)(plain(value), unit), "in every run" * runs_agree
        rounding = Rounding.of(value, _ROUNDING * self._band_width(place), unit)
        return (rounding.full if in_full else rounding.short)(value), rounding.span(*band)

    def value_text(self, place: int) -> str:
        value, interval = self.value(place)
        return value + f" ({interval})" * bool(interval)

    def place(self, place: int) -> str:
        """Say where an extreme lies."""
        if len(self.extremes) == 1 and len(self._known) > 1:
            return "at every point"
        return self.where(self.curve.x[place], self.curve.x[place])

    def _stretches(self, stretches: Sequence[Stretch]) -> str:
        if len(stretches) <= MOST_STRETCHES:
            return joined_with_and([self.where(*stretch) for stretch in stretches])
        count = _points_in(stretches, self.curve.x)
        longest = max(stretches, key=lambda stretch: stretch[1] - stretch[0])
        share = f"{'in' if self.width else 'at'} {count:,} of {counted(len(self.curve.x), self._noun)}"
        return share + f" (the longest stretch is {self.where(*longest)})" * (longest[0] < longest[1])

    def changes(self, item: CurveDifference) -> list[str]:
        """Say when the curve is clearly above the other, and when below, in the order in which that happens."""
        sides = sorted((own, side) for own, side in ((item.above, "higher"), (item.below, "lower")) if own)
        return [f"{side} {self._stretches(own)}" for own, side in sides]

    @property
    def clear_points(self) -> int:
        """Count the points at which it clearly differs from other curves."""
        return sum(_points_in((*item.above, *item.below), item.x) for item in self.curve.differences)

    @property
    def is_partly_unclear(self) -> bool:
        """Whether it differs clearly from other curves at some points only."""
        return 0 < self.clear_points < sum(len(item.x) for item in self.curve.differences)

    def differences(self) -> Iterator[str]:
        for item in self.curve.differences:
            parts = self.changes(item)
            found = f"clearly {', and '.join(parts)}" if parts else "no clear difference at any point"
            yield f"Against {self.naming.phrase(item.reference)}{' (not reliable)' * (not item.reliable)}: {found}."

    @cached_property
    def verdicts(self) -> dict[str, str]:
        """Say where its target is missed and where undecided, or else that it is met throughout."""
        judged = sorted((item.group[self.curve.axis], item.target.verdict) for item in self.points if item.target)
        found: dict[str, list[Stretch]] = {"missed": [], "undecided": [], "met": []}
        for verdict, run in groupby(judged, key=lambda pair: pair[1]):
            places = [x for x, _ in run]
            found[verdict].append((places[0], places[-1]))
        if len(present := [verdict for verdict, own in found.items() if own]) == 1:
            return {present[0]: "throughout"}
        return {verdict: self._stretches(found[verdict]) for verdict in present if verdict != "met"}

    @property
    def has_band_and_verdicts(self) -> bool:
        return bool(self.curve.mean_lower and self.verdicts)

    def target(self) -> Iterator[str]:
        if target := next((item.target for item in self.points if item.target), None):
            verdicts = "; ".join(f"{verdict} {where}" for verdict, where in self.verdicts.items())
            yield f"The target of {target.wording} is {verdicts}."

    @property
    def text(self) -> str:
        """Tell of everything in one paragraph."""
        told = [(self.place(place), self.value_text(place)) for place in self.extremes]
        if len(told) == 2:
            shape = ["It is highest {}, at {}, and lowest {}, at {}.".format(*told[0], *told[1])]
        else:
            shape = [f"It is {value} {place}." for place, value in told]
        unclear = [UNCLEAR_ELSEWHERE] * self.is_partly_unclear
        caveat = [OWN_VERDICTS] * self.has_band_and_verdicts
        return " ".join([*shape, self.extent, *self.differences(), *unclear, *self.target(), *caveat])


def footnote(accounts: Sequence[Account]) -> str:
    """Say once what holds for each of several curves."""
    extents = dict.fromkeys(item.extent for item in accounts)
    told = [text.replace(" its ", " each curve's " if len(extents) == 1 else " a curve's ") for text in extents]
    unclear = [UNCLEAR_ELSEWHERE] * any(item.is_partly_unclear for item in accounts)
    caveat = [OWN_VERDICTS] * any(item.has_band_and_verdicts for item in accounts)
    return " ".join([*(told if len(accounts) > 1 else extents), *caveat, *unclear])


def is_long(curve: Curve) -> bool:
    """Whether displays leave its points to the chart and the files."""
    return len(curve.x) > MOST_LISTED_POINTS
