"""What runs are called, so that those of different scenarios can be paired."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import polars as pl

from workbench.numerics.arrays import run_of_row
from workbench.readers.table import Table
from workbench.roles.vocabulary import RUN, SEED, named
from workbench.shaping.runs import Runs, taken
from workbench.spec.keys import Shaping


def labelling_columns(columns: Sequence[str], shaping: Shaping) -> list[str]:
    """Columns that may tell which runs belong together, the best first."""
    return named(columns, SEED, RUN) if shaping.per in ("row", "file") else named(columns, SEED)


def labelled(table: Table, shaping: Shaping, scenarios: Sequence[Runs], *, in_step: bool) -> Sequence[Runs]:
    """Label each scenario's runs, by their seed if the table has one.

    Positions will do only for scenarios that had equally many runs before `where` (were `in_step`), or have now.
    """
    if len(scenarios) == 1:
        return scenarios
    numbered = all(runs.numbered for runs in scenarios)
    candidates = [table.frame[name] for name in labelling_columns(table.frame.columns, shaping)]
    for column in chain(candidates, _numbers_in_file_names(table) if numbered and shaping.per != "row" else ()):
        labels = [_one_for_each_run(column, runs) for runs in scenarios]
        if all(labels) and len(set().union(*labels)) < sum(map(len, labels)):
            return [replace(runs, labels=own, numbered=False) for runs, own in zip(scenarios, labels, strict=True)]
    if numbered and len(set(map(len, scenarios))) == 1:
        return [replace(runs, labels=range(len(runs))) for runs in scenarios]
    if numbered and not in_step:
        return [replace(runs, labels=[(place, label) for label in runs.labels]) for place, runs in enumerate(scenarios)]
    return scenarios


def _numbers_in_file_names(table: Table) -> Iterator[pl.Series]:
    """For each row the last number in its file's name, then the one before, and so on."""
    if len(table.parts) == 1 or "file" not in table.frame.columns:
        return
    numbers = [re.findall(r"0*(\d+)", str(name)) for name in table.frame["file"].gather(list(table.parts))]
    files = run_of_row(np.append(table.parts, table.frame.height))
    for place in range(1, min(map(len, numbers)) + 1):
        yield pl.Series([own[-place] for own in numbers]).gather(files)


def _one_for_each_run(column: pl.Series, runs: Runs) -> list[Any]:
    """List the value of each run. The list is empty unless each has just one, which no other run has."""
    values = taken(column, runs.rows)
    if values.dtype.is_nested() or values.null_count():
        return []
    firsts = values.gather(runs.bounds[:-1])
    return firsts.to_list() if firsts.n_unique() == len(runs) == values.n_unique() else []
