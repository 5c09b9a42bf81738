"""The commands that look at a data file: inspect and init."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from workbench.cli.main import OK
from workbench.cli.shared import given
from workbench.cli.starter import starter_spec
from workbench.errors import counted
from workbench.readers.files import find_files
from workbench.readers.reading import read_files
from workbench.readers.table import Table, Wanted
from workbench.report.terminal import aligned
from workbench.results.digits import plain
from workbench.shaping.guessing.layout import Layout, layout_of
from workbench.shaping.guessing.study import plan_of
from workbench.simulation.progress import phase
from workbench.spec.document import Document
from workbench.spec.keys import Source
from workbench.spec.problems import validated
from workbench.text import printable

_MOST_COLUMNS = 60


def read_table(keys: dict[str, Any], wanted: Wanted = list) -> Table:
    source = validated(Source, keys, document := Document(""), ())
    document.raise_problems()
    assert source is not None and source.path
    with phase("Reading"):
        return read_files(find_files(source.path, Path()), source, wanted)


def _layout_facts(layout: Layout) -> list[list[str]]:
    def role(column: str | None, by_format: object) -> str:
        if not column:
            return "none found"
        return f"{column} ({'set by the format' if by_format else 'likely; declare it in the spec'})"

    table = layout.table
    runs, replication = f"{layout.run_count:,}", role(layout.replication, table.replication)
    if layout.per_column:
        runs, replication = "one for each column", role("{per: column}", None)
    return [
        ["runs", "cannot tell" if layout.doubt else runs],
        ["replication", replication],
        ["time", role(layout.time, table.time)],
        ["scenario", role(", ".join(layout.scenario), table.scenario)],
    ]


def inspect(arguments: Namespace) -> int:
    table = read_table({"path": arguments.files} | given(arguments))
    layout, frame = layout_of(table), table.frame
    facts = [["format", table.format], *map(list, table.detected.items()), ["rows", f"{frame.height:,}"]]
    facts += _layout_facts(layout)
    rows = [["column", "type", "missing", "values"]]
    for column in frame.get_columns()[:_MOST_COLUMNS]:
        kind = (
            "number"
            if column.dtype.is_numeric()
            else "true/false"
            if str(column.dtype) == "Boolean"
            else str(column.dtype).lower()
        )
        if column.dtype.is_numeric():
            values = f"{plain(column.min(), 6)} to {plain(column.max(), 6)}" if column.count() else ""
        else:
            distinct = column.drop_nulls().unique(maintain_order=True)
            values = ", ".join(str(value)[:40] for value in distinct.head(4)) + (
                f", ... ({len(distinct):,} in all)" if len(distinct) > 4 else ""
            )
        rows.append([column.name, kind.replace("string", "text"), f"{column.null_count():,}", values])
    lines = [table.origin, *aligned(facts), "", *aligned(rows)]
    lines += [f"  and {counted(frame.width - _MOST_COLUMNS, 'more column')}"] if frame.width > _MOST_COLUMNS else []
    lines += [f"  cannot tell: {layout.doubt}"] if layout.doubt else []
    print(printable("\n".join([*lines, *(f"  {f.severity}: {f.message}" for f in table.findings)])))
    return OK


def init(arguments: Namespace) -> int:
    reading = given(arguments)
    layout = layout_of(read_table({"path": arguments.files} | reading))
    print(starter_spec(plan_of(layout, arguments.horizon), arguments.files, reading), end="")
    return OK
