"""The parts of a report. All text in them is plain: each template escapes it for its own format."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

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


@dataclass(frozen=True)
class Figure:
    key: str
    plot: Plot


@dataclass(frozen=True)
class Figures:
    kind: ClassVar = "figures"
    figures: Sequence[Figure]


Block = Heading | Paragraph | Answer | Table | Figures


@dataclass(frozen=True)
class Report:
    title: str
    blocks: Sequence[Block]

    @property
    def figures(self) -> list[Figure]:
        return [figure for block in self.blocks if isinstance(block, Figures) for figure in block.figures]
