"""Plots as a matplotlib figure, which a notebook's user can go on to change."""

import io
import textwrap
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from workbench.report.figures.labels import AXIS_LABEL, row_labels, short
from workbench.report.figures.marks import CAP, GREY, Mark, counts_whole_things, series_of
from workbench.results.plots import Plot

_STYLE: Any = {
    "font.size": 8.5,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "axes.formatter.limits": (-4, 7),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "text.parse_math": False,
}
_WIDTH, _HEIGHT, _ROW, _AROUND_ROWS = 4.8, 3.0, 0.14, 1.2  # inches, of a panel
_LINE_OF_TEXT = 50  # characters
_MOST_STEPS = 5  # between ticks


class NotebookFigure(Figure):
    """It shows itself in a notebook, where pyplot has not been set up to."""

    def _repr_png_(self) -> bytes:
        self.savefig(content := io.BytesIO(), format="png", dpi=110)
        return content.getvalue()


def panels(plots: Sequence[Plot]) -> Figure:
    """Several plots in one figure, two to a row."""
    columns = min(2, len(plots))
    rows = -(-len(plots) // columns)
    height = max(_HEIGHT, *(_AROUND_ROWS + _ROW * len(plot.rows) for plot in plots))
    with mpl.rc_context(_STYLE):
        figure = NotebookFigure(figsize=(_WIDTH * columns, height * rows), layout="constrained")
        for place, plot in enumerate(plots, 1):
            _fill(figure.add_subplot(rows, columns, place, title=short(plot.title, _LINE_OF_TEXT)), plot)
    return figure


def _fill(axes: Any, plot: Plot) -> None:
    series = series_of(plot)
    for item in series:
        *_, last = (_add(axes, mark) for mark in item.marks)
        last.set_label(item.label or None)
    if any(item.label for item in series):
        axes.legend()
    axes.set_xlabel(textwrap.fill(short(plot.x_label, AXIS_LABEL), _LINE_OF_TEXT))
    axes.set_ylabel(textwrap.fill(short(plot.y_label, AXIS_LABEL), _LINE_OF_TEXT))
    if plot.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:,.6g}")
        axes.xaxis.set_minor_formatter("")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(_MOST_STEPS, integer=counts_whole_things(plot)))
    if plot.rows:
        axes.set_yticks(range(len(plot.rows)), row_labels(plot.rows), fontsize=7)
        axes.set_ylim(len(plot.rows) - 0.4, -0.6)


def _add(axes: Any, mark: Mark) -> Any:
    x, y = mark.points.T
    paint = {"color": mark.colour, "alpha": mark.opacity}
    line = paint | {"linewidth": mark.size, "linestyle": "--" if mark.dashed else "-"}
    match mark.kind:
        case "area":
            return axes.fill(x, y, linewidth=0, **paint)[0]
        case "dots":
            return axes.plot(x, y, "o", markersize=mark.size, markeredgewidth=0, **paint)[0]
        case "vcaps" | "hcaps":
            return axes.plot(x, y, "|" if mark.kind == "vcaps" else "_", markersize=CAP, **paint)[0]
        case "vline":
            return axes.axvline(x[0], **line)
        case "hline":
            return axes.axhline(y[0], **line)
        case "line":
            return axes.plot(x, y, **line)[0]
