"""Columns that mark rows which may not count: those who gave up, and the warm-up."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from workbench.expressions.writing import in_expression, literal
from workbench.roles import vocabulary
from workbench.roles.view import View, as_flag, is_text


def outcome_columns(columns: Sequence[str]) -> list[str]:
    """List those that may say who gave up. A sampler rejects too, so only a table of queueing has them."""
    if not vocabulary.named(columns, vocabulary.QUEUEING):
        return []
    return vocabulary.named(columns, vocabulary.FINISHED, vocabulary.GAVE_UP, vocabulary.OUTCOME)


def gave_up(column: pl.Series) -> tuple[int, str]:
    """Count the rows of those who left unserved, and give a test that the other rows pass."""
    name = in_expression(column.name)
    if vocabulary.is_named(column.name, vocabulary.OUTCOME):
        labels = column.unique().drop_nulls().cast(pl.String).sort().to_list() if is_text(column) else []
        left = vocabulary.named(labels, vocabulary.GAVE_UP_LABEL)
        count = int(column.cast(pl.String).is_in(left).sum()) if left else 0
        return count, " and ".join(f"{name} != {literal(label)}" for label in left)
    if (flag := as_flag(column)) is None:
        return 0, ""
    if vocabulary.is_named(column.name, vocabulary.FINISHED):
        return int((~flag).sum()), name
    return int(flag.sum()), f"not {name}"


def balkers(view: View) -> np.ndarray:
    """Mark the arrivals that simmer calls finished although their trajectory sent them away at once."""
    match [column.numbers for column in view.chosen(vocabulary.SIMMER_ARRIVALS) if column.is_numeric]:
        case [start, end, activity] if (activity > 0).any():  # if nothing takes time, leaving at once shows nothing
            return start == end
    return np.zeros(len(view), dtype=bool)


def warm_up_tests(columns: Iterable[pl.Series]) -> list[str]:
    """For each of these columns that flags some rows as warm-up, give the test that leaves them out."""
    flags = [as_flag(column) for column in columns if vocabulary.is_named(column.name, vocabulary.WARM_UP)]
    return [f"not {in_expression(flag.name)}" for flag in flags if flag is not None and flag.any() and not flag.all()]
