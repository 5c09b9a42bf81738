"""What lies under the last row of data: summaries, remarks, and a number that was cut short."""

import math
import re
from bisect import insort
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from workbench.readers.layout import Layout, filled, is_blank, is_number
from workbench.roles.vocabulary import SUMMARY_WORDS

Cells = list[str]

SUMMARY = re.compile(SUMMARY_WORDS, re.IGNORECASE)
LABEL_COLUMNS = 3  # a row's label is looked for this far from the left
LAST_ROWS = 100  # the end of a table is judged among these
_MOST_SUMMARIES = 20
_FEWEST_ABOVE = 3  # rows, to show what a column looks like
_COLUMNS_ADDED_UP = 8
# A row is a summary by its numbers alone if a row of data would fit so well with less than this chance.
_CHANCE_IF_MARKED, _CHANCE_IF_UNMARKED = 1e-3, 1e-5
_STATISTICS = ("mean", "sum", "sd", "population sd", "median", "min", "max")
_LENIENCE = 1e-6  # of the largest value: more than a spread from running sums can be off by
_LOST_DECIMALS = 3  # a number with this many fewer than any above it has been cut
_DECIMAL = re.compile(r"[-+]?\d*(?:[.,](?P<decimals>\d*))?(?:[eE](?P<exponent>[-+]?\d{1,3}))?")


def is_footer(cells: Cells, layout: Layout) -> bool:
    """A row of totals, or a remark, below the data."""
    present = list(islice(filter(None, map(str.strip, cells)), 2))  # the first, and whether there is another
    if len(layout.names) == 1 or not present:
        return False
    return bool(SUMMARY.fullmatch(present[0])) or (
        len(present) == filled(cells) == 1 and bool(re.search(r" |^\W+$", present[0])) and not is_number(present[0])
    )


def shape(label: str) -> str:
    """The same for "Run 7" and "Run 12"."""
    return re.sub(r"\d+", "0", label.strip())


def data_rows(rows: Sequence[Cells], layout: Layout, whole: bool) -> int:
    """How many of a table's last rows are data. If they are the `whole` table, summaries can be worked out again."""
    labels = Counter(cells[0] for cells in rows[-LAST_ROWS:])

    def named(cells: Cells) -> bool:
        return is_footer(cells, layout) and (labels[cells[0]] == 1 or not cells[0])

    end = len(rows)
    while end > 1 and named(rows[end - 1]):
        end -= 1
    starts: Sequence[int] = range(max(_FEWEST_ABOVE, end - _MOST_SUMMARIES), end)
    added_up = layout.numeric[:_COLUMNS_ADDED_UP]
    if starts and _is_labelled_as_usual(rows[end - 1], rows[max(0, end - LAST_ROWS) : starts[0]]):
        starts = _where_last_row_may_fit(rows[:end], added_up, starts) if whole else []
    numbers = _numbers(rows[:end], added_up) if whole and starts else None
    for start in starts:
        keys = _Keys(rows[max(0, start - LAST_ROWS) : start], len(layout.names))
        marked = all(keys.breaks(cells) or named(cells) for cells in rows[start:end])
        if marked and (named(rows[start]) or keys.has_word_for_number(rows[start])):
            return start
        if numbers is not None and _are_summaries(*numbers, start, marked):
            return start
    return end


def _is_labelled_as_usual(cells: Cells, above: Sequence[Cells]) -> bool:
    """Whether each of a row's first cells has the shape of one above it. Then no label marks it as a summary."""
    return all(
        any(index < len(row) and shape(row[index]) == own for row in above)
        for index, own in enumerate(map(shape, cells[:LABEL_COLUMNS]))
    )


def _where_last_row_may_fit(rows: Sequence[Cells], columns: Sequence[int], starts: Sequence[int]) -> list[int]:
    """The `starts` for which the last row may be a statistic of the rows above: a quick and lenient first look."""
    possible = {start: set(range(len(_STATISTICS))) for start in starts}
    for index in columns:
        cells = [row[index] if index < len(row) else "" for row in rows]
        values = list(map(_value, cells))
        if math.isnan(last := values[-1]):
            continue
        slack = _rounding(cells[-1].strip())
        for start, statistics in _running_statistics(values, starts):
            if start in possible:
                margin = slack + _LENIENCE * max(abs(last), *map(abs, statistics[-2:]))
                possible[start] = {which for which in possible[start] if abs(last - statistics[which]) <= margin}
        if not (possible := {start: left for start, left in possible.items() if left}):
            break
    return list(possible)


