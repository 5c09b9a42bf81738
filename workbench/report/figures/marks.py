"""Puts the layers of a plot on matplotlib's axes."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from workbench.numerics.arrays import Floats
from workbench.report.figures.style import BLACK, DOT, GREY, HEAT, LINE, SMALL_DOT, THIN_LINE, Look, look_of
from workbench.results.plots import AT_PLACES, DOUBT_MARK, Layer, Numbers, Plot

_BAND_OPACITIES = (0.3, 0.13, 0.07)  # from the narrowest band of a series to the widest
_LONE_BAND, _FILL, _RUN_OPACITY, _DOT_OPACITY, _CROWD_OPACITY = 0.2, 0.45, 0.4, 0.85, 0.5
_ARM = 0.9  # points, the width of the line of an interval
_RING = 2.8  # times the size of the dot inside it
_CROWD, _FEW = 60, 15  # points
_FILLED = 0.76  # of the distance between places
_APART = 0.02  # of the span, between intervals at one number
_JITTER = 0.6  # of a series' width
_GOLDEN = 0.6180339887  # its multiples spread runs evenly, with no random numbers
_LARGEST = 1e300  # beyond this, the arithmetic of an axis leaves the floats
_BEHIND, _AREAS, _RUNS, _LINES, _ESTIMATES = 0.5, 1, 1.5, 2, 2.2  # the order of drawing
_POINTS = ("line", "steps", "profile", "points", "ranges", "runs")
_COUNTED = ("ranges", "profile", "bars", "boxes", "steps", "histogram")  # unless told, each such layer is a series


@dataclass(frozen=True)
class Drawn:
    """A layer on the axes, and the artists that stand for it in a legend."""

    layer: Layer
    series: int
    keys: tuple[Any, ...]


def floats(numbers: Numbers) -> Floats:
    array = np.array(numbers, dtype=float)
    return np.where(np.abs(array) < _LARGEST, array, np.nan)


def add_layers(axes: Any, plot: Plot, zoom: float) -> list[Drawn]:
    series = _series(plot)
    places = _Places(plot, series)
    drawn = []
    for layer, number, opacity in zip(plot.layers, series, _band_opacities(plot, series), strict=True):
        layer = _without_unplottable(layer, plot)
        pen = _Pen(axes, plot, look_of(number), zoom, opacity)
        if layer.kind in AT_PLACES:
            keys = getattr(replace(pen, on_side=bool(plot.rows)), layer.kind)(layer, *places.of(layer, number))
        else:
            keys = getattr(pen, layer.kind)(layer)
        if keys:
            keys[-1].set_label(layer.label or None)
        drawn.append(Drawn(layer, number, tuple(keys)))
    if plot.base is not None:
        (axes.axvline if plot.rows else axes.axhline)(plot.base, color=BLACK, linewidth=THIN_LINE * zoom)
    return drawn


def _without_unplottable(layer: Layer, plot: Plot) -> Layer:
    """Leave a gap for each point that a logarithmic axis has no place for. A line would plunge toward it."""
    if layer.kind not in _POINTS:
        return layer
    is_log = {"x": plot.log_x and not plot.columns and layer.kind != "steps", "y": plot.log_y and not plot.rows}
    if plot.rows and layer.kind in AT_PLACES:
        is_log = {"y": plot.log_x}
    for name in (name for name, applies in is_log.items() if applies):
        if any((floats(getattr(other, name)) > 0).any() for other in plot.layers):  # or else the axis stays linear
            is_kept = floats(getattr(layer, name)) > 0
            layer = replace(layer, y=tuple(y if kept else None for y, kept in zip(layer.y, is_kept, strict=True)))
    return layer


def _series(plot: Plot) -> list[int]:
    """Each layer's series. Intervals that do not name theirs stand out from the data under them."""
    over_data = any(layer.kind in ("line", "points") and layer.series is None for layer in plot.layers)
    seen = Counter({"ranges": int(over_data)})
    numbers = []
    for layer in plot.layers:
        numbers.append(seen[layer.kind] if layer.series is None else layer.series)
        seen[layer.kind] += layer.series is None and layer.kind in _COUNTED
    return numbers


