"""The legend, which stands above the axes so that it hides no data."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from workbench.report.figures.labels import fitted, fitted_names, height, width
from workbench.report.figures.marks import Drawn
from workbench.report.figures.style import GREY

_KEY, _KEY_GAP, _COLUMN_GAP, _ROW_GAP = 2.0, 0.5, 1.2, 0.15  # in multiples of the size of the type
_MOST_COLUMNS, _MOST_LINES = 6, 2
_EQUALS = " = "  # between a factor and its level


@dataclass(frozen=True)
class Legend:
    labels: list[str]
    keys: list[tuple[Any, ...]]
    columns: int
    title: str = ""

    @property
    def height(self) -> float:
        columns = _columns(self.labels, self.columns)
        entries = max((sum(height(label) + _ROW_GAP for label in column) for column in columns), default=0)
        return entries + (height(self.title) + 2 * _ROW_GAP if self.title else 0)

    @property
    def width(self) -> float:
        columns = list(_columns(self.labels, self.columns))
        entries = sum(_KEY + _KEY_GAP + _COLUMN_GAP + max(map(width, column)) for column in columns) - _COLUMN_GAP
        return max(entries, width(self.title)) if self.title else entries

    def add(self, axes: Any, top_left: tuple[float, float], transform: Any) -> None:
        if self.labels:
            spacing = {"handletextpad": _KEY_GAP, "columnspacing": _COLUMN_GAP, "labelspacing": 2 * _ROW_GAP}
            place = {"loc": "upper left", "bbox_to_anchor": top_left, "bbox_transform": transform}
            # matplotlib leaves out labels that begin with an underscore, so the texts are set afterwards.
            blank = ["-"] * len(self.labels)
            legend = axes.legend(
                self.keys,
                blank,
                ncols=self.columns,
                title=self.title or None,
                alignment="left",
                handlelength=_KEY,
                borderpad=0,
                borderaxespad=0,
                **spacing,
                **place,
            )
            for text, label in zip(legend.get_texts(), self.labels, strict=True):
                text.set_text(label)


def legend_of(drawn: Sequence[Drawn], room: float) -> Legend:
    """An entry for each series, and then one for each part, in as few rows as fit the room."""
    shown = [item for item in drawn if item.keys and item.layer.kind != "cells"]
    series: dict[tuple[str, int], list[Drawn]] = {}
    for item in shown:
        if item.layer.label:
            series.setdefault((item.layer.label, item.series), []).append(item)
    factor = _shared_factor([label for (label, _), items in series.items() if items[0].layer.kind != "target"])
    prefix = factor + _EQUALS if factor else ""
    entries = [(label.removeprefix(prefix), _keys_of_series(items)) for (label, _), items in series.items()]
    several = len({item.series for item in shown if item.layer.part}) > 1
    parts = {item.layer.part: item.keys for item in shown if item.layer.part}
    entries += [(part, tuple(map(_in_grey, keys)) if several else keys) for part, keys in parts.items()]
    labels = fitted_names([label for label, _ in entries], room - _KEY - _KEY_GAP, _MOST_LINES)
    title = fitted(factor, room, _MOST_LINES)
    choices = [Legend(labels, [keys for _, keys in entries], count, title) for count in range(1, _MOST_COLUMNS + 1)]
    return min((choice for choice in choices if choice.columns == 1 or choice.width <= room), key=lambda c: c.height)


def _shared_factor(labels: Sequence[str]) -> str:
    """Name the factor of which every label gives one level, so that it is said once, as the title."""
    if len(labels) < 2 or any(label.count(_EQUALS) != 1 for label in labels):
        return ""
    factors = {label.partition(_EQUALS)[0] for label in labels}
    return factors.pop() if len(factors) == 1 else ""


def _keys_of_series(items: Sequence[Drawn]) -> tuple[Any, ...]:
    """Its main mark, in preference to the bands and runs around it."""
    return min(items, key=lambda item: item.layer.kind in ("band", "runs")).keys


def _in_grey(artist: Any) -> Any:
    if not isinstance(artist, Line2D):
        return Patch(facecolor=to_rgba("#333333", np.ravel(artist.get_facecolor())[-1]), linewidth=0)
    key = Line2D([], [])
    key.update_from(artist)
    key.set(color=GREY, marker="None" if artist.get_marker() == "None" else "o")
    key.set_linestyle("none" if artist.get_linestyle() == "None" else "-")
    return key


def _columns(labels: list[str], count: int) -> Iterator[list[str]]:
    """The labels of each column, shared out as matplotlib does."""
    rows, longer = divmod(len(labels), count)
    for column in range(min(count, len(labels))):
        start = column * rows + min(column, longer)
        yield labels[start : start + rows + (column < longer)]
