"""Which rows under a header are data, with an account of every other."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import polars as pl

from workbench.errors import counted
from workbench.readers.base import File, Row
from workbench.readers.footer import (
    LABEL_COLUMNS,
    LAST_ROWS,
    SUMMARY,
    data_rows,
    first_unnumbered,
    is_cut_number,
    shape,
)
from workbench.readers.layout import PLUMED_NAMES, Layout, filled, is_blank, is_comment, is_number
from workbench.results.findings import Finding, note, warning

_ROWS_AT_ONCE = 50_000
_ROWS_ADDED_UP = 1000  # in a table up to this long, a summary is also known by its numbers
_ROWS_TO_SHOW_WIDTH = 3


@dataclass(frozen=True)
class Block:
    """Consecutive lines that are known to be plain rows of data, and are parsed already."""

    first_line: int
    frame: pl.DataFrame


def label_columns(layout: Layout) -> list[int]:
    """The columns in which a word such as Total marks a summary, wherever the row stands."""
    return [index for index in layout.numeric if index < LABEL_COLUMNS]


class Body:
    """Passes on the rows of data, each with a cell for every column, and remembers what else it met."""

    def __init__(self, file: File, layout: Layout, delimiter: str, head: Sequence[Row]) -> None:
        self.file, self.layout, self.delimiter = file, layout, delimiter
        self.width = len(layout.names)
        self.label_columns = label_columns(layout)
        self.labels = set() if 0 in layout.numeric else {shape(cells[0]) for _, cells in head}
        self.repeats: list[int] = []
        self.padded: list[int] = []
        self.like_comments: list[int] = []
        self.left_out: dict[str, list[int]] = {"comment": [], "summary or remark": []}
        self.at_the_end: list[Finding] = []

    def pieces(self, parts: Iterable[Row | Block], ends_cleanly: bool) -> Iterator[list[Row] | Block]:
        """The data in order. The last rows wait until it is known that they are not the footer."""
        waiting: list[Row] = []
        whole = True
        for part in parts:
            if isinstance(part, Block):
                if waiting:
                    yield self.fitted(waiting)
                yield part
                waiting, whole = [], False
            elif self.is_data(part):
                waiting.append(part)
                if len(waiting) == _ROWS_AT_ONCE:
                    yield self.fitted(waiting[: -2 * LAST_ROWS])
                    waiting, whole = waiting[-2 * LAST_ROWS :], False
        yield self.fitted(self._without_footer(waiting, whole and len(waiting) <= _ROWS_ADDED_UP, ends_cleanly))

    def has_plain_end(self, rows: list[Row]) -> bool:
        """Whether a whole table, all of whose rows pass `is_data`, ends without a footer or anything to remark on."""
        self._without_footer(rows, len(rows) <= _ROWS_ADDED_UP, ends_cleanly=True)
        return not self.findings()

    def is_data(self, row: Row) -> bool:
        line, cells = row
        if cells == self.layout.header:
            self.repeats.append(line)
        elif cells[0].lstrip()[:1] in "#%" and self._is_comment(row):
            if cells[:2] == PLUMED_NAMES:
                raise self.file.error(line, "other FIELDS begin here. Split the file at this line.")
            if self._reorders_names(cells):
                raise self.file.error(
                    line, "the columns are named again, in another order. Split the file at this line."
                )
            self.left_out["comment"].append(line)
        elif self._is_summary(cells):
            self.left_out["summary or remark"].append(line)
        else:
            return True
        return False

    def _reorders_names(self, cells: list[str]) -> bool:
        names = [name for cell in cells if (name := cell.strip().lstrip("#%").strip())]
        return names != self.layout.names and sorted(names) == sorted(self.layout.names)

    def _is_comment(self, row: Row) -> bool:
        if 0 in self.layout.numeric and re.fullmatch(r"#\d+", row[1][0].lstrip()):
            return True  # among plain numbers, #12 is not an id
        return is_comment(row[1]) and not self._is_label(row)

    def _is_label(self, row: Row) -> bool:
        """A cell such as "% busy" may label a row, but "#north" among rows of "north" is one that was commented out."""
        line, cells = row
        if 0 in self.layout.numeric or not len(cells) == self.width > 1:
            return False
        if shape(cells[0].lstrip().lstrip("#%")) in self.labels:
            return False
        self.like_comments.append(line)
        return True

    def _is_summary(self, cells: list[str]) -> bool:
        for index in self.label_columns:
            if index < len(cells) and not cells[index][-1:].isdigit() and SUMMARY.fullmatch(cells[index].strip()):
                return any(map(is_number, cells))  # without numbers it is the header of another table
        return False

    def _without_footer(self, rows: list[Row], whole: bool, ends_cleanly: bool) -> list[Row]:
        before, rows = ([], rows) if whole else (rows[:-LAST_ROWS], rows[-LAST_ROWS:])
        end = data_rows([cells for _, cells in rows], self.layout, whole)
        self.left_out["summary or remark"] += [line for line, _ in rows[end:]]
        ends_cleanly, rows = ends_cleanly or end < len(rows), rows[:end]
        if len(rows) > 1 and self.delimiter and self._is_cut(rows[-LAST_ROWS:], ends_cleanly):
            rows.pop()
        if (start := first_unnumbered([cells for _, cells in rows], self.width)) is not None:
            message = (
                f"{self._place(rows[start][0])}: from here on the rows lack the number that every row above has. They "
                "were kept. Delete them if they are summaries, or number them if they are data."
            )
            self.at_the_end.append(warning("unlabelled_rows", message))
        return before + rows

    def _is_cut(self, last_rows: list[Row], ends_cleanly: bool) -> bool:
        *earlier, (line, cells) = last_rows
        last = cells[-1]
        above = [] if ends_cleanly else [row[-1] for _, row in earlier if not is_blank(row[-1])]
        ends_in_number = bool(above) and all(map(is_number, above))
        no_number = not is_number(last) or re.search(r"[\d.][eE][-+]?$", last)
        usual_gap = is_blank(last) and any(row[-1] == last for _, row in earlier)
        broken = ends_in_number and no_number and not usual_gap and not re.search(r"[a-df-zA-DF-Z]", last)
        if broken or len(cells) < min(len(row) for _, row in earlier):
            self.at_the_end.append(self.file.cut_short(line))
            return True
        if not ends_in_number or no_number:
            return False
        if is_cut_number(last, above):
            message = (
                f'{self._place(line)}: the last number, "{last}", is cut short, so its row was left out. Check that '
                "the simulation finished, and delete that line, or add a line end if the number is whole."
            )
            self.at_the_end.append(warning("truncated_line", message))
            return True
        if len(above) >= _ROWS_TO_SHOW_WIDTH and len(last.lstrip("-")) < min(len(cell.lstrip("-")) for cell in above):
            message = f'{self._place(line)}: the last number, "{last}", may be cut short. It was kept.'
            self.at_the_end.append(note("truncated_line", message))
        return False

    def _place(self, line: int) -> str:
        return f"{self.file.name}, {'line' if self.delimiter else 'row'} {line}"

    def fitted(self, rows: Iterable[Row]) -> list[Row]:
        return [row if len(row[1]) == self.width else self._fitted(row) for row in rows]

    def _fitted(self, row: Row) -> Row:
        (line, cells), width = row, self.width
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
            note("skipped_lines", f"{name}: left out {counted(len(lines), kind + ' line')}, from line {min(lines)}.")
            for kind, lines in self.left_out.items()
            if lines
        ]
        if self.like_comments:
            message = (
                f"{name}: kept {counted(len(self.like_comments), 'row')} whose label starts with # or %, from line "
                f"{self.like_comments[0]}. Delete any that are comments."
            )
            found.append(note("comment_or_label", message))
        if self.repeats:
            message = (
                f'{name}: the header comes again at line {self.repeats[0]}. The column "section" numbers the parts.'
            )
            found.append(note("repeated_header", message))
        if self.padded:
            message = f"{name}: {counted(len(self.padded), 'row')}, from line {self.padded[0]}, lack their last fields."
            found.append(note("short_rows", message))
        return found + self.at_the_end