def _band_opacities(plot: Plot, series: list[int]) -> list[float]:
    widths = {
        index: float(np.nansum(floats(layer.high) - floats(layer.low))) / len(layer.low)
        for index, layer in enumerate(plot.layers)
        if layer.low and layer.kind in ("band", "line", "steps", "profile")
    }
    opacities = [_LONE_BAND] * len(series)
    for index, width in widths.items():
        kin = [other for place, other in widths.items() if series[place] == series[index]]
        if len(kin) > 1:
            opacities[index] = _BAND_OPACITIES[min(sum(other < width for other in kin), len(_BAND_OPACITIES) - 1)]
    return opacities


class _Places:
    """Sets series that share a place side by side, so that none hides another."""

    def __init__(self, plot: Plot, series: list[int]) -> None:
        self._log = plot.log_x and not plot.rows
        self._sharing: dict[float | None, list[int]] = {}
        placed = [pair for pair in zip(plot.layers, series, strict=True) if pair[0].kind in AT_PLACES]
        for layer, number in [pair for pair in placed if pair[0].kind != "runs"] or placed:
            for place in set(layer.x):
                if number not in self._sharing.setdefault(place, []):
                    self._sharing[place].append(number)
        known = self._even(floats(tuple(self._sharing)))
        known = np.sort(known[np.isfinite(known)])
        named = bool(plot.rows or plot.columns)
        distance = 1.0 if named or len(known) < 2 else float(np.diff(known).min())
        self._width = _FILLED * distance / max(map(len, self._sharing.values()), default=1)
        if not named and len(known) > 1 and all(layer.kind in ("ranges", "runs") for layer, _ in placed):
            self._width = min(self._width, _APART * float(np.ptp(known)))

    def _even(self, places: Floats) -> Floats:
        return np.log(np.where(places > 0, places, np.nan)) if self._log else places

    def of(self, layer: Layer, series: int) -> tuple[Floats, Floats, Floats]:
        """The two sides and the middle of the room that a layer has at each of its places."""
        sharing = (self._sharing.get(place, []) for place in layer.x)
        slots = np.array([own.index(series) - (len(own) - 1) / 2 if series in own else 0 for own in sharing])
        middle = self._even(floats(layer.x)) + slots * self._width
        before, middle, after = (middle + side * self._width for side in (-0.45, 0, 0.45))
        return (np.exp(before), np.exp(middle), np.exp(after)) if self._log else (before, middle, after)


