"""Rows of text cells to a typed table, accounting for every row that is left out."""

import re
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain, compress, islice

import numpy as np
import polars as pl

from workbench.errors import DataError
from workbench.numerics.arrays import bounds_of
from workbench.readers import labels, lists
from workbench.readers.base import File, Row
from workbench.readers.body import Block, Body
from workbench.readers.cells import decimal_mark, typed, typed_together
from workbench.readers.layout import Layout, find_layout, is_number
from workbench.readers.table import Table
from workbench.results.findings import Finding

HEAD_ROWS = 1000


class NotNumbers(Exception):
    """A column that began with numbers holds something else further down, so its text is needed after all."""


@dataclass(frozen=True)
class Grid:
    """What a table's first rows settle. `head` holds those under the header, and `chosen` the columns to read."""

    file: File
    delimiter: str
    layout: Layout
    decimal: str | None
    head: list[Row]
    chosen: list[str]

    @property
    def indices(self) -> list[int]:
        places = {name: index for index, name in enumerate(self.layout.names)}
        return [places[name] for name in self.chosen]

    def body(self) -> Body:
        return Body(self.file, self.layout, self.delimiter, self.head)


def not_empty(rows: Iterable[Row]) -> Iterator[Row]:
    """A lone quoted cell is how pandas and Python write a missing value in a file of one column."""
    return (row for row in rows if any(map(str.strip, row[1])) or row[1] == [""])


def layout_of(file: File, head: Sequence[Row]) -> Layout:
    if not head:
        raise DataError(f"{file.name} is empty: it has no rows. Check that the simulation wrote its output.")
    return find_layout(head, file.options.header, file.name, file.options.skip is not None)


def decimal_of(file: File, rows: Sequence[Row], delimiter: str) -> str | None:
    """The mark that is declared or proved. Failing that a point, unless commas or semicolons leave room for doubt."""
    cells = list(islice((cell for _, row in rows for cell in row), 20_000))
    doubtful = delimiter == ";" or any("," in cell and is_number(cell) for cell in cells)
    return file.options.decimal or decimal_mark(cells) or (None if doubtful else ".")


def grid_table(
    file: File, rows: Iterable[Row], format: str, *, delimiter: str = "", ends_cleanly: bool = True
) -> Table:
    """`ends_cleanly` is false if the last line has no line end, and so may have been cut short."""
    stream = not_empty(rows)
    return assembled(grid_of(file, stream, delimiter), stream, format, ends_cleanly, {})


def grid_of(file: File, rows: Iterator[Row], delimiter: str) -> Grid:
    """Takes the first of the rows, and leaves the rest."""
    head = list(islice(rows, HEAD_ROWS))
    layout = layout_of(file, head)
    head, names = head[layout.first :], layout.names
    _check_commas(file, layout, head, delimiter)
    chosen = names if layout.aliases or not delimiter else list(file.wanted(names)) or names[:1]
    # The names of a list's items are not known yet, so any column of lists may be wanted.
    listed = {name for _, cells in head[:1] for name, cell in zip(names, cells, strict=False) if lists.is_list(cell)}
    chosen = [name for name in names if name in listed or name in chosen] if listed else chosen
    return Grid(file, delimiter, layout, decimal_of(file, head, delimiter), head, chosen)


def _check_commas(file: File, layout: Layout, head: Sequence[Row], delimiter: str) -> None:
    """Decimal commas between commas give rows that are wider than their header, and hold no point."""
    if delimiter != "," or file.options.delimiter or not layout.header or len(layout.header) >= len(layout.names):
        return
    rows = [cells for _, cells in head]
    splits = any(
        all(len(cells) > i + 1 and re.fullmatch(r"-?\d+,\d+", ",".join(cells[i : i + 2])) for cells in rows)
        for i in range(len(layout.names) - 1)
    )
    quoted = '"' in file.head.partition("\n")[0]  # as R writes it, with no name over the row names
    if rows and splits and not quoted and not any("." in cell and is_number(cell) for cells in rows for cell in cells):
        raise file.error(
            head[0][0],
            "the rows have more fields than the header, as if commas marked both decimals and fields. Write the file "
            'with semicolons or decimal points. If the fields are right, set `delimiter: ","`.',
        )


