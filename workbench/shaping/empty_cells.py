"""Telling cells that are empty by design from values that were lost."""

import math
from collections.abc import Sequence

import numpy as np

from workbench.diagnostics.losses import excess_at_ends
from workbench.numerics.arrays import Mask
from workbench.numerics.sample import Sample
from workbench.roles import vocabulary
from workbench.roles.account import Account
from workbench.roles.patterns import CHANCE_IF_EVEN, FEW_LABELS, MOST_COLUMNS
from workbench.roles.view import Column, Partition

_FEWEST_EMPTY = 5  # cells, for another column to match them by more than chance
_SHORTER = 0.1  # share of a series; fewer empty cells at its end are like those who are still waiting
_GROWING = 0.3  # correlation with the row's place, as of waits in a queue that does not clear


def is_empty_by_design(account: Account, inputs: Sequence[str], rows: Sample, lost: Mask) -> bool:
    """Whether the `lost` rows have no value because it does not apply to them, or its column is just shorter."""
    columns = account.view.chosen(inputs)
    if len(columns) < len(inputs) or not lost.any() or account.view.table.events:
        return False
    if len(columns) == 1 and _is_shorter(columns[0], account):
        return True
    if excess_at_ends(rows.bounds, lost):
        return False
    empty = np.any([~column.present for column in columns], axis=0)
    others = [own for own in list(account.view.columns.values())[:MOST_COLUMNS] if own not in columns]
    return empty.sum() >= _FEWEST_EMPTY and any(_says_where(column, empty, account) for column in others)


def _says_where(column: Column, empty: Mask, account: Account) -> bool:
    """Whether the column tells exactly which rows are empty, other than by saying that they gave up or failed."""
    if not column.is_complete or column is account.run or account.runs.fixes(Partition(empty.astype(np.int64))):
        return False
    if column.is_named(vocabulary.ENDED, vocabulary.GAVE_UP):
        return False
    if column.is_text:
        labels = [str(label) for label in column.series.filter(empty).unique(maintain_order=True)]
        if vocabulary.named(labels, vocabulary.GAVE_UP_LABEL, vocabulary.UNFINISHED_LABEL):
            return False
    if column.is_whole and np.array_equal(column.numbers == 0, empty):
        return True
    return column.levels <= FEW_LABELS and Partition(column.codes).fixes(Partition(empty.astype(np.int64)))


def _is_shorter(column: Column, account: Account) -> bool:
    """Whether lists of different lengths stand side by side, with no run, clock or id to tie a row together."""
    length, others = int(column.present.sum()), [own for own in account.unjudged if own is not column]
    if not column.present[:length].all() or math.comb(len(column), min(2, len(column) - length)) < 1 / CHANCE_IF_EVEN:
        return False
    if not others or any(own.is_text for own in others) or account.clock or account.entity:
        return False
    if account.runs.is_single_rows:
        return True
    values = column.numbers[:length]
    is_level = length > 2 and np.ptp(values) > 0 and np.corrcoef(np.arange(length), values)[0, 1] < _GROWING
    return account.runs.count == 1 and len(column) - length > _SHORTER * len(column) and bool(is_level)
