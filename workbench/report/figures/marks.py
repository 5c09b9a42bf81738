"""What each layer of a plot looks like, in the plot's own coordinates. Reports and notebooks both draw these."""

from dataclasses import dataclass, replace
from itertools import cycle
from typing import Literal

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.report.figures.labels import short
from workbench.results.plots import Layer, Plot

BLACK, BLUE, ORANGE, GREY, RED = "#000000", "#1f5f99", "#c2571a", "#666666", "#b3261e"
_SERIES = (BLUE, ORANGE, "#2b8560", "#8a4f9e", "#a08500", "#3b9bb5", GREY)
LINE, THIN_LINE, DOT, SMALL_DOT, CAP = 1.1, 0.8, 4.0, 2.2, 4.0  # points
_BAND_OPACITY, _DOT_OPACITY, _CROWD_OPACITY = 0.17, 0.85, 0.55
_APART = 0.015  # of the horizontal span
_CROWD = 60  # points
_LEGEND_LABEL = 30  # characters


@dataclass(frozen=True)
class Mark:
    """A point that is not a number breaks a line. A `vline` has no y, an `hline` no x, and caps end an interval."""

    kind: Literal["line", "area", "dots", "vline", "hline", "vcaps", "hcaps"]
    points: Floats  # a row of x and y for each
    colour: str
    size: float = LINE  # the width of a line or a dot
    opacity: float = 1.0
    dashed: bool = False


@dataclass(frozen=True)
class Series:
    """The marks of one layer. The last stands for them in the legend."""

    label: str
    marks: list[Mark]


def series_of(plot: Plot) -> list[Series]:
    colours = cycle(_SERIES)
    found = []
    for layer in _side_by_side(plot):
        colour = next(colours) if layer.kind in ("ranges", "profile") else BLUE
        if marks := _marks(layer, colour, plot):
            found.append(Series(short(layer.label, _LEGEND_LABEL), marks))
    return found


def _side_by_side(plot: Plot) -> list[Layer]:
    """Sets of intervals are moved a little apart, so that none hides another."""
    ranges = [layer for layer in plot.layers if layer.kind == "ranges"]
    if len(ranges) < 2 or plot.log_x:
        return list(plot.layers)
    step = _APART * float(np.ptp([x for layer in ranges for x in layer.x if x is not None] or [0]))
    shifts = iter(step * (np.arange(len(ranges)) - (len(ranges) - 1) / 2))
    return [
        replace(layer, x=tuple(np.array(layer.x, dtype=float) + next(shifts))) if layer.kind == "ranges" else layer
        for layer in plot.layers
    ]


def counts_whole_things(plot: Plot) -> bool:
    """Whether the horizontal axis should have whole numbers only."""
    places = (x for layer in plot.layers if layer.kind != "target" for x in layer.x)
    return not plot.rows and all(x is None or x % 1 == 0 for x in places)


def stretches(points: Floats) -> list[Floats]:
    """The runs of rows that are all numbers."""
    edges = np.flatnonzero(np.diff(np.isfinite(points).all(axis=1), prepend=False, append=False))
    return [points[start:stop] for start, stop in edges.reshape(-1, 2)]


def _marks(layer: Layer, colour: str, plot: Plot) -> list[Mark]:
    x, y, low, high = (np.array(values, dtype=float) for values in (layer.x, layer.y, layer.low, layer.high))
    match layer.kind:
        case "line":
            return [Mark("line", _points(x, y), colour)]
        case "guide":
            return [Mark("line", _points(x, y), GREY, THIN_LINE)]
        case "points" if len(x) > _CROWD:
            return [Mark("dots", _points(x, y), colour, SMALL_DOT, _CROWD_OPACITY)]
        case "points":
            return [Mark("dots", _points(x, y), colour, DOT, _DOT_OPACITY)]
        case "band":
            return _band(x, low, high, colour)
        case "profile":
            middle = _points(x, y)
            return [*_band(x, low, high, colour), Mark("dots", middle, colour, SMALL_DOT), Mark("line", middle, colour)]
        case "target" if plot.rows:
            return [Mark("vline", _points(x, np.nan), RED, dashed=True)]
        case "target":
            return [Mark("hline", _points(np.nan, x), RED, dashed=True)]
        case "vline":
            return [Mark("vline", _points(x, np.nan), ORANGE, dashed=True)]
        case "hline":
            return [Mark("hline", _points(np.nan, y), BLACK if layer.label else GREY, THIN_LINE)]
        case "ranges":
            alone = all(other.kind in ("ranges", "vline", "target") for other in plot.layers)
            return _ranges(x, y, low, high, colour if alone else ORANGE, bool(plot.rows))
        case _:
            return []


def _points(x: Floats | float, y: Floats | float) -> Floats:
    return np.column_stack(np.broadcast_arrays(x, y))


def _band(x: Floats, low: Floats, high: Floats, colour: str) -> list[Mark]:
    outlines = (np.vstack([part[:, [0, 1]], part[::-1, [0, 2]]]) for part in stretches(np.column_stack([x, low, high])))
    return [Mark("area", outline, colour, opacity=_BAND_OPACITY) for outline in outlines]


def _ranges(places: Floats, middle: Floats, low: Floats, high: Floats, colour: str, in_rows: bool) -> list[Mark]:
    gaps = np.full(len(places), np.nan)
    bars = _points(np.repeat(places, 4), np.column_stack([low, middle, high, gaps]).ravel())
    ends = _points(np.tile(places, 2), np.concatenate([low, high]))
    estimates = _points(places, middle)
    if in_rows:
        bars, ends, estimates = bars[:, ::-1], ends[:, ::-1], estimates[:, ::-1]
    marks = [Mark("line", bars, colour), Mark("vcaps" if in_rows else "hcaps", ends, colour)]
    marks += [] if in_rows else [Mark("line", estimates, colour)]
    return [*marks, Mark("dots", estimates, colour, DOT)]
