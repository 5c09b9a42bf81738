"""The account of a source's table, given what its spec declares; and the column `section`, if the spec asks for it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from workbench.errors import DataError
from workbench.numerics.arrays import run_of_row
from workbench.numerics.draws import FEWEST_DRAWS
from workbench.readers.table import Table
from workbench.roles.account import Account, Role
from workbench.roles.inference import account_of, known_from_format
from workbench.roles.sections import sections_by_clock, sections_by_runs
from workbench.roles.view import Column, Partition, View
from workbench.roles.vocabulary import DRAW, SECTION
from workbench.shaping.columns import Columns
from workbench.shaping.request import Request, mentioned
from workbench.spec.keys import Shaping


def with_section(table: Table, shaping: Shaping) -> Table:
    """Add the column that numbers the blocks in which the run numbers, or else the clock, start again."""
    run = shaping.replication if isinstance(shaping.replication, str) else table.replication
    columns, files = Columns(table, shaping), Partition(run_of_row(np.append(table.parts, table.frame.height)))
    if run and run != SECTION:
        numbers = sections_by_runs(Column(columns.values(run, "any")).codes, files)
    elif time := shaping.time or table.time:
        numbers = sections_by_clock(columns.numbers(columns.node(time)), files)
    else:
        raise DataError(
            f'{table.origin} has no column "{SECTION}". It can be made where run numbers or a clock start again: name '
            "that column with `replication` or `time`."
        )
    return replace(table, frame=table.frame.with_columns(pl.Series(SECTION, numbers)))


def input_keys(account: Account) -> dict[str, Any]:
    """Give the keys that declare the sampled inputs that the account has found, if it has enough draws of them."""
    inputs, view = account.having(Role.INPUT), account.view
    if not inputs or account.doubt:
        return {}
    draws = account.scenarios.by(*inputs)
    if draws.count < FEWEST_DRAWS * account.scenarios.count:
        return {}
    keys: dict[str, Any] = {"uncertain": [column.name for column in inputs]}
    numbering = (
        column
        for column in (*view.named(DRAW), *view.columns.values())
        if column not in inputs and (column.is_whole or column.is_text) and column is not account.run
        if draws.fixes(column) and account.scenarios.by(column).count == draws.count
    )
    if draws.count < account.runs.count and (draw := next(numbering, None)):
        keys["draw"] = draw.name
    return keys


def account_as_declared(
    columns: Columns, requests: Sequence[Request], run: str | None, factors: Sequence[str], runs_recur: bool
) -> Account:
    """Take the spec's keys on trust, and work out the rest. Each key is a column of the view, as it is spelt there."""
    table, shaping = columns.table, columns.shaping
    clock = shaping.time or table.time
    view = _view_with_keys(columns, [run, *factors, clock], clock)
    of_format = known_from_format(view)
    of_rows = () if shaping.entities else requests  # the others read the entities, and say nothing of this table
    states = mentioned(request.value for request in of_rows if request.time_weighted)
    plain = filter(None, (table.find(request.value) for request in of_rows))
    controls = mentioned(text for request in requests for text in request.others)
    is_steady = all(request.is_steady for request in requests)
    known = replace(
        of_format,
        run=run,
        run_is=shaping.per if shaping.per in ("row", "file") else None,
        clock=clock,
        settings=list(dict.fromkeys([*factors, *of_format.settings])),
        runs_recur=runs_recur,
        results=[name for name in plain if name not in (run, clock, *factors)],
        controls=_as_stored(table, controls),
        states=_as_stored(table, sorted(states)),
        horizon=shaping.horizon or ("steady_state" if is_steady else of_format.horizon),
    )
    return account_of(view, known)


def _view_with_keys(columns: Columns, keys: Sequence[str | None], clock: str | None) -> View:
    """View the table, with a column for each of the spec's keys that is derived, or spelt in another way."""
    table = columns.table
    texts = [text for text in keys if text and (text in columns.shaping.derive or text not in table.columns)]
    view = View(table, {text: columns.values(text, "number" if text == clock else "any") for text in texts})
    for text in texts:  # or the spec's own key would seem to have a twin
        for name in set(columns.inputs(columns.node(text))) - {text}:
            if table.find(text) == name:
                view.columns.pop(name, None)
    return view


def _as_stored(table: Table, names: Iterable[str]) -> list[str]:
    return [table.find(name) or name for name in names]
