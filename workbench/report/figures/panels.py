"""Plots as a matplotlib figure, for files and for notebooks alike.

Margins come from the widths of the labels, since matplotlib's automatic layouts draw everything twice.
Lengths are in multiples of the size of the type.
"""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from workbench.numerics.arrays import Floats
from workbench.report.figures.labels import LEADING, fitted, fitted_names, height, width
from workbench.report.figures.legend import legend_of
from workbench.report.figures.marks import Drawn, add_layers, floats
from workbench.report.figures.sizes import INCH, TYPE, Sheet, sheet_of
from workbench.report.figures.style import BLACK, GAP, GREY, THIN_LINE, TICK, styled
from workbench.report.figures.ticks import mark_numbers
from workbench.results.plots import AT_PLACES, DOUBT_MARK, Plot

_EDGE, _GAP, _TICK_ROOM = 0.5, 0.5, (TICK + GAP) / TYPE
_LEAST_AXIS, _TALLEST_AXIS, _BAR = 8.0, 62.0, 1.0  # the last is the width of a colour bar
_ROW_GAP, _SERIES_IN_ROW, _TIGHTEST_ROW = 0.15, 0.65, 1.1
_TALLEST_FIGURE = 78.0  # which is what report.tex.j2 allows on a page
_SHARE_FOR_NAMES = 0.42  # of the figure
_LEAST_SHARE_FOR_AXES = 0.62  # of its nominal height
_MOST_LINES, _MOST_SLANTED_LINES = 3, 2
_NARROWEST_PANEL, _LEGEND_ROOM, _MOST_PANEL_ROWS = 14.9, 2.0, 4
_SMALLEST_NOTE = 0.6  # of the size of the type
_NOTE_GAP = 0.8  # between the numbers of a heat map, which must be wider than a space
_SLANT = 40  # degrees
_DARK = 0.5  # of the range of a heat map's colours
_NOTEBOOK_SIZE = (4.8, 3.2)  # inches


class NotebookFigure(Figure):
    """It shows itself in a notebook, where pyplot has not been set up to."""

    def _repr_png_(self) -> bytes:
        self.savefig(content := io.BytesIO(), format="png", dpi=130)
        return content.getvalue()


def panels(plots: Sequence[Plot]) -> Figure:
    """Several plots in one figure, two to a row, each under its title."""
    plots = [replace(plot, size=_NOTEBOOK_SIZE) for plot in plots]
    with styled(plots):
        return figure_of(plots, titled=True)


def lone_figure(plot: Plot) -> Figure:
    """One plot, just as it is in its files."""
    with styled([plot]):
        return figure_of([plot])


