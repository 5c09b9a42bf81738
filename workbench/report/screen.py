"""Lines of text, and how much of a screen they take."""

import math
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

WIDTH = 110  # columns; what is left out never depends on the actual window


@dataclass(frozen=True)
class Passage:
    """Some lines, and whether they leave out something that `--verbose` would print."""

    lines: Sequence[str] = ()
    is_cut: bool = False

    @property
    def height(self) -> int:
        return sum(max(1, math.ceil(len(part) / WIDTH)) for line in self.lines for part in line.split("\n"))


def first_that_fits(versions: Iterable[Passage], room: float) -> Passage:
    """Take the first version that has room, or else the last."""
    passage = Passage()
    for passage in versions:
        if passage.height <= room:
            break
    return passage


def aligned(rows: Sequence[Sequence[str]], indent: str = "  ") -> list[str]:
    """Pad the cells so that they form columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Align the rows, without the columns that are empty in all of them."""
    columns = [column for column in zip(*rows, strict=True) if any(column)]
    return aligned(list(zip(*columns, strict=True)))


def prose(text: str, depth: int = 1) -> str:
    """Indent a paragraph. It is wrapped only on a terminal, so that redirected output can be searched."""
    indent = "  " * depth
    if not sys.stdout.isatty():
        return indent + text
    width = min(WIDTH, shutil.get_terminal_size().columns)
    return textwrap.fill(text, width, initial_indent=indent, subsequent_indent=f"{indent}  ")
