"""How wide the columns of a LaTeX table are, and the figures."""

import math
from collections.abc import Sequence
from dataclasses import replace

from workbench.presentation.blocks import Figure, Table
from workbench.report.figures.sizes import sheet_of
from workbench.report.overview import MOST_MEASURE_COLUMNS
from workbench.results.plots import Plot

_LINE_CHARACTERS = 94  # that fit across a LaTeX table
_SMALL_LINE_CHARACTERS = 108  # in the smaller type that the template gives to more than six columns
_NARROWEST_COLUMN, _ROOMY_COLUMN = 14, 19
_FRAGMENT_CHARACTERS = 72  # across the `article` class, in which a user may set a fragment
_HALF_LINE = 0.485
_MOST_UNBROKEN_LINES = 36  # a little over half a page
_PHONE_WIDTH, _PHONE_HEIGHT, _PHONE_PANEL = 3.8, 3.2, 1.6  # inches
# On a screen, in rem. The last step is wider than the page, and so always gives cards.
_CHARACTER, _PADDING, _TEXT_COLUMN, _NARROWEST_STACK, _WIDEST_STEP = 0.62, 1.2, 9, 7, 80
_NAME_CHARACTERS, _NAME_LINES, _LINES_OF_NAMES = 21, 3, 44  # that fit beside the axes of a figure in one column


def for_phone(plot: Plot) -> Plot:
    """Give the version of a wide figure whose text a phone need not shrink."""
    panels = len({layer.panel for layer in plot.layers if layer.panel})
    return replace(plot, size=(_PHONE_WIDTH, max(_PHONE_HEIGHT, _PHONE_PANEL * panels)))


def screen_width(table: Table) -> int:
    """Give the room in rem, in steps of ten, below which a table's rows become cards so that nothing is hidden."""
    total = 0.0
    for index, (letter, heading) in enumerate(zip(table.align, table.head, strict=True)):
        cells = [row.cells[index] for row in table.rows]
        unbroken = cells if letter == "r" and not table.stacked else [word for cell in cells for word in cell.split()]
        longest = max(map(len, [*unbroken, *heading.split()]), default=0)
        least = _NARROWEST_STACK * table.stacked
        total += _TEXT_COLUMN if letter == "p" else max(least, _CHARACTER * longest + _PADDING)
    return min(_WIDEST_STEP, 10 * math.ceil(total / 10))


def is_short(table: Table) -> bool:
    """Tell whether a table is kept on one page. A longer one would leave too much of a page empty."""
    across = _LINE_CHARACTERS / len(table.head)

    def lines(cells: Sequence[str]) -> int:
        return max(sum(math.ceil(len(line) / across) or 1 for line in cell.split("\n")) for cell in cells)

    return lines(table.head) + sum(lines(row.cells) for row in table.rows) <= _MOST_UNBROKEN_LINES


def with_room_for_names(plot: Plot) -> Plot:
    """Widen a figure to the page if one column would cut the names of its rows."""
    lines = math.ceil(max(map(len, plot.rows), default=0) / _NAME_CHARACTERS)
    cut = lines > _NAME_LINES or (lines > 1 and lines * len(plot.rows) > _LINES_OF_NAMES)
    return replace(plot, size="page") if cut and plot.size == "column" else plot


def figure_rows(figures: Sequence[Figure]) -> list[list[tuple[Figure, float]]]:
    """Figures in rows, each with its share of the line. Three in a row would make their text too small to read."""
    rows: list[list[tuple[Figure, float]]] = []
    has_room = False
    for figure in figures:
        sheet = sheet_of(figure.plot.size)
        if sheet.wide or not has_room:
            rows.append([])
        rows[-1].append((figure, round(sheet.share_of_page, 3) if sheet.wide else _HALF_LINE))
        has_room = not sheet.wide and len(rows[-1]) == 1
    return rows


def latex_columns(table: Table, fragment: bool = False) -> str:
    """Columns of text wrap only when the table would be wider than the page, and then share what room is left."""
    if table.stacked:
        return _stacked_columns(table)
    widths = [
        max(len(cell) for cell in column) + 3
        for column in zip(table.head, *(row.cells for row in table.rows), strict=True)
    ]
    wraps = [letter == "p" or (letter == "l" and width > 30) for letter, width in zip(table.align, widths, strict=True)]
    align = table.align.replace("p", "l")
    line = _LINE_CHARACTERS if len(widths) <= 6 else _SMALL_LINE_CHARACTERS
    line = _FRAGMENT_CHARACTERS if fragment else line
    if sum(widths) <= line:
        return align
    least = [min(width, _NARROWEST_COLUMN) if wrap else width for width, wrap in zip(widths, wraps, strict=True)]
    wants = [(width - floor) ** 0.7 for width, floor in zip(widths, least, strict=True)]
    spare = max(0, line - sum(least))
    shares = [
        (floor + spare * want / sum(wants) - 2.5) / line if want else 0
        for floor, want in zip(least, wants, strict=True)
    ]
    wrapping = r">{\raggedright\arraybackslash}p{%.3f\linewidth}"
    return "".join(wrapping % share if share else rigid for rigid, share in zip(align, shares, strict=True))


def _stacked_columns(table: Table) -> str:
    """The columns of numbers are as wide as their longest line, and the names get the rest of the page."""
    line = _LINE_CHARACTERS if len(table.head) <= 6 else _SMALL_LINE_CHARACTERS
    columns = list(zip(*(row.cells for row in table.rows), strict=True))[1:]
    least = _NARROWEST_COLUMN if len(columns) > MOST_MEASURE_COLUMNS else _ROOMY_COLUMN
    widths = [max(least, *(len(text) + 1 for cell in column for text in cell.split("\n"))) for column in columns]
    widths = [max(widths)] * len(widths)
    scale = min(1, (line - _ROOMY_COLUMN) / sum(widths))
    names = min(line - scale * sum(widths), 2.5 * _ROOMY_COLUMN)
    column = r">{\%s\arraybackslash}p{\dimexpr%.3f\linewidth-2\tabcolsep\relax}"
    return column % ("raggedright", names / line) + "".join(
        column % ("raggedleft", scale * width / line) for width in widths
    )
