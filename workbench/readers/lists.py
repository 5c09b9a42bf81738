"""Lists of numbers in the cells of a text file, as GAMA's [1423,860,217] or Python's (0.76,)."""

import re
from collections.abc import Callable, Sequence

import polars as pl

from workbench.results.findings import Finding, note

_NUMBER = r"(?:[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|nan|NaN)"
_SEVERAL = rf"\s*{_NUMBER}(?:(?:\s*[,;]\s*|\s+){_NUMBER})+\s*"
LIST = rf"^\s*(?:\[{_SEVERAL}\]|\(\s*{_NUMBER}(?:,\s+{_NUMBER})+\))\s*$"
# (0.76) is left out, since accountants write a negative number so.
SINGLE = rf"\[+\s*({_NUMBER})\s*\]+|\(\s*({_NUMBER}),\s*\)|(?:np\.\w+|array|tensor)\(\[*\s*({_NUMBER})\s*\]*\)"
_QUOTED_OR_LIST = re.compile(rf'"[^"]*"|\[(\s*{_NUMBER}(?:\s*,\s*{_NUMBER})+\s*)\]')
_GLANCE = 20  # cells


def unwrapped(text: pl.Series) -> pl.Series:
    """Take single numbers out of their brackets."""
    return text.str.replace(f"^(?:{SINGLE})$", "${1}${2}${3}")


def line_mender(lines: Sequence[str]) -> Callable[[str], str] | None:
    """Give a function that makes a plain row of a line with unquoted lists. None if these first lines have few."""
    lines = [line for line in lines if line.strip() and not line.startswith(("#", "%"))]
    listed = [line for line in lines if "[" in line and _quoted(line) != line]
    if 2 * len(listed) < len(lines) or not listed:
        return None
    has_header = lines[0] != listed[0]
    between_commas = not re.search(r"[;\t|]", listed[0])
    names_each_item = lines[0].count(",") == listed[0].count(",")
    return _without_brackets if between_commas and (names_each_item or not has_header) else _quoted


def _quoted(line: str) -> str:
    return _QUOTED_OR_LIST.sub(lambda found: f'"{found[0]}"' if found[1] else found[0], line)


def _without_brackets(line: str) -> str:
    return _QUOTED_OR_LIST.sub(lambda found: found[1] or found[0], line)


def is_list(cell: str) -> bool:
    return cell.lstrip().startswith(("[", "(")) and bool(re.match(LIST, cell))


def with_items(frame: pl.DataFrame, origin: str) -> tuple[pl.DataFrame, list[Finding]]:
    """Add the columns x_1, x_2 and so on for each column x whose cells are lists of one length."""
    findings = []
    for name in [name for name, dtype in frame.schema.items() if dtype == pl.String]:
        cells = frame[name]
        if not any(map(is_list, cells.head(_GLANCE).drop_nulls())) or not cells.str.contains(LIST).all():
            continue
        items = cells.str.extract_all(_NUMBER).cast(pl.List(pl.Float64))
        lengths = items.list.len().drop_nulls().unique()
        names = [f"{name}_{place + 1}" for place in range(lengths[0])]
        if len(lengths) > 1 or set(names) & set(frame.columns):
            continue
        frame = frame.hstack([items.list.get(place).fill_nan(None).alias(own) for place, own in enumerate(names)])
        message = f'{origin}: the lists in "{name}" gave the columns "{names[0]}" to "{names[-1]}".'
        findings.append(note("list_columns", message))
    return frame, findings
