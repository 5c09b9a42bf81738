"""Where the header and the data are in rows of text cells, as a delimited file or a worksheet holds them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from workbench.errors import counted
from workbench.expressions.evaluate import NO_VALUE
from workbench.readers import lists, timestamps
from workbench.readers.base import Row
from workbench.readers.cells import NUMBER_LIKE
from workbench.readers.table import unique_names
from workbench.results.findings import Finding, note

PLUMED_NAMES = ["#!", "FIELDS"]  # how the line starts that names the columns
_FEWEST_JUDGED, _MOST_JUDGED = 5, 50  # rows that show which columns hold numbers
_LONGEST_NUMBER = 100  # characters
_CELLS_JUDGED = 50_000
_UNIT = re.compile(
    r"[(\[].*[)\]]|[%#-]|[mµun]?s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?"
    r"|d|days?|[kmc]?[mg]|count|units?|eur|usd|gbp",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    names: list[str]
    first: int  # index of the first row of data
    numeric: list[int]  # the columns that mostly hold numbers
    header: list[str] | None = None  # as written
    header_line: int | None = None
    aliases: dict[str, str] = field(default_factory=dict)
    findings: Sequence[Finding] = ()


def is_comment(cells: list[str]) -> bool:
    first = cells[0].lstrip()
    return first.startswith(("#", "%")) and not re.match(r"#(\d+|N/A|[A-Z/0]+[!?])$", first)


def is_number(cell: str) -> bool:
    cell = cell.strip()
    if len(cell) >= _LONGEST_NUMBER:
        return False
    if NUMBER_LIKE.fullmatch(cell):
        return True
    is_wrapped = cell != "[1]" and re.fullmatch(lists.SINGLE, cell)  # [1] is the unit of a pure number
    return bool(is_wrapped) or (":" in cell and timestamps.is_timestamp(cell))


def is_blank(cell: str) -> bool:
    return cell.strip().lower() in NO_VALUE


def filled(cells: list[str]) -> int:
    """The cells up to the last that is not empty."""
    return next((index + 1 for index in range(len(cells) - 1, -1, -1) if cells[index].strip()), 0)


def find_layout(rows: Sequence[Row], header: bool | None, name: str, declared_start: bool) -> Layout:
    """`rows` are the first rows that are not empty. `declared_start` means that `skip` has passed over any titles."""
    plain = [cells for _, cells in rows if not is_comment(cells)] or [cells for _, cells in rows]
    body = plain[len(plain) // 2 :][:300]
    width = max(Counter(map(len, body)).items(), key=lambda item: item[::-1])[0]
    body = [cells for cells in body if len(cells) == width]
    judged = body[: min(_MOST_JUDGED, max(_FEWEST_JUDGED, _CELLS_JUDGED // width))]
    numeric = [i for i in range(width) if _mostly_numbers([cells[i] for cells in judged])]

    def count(cells: list[str]) -> tuple[int, int]:
        """Numbers and words in the columns that should hold numbers."""
        present = [cells[i] for i in numeric if i < len(cells) and not is_blank(cells[i])]
        numbers = sum(map(is_number, present))
        return numbers, len(present) - numbers

    def is_data(cells: list[str]) -> bool:
        numbers, words = count(cells)
        return len(cells) >= width and not is_comment(cells) and (not numeric or (numbers > 0 and words == 0))

    first = next((index for index, (_, cells) in enumerate(rows) if is_data(cells)), 0)
    if header is not False and (fields := _plumed_header(rows)):
        line, written = rows[fields[0]]
        under = next((i for i in range(fields[0], len(rows)) if not is_comment(rows[i][1])), len(rows))
        names = unique_names(written[len(PLUMED_NAMES) :])
        return Layout(names, under, numeric, written, line, findings=_titles(rows[: fields[0]], name))
    least = min(filled(cells) for cells in body) if numeric else width
    wide = [i for i in range(first) if len(rows[i][1]) >= width - 1 and 2 * filled(rows[i][1]) > least]
    wide = [i for i in wide if not is_comment(rows[i][1])] or [i for i in wide if _uncommented(rows[i][1], width)]
    wordy = [i for i in wide if count(rows[i][1])[0] == 0 and any(not is_blank(cell) for cell in rows[i][1])]
    if width == 1:
        # Below the name of a lone column, a word is a bad cell unless it reads as a unit or follows a gap.
        wordy = [i for i in wordy if i == wordy[0] or rows[i][0] > rows[i - 1][0] + 1 or _is_units(rows[i][1])]

    if header is False:
        start = 0 if declared_start else min([first, *(i for i in wide if not is_comment(rows[i][1]))])
        return Layout(unique_names([""] * width), start, numeric, findings=_titles(rows[:start], name))
    if declared_start and (header or wide):
        at = next((i for i in range(len(rows)) if i in wide or not is_comment(rows[i][1])), 0)
    elif wide:
        at = wordy[-1] if wordy else wide[0]
    elif header or not numeric or _counts_columns(rows[first][1], body):
        at = first
    else:
        return Layout(unique_names([""] * width), first, numeric, findings=_titles(rows[:first], name))
    return _named(rows, at, wordy, width, numeric, name, [cells[0] for cells in body])


def _named(
    rows: Sequence[Row], at: int, wordy: list[int], width: int, numeric: list[int], name: str, first_cells: list[str]
) -> Layout:
    """Settle the names, where the header may have a row of units below it or a row of groups above."""
    findings, aliases, top, first = [], {}, at, at + 1
    above = at - 1 if at - 1 in wordy and rows[at - 1][0] + 1 == rows[at][0] and not is_comment(rows[at][1]) else None
    if above is not None and _is_units(rows[at][1]) and not _is_units(rows[above][1]):
        top, at, above = above, above, None
    elif at + 1 < len(rows) and _is_units(below := rows[at + 1][1]) and not any(map(is_number, below)):
        first += 1
    if first > at + 1:
        findings.append(note("units_row", f"{name}, line {rows[at + 1][0]} was taken as units, not data."))
    line, written = rows[at]
    cells = _uncommented(written, width) if is_comment(written) else list(written)
    if len(cells) == width - 1 and len(set(first_cells)) == len(first_cells):
        cells = ["", *cells]  # R's write.table gives the row names no header
    cells += [""] * (width - len(cells))
    if above is not None and sum(bool(cell.strip()) for cell in rows[above][1]) > 1:
        top, group, both = above, "", []
        for upper, lower in zip([*rows[above][1], *[""] * len(cells)], cells, strict=False):
            group = upper.strip() or group
            both.append((upper.strip(), f"{group} {lower.strip()}".strip()))
        repeated = {cell for cell, times in Counter(cells).items() if times > 1} | {""}
        cells = [joined if cell in repeated else cell for cell, (_, joined) in zip(cells, both, strict=True)]
        aliases = {
            alias: column for pair, column in zip(both, unique_names(cells), strict=True) for alias in pair if alias
        }
    names = unique_names(cells)
    if renamed := [new for old, new in zip(cells, names, strict=True) if old.strip() and new != old.strip()]:
        findings.append(note("repeated_name", f'{name} repeats a column name; the later column is "{renamed[0]}".'))
    return Layout(names, first, numeric, written, line, aliases, [*_titles(rows[:top], name), *findings])


def _plumed_header(rows: Sequence[Row]) -> list[int]:
    return [index for index, (_, cells) in enumerate(rows) if cells[:2] == PLUMED_NAMES and len(cells) > 2]


def _mostly_numbers(cells: list[str]) -> bool:
    present = [cell for cell in cells if not is_blank(cell)]
    return 2 * sum(map(is_number, present)) > len(present)


def _uncommented(cells: list[str], width: int) -> list[str]:
    """The names in a header that starts with # or %, or nothing if they do not fit the columns."""
    first = cells[0].lstrip().lstrip("#%").strip()
    names = [first, *cells[1:]] if first or len(cells) == width else cells[1:]
    return names if len(names) == width and not all(map(is_number, names)) else []


def _is_units(cells: list[str]) -> bool:
    present = [cell.strip() for cell in cells if cell.strip()]
    return 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in present) > len(present) > 0


def _counts_columns(cells: list[str], body: list[list[str]]) -> bool:
    """The header 0,1,2 that pandas gives an array, above rows with decimals."""
    numbers = cells[1:] if not cells[0] else cells
    numbered = numbers in ([str(i) for i in range(start, len(numbers) + start)] for start in (0, 1))
    return numbered and len(cells) > 1 and all("." in cell for row in body[:20] for cell in row[-len(numbers) :])


def _titles(rows: Sequence[Row], name: str) -> list[Finding]:
    titles = [cells for _, cells in rows if not is_comment(cells)]
    if not titles:
        return []
    shown = " ".join(titles[0]).strip()[:40]
    return [note("title_rows", f'{name}: passed over {counted(len(titles), "line")} above the table ("{shown}").')]
