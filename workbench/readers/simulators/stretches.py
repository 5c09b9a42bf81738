"""Files that are mostly lines of numbers. Python sees only the other lines, and polars reads the numbers in batches."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import polars as pl

from workbench.readers.aligned import PIECE_BYTES, aligned_frame
from workbench.readers.base import File, Row
from workbench.readers.simulators.rows import EARLIER_ROWS, drop_cut_row, frame_of
from workbench.readers.table import Table
from workbench.results.findings import Finding

# A table for bytes.translate that gives 1 for a byte which no line of plain numbers holds.
_IS_TEXT = bytes(code not in b"0123456789.eE+- \t\n" for code in range(256))
_FEW_BYTES = 4096  # below this, bytes.count is quicker than starting numpy


def stretches(file: File) -> Iterator[tuple[int, bytes, bool]]:
    """The number of a stretch's first line, its text in UTF-8, and whether it has only the characters of numbers.

    Any other stretch is one line. So is a last line without a line end.
    """
    number = (file.options.skip or 0) + 1
    for piece in _pieces(file):
        is_text, start = piece.translate(_IS_TEXT), 0
        while start < len(piece):
            found = is_text.find(1, start)
            end = piece.rfind(b"\n", start, len(piece) if found < 0 else found) + 1
            plain = end > start
            if not plain:
                end = piece.find(b"\n", start) + 1 or len(piece)
            text = piece[start:end]
            yield number, text, plain
            number += _line_count(text) if plain else 1
            start = end


def _pieces(file: File) -> Iterator[bytes]:
    with file.path.open(encoding=file.encoding) as stream:
        for _ in zip(range(file.options.skip or 0), stream, strict=False):
            pass
        while text := stream.read(PIECE_BYTES):
            yield (text + stream.readline()).encode()


def _line_count(text: bytes) -> int:
    if len(text) < _FEW_BYTES:
        return text.count(b"\n")
    return int(np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n")))


class Batch:
    """Whole lines that wait to be parsed together, with their numbers."""

    def __init__(self) -> None:
        self._texts: list[bytes] = []
        self._firsts: list[int] = []
        self.size = 0

    @property
    def full(self) -> bool:
        return self.size >= PIECE_BYTES

    def add(self, line: int, text: bytes) -> None:
        self._texts.append(text)
        self._firsts.append(line)
        self.size += len(text)

    def text(self) -> bytes:
        return b"".join(self._texts)

    def numbers(self) -> pl.Series:
        counts = np.array(list(map(_line_count, self._texts)), np.int64)
        offsets = np.array(self._firsts, np.int64) - (counts.cumsum() - counts)
        return pl.Series("line", np.arange(counts.sum()) + offsets.repeat(counts)).cast(pl.UInt32)

    def lines(self) -> pl.DataFrame:
        """The columns `line` and `text`."""
        texts = pl.Series("text", [self.text()]).cast(pl.String).str.split("\n")[0]
        return pl.DataFrame({"line": self.numbers(), "text": texts[:-1]})

    def rows(self) -> list[Row]:
        """The slow way. Empty lines are left out."""
        return [(line, cells) for line, text in self.lines().iter_rows() if (cells := text.split())]


def locator(file: File, lines: pl.Series) -> Callable[[int], str]:
    name = file.name
    return lambda row: f"{name}, line {lines[row]}"


class NumberRows:
    """Lines that must each have as many cells as the first, except a last one that is cut short."""

    def __init__(self, file: File, width: int | None = None) -> None:
        self.file, self.width = file, width
        self.first: list[str] = []
        self._batch = Batch()
        self._unended: int | None = None
        self._frames: list[pl.DataFrame] = []
        self._lines: list[pl.Series] = []

    def add(self, line: int, text: bytes) -> None:
        if text.isspace():
            return
        if not self.first:
            self.first = text.lstrip().partition(b"\n")[0].decode().split()
            self.width = self.width or len(self.first)
        if not text.endswith(b"\n"):
            self._unended, text = line, text + b"\n"
        elif self._batch.full:  # and not sooner, so that the last batch has the last lines
            self._parse(self._batch)
            self._batch = Batch()
        self._batch.add(line, text)

    def table(self, format: str, names: Sequence[str]) -> tuple[Table, pl.Series]:
        """The table, and the line of each row. The names must differ."""
        self.width = len(names)
        findings = self._parse_last_batch()
        frame = pl.concat(self._frames, how="vertical_relaxed", rechunk=False)
        frame.columns = list(names)
        lines = pl.concat(self._lines, rechunk=False)
        frame = with_whole_numbers(frame, self.first)
        return Table(frame, self.file.name, format, findings=findings, locate=locator(self.file, lines)), lines

    def _parse_last_batch(self) -> list[Finding]:
        text, numbers = self._batch.text(), self._batch.numbers()
        ending = text.rsplit(b"\n", EARLIER_ROWS + 1)[-EARLIER_ROWS - 1 : -1]
        numbered = zip(numbers.tail(len(ending)), ending, strict=True)
        rows = [(number, cells) for number, line in numbered if (cells := line.decode().split())]
        count = len(rows)
        findings = drop_cut_row(self.file, rows, self.width or 0, self._unended)
        if len(rows) < count:
            text = text[: text.rstrip().rfind(b"\n") + 1]
        self._parse(self._batch, text)
        return findings

    def _parse(self, batch: Batch, text: bytes | None = None) -> None:
        """`text` is the start of the batch's own, if its last lines are to be left out."""
        text = batch.text() if text is None else text
        names = [str(index) for index in range(self.width or 0)]
        lines = batch.numbers().head(_line_count(text))
        frame = aligned_frame(text, names)
        if frame is None:  # words, empty lines, or a fault whose line must be named
            last = lines[-1]
            rows = [row for row in batch.rows() if row[0] <= last]
            frame = frame_of(self.file, names, rows)
            lines = pl.Series("line", [line for line, _ in rows], pl.UInt32)
        self._frames.append(frame)
        self._lines.append(lines)


def with_whole_numbers(frame: pl.DataFrame, first_row: Sequence[str]) -> pl.DataFrame:
    """Steps and counts, which were parsed as decimals, as integers again."""
    written_whole = [column for column, cell in zip(frame, first_row, strict=False) if cell.lstrip("-").isdigit()]
    pairs = [(column, column.cast(pl.Int64, strict=False)) for column in written_whole if column.dtype == pl.Float64]
    return frame.with_columns(whole for column, whole in pairs if whole.eq_missing(column).all())
