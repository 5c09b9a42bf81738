"""Excel workbooks, as Arena, Simio and AnyLogic export them."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from typing import Any

from workbench.readers.base import File, Row
from workbench.readers.grid import grid_table
from workbench.readers.layout import filled
from workbench.readers.table import Table


def read(file: File) -> Table:
    openpyxl = file.needs("openpyxl", "excel")
    with file.path.open("rb") as stream, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not read
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        given, titles = file.options.sheet, [sheet.title for sheet in book.worksheets]
        if given not in titles and given and given.isdecimal() and 1 <= int(given) <= len(titles):
            given = titles[int(given) - 1]
        if given is None and len(titles) > 1:
            titles = [sheet.title for sheet in book.worksheets if _holds_numbers(sheet)] or titles
        title = file.choose("sheet", given, titles)
        rows = [row for row in _rows(book[title]) if row[0] > (file.options.skip or 0)]
    width = max((filled(cells) for _, cells in rows), default=0)
    left = min((next((i for i, cell in enumerate(cells) if cell), width) for _, cells in rows), default=0)
    even = [(number, (cells + [""] * width)[left:width]) for number, cells in rows if any(cells)]
    table = grid_table(replace(file, name=f'{file.name}, sheet "{title}"'), even, "xlsx")
    return replace(table, detected={"sheet": title, **table.detected})


def _rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # the declared size is often wrong
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        yield number, ["" if v is None else str(v.total_seconds() if isinstance(v, timedelta) else v) for v in values]


def _holds_numbers(sheet: Any) -> bool:
    sheet.reset_dimensions()
    rows = sheet.iter_rows(max_row=200, values_only=True)
    return sum(any(isinstance(value, int | float) for value in row) for row in rows) >= 2
