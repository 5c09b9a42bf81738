"""Choices of rows that would hold a state through the time in which it had other values."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from workbench.expressions.tree import Node, as_text, conditions
from workbench.numerics.arrays import Mask
from workbench.readers.table import Table
from workbench.results.findings import Finding, warning
from workbench.shaping.dataset import Dataset
from workbench.shaping.request import Request

_GLANCE = 20_000
# A label that changes this much less often than chance would change it marks stretches of time.
FEW_CHANGES = 0.25
_THING_NAME = re.compile(
    r"^res$|resource|node|server|station|machine|queue|name|module|signal|variable|ward|unit", re.I
)
_REMEDY = (
    "For stretches of the clock use `window` or a `warmup` step. For the time in which a state holds, use mean(x, "
    "where=test)."
)


def dropped_state(name: str) -> Finding:
    message = f"Where `{name}` is missing, the value before it is held on, which biases its average over time."
    return warning("held_through_gap", f"{message} {_REMEDY}")


def held_through_gaps(
    dataset: Dataset, request: Request, states: Sequence[Node], tests: Sequence[Node]
) -> list[Finding]:
    """`states` are the time-weighted expressions, and `tests` what aggregates apply to their rows."""
    columns, clock = dataset.columns, set(dataset.columns.inputs(dataset.columns.node(dataset.time or "")))
    changing = clock | {name for state in states for name in columns.inputs(state)}
    filters = [
        test for text in (dataset.shaping.where, request.where) if text for test in conditions(columns.node(text))
    ]
    for picker in (*filters, *map(columns.node, (*(dataset.factors or ()), *request.by))):
        inputs = set(columns.inputs(picker))
        if _picks_stretches(dataset, picker, inputs & changing):
            message = (
                f"Rows are picked by `{as_text(picker)}`, which changes during a run, so each state is held on through "
                "the rows that are left out."
            )
            return [warning("held_through_gap", f"{message} {_REMEDY}")]
    for test in (*tests, *states):
        inputs = set(columns.inputs(test))
        if test in tests and any(
            name in dataset.table.signal or _names_a_thing(dataset.table, name) for name in inputs
        ):
            message = (
                f"where={as_text(test)} picks stretches of time, in which each row holds until any other. If it picks "
                "one resource among several, put it in the analysis's `where`."
            )
            return [warning("held_through_gap", message)]
        if clock.intersection(inputs):
            message = f"`{as_text(test)}` is judged at each row's time, so states are not cut where it changes."
            return [warning("held_through_gap", f"{message} Use `window` or a `warmup` step.")]
    return []


def _picks_stretches(dataset: Dataset, picker: Node, changing_inputs: set[str]) -> bool:
    assert dataset.times is not None
    table, inputs = dataset.table, dataset.columns.inputs(picker)
    if not changing_inputs and all(
        name in (*table.signal, *table.scenario) or _THING_NAME.search(name) for name in inputs
    ):
        return False
    rows = slice(0, table.frame.height if changing_inputs else min(_GLANCE, table.frame.height))
    labels = dataset.columns.values(picker, "any")[rows]
    follows = np.diff(dataset.times[rows]) >= 0
    follows[[part - 1 for part in table.parts if 0 < part < rows.stop]] = False
    if dataset.replication:
        follows &= ~_changes(dataset.columns.values(dataset.replication, "any")[rows])
    changes = np.count_nonzero(_changes(labels) & follows)
    if changing_inputs:
        # A parameter, such as the number of servers, can be part of the value and name the scenarios too.
        return bool(changes)
    shares = labels.value_counts().to_series(1).to_numpy() / len(labels)
    return bool(1 < changes < FEW_CHANGES * follows.sum() * (1 - shares @ shares))


def _changes(column: pl.Series) -> Mask:
    return column.ne_missing(column.shift())[1:].to_numpy()


def _names_a_thing(table: Table, name: str) -> bool:
    return table.frame[name].dtype == pl.String and bool(_THING_NAME.search(name))