def assembled(
    grid: Grid, rest: Iterable[Row | Block], format: str, ends_cleanly: bool, numeric: Mapping[str, pl.DataType]
) -> Table:
    """The head and the rest as one table. The `numeric` columns are converted as they come, which saves memory."""
    names, indices, decimal, body = grid.layout.names, grid.indices, grid.decimal, grid.body()
    columns = [_Numbers(numeric[name], decimal) if name in numeric else _Text() for name in grid.chosen]
    lines: list[Sequence[int]] = []
    first_rows: list[Row] = []
    last_rows: list[Row] = []
    for piece in body.pieces(chain(grid.head, rest), ends_cleanly):
        if isinstance(piece, Block):
            frame = piece.frame
            lines.append(range(piece.first_line, piece.first_line + frame.height))
        else:
            frame = text_frame(piece, names, indices)
            lines.append(array("q", (line for line, _ in piece)))
            room = HEAD_ROWS - len(first_rows)
            first_rows += piece[:room]
            last_rows = (last_rows + piece[room:][-HEAD_ROWS:])[-HEAD_ROWS:]
        by_name = frame.to_dict()
        for name, column in zip(grid.chosen, columns, strict=True):
            column.add(by_name[name])
    written = [column.whole().alias(name) for name, column in zip(grid.chosen, columns, strict=True)]
    frame, findings, spellings = _interpreted(pl.DataFrame(written), grid)
    if body.repeats and "section" not in names:
        sections = [np.searchsorted(body.repeats, np.asarray(part)) + 1 for part in lines]
        frame = frame.with_columns(section=pl.Series(np.concatenate(sections), dtype=pl.Int64))
    unnamed = [n for n in frame.columns if re.fullmatch(r"column_\d+", n) and frame.height and not frame[n].count()]
    preview = None
    if len(grid.chosen) < len(names):
        preview, *_ = _interpreted(text_frame(first_rows + last_rows, names, range(len(names))), grid)
    return Table(
        frame.drop(unnamed) if len(unnamed) < frame.width else frame,
        grid.file.name,
        format,
        preview=preview,
        spellings=spellings,
        aliases=grid.layout.aliases,
        findings=[*grid.layout.findings, *body.findings(), *findings],
        detected=describe(grid.layout, decimal),
        decimal=decimal,
        locate=_Places(f"{grid.file.name}, {'line' if grid.delimiter else 'row'}", lines),
    )


def _interpreted(written: pl.DataFrame, grid: Grid) -> tuple[pl.DataFrame, list[Finding], dict[str, dict[float, str]]]:
    """Give each column its type, keep labels apart that are equal as numbers, and take lists apart."""
    frame, findings = lists.with_items(typed_frame(written, grid.decimal), grid.file.name)
    spellings = {}
    for name, before, after in zip(
        written.columns[: labels.COLUMNS_JUDGED], written.dtypes, frame.dtypes, strict=False
    ):
        if before != pl.String or not after.is_numeric():
            continue
        is_label = labels.holds_labels(name, grid.file.options)
        if not (is_label or labels.repeat_a_few(written[name])):
            continue
        twins = labels.twins(written[name], grid.decimal)
        if twins and (is_label or not _is_only_result(name, frame, grid)):
            frame = frame.with_columns(written[name].str.strip_chars().set(frame[name].is_null(), None))
            findings.append(labels.kept_apart(grid.file.name, name, twins))
        elif own := labels.spellings_of(written[name], frame[name]):
            spellings[name] = own
    return frame, findings, spellings


