"""Parsing a piece of a delimited file with polars, if it can be shown that every line in it is a plain row of data."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import polars as pl

from workbench.readers.aligned import squeezed
from workbench.readers.body import label_columns
from workbench.readers.cells import MISSING, typed
from workbench.readers.footer import SUMMARY_WORDS
from workbench.readers.grid import Grid
from workbench.readers.layout import is_number

_CACHED_BYTES = 1 << 18  # numpy's passes over this much stay in the processor's cache
_HEADER_CELLS = 3  # a line that starts with so many of the header's cells may be the header again
_LOWER_CASE = 32  # the bit that turns an ASCII capital into its small letter
_NEWLINE, _RETURN, _QUOTE = b'\n\r"'


@dataclass
class _Survey:
    """What a piece holds. `words` is any sign of a comment or a label, and `delimiters` counts those outside quotes."""

    delimiters: int = 0
    quotes: bool = False
    lone_return: bool = False
    words: bool = False


class PlainRows:
    """Columns in `numeric` come as numbers where that is what `typed` makes of them, and the others as text."""

    def __init__(self, grid: Grid, numeric: Mapping[str, pl.DataType]) -> None:
        self.delimiter, self.decimal, self.indices = grid.delimiter, grid.decimal, grid.indices
        self.names = grid.layout.names
        self.numeric = dict(numeric)
        self.odd_line = _odd_line(grid)
        mark = _escaped(grid.delimiter)
        self.simple_quotes = rf'\A(?:(?:"(?:[^"\r\n]|"")*"|[^"{mark}\r\n]*)(?:{mark}|\r?\n))*\z'
        header = dict(zip(self.names, grid.layout.header or (), strict=False))
        self.headed_by_number = {name for name, cell in header.items() if is_number(cell)}

    def frame(self, piece: bytes) -> pl.DataFrame | None:
        """None if any line needs a closer look."""
        if self.delimiter == " ":
            if b"\r" in piece and _survey(piece, " ").lone_return:
                return None
            original, piece = piece, squeezed(piece)
            if b'"' in piece and piece != original.replace(b"\r", b""):
                return None  # the spaces that went may have been inside quotes
        survey = _survey(piece, self.delimiter)
        if survey.lone_return or (survey.quotes and not self.has_simple_quotes(piece)):
            return None
        try:
            frame = self._parsed(piece, survey.quotes)
            plain = self._is_even(piece, frame, survey) and not self._has_odd_line(piece, frame, survey)
        except pl.exceptions.PolarsError:
            return None
        if not plain:
            return None
        # Once a column has shown decimals, later pieces need not be tried as whole numbers first.
        self.numeric |= {column.name: column.dtype for column in frame if column.dtype.is_float() and column.count()}
        return frame

    def has_simple_quotes(self, piece: bytes) -> bool:
        """Whether quotes only ever enclose a whole cell on one line. Parsers differ on any other use."""
        try:
            return b'"' not in piece or _contains(piece, self.simple_quotes)
        except pl.exceptions.PolarsError:
            return False

    def _parsed(self, piece: bytes, quotes: bool) -> pl.DataFrame:
        numeric, read = dict(self.numeric), partial(self._read, piece, quotes)
        # polars takes a point as a decimal mark even where it separates thousands.
        if self.decimal == "." or b"." not in piece:
            for gaps in (None, list(MISSING)):  # looking for NA in every cell is slower, so it is tried second
                try:
                    frame = read(numeric, gaps)
                except pl.exceptions.PolarsError:
                    continue
                if gaps and pl.String in frame.dtypes:  # in text, NA may be a word
                    frame = frame.with_columns(read({}).drop(numeric))
                if not any(column.is_nan().any() for column in frame if column.dtype.is_float()):
                    return frame
                return frame.fill_nan(None)
        return pl.DataFrame([self._as_numbers(cells) for cells in read({})])

    def _as_numbers(self, cells: pl.Series) -> pl.Series:
        if cells.name not in self.numeric:
            return cells
        numbers = typed(cells, self.decimal)
        return numbers if numbers.dtype.is_numeric() else cells

    def _read(
        self, piece: bytes, quotes: bool, numeric: Mapping[str, pl.DataType], gaps: list[str] | None = None
    ) -> pl.DataFrame:
        return pl.read_csv(
            piece,
            has_header=False,
            separator=self.delimiter,
            quote_char='"' if quotes else None,  # looking for quotes takes time
            schema={name: numeric.get(name, pl.String()) for name in self.names},
            columns=self.indices,
            null_values=gaps,
            decimal_comma=bool(numeric) and self.decimal == ",",
        )

    def _is_even(self, piece: bytes, frame: pl.DataFrame, survey: _Survey) -> bool:
        """Whether every line has a cell for each name: polars does not notice a ragged row among columns it skips."""
        width, last = len(self.names), self.names[-1]
        if width > 1 and last in frame.columns and not frame[last].null_count():
            # No row is short, so a long one would show in the count, which is quicker.
            return survey.delimiters == frame.height * (width - 1) and not piece.startswith((b"\n", b"\r"))
        lines = 0
        for _, codes in _parts(piece):
            marks = _delimiters(codes, self.delimiter, survey.quotes)
            line_ends = codes == _NEWLINE
            cell_ends, count = np.flatnonzero(marks | line_ends), np.count_nonzero(line_ends)
            if len(cell_ends) != count * width or not line_ends[cell_ends[width - 1 :: width]].all():
                return False
            lines += int(count)
        return lines == frame.height

    def _has_odd_line(self, piece: bytes, frame: pl.DataFrame, survey: _Survey) -> bool:
        # A column with a number in every row rules out empty rows and the header; comments and summaries need more.
        full = {column.name for column in frame if column.dtype.is_numeric() and not column.null_count()}
        if full - self.headed_by_number and not survey.words:
            return False
        return _contains(piece, self.odd_line)


def _odd_line(grid: Grid) -> str:
    """A pattern for every line that `Body` might not take as data."""
    mark = _escaped(grid.delimiter)
    padding = r'[\s"\x1c-\x1f&&[^\n]]*'
    cell = rf'(?:"(?:[^"\n]|"")*"|[^"{mark}\n]*){mark}'
    not_an_id = rf'(?:[^0-9]|[0-9]+[^0-9"{mark}]|[0-9]+"[^{mark}])'  # what follows the #, unless as in #12
    starts = [
        rf"(?:{padding}{mark})*{padding}\n",  # empty
        r"\x{feff}",  # polars drops a byte-order mark
        f"{padding}(?:%|#{'' if 0 in grid.layout.numeric else not_an_id})",  # a comment
        *(
            rf"(?:{cell}){{{index}}}{padding}(?i:{SUMMARY_WORDS}){padding}[{mark}\n]"
            for index in label_columns(grid.layout)
        ),
    ]
    if header := grid.layout.header:
        names = [_escaped(name.replace('"', '""')) for name in header[:_HEADER_CELLS]]
        starts.append(mark.join(f"{padding}{name}{padding}" for name in names) + rf"[{mark}\n]")
    return f"(?m)^(?:{'|'.join(starts)})"


def _escaped(text: str) -> str:
    return "".join(rf"\x{{{ord(character):x}}}" for character in text)


def _contains(piece: bytes, pattern: str) -> bool:
    """By polars, whose search is far quicker than Python's and lets other threads run. Fails unless it is UTF-8."""
    return bool(pl.Series([piece]).cast(pl.String).str.contains(pattern)[0])


