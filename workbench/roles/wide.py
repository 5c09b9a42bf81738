"""Tables with one run in each column."""

import re
from collections import defaultdict
from collections.abc import Iterable

from workbench.roles import patterns, vocabulary
from workbench.roles.view import Column, View

_FEWEST_ROWS = 3


def largest_family(names: Iterable[str]) -> tuple[str, list[str]]:
    """Find the most names that differ just in their last number, and what they have in common."""
    families = defaultdict(list)
    for name in names:
        if numbered := re.fullmatch(r"(.*?)_?\d+", vocabulary.words(name)):
            families[numbered[1]].append(name)
    return max(families.items(), key=lambda family: len(family[1]), default=("", []))


def columns_named_as_runs(view: View) -> list[str]:
    """List columns such as "Rep 1" and "Rep 2". Empty unless there are several."""
    stem, names = largest_family(name for name, column in view.columns.items() if not column.is_text)
    return names if len(names) > 1 and vocabulary.is_named(stem, vocabulary.RUN, vocabulary.SEED) else []


def is_axis(column: Column) -> bool:
    """Whether a column among the runs numbers the rows or keeps their time."""
    clocks = (vocabulary.TIME, vocabulary.STEP, vocabulary.CALENDAR, vocabulary.ROW_NUMBER)
    if column.is_named(*clocks) or vocabulary.words(column.name) == "id":
        return True
    if len(column) < _FEWEST_ROWS or not column.is_numeric or not column.is_complete:
        return False
    first, second, third = column.numbers[:_FEWEST_ROWS]
    starts_counting = first in (0, 1, second - first) and second > first and abs(third + first - 2 * second) < 1e-9
    return bool(starts_counting and column.levels == len(column) and patterns.is_evenly_spaced(column))
