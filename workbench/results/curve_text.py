"""Curves in a reader's words and units."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from workbench.errors import counted, listing
from workbench.results.choices import Scenario, TargetResult
from workbench.results.curves import Curve, CurveDifference
from workbench.results.digits import percent, plain, span, to_precision
from workbench.results.naming import Naming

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
            return cls(name, name)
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


def share_words(share: float) -> str:
    return "nine runs in ten" if share == 0.9 else f"{percent(round(share, 2))} of runs"


def curve_sentence(curve: Curve, naming: Naming) -> str:
    """Tell of a curve in one line: its extent, its highest and lowest point, and its differences."""
    ruler = Ruler.of([curve], naming)
    known = {place: value for place, value in enumerate(curve.mean) if value is not None}
    extent = f"{counted(len(curve.x), 'point')}, {ruler.text(curve.x[0], curve.x[-1])}"
    if not known:
        return f"{extent}."
    highest, lowest = (_point(curve, pick(known, key=known.__getitem__), ruler) for pick in (max, min))
    band = f"{percent(curve.confidence)} band" if curve.mean_lower else "no band"
    return f"{extent}, {band}: highest {highest}, lowest {lowest}."


def _point(curve: Curve, place: int, ruler: Ruler) -> str:
    value, where = curve.mean[place], ruler.text(curve.x[place])
    lower, upper = (curve.mean_lower[place], curve.mean_upper[place]) if curve.mean_lower else (None, None)
    if lower is None or upper is None or lower == upper:
        return f"{plain(value)} at {where}"
    error = _ROUNDING * (upper - lower)
    return f"{to_precision(value, error)} ({span(lower, upper, error)}) at {where}"


def difference_sentence(curve: Curve, item: CurveDifference, naming: Naming) -> str:
    """Say when the curve is clearly above the other, and when below."""
    ruler, other = Ruler.of([curve], naming), naming.phrase(item.reference)
    parts = [
        f"{side} at {listing((ruler.text(*stretch) for stretch in stretches), most=MOST_STRETCHES)}"
        for side, stretches in (("higher", item.above), ("lower", item.below))
        if stretches
    ]
    found = f"clearly {', and '.join(parts)}" if parts else "no clear difference at any point"
    return f"Against {other}{'' if item.reliable else ' (not reliable)'}: {found}."


def curve_account(curve: Curve, naming: Naming, targets: Sequence[TargetResult] = ()) -> str:
    """Tell of a curve, its differences, and the verdicts on its points' `targets`."""
    sentences = [curve_sentence(curve, naming)]
    sentences += [difference_sentence(curve, item, naming) for item in curve.differences]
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