def _parts(piece: bytes) -> Iterator[tuple[int, np.ndarray]]:
    """Whole lines, a cache's worth at a time, with where they start."""
    codes, start = np.frombuffer(piece, np.uint8), 0
    while start < len(piece):
        end = piece.find(b"\n", start + _CACHED_BYTES) + 1 or len(piece)
        yield start, codes[start:end]
        start = end


def _survey(piece: bytes, delimiter: str) -> _Survey:
    """Every question is put to one part before the next, so that the piece is fetched from memory only once."""
    found = _Survey()
    for start, codes in _parts(piece):
        end = start + len(codes)
        quote, carriage_return, *comments = (piece.find(mark, start, end) >= 0 for mark in b'"\r#%')
        found.delimiters += int(np.count_nonzero(_delimiters(codes, delimiter, quote)))
        found.quotes |= quote
        found.words = found.words or any(comments) or _has_letters(codes)
        if carriage_return:
            found.lone_return |= bool(((codes[:-1] == _RETURN) & (codes[1:] != _NEWLINE)).any())
    return found


def _delimiters(codes: np.ndarray, delimiter: str, quotes: bool) -> np.ndarray:
    """Which bytes are delimiters outside quotes."""
    marks = codes == ord(delimiter)
    return marks & ~np.logical_xor.accumulate(codes == _QUOTE) if quotes else marks


def _has_letters(codes: np.ndarray) -> bool:
    """Any after e, which numbers have, or any byte beyond ASCII."""
    return bool(codes.max() >= ord("A") and (codes | _LOWER_CASE).max() > ord("e"))
