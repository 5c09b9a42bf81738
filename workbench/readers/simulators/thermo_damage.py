"""Signs that a row of a thermo block was lost or damaged. LAMMPS writes rows of one width at even steps."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from workbench.readers.simulators.rows import NUMBER

_RARE = 0.05  # share of the rows; what is more common is the way this log is written
_EVEN = 0.7  # share of the gaps between steps that must be equal
_FEWEST_GAPS = 4
_NARROWEST_CELL = 12  # to which LAMMPS pads a number
_PROSE = re.compile(r"[A-Za-z]{4}|[=:] ")


def is_rare(count: int, rows: int) -> bool:
    return 0 < count <= max(2, _RARE * rows) and count < rows / 2  # a line broken in two counts twice


def resembles_a_row(text: str) -> bool:
    cells = text.split()
    return 2 * sum(bool(NUMBER.fullmatch(cell)) for cell in cells) >= len(cells) and not _PROSE.search(text)


def uneven_step(steps: pl.Series, lines: pl.Series) -> str | None:
    """Describe the first break in steps that are otherwise even."""
    gaps = steps.diff().slice(1)
    if len(gaps) < _FEWEST_GAPS or not isinstance(usual := gaps.median(), float):
        return None
    if (gaps == usual).sum() < _EVEN * len(gaps):
        return None
    place = pl.int_range(len(gaps), eager=True)
    at_an_end = (place == 0) | (place == len(gaps) - 1)  # a run may begin and end off the interval
    breaks = ((gaps > usual) | (gaps < 0) | ((gaps < usual) & ~at_an_end)).arg_true()
    if not is_rare(len(breaks), len(steps)):
        return None
    row = breaks[0] + 1
    return f"line {lines[row]}: step {steps[row]} follows step {steps[row - 1]}, though rows are {usual:g} steps apart"


def short_rows(text: bytes, lines: pl.Series, first_row: str) -> list[int]:
    """Find the lines that are shorter than a first row whose every cell is padded."""
    is_padded = first_row.endswith(" ") and "  " in first_row.strip()
    if not is_padded or max(map(len, first_row.split())) > _NARROWEST_CELL:
        return []
    ends = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
    lengths = np.diff(ends, prepend=-1) - 1
    return lines.gather(np.flatnonzero(lengths < len(first_row))).to_list()


def stray_row(suspects: Sequence[int], lines: pl.Series, *, has_steps: bool) -> str | None:
    """Describe a rare line that is nearly a row. Between two rows, their steps show whether one is lost."""
    if not is_rare(len(suspects), len(lines)):
        return None
    unexplained = [line for line in suspects if not (has_steps and len(lines) and lines[0] < line < lines[-1])]
    return f"line {min(unexplained)}: this is nearly a thermo row, and was left out" if unexplained else None
