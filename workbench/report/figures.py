"""Plots drawn with matplotlib, as SVG or PDF. The same plot always gives the same bytes."""

import io
import textwrap
import warnings
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from workbench.results.plots import Layer, Plot

CREATOR = "Simulation Workbench"
_BLUE, _ORANGE, _GREY, _RED = "#1f5f99", "#c2571a", "#666666", "#b3261e"
_SERIES = (_BLUE, _ORANGE, "#2b8560", "#8a4f9e", "#a08500", "#3b9bb5", _GREY)
_STYLE: Any = {
    "font.size": 8.5,
    "legend.fontsize": 7.5,
    "legend.frameon": False,
    "axes.formatter.limits": (-4, 7),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": _GREY,
    "lines.linewidth": 1.1,
    "svg.fonttype": "none",
    "svg.hashsalt": "workbench",
    "pdf.fonttype": 42,
    "text.parse_math": False,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
}
_METADATA: dict[str, Any] = {
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None, "Creator": CREATOR, "Producer": None},
}
_WIDTH, _PANEL_HEIGHT = 4.0, 3.0  # inches
_ROW_LABEL, _FEWEST_KEPT = 36, 3  # characters
_NARROW_LABEL = 28  # characters in a line, below which the axes have room for few ticks
_PANEL_LABEL = 55  # characters in a line


def draw(plot: Plot, formats: list[str]) -> dict[str, bytes]:
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        warnings.simplefilter("ignore")  # about letters that the font lacks
        figure = _figure(plot)
        drawn = {}
        for format in formats:
            figure.savefig(content := io.BytesIO(), format=format, metadata=_METADATA[format])
            drawn[format] = content.getvalue()
        return drawn


class NotebookFigure(Figure):
    """It shows itself in a notebook, where pyplot has not been set up to."""

    def _repr_png_(self) -> bytes:
        self.savefig(content := io.BytesIO(), format="png", dpi=110)
        return content.getvalue()


def panels(plots: Sequence[Plot]) -> Figure:
    """Several plots in one figure, two to a row."""
    columns = min(2, len(plots))
    rows = -(-len(plots) // columns)
    height = max(_PANEL_HEIGHT, *(1.2 + 0.14 * len(plot.rows) for plot in plots))
    with mpl.rc_context(_STYLE):
        figure = NotebookFigure(figsize=(1.2 * _WIDTH * columns, height * rows), layout="constrained")
        for place, plot in enumerate(plots, 1):
            axes = figure.add_subplot(rows, columns, place, title=_short(plot.title, 50))
            _fill(axes, plot, _PANEL_LABEL)
            if any(layer.label for layer in plot.layers):
                axes.legend()
    return figure


def _short(text: str, most: int) -> str:
    printable = "".join(character if character.isprintable() else " " for character in text)
    return printable if len(printable) <= most else printable[: most - 1] + "…"


def _row_labels(rows: Sequence[str]) -> list[str]:
    """Long names lose their middle, part by part, so that those which begin alike can still be told apart."""

    def shortened(row: str) -> str:
        parts = _short(row, len(row)).split(", ")
        if len(row) <= _ROW_LABEL:
            return ", ".join(parts)
        half = max(_FEWEST_KEPT, (_ROW_LABEL // len(parts) - 2) // 2)
        return _short(
            ", ".join(part if len(part) <= 2 * half + 1 else f"{part[:half]}…{part[-half:]}" for part in parts),
            _ROW_LABEL,
        )

    return list(map(shortened, rows))


def _figure(plot: Plot) -> Figure:
    """Margins are fixed, since a layout engine would take longer than the drawing."""
    rows, labelled = _row_labels(plot.rows), [layer for layer in plot.layers if layer.label]
    legend_columns = 3 if all(len(layer.label) <= 18 for layer in labelled) else 2
    height = max(2.6, 0.75 + 0.135 * len(rows))
    left = min(2.5, 0.5 + 0.056 * max(map(len, rows))) if rows else 0.78
    label_width = int(14 * (_WIDTH - left))
    x_label = textwrap.wrap(_short(plot.x_label, 90), label_width)
    bottom = 0.55 + 0.14 * max(0, len(x_label) - 1)
    top = 0.12 + 0.16 * -(-len(labelled) // legend_columns)
    figure = Figure(figsize=(_WIDTH, height))
    axes = figure.add_axes((left / _WIDTH, bottom / height, 1 - (left + 0.18) / _WIDTH, 1 - (bottom + top) / height))
    _fill(axes, plot, label_width)
    if labelled:
        figure.legend(loc="upper center", ncols=legend_columns, borderaxespad=0.1, columnspacing=1, handlelength=1.6)
    return figure


def _fill(axes: Any, plot: Plot, label_width: int) -> None:
    rows = _row_labels(plot.rows)
    colours = cycle(_SERIES)
    for layer in plot.layers:
        _add(axes, layer, next(colours) if layer.kind in ("ranges", "profile") else _BLUE, plot)
    axes.set_xlabel("\n".join(textwrap.wrap(_short(plot.x_label, 90), label_width)))
    axes.set_ylabel(_short(plot.y_label, 40))
    if plot.log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter("{x:,.6g}")
        axes.xaxis.set_minor_formatter("")
    else:
        whole = not rows and all(
            x is None or x % 1 == 0 for layer in plot.layers if layer.kind != "target" for x in layer.x
        )
        axes.xaxis.set_major_locator(MaxNLocator(2 if label_width < _NARROW_LABEL else 4 if rows else 5, integer=whole))
    if rows:
        axes.set_yticks(range(len(rows)), rows, fontsize=7)
        axes.set_ylim(len(rows) - 0.4, -0.6)


def _add(axes: Any, layer: Layer, colour: str, plot: Plot) -> None:
    x, y, low, high = (np.array(values, dtype=float) for values in (layer.x, layer.y, layer.low, layer.high))
    label = _short(layer.label, 30) or None
    alone = all(other.kind in ("ranges", "vline", "target") for other in plot.layers)
    match layer.kind:
        case "line":
            axes.plot(x, y, color=colour, label=label)
        case "guide":
            axes.plot(x, y, color=_GREY, linewidth=0.8, label=label)
        case "points":
            crowded = len(x) > 60
            axes.plot(
                x,
                y,
                "o",
                color=colour,
                markersize=2 if crowded else 3.5,
                alpha=0.45 if crowded else 0.85,
                markeredgewidth=0,
                label=label,
            )
        case "band":
            axes.fill_between(x, low, high, color=colour, alpha=0.15, linewidth=0, label=label)
        case "profile":
            axes.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0)
            axes.plot(x, y, "o-", color=colour, markersize=2.5, label=label)
        case "target":
            (axes.axvline if plot.rows else axes.axhline)(x[0], color=_RED, linestyle="--", linewidth=1, label=label)
        case "vline":
            axes.axvline(x[0], color=_ORANGE, linestyle="--", label=label)
        case "hline":
            axes.axhline(y[0], color=_GREY if label is None else "black", linewidth=0.7, label=label)
        case "ranges":
            arms = np.abs([y - low, high - y])
            style = {"color": colour if alone else _ORANGE, "markersize": 3.5, "capsize": 2, "label": label}
            if plot.rows:
                axes.errorbar(y, x, xerr=arms, fmt="o", **style)
            else:
                axes.errorbar(x, y, yerr=arms, fmt="o-", **style)
