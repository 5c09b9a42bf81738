"""The commands that look at a data file: inspect and init."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import polars as pl

from workbench.cli.main import OK
from workbench.cli.shared import given
from workbench.errors import counted
from workbench.expressions.writing import as_keys
from workbench.readers.files import find_files
from workbench.readers.reading import read_files
from workbench.readers.table import Table, Wanted
from workbench.report.screen import aligned
from workbench.results.digits import plain
from workbench.roles.account import Account, Judgement
from workbench.roles.columns import every_role
from workbench.roles.inference import account_of, known_from_format
from workbench.roles.view import View
from workbench.simulation.progress import phase
from workbench.spec.document import Document
from workbench.spec.keys import Source
from workbench.spec.problems import validated
from workbench.starter.proposing import plan_of
from workbench.starter.text import starter_spec
from workbench.text import printable

_MOST_COLUMNS = 60
_MOST_VALUES, _LONGEST_VALUE = 3, 20


def read_table(keys: dict[str, Any], wanted: Wanted = list) -> Table:
    source = validated(Source, keys, document := Document(""), ())
    document.raise_problems()
    assert source is not None and source.path
    with phase("Reading"):
        return read_files(find_files(source.path, Path()), source, wanted)


def _account(keys: dict[str, Any]) -> Account:
    table = read_table(keys)
    view = View(table, end_rows=table.frame.height)
    return account_of(view, known_from_format(view))


def inspect(arguments: Namespace) -> int:
    """Print how the files are read, what a row is, and the role of each column."""
    account = _account({"path": arguments.files} | given(arguments))
    table, roles = account.view.table, every_role(account)
    facts = [["format", table.format], *map(list, table.detected.items()), ["rows", f"{table.frame.height:,}"]]
    facts += [["a row is known by", ", ".join(account.grain)]] if account.grain and not account.doubt else []
    added = [column.series for name, column in account.view.columns.items() if name not in table.frame.columns]
    columns = [*table.frame.get_columns()[:_MOST_COLUMNS], *added]
    rows = [["column", "role", "certainty", "missing", "values", "because it"]]
    rows += [_column_row(column, roles.get(column.name)) for column in columns]
    lines = [*_what_a_row_is(account), "", *aligned(facts), "", *aligned(rows)]
    if (more := table.frame.width - _MOST_COLUMNS) > 0:
        lines.append(f"  and {counted(more, 'more column')}")
    print(printable("\n".join([*lines, *(f"  {f.severity}: {f.message}" for f in table.findings)])))
    return OK


def _what_a_row_is(account: Account) -> list[str]:
    origin, doubt = account.view.table.origin, account.doubt
    if doubt is None:
        return [f"{origin} has {account.sentence()}."]
    readings = [f"  If {reading.meaning}, set {as_keys(reading.keys)}." for reading in doubt.readings]
    return [f"{origin}: cannot tell what a run is, since {doubt.cause}. {doubt.remedy}".strip(), *readings]


def _column_row(column: pl.Series, judgement: Judgement | None) -> list[str]:
    if column.dtype.is_numeric():
        values = f"{plain(column.min(), 6)} to {plain(column.max(), 6)}" if column.count() else ""
    else:
        distinct = column.drop_nulls().unique(maintain_order=True)
        values = ", ".join(str(value)[:_LONGEST_VALUE] for value in distinct.head(_MOST_VALUES))
        values += f", ... ({len(distinct):,} in all)" if len(distinct) > _MOST_VALUES else ""
    if judgement is None:
        return [column.name, "none", "", f"{column.null_count():,}", values, "does not hold single values"]
    return [column.name, judgement.role, judgement.certainty, f"{column.null_count():,}", values, judgement.reason]


def init(arguments: Namespace) -> int:
    """Print a first spec for the files."""
    reading = given(arguments)
    plan = plan_of(_account({"path": arguments.files} | reading), arguments.horizon)
    print(starter_spec(plan, arguments.files, reading), end="")
    return OK
