"""What runs are called, so that those of different scenarios can be paired."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from workbench.readers.table import Table
from workbench.shaping.mistakes import RUN_NAME
from workbench.shaping.runs import Runs, taken
from workbench.spec.keys import Shaping

SEED_NAME = re.compile(r"\[?((random|rng|run|the)[ _.-]?)?seed([ _.-]?(value|number))?\]?", re.IGNORECASE)


def labelling_columns(columns: Sequence[str], shaping: Shaping) -> list[str]:
    """Columns that may tell which runs belong together, the best first."""
    seeds = [name for name in columns if SEED_NAME.fullmatch(name)]
    return seeds + [name for name in columns if shaping.per in ("row", "file") and RUN_NAME.fullmatch(name)]


def labelled(table: Table, shaping: Shaping, scenarios: Sequence[Runs]) -> Sequence[Runs]:
    """By seed if the table has one. Positions close up after `where` only if that keeps the scenarios in step."""
    if len(scenarios) == 1:
        return scenarios
    for name in labelling_columns(table.frame.columns, shaping):
        labels = [_one_for_each_run(table.frame[name], runs) for runs in scenarios]
        if all(labels) and len(set().union(*labels)) < sum(map(len, labels)):
            return [replace(runs, labels=own, numbered=False) for runs, own in zip(scenarios, labels, strict=True)]
    if all(runs.numbered for runs in scenarios) and len(set(map(len, scenarios))) == 1:
        return [replace(runs, labels=range(len(runs))) for runs in scenarios]
    return scenarios


def _one_for_each_run(column: pl.Series, runs: Runs) -> list[Any]:
    """Empty unless each run has one value, which no other run has."""
    values = taken(column, runs.rows)
    if values.dtype.is_nested() or values.null_count():
        return []
    firsts = values.gather(runs.bounds[:-1])
    return firsts.to_list() if firsts.n_unique() == len(runs) == values.n_unique() else []
