"""The numbers behind a figure, which results keep so that reports can be drawn again.

A plot says what is shown. Colours, ticks, margins and the legend are chosen by `report/figures/`.

Kind       Needs             Shows
line       x, y              a line; with `low` and `high`, also a band around it
steps      x, y              a line that holds each y until the next x, as in a cdf; it may have a band too
band       x, low, high      a band alone. Of two bands in one series, the wider is paler
profile    x, y, low, high   a line and its band, with markers if the points are few
points     x, y              a scatter
guide      x, y              a thin grey line, such as a diagonal
histogram  x, y              bins; x holds their edges, and so one number more than y
cells      x, y, values      a heat map; x counts `Plot.columns` and y counts `Plot.rows`, from 0. A cell may have
                             its interval in `low` and `high`, and what to print in it in `notes`
vline      x                 a vertical line
hline      y                 a horizontal line
target     x                 a dashed line at the value x, across whichever axis the estimates are on

The next kinds stand at places. `x` is always the place and the rest are values, even where the plot lies on its side.
A place counts `Plot.rows` (on its side) or `Plot.columns` (upright) from 0, or else is a number on the horizontal axis.
Series that share a place are set side by side.

ranges     x, y, low, high   estimates with their intervals, joined by a line if the places are numbers
bars       x, y              bars from `Plot.base`; with `low` and `high`, also their intervals
boxes      x, y, low, high   medians, with whiskers to `low` and `high` and a box from `box_low` to `box_high`
runs       x, y              one small point for each run, behind the rest; x repeats the place. Also a box's outliers

A tornado has its inputs as `rows`, the base case as `base`, and `bars` for the low settings and for the high ones.
A number that is None leaves a gap.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

Numbers = tuple[float | None, ...]
Size = Literal["column", "page", "slide"] | tuple[float, float]  # or the width and height in inches
Kind = Literal[
    "line", "steps", "band", "profile", "points", "guide", "histogram", "cells", "vline", "hline", "target",
    "ranges", "bars", "boxes", "runs",
]  # fmt: skip
AT_PLACES = ("ranges", "bars", "boxes", "runs")
DOUBT_MARK = "†"  # ends the note of a cell that is not reliable
Record = dict[str, str | float | None]


@dataclass(frozen=True)
class Layer:
    """One set of marks.

    `series` picks the colour, line style and marker. Give a scenario its position among all the study's scenarios,
    from 0, and it looks the same in every figure. Layers with the same `label` and `series` share one entry in the
    legend, and a layer without a label has none. `part` says what a layer is to its series, such as "95% band of the
    mean". It is in the CSV, and the legend explains each part once, in grey. Layers with the same `panel` are drawn
    on axes of their own under that name, and a layer without one is in every panel.
    """

    kind: Kind
    x: Numbers = ()
    y: Numbers = ()
    low: Numbers = ()
    high: Numbers = ()
    label: str = ""
    series: int | None = None
    part: str = ""
    box_low: Numbers = ()
    box_high: Numbers = ()
    values: Numbers = ()
    notes: tuple[str, ...] = ()
    panel: str = ""


@dataclass(frozen=True)
class Plot:
    """The numbers behind a figure. In an axis label, `{value}` stands for the analysed quantity.

    `x_label` and `log_x` are always of the horizontal axis, and `y_label` and `log_y` of the vertical one.
    The title and the caption are set beside the figure, not in it.
    """

    title: str
    x_label: str
    y_label: str
    caption: str
    layers: tuple[Layer, ...]
    log_x: bool = False
    rows: tuple[str, ...] = ()  # names down the vertical axis, the first at the top
    columns: tuple[str, ...] = ()  # names along the horizontal axis
    log_y: bool = False
    # With "clock", x is in hours from midnight, and is marked 06:00. With "date", it is in days from 1 January 1970.
    # Other times are plain numbers, with the unit in `x_label`.
    x_format: Literal["number", "clock", "date", "percent"] = "number"  # "percent" marks 0.25 as 25%
    y_format: Literal["number", "clock", "percent"] = "number"
    base: float | None = None  # where bars start, if not at zero; it is marked by a line
    value_label: str = ""  # of a heat map's colour bar
    size: Size = "column"


def texts_of(plots: Iterable[Plot]) -> Iterator[str]:
    """Yield every text that may be drawn in these plots."""
    for plot in plots:
        yield from (plot.title, plot.x_label, plot.y_label, plot.value_label, *plot.rows, *plot.columns)
        for layer in plot.layers:
            yield from (layer.label, layer.part, layer.panel, *layer.notes)


def plot_rows(plot: Plot) -> list[Record]:
    """The numbers of a plot as the rows of a table, one for each point. Places are given by their names."""
    records = [record for layer in plot.layers for record in _layer_rows(layer, plot)]
    used = [name for name in _COLUMNS if any(record.get(name) not in (None, "") for record in records)]
    return [{name: _as_stored(record.get(name)) for name in used} for record in records]


_COLUMNS = ("series", "part", "mark", "x", "x_end", "y", "value", "low", "high", "box_low", "box_high", "base")


def _layer_rows(layer: Layer, plot: Plot) -> Iterator[Record]:
    columns: dict[str, tuple[str | float | None, ...]] = {"x": layer.x, "y": layer.y, "value": layer.values}
    columns |= {"low": layer.low, "high": layer.high, "box_low": layer.box_low, "box_high": layer.box_high}
    if layer.kind == "histogram":
        columns |= {"x": layer.x[:-1], "x_end": layer.x[1:]}
    elif layer.kind == "cells":
        columns |= {"x": _named(layer.x, plot.columns), "y": _named(layer.y, plot.rows)}
    elif layer.kind == "target" or (layer.kind == "vline" and plot.rows):
        columns |= {"x": (), "y": layer.x}
    elif layer.kind in AT_PLACES:
        columns["x"] = _named(layer.x, plot.rows or plot.columns)
    # A band with no label of its own belongs to the line of its series.
    kin = (other.label for other in plot.layers if layer.series is not None and other.series == layer.series)
    shared: Record = {
        "series": layer.label or layer.panel or next(filter(None, kin), ""),
        "part": layer.part,
        "mark": layer.kind,
    }
    shared["base"] = plot.base if layer.kind == "bars" else None
    for index in range(max(map(len, columns.values()))):
        yield shared | {name: numbers[index] for name, numbers in columns.items() if index < len(numbers)}


def _as_stored(value: str | float | None) -> str | float | None:
    """A number as results.json gives it back, so that the table is the same when it is made again from there."""
    if value is None or isinstance(value, str):
        return value
    return float(value) if math.isfinite(value) else None


def _named(places: Numbers, names: tuple[str, ...]) -> tuple[str | float | None, ...]:
    name_at: dict[float | None, str] = dict(enumerate(names))
    return tuple(name_at.get(place, place) for place in places)