@dataclass(frozen=True)
class _Pen:
    """It has a method for each kind of layer, which draws the layer and returns its keys for the legend."""

    axes: Any
    plot: Plot
    look: Look
    zoom: float
    band_opacity: float
    on_side: bool = False

    def line(self, layer: Layer, **style: Any) -> list[Any]:
        band = self.band(layer) if layer.low else []
        y = floats(layer.y)
        gaps = np.pad(np.isnan(y), 1, constant_values=True)
        if (alone := ~gaps[1:-1] & gaps[:-2] & gaps[2:]).any():  # a line cannot show a point between two gaps
            self._dots(floats(layer.x)[alone], y[alone], SMALL_DOT)
        return [*band, self._stroke(floats(layer.x), y, linestyle=self.look.dashes, **style)]

    def steps(self, layer: Layer) -> list[Any]:
        return self.line(layer, drawstyle="steps-post")

    def profile(self, layer: Layer) -> list[Any]:
        return self.line(layer, **(self._marker(0.8 * DOT) if len(layer.x) <= _FEW else {}))

    def band(self, layer: Layer) -> list[Any]:
        colour = to_rgba(self.look.colour, self.band_opacity)
        areas = []
        for part in _stretches(np.column_stack([floats(layer.x), floats(layer.low), floats(layer.high)])):
            x, low, high = part.T
            if layer.kind == "steps":
                x, low, high = np.repeat(x, 2)[1:], np.repeat(low, 2)[:-1], np.repeat(high, 2)[:-1]
            outline = np.column_stack([np.append(x, x[::-1]), np.append(low, high[::-1])])
            self.axes.update_datalim(outline)  # `add_patch` would walk the outline point by point
            areas.append(self.axes.add_artist(Polygon(outline, facecolor=colour, linewidth=0, zorder=_AREAS)))
        return areas[:1]

    def points(self, layer: Layer) -> list[Any]:
        size, opacity = (SMALL_DOT, _CROWD_OPACITY) if len(layer.x) > _CROWD else (DOT, _DOT_OPACITY)
        return [self._dots(floats(layer.x), floats(layer.y), size, alpha=opacity)]

    def guide(self, layer: Layer) -> list[Any]:
        return [self._stroke(floats(layer.x), floats(layer.y), THIN_LINE, color=GREY)]

    def histogram(self, layer: Layer) -> list[Any]:
        """An outline, so that one histogram can be seen through another."""
        x, y = np.repeat(floats(layer.x), 2), np.pad(np.repeat(np.nan_to_num(floats(layer.y)), 2), 1)
        several = sum(other.kind == "histogram" for other in self.plot.layers) > 1
        fill = to_rgba(self.look.colour, _BAND_OPACITIES[1] if several else _FILL)
        area = self.axes.fill_between(x, y, facecolor=fill, linewidth=0)
        area.sticky_edges.y.append(0)
        return [area, self._stroke(x, y, linestyle=self.look.dashes)]

    def cells(self, layer: Layer) -> list[Any]:
        grid = np.full((len(self.plot.rows), len(self.plot.columns)), np.nan)
        grid[np.array(layer.y, dtype=int), np.array(layer.x, dtype=int)] = floats(layer.values)
        across, down = (np.arange(count + 1) - 0.5 for count in grid.shape[::-1])
        return [self.axes.pcolormesh(across, down, grid, cmap=HEAT, edgecolors="face", linewidth=0.2)]

    def vline(self, layer: Layer) -> list[Any]:
        colour = look_of(1).colour if layer.label else GREY
        return self._rules(self.axes.axvline, layer, layer.x, colour, "--")

    def hline(self, layer: Layer) -> list[Any]:
        return self._rules(self.axes.axhline, layer, layer.y, BLACK if layer.label else GREY, "-")

    def target(self, layer: Layer) -> list[Any]:
        of_runs = any(other.kind == "histogram" for other in self.plot.layers)
        rule = self.axes.axvline if self.plot.rows or of_runs else self.axes.axhline
        return self._rules(rule, layer, layer.x, BLACK, (0, (6, 3)))

    def ranges(self, layer: Layer, _before: Floats, middle: Floats, _after: Floats) -> list[Any]:
        among_runs = any(other.kind in ("runs", "boxes") for other in self.plot.layers)
        self._intervals(layer, middle, BLACK if among_runs else self.look.colour, capped=False)
        marker = self._marker(DOT)
        if among_runs:
            marker = self._marker(1.2 * DOT) | {"markeredgecolor": BLACK, "markeredgewidth": THIN_LINE * self.zoom}
        if doubted := [place for place, note in enumerate(layer.notes) if DOUBT_MARK in note]:
            self._rings(middle[doubted], floats(layer.y)[doubted])
        dashes = "none" if self.plot.rows or self.plot.columns else self.look.dashes
        return [self._stroke(middle, floats(layer.y), linestyle=dashes, zorder=_ESTIMATES, **marker)]

    def bars(self, layer: Layer, before: Floats, middle: Floats, after: Floats) -> list[Any]:
        base = self.plot.base or 0.0
        bars = self._boxes(before, after, np.full(len(middle), base), floats(layer.y), 0.75)
        if self.plot.base is None:
            (bars.sticky_edges.x if self.on_side else bars.sticky_edges.y).append(0)
        if layer.low:
            self._intervals(layer, middle, BLACK, capped=True)
        return [bars]

    def boxes(self, layer: Layer, before: Floats, middle: Floats, after: Floats) -> list[Any]:
        bottom, top, median = floats(layer.box_low), floats(layer.box_high), floats(layer.y)
        for start, end in ((bottom, floats(layer.low)), (top, floats(layer.high))):
            self._stroke(_apart(middle, middle), _apart(start, end), THIN_LINE)
        self._stroke(_apart(before, after), _apart(median, median), color=BLACK, solid_capstyle="butt")
        return [self._boxes(before, after, bottom, top, _FILL)]

    def runs(self, layer: Layer, before: Floats, _middle: Floats, after: Floats) -> list[Any]:
        shares = 0.5 + _JITTER * ((0.5 + _GOLDEN * np.arange(len(layer.x))) % 1 - 0.5)
        places = before + shares * (after - before)
        return [self._dots(places, floats(layer.y), SMALL_DOT, alpha=_RUN_OPACITY, zorder=_RUNS)]

    def _stroke(self, x: Floats, y: Floats, width: float = LINE, **style: Any) -> Any:
        style = {"color": self.look.colour, "linewidth": width * self.zoom, "zorder": _LINES, **style}
        return self.axes.add_line(Line2D(y, x, **style) if self.on_side else Line2D(x, y, **style))

    def _marker(self, size: float) -> dict[str, Any]:
        return {"marker": self.look.marker, "markersize": size * self.zoom, "markeredgewidth": 0}

    def _dots(self, x: Floats, y: Floats, size: float, **style: Any) -> Any:
        return self._stroke(x, y, linestyle="none", **self._marker(size), **style)

    def _rings(self, x: Floats, y: Floats) -> None:
        ring: dict[str, Any] = {
            "marker": "o",
            "markersize": _RING * DOT * self.zoom,
            "markeredgewidth": _ARM * self.zoom,
        }
        self._stroke(x, y, linestyle="none", color=BLACK, fillstyle="none", zorder=_ESTIMATES, clip_on=False, **ring)

    def _rules(self, rule: Any, layer: Layer, values: Numbers, colour: str, dashes: Any) -> list[Any]:
        if layer.series is not None:
            colour, dashes = self.look.colour, self.look.dashes
        paint = {"color": colour, "linestyle": dashes, "linewidth": (_ARM if layer.label else THIN_LINE) * self.zoom}
        return [rule(value, **paint) for value in floats(values) if np.isfinite(value)][:1]

    def _intervals(self, layer: Layer, places: Floats, colour: str, *, capped: bool) -> None:
        """Each arm starts at the estimate, so that an interval with one end still shows that one.

        An interval through a marker has no caps, since those of a short one would merge with it into a blob.
        """
        middle = floats(layer.y)
        ends = np.concatenate([floats(layer.low), floats(layer.high)])
        twice = np.tile(places, 2)
        caps: dict[str, Any] = {
            "marker": ("|" if self.on_side else "_") if capped else "None",
            "markersize": DOT * self.zoom,
            "markevery": slice(1, None, 3),
        }
        along, across = _apart(twice, twice), _apart(np.tile(middle, 2), ends)
        self._stroke(along, across, _ARM, color=colour, markeredgewidth=_ARM * self.zoom, zorder=_ESTIMATES, **caps)

    def _boxes(self, before: Floats, after: Floats, bottom: Floats, top: Floats, opacity: float) -> Any:
        corners = np.array([[before, bottom], [after, bottom], [after, top], [before, top]]).transpose(2, 0, 1)
        corners = corners[np.isfinite(corners).all(axis=(1, 2))]
        boxes = PolyCollection(
            list(corners[..., ::-1] if self.on_side else corners),
            facecolor=to_rgba(self.look.colour, opacity),
            edgecolor=self.look.colour,
            linewidth=THIN_LINE * self.zoom,
            zorder=_BEHIND,
        )
        self.axes.update_datalim((corners[..., ::-1] if self.on_side else corners).reshape(-1, 2))
        return self.axes.add_collection(boxes, autolim=False)


def _stretches(points: Floats) -> list[Floats]:
    """The runs of rows that are all numbers."""
    edges = np.flatnonzero(np.diff(np.isfinite(points).all(axis=1), prepend=False, append=False))
    return [points[start:stop] for start, stop in edges.reshape(-1, 2)]


def _apart(starts: Floats, ends: Floats) -> Floats:
    """One coordinate of separate strokes, as a single line with gaps."""
    return np.column_stack([starts, ends, np.full(len(starts), np.nan)]).ravel()
