"""Rows of text cells to a typed table, accounting for every row that is left out."""

import re
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import polars as pl

from workbench.errors import DataError, counted
from workbench.readers.base import File, Row
from workbench.readers.cells import decimal_mark, typed
from workbench.readers.layout import Layout, filled, find_layout, is_comment, is_number
from workbench.readers.table import Table, by_line
from workbench.results.findings import Finding, note

HEAD_ROWS = 1000
_ROWS_AT_ONCE = 50_000
_SUMMARY = re.compile(
    r"(grand\s+|sub)?(totals?|sum|summe|gesamt|mean|average|avg|std\.?\s?dev|sd|min|max|median):?", re.I
)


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


def is_footer(cells: list[str], layout: Layout) -> bool:
    """A row of totals, or a remark, below the data."""
    present = [cell.strip() for cell in cells if cell.strip()]
    if len(layout.names) == 1 or not present:
        return False
    return bool(_SUMMARY.fullmatch(present[0])) or (
        len(present) == filled(cells) == 1 and bool(re.search(r" |^\W+$", present[0])) and not is_number(present[0])
    )


def grid_table(
    file: File, rows: Iterable[Row], format: str, *, delimiter: str = "", ends_cleanly: bool = True
) -> Table:
    """`ends_cleanly` is false if the last line has no line end, and so may have been cut short."""
    stream = not_empty(rows)
    head = list(islice(stream, HEAD_ROWS))
    layout = layout_of(file, head)
    decimal = decimal_of(file, head[layout.first :], delimiter)
    body = _Body(file, layout, delimiter)
    names = layout.names
    chosen = names if layout.aliases or not delimiter else list(file.wanted(names))
    indices = [names.index(name) for name in chosen]

    lines, pieces = array("q"), []
    preview: list[Row] = []
    data = body.rows(chain(head[layout.first :], stream), ends_cleanly)
    while piece := list(islice(data, _ROWS_AT_ONCE)):
        lines.extend(line for line, _ in piece)
        pieces.append(text_frame(piece, names, indices))
        preview = [*(preview or piece)[:HEAD_ROWS], *piece[0 if preview else HEAD_ROWS :][-HEAD_ROWS:]]
    frame = typed_frame(pl.concat(pieces or [text_frame([], names, indices)]), decimal)
    if body.repeats and "section" not in names:
        frame = frame.with_columns(section=pl.Series(body.repeats).search_sorted(pl.Series(lines)).cast(pl.Int64) + 1)
    unnamed = [n for n in frame.columns if re.fullmatch(r"column_\d+", n) and lines and not frame[n].count()]
    return Table(
        frame.drop(unnamed) if len(unnamed) < frame.width else frame,
        file.name,
        format,
        preview=None
        if len(chosen) == len(names)
        else typed_frame(text_frame(preview, names, range(len(names))), decimal),
        aliases=layout.aliases,
        findings=[*layout.findings, *body.findings()],
        detected=describe(layout, decimal),
        decimal=decimal,
        locate=by_line(file.name, lines, "line" if delimiter else "row"),
    )


def describe(layout: Layout, decimal: str | None) -> dict[str, str]:
    return {"header": f"line {layout.header_line}" if layout.header else "none", "decimal": decimal or "not shown"}


def text_frame(rows: Sequence[Row], names: Sequence[str], indices: Iterable[int]) -> pl.DataFrame:
    return pl.DataFrame([pl.Series(names[i], [cells[i] for _, cells in rows], pl.String) for i in indices])


def typed_frame(frame: pl.DataFrame, decimal: str | None) -> pl.DataFrame:
    return pl.DataFrame([typed(column, decimal) if column.dtype == pl.String else column for column in frame])


class _Body:
    """Passes on the rows of data, each with a cell for every column, and remembers what else it met."""

    def __init__(self, file: File, layout: Layout, delimiter: str) -> None:
        self.file, self.layout, self.delimiter = file, layout, delimiter
        self.repeats: list[int] = []
        self.padded: list[int] = []
        self.left_out: dict[str, list[int]] = {"comment": [], "summary or remark": []}
        self.at_the_end: list[Finding] = []

    def rows(self, rows: Iterable[Row], ends_cleanly: bool) -> Iterator[Row]:
        width, header, waiting = len(self.layout.names), self.layout.header, []
        first_is_text = 0 not in self.layout.numeric
        for row in rows:
            line, cells = row
            if cells == header:
                self.repeats.append(line)
            elif (
                cells[0].lstrip()[:1] in "#%" and is_comment(cells) and not (first_is_text and len(cells) == width > 1)
            ):
                self.left_out["comment"].append(line)
            else:
                waiting.append(row)
                if len(waiting) == 100:  # the last rows wait until it is known that they are not the footer
                    yield from (row if len(row[1]) == width else self._fitted(row) for row in waiting[:-20])
                    del waiting[:-20]
        labels = Counter(cells[0] for _, cells in waiting)
        while (
            len(waiting) > 1
            and is_footer(last := waiting[-1][1], self.layout)
            and (labels[last[0]] == 1 or not last[0])
        ):
            self.left_out["summary or remark"].insert(0, waiting.pop()[0])
        if len(waiting) > 1 and self.delimiter and self._is_cut(waiting, ends_cleanly):
            self.at_the_end.append(self.file.cut_short(waiting.pop()[0]))
        yield from map(self._fitted, waiting)

    def _is_cut(self, last_rows: list[Row], ends_cleanly: bool) -> bool:
        *earlier, (line, cells) = last_rows
        if len(cells) < min(len(row) for _, row in earlier):
            return True
        if ends_cleanly or not all(is_number(row[-1]) for _, row in earlier):
            return False
        if not cells[-1] or not is_number(cells[-1]) or re.search(r"[\d.][eE][-+]?$", cells[-1]):
            return not re.search(r"[a-df-zA-DF-Z]", cells[-1])
        if len(earlier) >= 10 and len(cells[-1]) + 2 < min(len(row[-1]) for _, row in earlier):
            message = f'{self.file.name}, line {line}: the last number, "{cells[-1]}", may be cut short. It was kept.'
            self.at_the_end.append(note("truncated_line", message))
        return False

    def _fitted(self, row: Row) -> Row:
        (line, cells), width = row, len(self.layout.names)
        # Where spaces separate the cells, a short row does not show which one is absent.
        if filled(cells) > width or (len(cells) < width and self.delimiter == " "):
            raise self.file.error(
                line,
                f"the row has {counted(len(cells), 'field')}, but the table has {width}. Mend the line, or set "
                "`delimiter`, `decimal` or `skip` if the file was misread.",
            )
        self.padded += [line] if len(cells) < width and self.delimiter else []
        return line, cells[:width] + [""] * (width - len(cells))

    def findings(self) -> list[Finding]:
        name = self.file.name
        found = [
            note("skipped_lines", f"{name}: left out {counted(len(lines), kind + ' line')}, from line {lines[0]}.")
            for kind, lines in self.left_out.items()
            if lines
        ]
        if self.repeats:
            message = (
                f'{name}: the header comes again at line {self.repeats[0]}. The column "section" numbers the parts.'
            )
            found.append(note("repeated_header", message))
        if self.padded:
            message = f"{name}: {counted(len(self.padded), 'row')}, from line {self.padded[0]}, lack their last fields."
            found.append(note("short_rows", message))
        return found + self.at_the_end
