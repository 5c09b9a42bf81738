"""Curves in a reader's words and units."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from workbench.errors import counted, listing
from workbench.results.choices import Scenario, TargetResult
from workbench.results.curves import Curve, CurveDifference
from workbench.results.digits import percent, plain, span, to_precision
from workbench.results.naming import Naming, within_sentence

MINUTE, HOUR, DAY = 60, 3600, 86400
MOST_LISTED_POINTS = 12
MOST_STRETCHES = 3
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
            is_unit_of_time = (first.is_time or first.axis == "window") and name.isalpha()
            return cls(name, within_sentence(name) + " =" * (not is_unit_of_time))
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


def _stretch(ruler: Ruler, first: float, last: float, width: float) -> str:
    """Name a stretch of points. Windows reach to the end of the last, but a day's number names all of that day."""
    are_days = ruler.word == "day" and width == ruler.unit
    return ruler.where(first, last if are_days else last + width)


def curve_sentence(curve: Curve, naming: Naming, width: float = 0) -> str:
    """Tell of a curve's extent and of its highest and lowest point. `width` is that of its windows, if it has any."""
    ruler = Ruler.of([curve], naming)
    known = {place: value for place, value in enumerate(curve.mean) if value is not None}
    points = counted(len(curve.x), "window" if width else "point")
    extent = f"{points} {_stretch(ruler, curve.x[0], curve.x[-1], width)}"
    if not known:
        return f"There is no estimate for its {extent}."
    band = f"There is no interval for its {extent}."
    if curve.mean_lower:
        band = f"The {percent(curve.confidence)} intervals hold together for its {extent}."
    top, bottom = (pick(known, key=known.__getitem__) for pick in (max, min))
    if top == bottom:
        widest = max(known, key=lambda place: _band_width(curve, place))
        return f"It is {_value(curve, widest)}{' at every point' * (len(known) > 1)}. {band}"
    highest, lowest = (
        f"{_stretch(ruler, curve.x[place], curve.x[place], width)}, at {_value(curve, place)}"
        for place in (top, bottom)
    )
    return f"It is highest {highest}, and lowest {lowest}. {band}"


def _band_width(curve: Curve, place: int) -> float:
    lower, upper = (curve.mean_lower[place], curve.mean_upper[place]) if curve.mean_lower else (None, None)
    return 0.0 if lower is None or upper is None else upper - lower


def _value(curve: Curve, place: int) -> str:
    value = curve.mean[place]
    lower, upper = (curve.mean_lower[place], curve.mean_upper[place]) if curve.mean_lower else (None, None)
    if lower is None or upper is None or lower == upper:
        return plain(value)
    error = _ROUNDING * (upper - lower)
    return f"{to_precision(value, error)} ({span(lower, upper, error)})"


def difference_sentence(curve: Curve, item: CurveDifference, naming: Naming, width: float = 0) -> str:
    """Say when the curve is clearly above the other, and when below."""
    ruler, other = Ruler.of([curve], naming), naming.phrase(item.reference)
    parts = [
        f"{side} {listing((_stretch(ruler, *stretch, width) for stretch in stretches), most=MOST_STRETCHES)}"
        for side, stretches in (("higher", item.above), ("lower", item.below))
        if stretches
    ]
    found = f"clearly {', and '.join(parts)}" if parts else "no clear difference at any point"
    stretches = (*item.above, *item.below)
    if parts and not all(any(first <= x <= last for first, last in stretches) for x in item.x):
        found += "; elsewhere a difference is neither shown nor ruled out"
    return f"Against {other}{'' if item.reliable else ' (not reliable)'}: {found}."


def curve_account(curve: Curve, naming: Naming, targets: Sequence[TargetResult] = (), width: float = 0) -> str:
    """Tell of a curve, its differences, and the verdicts on its points' `targets`."""
    sentences = [curve_sentence(curve, naming, width)]
    sentences += [difference_sentence(curve, item, naming, width) for item in curve.differences]
    if targets:
        counts = Counter(item.verdict for item in targets)
        verdicts = ", ".join(f"{verdict} at {counted(count, 'point')}" for verdict, count in counts.items())
        sentences.append(f"The target of {targets[0].wording} is {verdicts}.")
    return " ".join(sentences)


def is_long(curve: Curve) -> bool:
    """Whether displays leave its points to the chart and the files."""
    return len(curve.x) > MOST_LISTED_POINTS


def is_point_of(curve: Curve, analysis: str, scenario: Scenario, group: Scenario) -> bool:
    others = {name: level for name, level in group.items() if name != curve.axis}
    return (analysis, scenario, others) == (curve.analysis, curve.scenario, curve.group)