def _is_only_result(name: str, frame: pl.DataFrame, grid: Grid) -> bool:
    """Whether no other column holds numbers to analyse, so that this one cannot be a label."""
    others = (own for own, dtype in frame.schema.items() if own != name and dtype.is_numeric())
    return all(labels.holds_labels(own, grid.file.options) for own in others)


def describe(layout: Layout, decimal: str | None) -> dict[str, str]:
    return {"header": f"line {layout.header_line}" if layout.header else "none", "decimal": decimal or "not shown"}


def text_frame(rows: Sequence[Row], names: Sequence[str], indices: Iterable[int]) -> pl.DataFrame:
    """The columns of a wide table are sliced from one series, since making thousands is slow."""
    indices, height = list(indices), len(rows)
    if len(indices) <= height:
        return pl.DataFrame([pl.Series(names[i], [cells[i] for _, cells in rows], pl.String) for i in indices])
    by_row = pl.Series(list(chain.from_iterable(cells for _, cells in rows)), dtype=pl.String)
    starts = bounds_of([len(cells) for _, cells in rows])[:-1]
    flat = by_row.gather(np.add.outer(indices, starts).ravel())
    return pl.DataFrame({names[i]: flat.slice(place * height, height) for place, i in enumerate(indices)})


def typed_frame(frame: pl.DataFrame, decimal: str | None) -> pl.DataFrame:
    columns, are_text = frame.get_columns(), [dtype == pl.String for dtype in frame.dtypes]
    texts = iter(typed_together(list(compress(columns, are_text)), decimal))
    return pl.DataFrame([next(texts) if is_text else column for column, is_text in zip(columns, are_text, strict=True)])


class _Places:
    """Where each row is, from the line numbers of each piece."""

    def __init__(self, prefix: str, lines: Sequence[Sequence[int]]) -> None:
        self.prefix, self.lines = prefix, lines
        self.starts = list(accumulate(map(len, lines[:-1]), initial=0))

    def __call__(self, row: int) -> str:
        piece = bisect_right(self.starts, row) - 1
        return f"{self.prefix} {self.lines[piece][row - self.starts[piece]]}"


class _Text:
    """A column whose type is settled once all its cells are there."""

    def __init__(self) -> None:
        self.pieces: list[pl.Series] = []

    def add(self, cells: pl.Series) -> None:
        self.pieces.append(cells)

    def whole(self) -> pl.Series:
        return self.pieces[0] if len(self.pieces) == 1 else pl.concat(self.pieces)


class _Numbers:
    """A column that grows in place, where joining its pieces would hold two copies. It ends as `_Text` would."""

    def __init__(self, dtype: pl.DataType, decimal: str | None) -> None:
        self.dtype, self.decimal = dtype, decimal
        self.buffer = bytearray()
        self.gaps: list[np.ndarray] = []

    def add(self, cells: pl.Series) -> None:
        numbers = typed(cells, self.decimal) if cells.dtype == pl.String else cells
        if not numbers.dtype.is_numeric():
            raise NotNumbers
        is_float = numbers.dtype.is_float()
        if is_float and self.dtype == pl.Int64 and numbers.count():
            self.buffer, self.dtype = bytearray(self._values().astype(np.float64).data), pl.Float64()
        if numbers.null_count():
            self.gaps.append(numbers.is_null().arg_true().to_numpy().astype(np.int64) + len(self._values()))
            numbers = numbers.fill_null(0)
        if numbers.dtype != self.dtype:
            numbers = numbers.cast(self.dtype)
        for chunk in numbers.get_chunks():
            self.buffer += chunk.to_numpy().data

    def _values(self) -> np.ndarray:
        return np.frombuffer(self.buffer, np.int64 if self.dtype == pl.Int64 else np.float64)

    def whole(self) -> pl.Series:
        column = pl.Series(self._values())
        return column.scatter(np.concatenate(self.gaps), None) if self.gaps else column
