"""The weight that a table offers for its rows: a sampling weight, or the exposure behind averages."""

import numpy as np

from workbench.expressions.writing import in_expression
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
        elif column.is_named(vocabulary.EXPOSURE) or vocabulary.is_named(name, vocabulary.MEAN_OF_SEVERAL):
            return column
    return None