def _running_statistics(values: list[float], starts: Sequence[int]) -> Iterator[tuple[int, tuple[float, ...]]]:
    """`_STATISTICS` of the values above each of the consecutive `starts`, where enough of them are there and vary."""
    above = sorted(value for value in values[: starts[0]] if not math.isnan(value))
    total, squares = sum(above), sum(value * value for value in above)
    for start in starts:
        if (count := len(above)) >= _FEWEST_ABOVE and above[0] < above[-1]:
            scatter = max(0.0, squares - total * total / count)
            spreads = math.sqrt(scatter / (count - 1)), math.sqrt(scatter / count)
            median = (above[(count - 1) // 2] + above[count // 2]) / 2
            yield start, (total / count, total, *spreads, median, above[0], above[-1])
        if not math.isnan(value := values[start]):
            insort(above, value)
            total, squares = total + value, squares + value * value


def first_unnumbered(rows: Sequence[Cells], width: int) -> int | None:
    """Where the last rows begin to lack the number that every row above has, as unlabelled summaries do."""
    for start in range(max(_FEWEST_ABOVE, len(rows) - _MOST_SUMMARIES), len(rows)):
        if all(map(str.strip, rows[start][:LABEL_COLUMNS])):
            continue
        keys = _Keys(rows[max(0, start - LAST_ROWS) : start], width)
        if all(map(keys.lacks_number, rows[start:])):
            return start
    return None


class _Keys:
    """The first columns, where they number the rows or label them in a few ways."""

    def __init__(self, rows: Sequence[Cells], width: int) -> None:
        self.counters: list[int] = []
        self.shapes: dict[int, set[str]] = {}
        for index in range(min(LABEL_COLUMNS, width - 1)):
            column = [cells[index].strip() if index < len(cells) else "" for cells in rows]
            if _counts(column, is_first=index == 0):
                self.counters.append(index)
            elif not is_number(column[0]) and 2 * len(shapes := set(map(shape, column))) <= len(column):
                self.shapes[index] = shapes

    def _in_counters(self, cells: Cells) -> list[str]:
        return [cells[index].strip() for index in self.counters if index < len(cells)]

    def lacks_number(self, cells: Cells) -> bool:
        return "" in self._in_counters(cells)

    def has_word_for_number(self, cells: Cells) -> bool:
        words = [cell for cell in self._in_counters(cells) if re.search(r"[^\W\d]", cell)]
        return any(not is_blank(word) and not is_number(word) for word in words)

    def breaks(self, cells: Cells) -> bool:
        new_label = any(i < len(cells) and shape(cells[i]) not in shapes for i, shapes in self.shapes.items())
        return new_label or self.lacks_number(cells) or self.has_word_for_number(cells)


def _counts(column: Cells, is_first: bool) -> bool:
    """Whole numbers that go up by one and may start again. In the first column it is enough that they never fall."""
    if not all(cell.isdecimal() and len(cell) < 100 for cell in column):
        return False
    numbers = list(map(int, column))
    if is_first and numbers == sorted(numbers):
        return True
    least = min(numbers)
    return len(set(numbers)) >= _FEWEST_ABOVE and all(b == a + 1 or b == least < a for a, b in pairwise(numbers))


def _numbers(rows: Sequence[Cells], columns: Sequence[int]) -> tuple[np.ndarray, np.ndarray]:
    """The cells' values, with NaN for the rest, and how far rounding may have moved those of the last rows."""
    cells = [[row[index].strip() if index < len(row) else "" for index in columns] for row in rows]
    values = np.array([[_value(cell) for cell in row] for row in cells]).reshape(len(rows), len(columns))
    rounding = np.zeros_like(values)
    rounding[-_MOST_SUMMARIES:] = [[_rounding(cell) for cell in row] for row in cells[-_MOST_SUMMARIES:]]
    return values, rounding


def _value(cell: str) -> float:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return math.nan
    return value if abs(value) < 1e100 else math.nan  # its square must be finite


def _rounding(cell: str) -> float:
    if not (parts := _DECIMAL.fullmatch(cell)):
        return 0.0
    decimals = len((parts["decimals"] or "").rstrip("0"))
    return 0.5 * 10.0 ** min(100, int(parts["exponent"] or 0) - decimals)


def _are_summaries(values: np.ndarray, rounding: np.ndarray, start: int, marked: bool) -> bool:
    """Whether the rows from `start` on are statistics of those above. Where all are marked, the first decides."""
    chance = 1.0
    for row in [start] if marked else range(len(values) - 1, start - 1, -1):
        fit = _chance_of_fit(values[:start], values[row], rounding[row])
        if fit is None:
            return False
        chance *= fit
    return chance < (_CHANCE_IF_MARKED if marked else _CHANCE_IF_UNMARKED)


def _chance_of_fit(above: np.ndarray, row: np.ndarray, rounding: np.ndarray) -> float | None:
    """Roughly, the chance that data come as near to one statistic in every column. None if the row fits none."""
    chances = dict.fromkeys(_STATISTICS, 1.0)
    compared = False
    for column, value, slack in zip(above.T, row, rounding, strict=True):
        column = column[~np.isnan(column)]
        if math.isnan(value) or len(column) < _FEWEST_ABOVE or not (spread := column.std(ddof=1)):
            continue
        compared = True
        slack = max(slack, 1e-12 * abs(value))
        computed = {"mean": column.mean(), "sum": column.sum(), "sd": spread, "population sd": column.std()}
        picked = {"median": np.median(column), "min": column.min(), "max": column.max()}
        for name, statistic in (computed | picked).items():
            if name in chances and abs(value - statistic) > slack:
                del chances[name]
            elif name in chances and name in computed:  # data often repeat a value, so the others prove nothing
                chances[name] *= min(1.0, 2 * slack / max(spread, abs(statistic) if name == "sum" else 0))
        if not chances:
            return None
    return min(chances.values()) if compared else None


def is_cut_number(last: str, above: Sequence[str]) -> bool:
    """Whether a number at the very end of a file lacks digits that the way its column is written calls for."""
    own = _DECIMAL.fullmatch(last.strip())
    others = [parts for cell in above if (parts := _DECIMAL.fullmatch(cell.strip())) and cell.strip()]
    if own is None or len(others) < _FEWEST_ABOVE:
        return False
    decimals = [parts["decimals"] or "" for parts in others]
    lost = min(map(len, decimals)) - len(own["decimals"] or "")
    if all(parts["exponent"] for parts in others):
        return len(_digits(own["exponent"])) < min(len(_digits(parts["exponent"])) for parts in others)
    padded = len(set(map(len, decimals))) == 1 and any(digits.endswith("0") for digits in decimals)
    return not own["exponent"] and lost >= (1 if padded else _LOST_DECIMALS)


def _digits(exponent: str | None) -> str:
    return (exponent or "").lstrip("+-")
