"""A plot set out on a page. Lengths are in points, from the bottom left."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from workbench.numerics.arrays import Floats
from workbench.report.figures.font import width, wrapped
from workbench.report.figures.labels import AXIS_LABEL, row_labels, short
from workbench.report.figures.marks import CAP, GREY, THIN_LINE, Mark, Series, counts_whole_things, series_of
from workbench.report.figures.scales import Scale, Tick
from workbench.results.plots import Plot

WIDTH = 288.0
_LEAST_HEIGHT, _LEAST_AXIS, _ROW = 187.0, 72.0, 9.7
_TYPE, _LEGEND_TYPE, _ROW_TYPE = 8.5, 7.5, 7.0  # sizes
_LEADING, _HALF_DIGIT = 1.25, 0.36  # of the size
_GAP, _TICK, _SWATCH, _RIGHT_MARGIN = 4.0, 3.5, 12.0, 10.0
_TICK_SPACING = 20.0  # the least, on the vertical axis
_ROW_MARGIN = 0.6  # rows
_LEGEND_COLUMNS = (3, 2, 1)


@dataclass(frozen=True)
class Text:
    text: str
    x: float
    y: float  # of the baseline
    size: float
    anchor: Literal["start", "middle", "end"] = "middle"
    upright: bool = False  # reading from bottom to top


@dataclass
class Page:
    """Its marks are lines, areas and dots only."""

    height: float
    marks: list[Mark] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)


@dataclass(frozen=True)
class _Box:
    left: float
    bottom: float
    width: float
    height: float

    def at(self, across: Floats | float, up: Floats | float) -> Floats:
        """Points, from shares of its width and height."""
        return np.column_stack(np.broadcast_arrays(self.left + across * self.width, self.bottom + up * self.height))


def set_out(plot: Plot) -> Page:
    series = series_of(plot)
    x, y = np.vstack([np.empty((0, 2)), *(mark.points for item in series for mark in item.marks)]).T
    across = Scale.around(x, log=plot.log_x, whole=counts_whole_things(plot))
    up = Scale(len(plot.rows) - 1 + _ROW_MARGIN, -_ROW_MARGIN) if plot.rows else Scale.around(y)

    legend = _legend_rows([item for item in series if item.label])
    x_label = wrapped(short(plot.x_label, AXIS_LABEL), _TYPE, WIDTH - 2 * _GAP)
    bottom = _TICK + 3 * _GAP + _LEADING * _TYPE * (1 + len(x_label))
    top = 2 * _GAP + _LEADING * _LEGEND_TYPE * len(legend)
    page = Page(max(_LEAST_HEIGHT, bottom + top + max(_LEAST_AXIS, _ROW * len(plot.rows))))
    height = page.height - bottom - top

    y_label = wrapped(short(plot.y_label, AXIS_LABEL), _TYPE, page.height - 2 * _GAP)
    y_ticks = _row_ticks(plot, up) if plot.rows else up.ticks(lambda _: _TICK_SPACING / height)
    widest = max((width(label, 1) for _, label in y_ticks), default=0) or 1
    beside = _TICK + 3 * _GAP + _LEADING * _TYPE * len(y_label)
    y_type = min(_ROW_TYPE if plot.rows else _TYPE, (WIDTH - _RIGHT_MARGIN - _LEAST_AXIS - beside) / widest)
    left = beside + widest * y_type
    box = _Box(left, bottom, WIDTH - _RIGHT_MARGIN - left, height)
    x_ticks = across.ticks(lambda label: (width(label, _TYPE) + 2 * _GAP) / box.width)

    for mark in (mark for item in series for mark in item.marks):
        page.marks.append(_placed(mark, across.share(mark.points[:, 0]), up.share(mark.points[:, 1]), box))
    _add_axes(page, box, x_ticks, y_ticks, y_type)
    _add_titles(page, box, x_label, y_label)
    _add_legend(page, legend)
    return page


def _row_ticks(plot: Plot, scale: Scale) -> list[Tick]:
    shares = scale.share(np.arange(len(plot.rows), dtype=float))
    return list(zip(shares.tolist(), row_labels(plot.rows), strict=True))


def _placed(mark: Mark, across: Floats, up: Floats, box: _Box) -> Mark:
    match mark.kind:
        case "vline":
            points = _segments(box.at(across, 0), box.at(across, 1))
        case "hline":
            points = _segments(box.at(0, up), box.at(1, up))
        case "vcaps" | "hcaps":
            arm = (0, CAP / 2) if mark.kind == "vcaps" else (CAP / 2, 0)
            points = _segments(box.at(across, up) - arm, box.at(across, up) + arm)
        case _:
            return replace(mark, points=box.at(across, up))
    return replace(mark, kind="line", points=points)


def _segments(starts: Floats, ends: Floats) -> Floats:
    return np.hstack([starts, ends, np.full_like(starts, np.nan)]).reshape(-1, 2)


def _centred(middle: float, length: float, room: float) -> float:
    """The nearest middle at which text of this length stays on the page."""
    return min(max(middle, length / 2 + 1), room - length / 2 - 1)


def _add_axes(page: Page, box: _Box, x_ticks: list[Tick], y_ticks: list[Tick], y_type: float) -> None:
    on_x = box.at(np.array([share for share, _ in x_ticks]), 0)
    on_y = box.at(0, np.array([share for share, _ in y_ticks]))
    frame = box.at(np.array([0, 0, 1]), np.array([1, 0, 0]))
    lines = np.vstack([_segments(on_x, on_x - (0, _TICK)), _segments(on_y, on_y - (_TICK, 0)), frame])
    page.marks.append(Mark("line", lines, GREY, THIN_LINE))
    for (x, y), (_, label) in zip(on_x, x_ticks, strict=True):
        page.texts.append(Text(label, _centred(x, width(label, _TYPE), WIDTH), y - _TICK - _LEADING * _TYPE, _TYPE))
    for (x, y), (_, label) in zip(on_y, y_ticks, strict=True):
        page.texts.append(Text(label, x - _TICK - _GAP, y - _HALF_DIGIT * y_type, y_type, "end"))


def _add_titles(page: Page, box: _Box, x_label: list[str], y_label: list[str]) -> None:
    ((x, y),) = box.at(0.5, 0.5)
    for index, line in enumerate(x_label):
        baseline = 2 * _GAP + _LEADING * _TYPE * (len(x_label) - 1 - index)
        page.texts.append(Text(line, _centred(x, width(line, _TYPE), WIDTH), baseline, _TYPE))
    for index, line in enumerate(y_label, 1):
        middle = _centred(y, width(line, _TYPE), page.height)
        page.texts.append(Text(line, _LEADING * _TYPE * index, middle, _TYPE, upright=True))


def _column_widths(rows: Sequence[Sequence[Series]]) -> Iterator[float]:
    for column in range(len(rows[0]) if rows else 0):
        longest = max(width(row[column].label, _LEGEND_TYPE) for row in rows if column < len(row))
        yield _SWATCH + 3 * _GAP + longest


def _legend_rows(series: list[Series]) -> list[list[Series]]:
    for columns in _LEGEND_COLUMNS:
        rows = [series[start : start + columns] for start in range(0, len(series), columns)]
        if sum(_column_widths(rows)) <= WIDTH:
            break
    return rows


def _add_legend(page: Page, rows: list[list[Series]]) -> None:
    widths = list(_column_widths(rows))
    starts = _GAP + (WIDTH - sum(widths)) / 2 + np.cumsum([0, *widths])
    for index, row in enumerate(rows, 1):
        baseline = page.height - _LEADING * _LEGEND_TYPE * index
        for left, item in zip(starts, row, strict=False):
            page.marks.append(_swatch(item.marks[-1], _Box(left, baseline, _SWATCH, 2 * _HALF_DIGIT * _LEGEND_TYPE)))
            page.texts.append(Text(item.label, left + _SWATCH + _GAP, baseline, _LEGEND_TYPE, "start"))


def _swatch(mark: Mark, box: _Box) -> Mark:
    match mark.kind:
        case "area":
            return replace(mark, points=box.at(np.array([0, 1, 1, 0]), np.array([0, 0, 1, 1])))
        case "dots":
            return replace(mark, points=box.at(0.5, 0.5))
        case _:
            return replace(mark, kind="line", points=box.at(np.array([0, 1]), 0.5))
