"""The parts of a report. All text in them is plain: each template escapes it for its own format."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

from workbench.results.importance import shown_of
from workbench.results.plots import Plot

Status = Literal["ok", "warning", "error", "note", ""]


@dataclass(frozen=True)
class Heading:
    kind: ClassVar = "heading"
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    kind: ClassVar = "paragraph"
    text: str
    lead: str = ""
    status: Status = ""
    only_printed: bool = False  # it tells of what the PDF leaves out


@dataclass(frozen=True)
class Answer:
    kind: ClassVar = "answer"
    label: str
    value: str
    interval: str
    verdict: str
    status: Status
    advice: str
    checked: str
    estimand: str = ""


@dataclass(frozen=True)
class Row:
    cells: Sequence[str]
    status: Status = ""
    marks: Sequence[Status] = ()  # of each cell, where they differ
    printed: bool = True  # false if a long table leaves it out of the PDF


@dataclass(frozen=True)
class Table:
    """`align` has a letter for each column: l or r, or p for text that wraps. With a `key` it is also a fragment."""

    kind: ClassVar = "table"
    caption: str
    head: Sequence[str]
    align: str
    rows: Sequence[Row]
    key: str = ""
    folded: bool = False  # closed at first, where the format can do that
    stacked: bool = False  # its cells have several lines, between line breaks
    printed: bool = True  # false if a large study leaves it out of the PDF
    chosen_row: int | None = None  # the place of the decision's choice
    chosen_column: int | None = None


@dataclass(frozen=True)
class Figure:
    key: str
    plot: Plot


@dataclass(frozen=True)
class Figures:
    kind: ClassVar = "figures"
    figures: Sequence[Figure]


@dataclass(frozen=True)
class Fold:
    """Evidence under a title, closed at first on a screen. A large study leaves some out of its PDF."""

    kind: ClassVar = "fold"
    title: str
    blocks: Sequence["Block"]
    printed: bool = True


Block = Heading | Paragraph | Answer | Table | Figures | Fold


def unfolded(blocks: Sequence[Block], *, printed_only: bool = False) -> Iterator[Block]:
    """With each fold as a heading and its contents."""
    for block in blocks:
        if printed_only and isinstance(block, Table | Fold) and not block.printed:
            continue
        if not printed_only and isinstance(block, Paragraph) and block.only_printed:
            continue
        if isinstance(block, Fold):
            yield from [Heading(block.title, 2)] if block.title else []
            yield from unfolded(block.blocks, printed_only=printed_only)
        else:
            yield _as_printed(block) if printed_only and isinstance(block, Table) else block


def _as_printed(table: Table) -> Table:
    rows = [row for row in table.rows if row.printed]
    if not (cut := shown_of(len(rows), len(table.rows), "rows")):
        return table
    return replace(table, rows=rows, caption=f"{table.caption}{cut} The HTML report has them all.")


@dataclass(frozen=True)
class Report:
    """`extras` are tables that are only written as fragments."""

    title: str
    parts: Sequence[Block]
    extras: Sequence[Table] = ()

    @property
    def blocks(self) -> list[Block]:
        return list(unfolded(self.parts))

    @property
    def printed(self) -> list[Block]:
        return list(unfolded(self.parts, printed_only=True))

    @property
    def figures(self) -> list[Figure]:
        return [figure for block in self.blocks if isinstance(block, Figures) for figure in block.figures]