def figure_of(plots: Sequence[Plot], *, titled: bool = False) -> Figure:
    """Draw plots of one size. Call this within `styled`."""
    if len(plots) == 1 and any(layer.panel for layer in plots[0].layers):
        return _in_panels(plots[0], plots[0].title if titled else "")
    sheet, figure = sheet_of(plots[0].size), NotebookFigure()
    made = [_Panel(figure, plot, sheet, plot.title if titled else "") for plot in plots]
    columns = min(2, len(made))
    rows = math.ceil(len(made) / columns)
    wide, tall = made[0].width, max(panel.height for panel in made)
    figure.set_size_inches(columns * sheet.width / INCH, rows * tall * sheet.type / INCH)
    for index, panel in enumerate(made):
        corner = Affine2D().translate(wide * (index % columns), tall * (rows - index // columns) - panel.height)
        panel.place(corner.scale(1 / (columns * wide), 1 / (rows * tall)))
    return figure


def _in_panels(plot: Plot, title: str) -> Figure:
    """Give each panel of a plot its own axes, all with the same scales and under one legend."""
    names = list(dict.fromkeys(layer.panel for layer in plot.layers if layer.panel))
    sheet, figure = sheet_of(plot.size), NotebookFigure()
    room = sheet.width / sheet.type
    rows = math.ceil(len(names) / max(int(room / _NARROWEST_PANEL), math.ceil(len(names) / _MOST_PANEL_ROWS)))
    columns = math.ceil(len(names) / rows)
    own_sheet = replace(sheet, width=sheet.width / columns, height=(sheet.height - _LEGEND_ROOM * sheet.type) / rows)
    # Drawn together once, out of sight, for the limits and the legend that the panels share.
    whole = _new_axes(Figure(), sheet)
    unnamed = tuple(replace(layer, label="") if layer.panel else layer for layer in plot.layers)
    legend = legend_of(add_layers(whole, replace(plot, layers=unnamed), sheet.zoom), room - 2 * _EDGE)
    legend = replace(legend, title=fitted(title, room - 2 * _EDGE, _MOST_LINES))
    limits = whole.dataLim
    corners = np.array([limits.p0, np.minimum(limits.minpos, limits.p1), limits.p1])  # a log axis starts at `minpos`
    made = []
    for index, name in enumerate(names):
        layers = tuple(replace(layer, label="", part="") for layer in plot.layers if layer.panel in ("", name))
        x_label = plot.x_label * (columns > 1 or index == len(names) - 1)
        own = replace(plot, layers=layers, x_label=x_label, size=(own_sheet.width / INCH, own_sheet.height / INCH))
        made.append(_Panel(figure, own, own_sheet, name, corners))
    heights = [max(panel.height for panel in made[row * columns : (row + 1) * columns]) for row in range(rows)]
    tall = sum(heights) + legend.height + _EDGE
    figure.set_size_inches(sheet.width / INCH, tall * sheet.type / INCH)
    for index, panel in enumerate(made):
        corner = Affine2D().translate(panel.width * (index % columns), sum(heights[index // columns + 1 :]))
        panel.place(corner.scale(1 / room, 1 / tall))
    to_figure = Affine2D().scale(1 / room, 1 / tall) + figure.transFigure
    legend.add(figure.axes[0], ((room - legend.width) / 2, tall - _EDGE), to_figure)
    return figure


@dataclass(frozen=True)
class _Names:
    """Names along an axis. Where they are too many to read, only every few is shown."""

    labels: list[str]
    every: int = 1
    angle: int = 0

    def add(self, axis: Any) -> None:
        is_thick = self.angle == _SLANT and any("\n" in label for label in self.labels)  # and would cross the axis
        turned = {
            "rotation": self.angle,
            "ha": "right",
            "va": "top" if is_thick else "center",
            "rotation_mode": "anchor",
        }
        places = range(0, len(self.labels), self.every)
        axis.set_ticks(places, self.labels[:: self.every], **(turned if self.angle else {}))

    @property
    def depth(self) -> float:
        """The room that they take below an axis."""
        if not self.angle:
            return max(map(height, self.labels))
        return (
            max(map(width, self.labels)) * math.sin(math.radians(self.angle))
            + max(map(height, self.labels))
            - LEADING / 2
        )


class _Panel:
    """One plot's axes, and the room around them."""

    def __init__(self, figure: Figure, plot: Plot, sheet: Sheet, title: str, corners: Floats | None = None) -> None:
        self._plot, self._sheet = plot, sheet
        self.width, nominal = sheet.width / sheet.type, sheet.height / sheet.type
        self._axes = axes = _new_axes(figure, sheet)
        drawn = add_layers(axes, plot, sheet.zoom)
        if corners is not None:  # of the data of other panels, whose scales this one shares
            axes.update_datalim(corners)
        _set_limits(axes, plot)
        self._legend = legend_of(drawn, self.width - 2 * _EDGE)
        self._title = fitted(title, self.width - 2 * _EDGE, 2)
        self._x_label = fitted(plot.x_label, self.width - 2 * _EDGE, _MOST_LINES)
        self._top = _EDGE + height(self._title) + self._legend.height + LEADING / 2
        self._bottom = _EDGE + height(self._x_label) + _GAP + _TICK_ROOM
        self._tall = max(_LEAST_AXIS, nominal - self._top - self._bottom - LEADING)
        if isinstance(plot.size, str) and plot.size != "slide":
            self._tall = max(self._tall, _LEAST_SHARE_FOR_AXES * nominal)
        self._mark_vertical(drawn)
        self._right = _EDGE
        self._cells = next((item for item in drawn if item.layer.kind == "cells"), None)
        if self._cells:
            self._add_colour_bar(figure, self._cells)
        self._mark_horizontal()

    @property
    def height(self) -> float:
        return self._bottom + self._tall + self._top

    @property
    def _wide(self) -> float:
        return max(1.0, self.width - self._left - self._right)

    def _mark_vertical(self, drawn: Sequence[Drawn]) -> None:
        plot, axis = self._plot, self._axes.yaxis
        if plot.rows:
            names = self._row_names(drawn)
            names.add(axis)
            labels = names.labels
        else:
            labels = mark_numbers(axis, plot.y_format, self._tall)
        self._y_label = fitted(plot.y_label, self._tall + self._bottom, _MOST_LINES)
        self._left = _EDGE + height(self._y_label) + _GAP + max(map(width, labels), default=0) + _TICK_ROOM

    def _row_names(self, drawn: Sequence[Drawn]) -> _Names:
        """Fit the names of the rows, and make the axes tall enough for them."""
        rows = self._plot.rows
        lines = min(_MOST_LINES + 1, max(1, int(_TALLEST_AXIS / len(rows) / (LEADING + _ROW_GAP))))
        labels = fitted_names(rows, _SHARE_FOR_NAMES * self.width, lines)
        placed = [item for item in drawn if item.layer.kind in AT_PLACES]
        abreast = max(len({item.series for item in placed if row in item.layer.x}) for row in range(len(rows)))
        each = max(*map(height, labels), LEADING, _SERIES_IN_ROW * abreast) + _ROW_GAP
        if any(item.layer.kind == "cells" for item in drawn):
            self._tall = max(self._tall, min(each * len(rows), self.width))
            return _Names(labels, math.ceil(each * len(rows) / self._tall - 1e-9))
        # A figure that outgrew a page would be shrunk there, text and all. So its rows move closer together.
        room = _TALLEST_FIGURE - self._top - self._bottom - LEADING
        self._tall = max(self._tall, min(each * len(rows), max(room, len(rows) * _TIGHTEST_ROW)))
        return _Names(labels)

    def _mark_horizontal(self) -> None:
        plot, axis = self._plot, self._axes.xaxis
        if plot.columns:
            names = self._column_names()
            names.add(axis)
            depth = names.depth
        else:
            whole = _counts_whole_things(plot)
            labels = mark_numbers(axis, plot.x_format, self._wide - LEADING, whole=whole)
            self._right = max(self._right, _EDGE / 2 + max(map(width, labels), default=0) / 2)
            depth = max(map(height, labels), default=LEADING)
        self._bottom += depth
        if self._tall - (extra := depth - LEADING) >= _LEAST_SHARE_FOR_AXES * self._tall and not plot.rows:
            self._tall -= extra

    def _column_names(self) -> _Names:
        """Level if their words fit side by side, and otherwise slanted, or upright."""
        names = self._plot.columns
        each = self._wide / len(names)
        longest_word = max((width(word) for name in names for word in name.split()), default=0)
        if longest_word <= each - _GAP:
            labels = fitted_names(names, each - _GAP, _MOST_LINES + 1)
            if not any("…" in label for label in labels):
                return _Names(labels)
        if self._cells and max(map(width, names)) < _LEAST_AXIS / 2:
            return _Names(list(names), math.ceil((max(map(width, names)) + 2 * _GAP) / each))
        lines = min(_MOST_SLANTED_LINES, max(1, int(each * math.sin(math.radians(_SLANT)) / LEADING)))
        labels = fitted_names(names, _SHARE_FOR_NAMES * self.width, lines)
        thick = max(map(height, labels))
        if each * math.sin(math.radians(_SLANT)) < thick:
            return _Names(labels, math.ceil(thick / each), 90)
        reach = [width(label) * math.cos(math.radians(_SLANT)) - index * each / 2 for index, label in enumerate(labels)]
        self._left = max(self._left, max(reach) + _EDGE)
        return _Names(labels, angle=_SLANT)

    def _add_colour_bar(self, figure: Figure, cells: Drawn) -> None:
        self._bar = _new_axes(figure, self._sheet)
        figure.colorbar(cells.keys[0], cax=self._bar).outline.set_visible(False)
        labels = mark_numbers(self._bar.yaxis, self._plot.y_format, self._tall)
        self._value_label = fitted(self._plot.value_label, self._tall + self._bottom, _MOST_LINES)
        self._right += _BAR + _TICK_ROOM + max(map(width, labels), default=0) + height(self._value_label) + 2 * _GAP

    def place(self, to_figure: Affine2D) -> None:
        """Put everything where it belongs. `to_figure` takes the panel's own lengths to shares of the figure."""
        axes = self._axes
        transform = to_figure + axes.figure.transFigure

        def move(moved: Any, left: float, wide: float) -> None:
            start, end = to_figure.transform([(left, self._bottom), (left + wide, self._bottom + self._tall)])
            moved.set_position([*start, *(end - start)])

        def label(axis: Any, text: str, x: float, y: float, va: str) -> None:
            axis.set_label_text(text, va=va)
            axis.set_label_coords(x, y, transform)

        def up(text: str) -> float:
            return _centred(self._bottom + self._tall / 2, width(text), self._bottom + self._tall + LEADING / 2)

        move(axes, self._left, self._wide)
        middle = self._left + self._wide / 2
        label(axes.xaxis, self._x_label, _centred(middle, width(self._x_label), self.width), _EDGE, "bottom")
        label(axes.yaxis, self._y_label, _EDGE, up(self._y_label), "top")
        top = self.height - _EDGE
        # A title that is given its place is not moved clear of the ticks, which is slow.
        axes.set_title(self._title, y=1, va="top", fontsize="medium")
        axes.title.set(position=(_centred(middle, width(self._title), self.width), top), transform=transform)
        start = _centred(middle, self._legend.width, self.width) - self._legend.width / 2
        self._legend.add(axes, (start, top - height(self._title)), transform)
        if self._cells:
            move(self._bar, self._left + self._wide + _GAP, _BAR)
            label(self._bar.yaxis, self._value_label, self.width - _EDGE, up(self._value_label), "bottom")
            self._add_notes(self._cells)

    def _add_notes(self, cells: Drawn) -> None:
        """Print in the cells, smaller or turned if need be. Where no number fits, the marks of doubt still stay."""
        layer, (mesh,) = cells.layer, cells.keys
        wide, tall = self._wide / len(self._plot.columns), self._tall / len(self._plot.rows)
        notes, longest = layer.notes, max(map(width, layer.notes), default=0) + _NOTE_GAP
        level, turned = min(1, wide / longest, tall / LEADING), min(1, tall / longest, wide / LEADING)
        scale, angle = (level, 0) if level >= _SMALLEST_NOTE else (turned, 90)
        if scale < _SMALLEST_NOTE:
            notes = tuple(DOUBT_MARK * (DOUBT_MARK in note) for note in notes)
            scale, angle = max(_SMALLEST_NOTE, min(1, wide, tall)), 0
        style = {"ha": "center", "va": "center", "fontsize": scale * self._sheet.type, "rotation": angle}
        for x, y, value, note in zip(layer.x, layer.y, floats(layer.values), notes, strict=False):
            if note:
                colour = "white" if np.isfinite(value) and mesh.norm(value) < _DARK else BLACK
                self._axes.text(x, y, note, color=colour, **style)


def _new_axes(figure: Figure, sheet: Sheet) -> Any:
    axes = figure.add_axes((0, 0, 1, 1))
    axes.tick_params(length=TICK * sheet.zoom, pad=GAP * sheet.zoom, width=THIN_LINE * sheet.zoom, color=GREY)
    axes.tick_params(labelsize=sheet.type)
    return axes


def _set_limits(axes: Any, plot: Plot) -> None:
    # A logarithmic axis with nothing above zero could show nothing at all.
    if plot.log_x and not plot.columns and axes.dataLim.x1 > 0:
        axes.set_xscale("log")
    if plot.log_y and not plot.rows and axes.dataLim.y1 > 0:
        axes.set_yscale("log")
    if plot.x_format == "clock" and not any(layer.kind in (*AT_PLACES, "points") for layer in plot.layers):
        axes.set_xmargin(0)
    axes.autoscale_view()
    if plot.rows:
        axes.set_ylim(len(plot.rows) - 0.5, -0.5)
    if plot.columns:
        axes.set_xlim(-0.5, len(plot.columns) - 0.5)


def _counts_whole_things(plot: Plot) -> bool:
    """Whether the horizontal axis should have whole numbers only."""
    places = (x for layer in plot.layers if layer.kind != "target" for x in layer.x)
    return not plot.rows and plot.x_format == "number" and all(x is None or x % 1 == 0 for x in places)


def _centred(middle: float, length: float, room: float) -> float:
    """The nearest middle at which text of this length stays in the figure."""
    return min(max(middle, length / 2 + _EDGE), room - length / 2 - _EDGE)
