"""Large delimited files. polars takes the pieces that hold nothing but plain rows; all else is read as in a small file.

The first and the last rows never go to polars, so the layout and the footer are judged by the same code at any size.
"""

import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from itertools import islice
from typing import BinaryIO

import polars as pl

from workbench.readers import labels
from workbench.readers.aligned import pieces
from workbench.readers.base import File, Row
from workbench.readers.body import Block
from workbench.readers.footer import LAST_ROWS
from workbench.readers.grid import Grid, NotNumbers, assembled, grid_of, not_empty, text_frame, typed_frame
from workbench.readers.plain_rows import PlainRows
from workbench.readers.splitting import split
from workbench.readers.table import Table

TAIL_ROWS = 10 * LAST_ROWS  # enough for the footer, and for a preview of the columns that are not read
_TAIL_BYTES = 4096  # doubled until they hold those rows
_THREADS, _PIECES_UNDER_WAY = 4, 6


class _Numbered:
    """Numbered lines, which remember how far they have been read."""

    def __init__(self, lines: Iterable[tuple[int, str]], last: int = 0) -> None:
        self.lines, self.last = lines, last

    def __iter__(self) -> Iterator[tuple[int, str]]:
        for number, line in self.lines:
            self.last = number
            yield number, line


def read_fast(file: File, lines: Iterable[tuple[int, str]], delimiter: str, ends_cleanly: bool) -> Table:
    """The table that `grid_table` gives for these lines of a UTF-8 file."""
    numbered = _Numbered(lines)
    rows = not_empty(split(file, numbered, delimiter))
    grid = grid_of(file, rows, delimiter)
    with file.path.open(encoding="utf-8", newline="") as text:
        start = sum(len(line.encode()) for line in islice(text, numbered.last))
    with file.path.open("rb") as stream:
        end = _start_of_tail(stream, start, file.path.stat().st_size)
    if end <= start:
        return assembled(grid, rows, "delimited", ends_cleanly, {})

    def table_with(numeric: dict[str, pl.DataType]) -> Table:
        rest = _rest(grid, PlainRows(grid, numeric), start, end, numbered.last)
        return assembled(grid, rest, "delimited", ends_cleanly, numeric)

    try:
        table = table_with(_numeric_in_head(grid))
    except NotNumbers:
        table = table_with({})
    return replace(table, detected={**table.detected, "parser": "polars"})


def _numeric_in_head(grid: Grid) -> dict[str, pl.DataType]:
    body = grid.body()
    rows = body.fitted(filter(body.is_data, grid.head))
    written = text_frame(rows, grid.layout.names, grid.indices)
    numeric = [column for column in typed_frame(written, grid.decimal) if column.dtype.is_numeric() and column.count()]
    return {
        column.name: column.dtype
        for column in numeric
        if not (labels.holds_labels(column.name, grid.file.options) and labels.may_have_twins(written[column.name]))
    }


def _start_of_tail(stream: BinaryIO, start: int, size: int) -> int:
    length = _TAIL_BYTES
    while size - length > start:
        stream.seek(size - length)
        stream.readline()
        at = stream.tell()
        if len(re.findall(rb"(?m)^[^#%\n\w]*\w", stream.read())) >= TAIL_ROWS:  # neither comments nor empty
            return at
        length *= 2
    return start


def _rest(grid: Grid, plain: PlainRows, start: int, end: int, line: int) -> Iterator[Row | Block]:
    """Everything after the head, which ends with this `line` and at the offset `start`."""

    def numbered(stream: BinaryIO) -> _Numbered:
        return _Numbered(enumerate(io.TextIOWrapper(stream, "utf-8"), line + 1), line)

    with grid.file.path.open("rb") as stream:
        stream.seek(start)
        for piece, frame in _parsed(pieces(stream, end), plain):
            if frame is not None:
                yield Block(line + 1, frame)
                line += frame.height
            elif plain.has_simple_quotes(piece):
                lines = numbered(io.BytesIO(piece))
                yield from not_empty(split(grid.file, lines, grid.delimiter))
                line = lines.last
            else:
                break  # a quoted cell may go on in the next piece, so a line end no longer shows where a row starts
            start += len(piece)
        stream.seek(start)
        yield from not_empty(split(grid.file, numbered(stream), grid.delimiter))


def _parsed(pieces: Iterator[bytes], plain: PlainRows) -> Iterator[tuple[bytes, pl.DataFrame | None]]:
    """In order. Several pieces are under way, so that reading overlaps with parsing."""
    with ThreadPoolExecutor(_THREADS) as threads:
        under_way: deque[tuple[bytes, Future[pl.DataFrame | None]]] = deque()
        for piece in pieces:
            under_way.append((piece, threads.submit(plain.frame, piece)))
            if len(under_way) > _PIECES_UNDER_WAY:
                oldest, future = under_way.popleft()
                yield oldest, future.result()
        yield from ((piece, future.result()) for piece, future in under_way)
