"""Rows of text cells to a table, and what to do with a last line that may be cut short."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from workbench.errors import DataError, counted
from workbench.readers.base import File, Row
from workbench.readers.cells import typed
from workbench.readers.table import Table, by_line, unique_names
from workbench.results.findings import Finding, note, warning

NUMBER = re.compile(r"(?i)[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf)")
EARLIER_ROWS = 50  # that show how a last number should look
_LONGEST_CELL = 2**31 - 1  # the most that the csv module takes on every system


def table_of(file: File, format: str, names: Sequence[str], rows: list[Row], findings: Iterable[Finding] = ()) -> Table:
    """Every row must have a cell for each name."""
    frame = frame_of(file, unique_names(names), rows)
    return Table(frame, file.name, format, findings=list(findings), locate=by_line(file.name, [row[0] for row in rows]))


def frame_of(file: File, names: Sequence[str], rows: Sequence[Row]) -> pl.DataFrame:
    for line, cells in rows:
        if len(cells) != len(names):
            raise wrong_width(file, line, len(cells), len(names))
    columns = (pl.Series(name, [cells[index] for _, cells in rows], pl.String) for index, name in enumerate(names))
    return pl.DataFrame([typed(column, ".") for column in columns])


def wrong_width(file: File, line: int, found: int, expected: int) -> DataError:
    return file.error(line, f"the row has {counted(found, 'field')}, not {expected}. Mend or delete it.")


def without_quotes(cell: str) -> str:
    """A NetLogo string carries quotes of its own, and escapes those inside it."""
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return re.sub(r'\\(["\\])', r"\1", cell[1:-1])
    return cell


def drop_cut_row(file: File, rows: list[Row], width: int, unended: int | None) -> list[Finding]:
    """Remove the last of `rows` if it is cut short. `unended` is the number of a line that has no line end."""
    if len(rows) > 1 and len(rows[-1][1]) < width:
        return [file.cut_short(rows.pop()[0])]
    if not rows or rows[-1][0] != unended:
        return []
    *earlier, last = (cells[-1] for _, cells in rows[-EARLIER_ROWS:])
    usable, finding = judge_last_cell(file, rows[-1][0], last, earlier)
    if not usable:
        rows.pop()
    return [finding]


def judge_last_cell(file: File, line: int, cell: str, earlier: Sequence[str]) -> tuple[bool, Finding]:
    """Whether a line without a line end can be kept, and what to say of it.

    These programs end every line, so either the run was killed or an editor took the line end away. The cells above
    tell which, if they are all written alike.
    """
    own, shapes = _shape(cell), set(map(_shape, earlier))
    longer = {shape for shape in shapes if shape.startswith(own) and shape != own}
    broken = not NUMBER.fullmatch(cell) and all(map(NUMBER.fullmatch, earlier))
    if shapes and (longer == shapes or broken):
        return False, file.cut_short(line)
    place = f"{file.name}, line {line}: the last line has no line end"
    if not longer and (own in shapes or own.startswith(tuple(filter(None, shapes)))):
        return True, note("truncated_line", f"{place}. It looks whole, and was kept.")
    message = (
        f'{place}, so its last value, "{cell[:40]}", may be cut short. If the simulation was killed, delete that line. '
        "If the value is whole, add the line end."
    )
    return True, warning("truncated_line", message)


def _shape(cell: str) -> str:
    """The same for numbers with equally many decimals: -12.50 and 3.25 both give 0.00."""
    zeroed = re.sub(r"\d", "0", cell.strip().lstrip("+-")).replace("+", "-")
    return re.sub(r"^0+\.", "0.", zeroed)


class Lines:
    """A file's numbered lines. Once they are read, `unended` is the number of the last if it has no line end."""

    def __init__(self, file: File) -> None:
        self.file = file
        self.unended: int | None = None

    def __iter__(self) -> Iterator[tuple[int, str]]:
        for number, line in self.file.lines():
            if not line.endswith("\n"):
                self.unended = number
            yield number, line


class QuotedRows:
    """CSV whose quoted cells may be of any length. Once it is read, `cut` has a finding if it ends inside quotes."""

    def __init__(self, file: File, delimiter: str, *, strict: bool) -> None:
        self.file, self.delimiter, self.strict = file, delimiter, strict
        self.unended: int | None = None  # the line on which the last row starts, if it has no line end
        self.cut: list[Finding] = []

    def __iter__(self) -> Iterator[Row]:
        csv.field_size_limit(_LONGEST_CELL)
        taken: list[int] = []  # the lines of the row that is being read
        exhausted = False

        def texts() -> Iterator[str]:
            nonlocal exhausted
            for number, line in self.file.lines():
                taken.append(number)
                if not line.endswith("\n"):
                    self.unended = taken[0]
                yield line
            exhausted = True

        try:
            for cells in csv.reader(texts(), delimiter=self.delimiter, strict=self.strict):
                if not exhausted:  # only an open quote makes the reader ask for a line beyond the last
                    yield taken[0], cells
                    taken.clear()
        except csv.Error:
            pass  # `taken` still holds the row, which is reported below
        if exhausted and len(taken) == 1:
            self.cut.append(self.file.cut_short(taken[0]))
        elif taken:
            raise self.file.error(taken[0], 'a quote (") opens here and is not closed. Mend the line.')
