"""The weight that a table offers for its rows: a sampling weight, or the exposure behind averages."""

import numpy as np

from workbench.expressions.writing import in_expression
from workbench.numerics.arrays import Floats
from workbench.roles import vocabulary
from workbench.roles.view import Column, View


def as_weight(column: Column) -> str:
    """Write the expression for the key `weight`."""
    name = in_expression(column.name)
    if column.is_named(vocabulary.LOG_WEIGHT):  # less the largest, or exp() could give 0 for every row
        return f"exp({name} {-np.nanmax(column.numbers):+.6g})"
    return name


def exposure_of(name: str, view: View) -> Column | None:
    """Find the column that says how much lies behind each row's value of an average, such as a speed."""
    if not vocabulary.is_named(name, vocabulary.AVERAGE):
        return None
    for column in view.named(vocabulary.EXPOSURE, vocabulary.COUNT):
        if column.name == name or not column.is_numeric or column.levels < 2 or np.nanmin(column.numbers) < 0:
            continue
        if column.is_named(vocabulary.MEASURED_EXPOSURE):
            if vocabulary.is_named(name, vocabulary.SPEED):
                return column
        elif column.is_named(vocabulary.EXPOSURE) or _counts_what_is_averaged(column, name, view):
            return column
    return None


def _counts_what_is_averaged(count: Column, name: str, view: View) -> bool:
    """Whether a count may be of all that lies behind a mean, and not of one class among them."""
    if not vocabulary.is_named(name, vocabulary.MEAN_OF_SEVERAL):
        return False
    if any(mean.is_numeric and (np.abs(mean.numbers[count.numbers == 0]) > 0).any() for mean in view.chosen([name])):
        return False  # a mean of nothing would be empty or 0
    counts = [own for own in view.named(vocabulary.COUNT) if own.is_numeric and own.name != name]
    others = [own.numbers for own in counts if own is not count and own.levels > 1]
    # Classes of a fixed population add up to the same in every row, or to a column that gives its size.
    total = count.numbers + sum(others)
    return not (others and (np.ptp(total) == 0 or any(_is_total(total, own) for own in counts if own is not count)))


def _is_total(total: Floats, column: Column) -> bool:
    """Whether the column is the sum of the others. `total` includes it, unless it never changes."""
    return np.array_equal(total, column.numbers * (1 if column.levels < 2 else 2))
