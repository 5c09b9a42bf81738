"""The commands that look at a data file: inspect and init."""

import json
import re
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from workbench.cli.main import OK
from workbench.cli.shared import given
from workbench.errors import counted
from workbench.readers.files import find_files
from workbench.readers.reading import read_files
from workbench.readers.table import Table, Wanted
from workbench.report.terminal import aligned
from workbench.results.digits import plain
from workbench.shaping.guessing import Guess, guess
from workbench.spec.document import Document
from workbench.spec.keys import Source
from workbench.spec.problems import validated
from workbench.text import printable

_MOST_COLUMNS = 60


def read_table(keys: dict[str, Any], wanted: Wanted = list) -> Table:
    source = validated(Source, keys, document := Document(""), ())
    document.raise_problems()
    assert source is not None and source.path
    return read_files(find_files(source.path, Path()), source, wanted)


def inspect(arguments: Namespace) -> int:
    table = read_table({"path": arguments.files} | given(arguments))
    guessed, frame = guess(table), table.frame
    facts = [["format", table.format], *map(list, table.detected.items()), ["rows", f"{frame.height:,}"]]

    def role(column: str | None, by_format: object) -> str:
        return (
            "none found"
            if not column
            else f"{column} ({'set by the format' if by_format else 'likely; declare it in the spec'})"
        )

    runs = "one for each row (likely)" if guessed.per_row else role(guessed.replication, table.replication)
    facts += [["runs", f"{guessed.runs:,}"], ["replication", runs], ["time", role(guessed.time, table.time)]]
    facts += [["scenario", role(", ".join(guessed.scenario), table.scenario)]]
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
    print(printable("\n".join([*lines, *(f"  {f.severity}: {f.message}" for f in table.findings)])))
    return OK


def init(arguments: Namespace) -> int:
    keys = {"path": arguments.files} | given(arguments)
    guessed = guess(read_table(keys))
    print(_starter_spec(keys, replace(guessed, horizon=arguments.horizon or guessed.horizon)), end="")
    return OK


def _yaml(value: Any) -> str:
    """JSON is YAML. Plain words go unquoted, for looks."""
    if isinstance(value, list):
        return f"[{', '.join(map(_yaml, value))}]"
    plain_word = (
        isinstance(value, str)
        and re.fullmatch(r"[A-Za-z_][\w./-]*", value)
        and value.lower() not in ("true", "false", "null", "yes", "no", "on", "off")
    )
    return value if plain_word else json.dumps(value, ensure_ascii=not str(value).isprintable())


def _starter_spec(keys: dict[str, Any], guessed: Guess) -> str:
    def line(indent: int, key: str, value: str, comment: str = "") -> str:
        text = f"{' ' * indent}{key}: {value}".rstrip()
        return f"{text:42}  # {comment}" if comment else text

    paths = keys.pop("path")
    lines = [
        "# Save this in the folder where you ran `workbench init`: paths are relative to the spec.",
        "# Then: workbench run THIS_FILE",
        "version: 1",
        line(0, "title", _yaml(f"Analysis of {Path(paths[0]).name}")),
        "sources:",
        "  data:",
        line(4, "path", _yaml(paths[0] if len(paths) == 1 else paths)),
        *(line(4, key, _yaml(value)) for key, value in keys.items()),
    ]
    if guessed.per_row:
        lines.append(line(4, "replication", "{per: row}", "each row looks like the result of one run"))
    elif guessed.replication:
        lines.append(line(4, "replication", _yaml(guessed.replication), f"{counted(guessed.runs, 'run')} found"))
    else:
        lines.append(line(4, "# replication", "COLUMN", "or {per: row}; each file is now one run"))
    lines += [line(4, "scenario", _yaml(guessed.scenario), "analysed separately")] if guessed.scenario else []
    lines += [line(4, "time", _yaml(guessed.time), "orders the rows of a run")] if guessed.time else []
    if guessed.horizon == "terminating":
        lines.append(line(4, "horizon", "terminating", "whole runs count; steady_state if they stand for the long run"))
    elif guessed.horizon:
        lines.append(line(4, "horizon", guessed.horizon, "the long run, after a warm-up"))
    elif guessed.runs > 1 and not guessed.per_row:
        lines.append(line(4, "# horizon", "terminating", "if runs end naturally; otherwise steady_state"))
    lines += [line(4, "where", _yaml(guessed.where), "only these rows")] if guessed.where else []
    lines += (
        [line(4, "missing", "drop", "some cells are empty; a warning says if that could matter")]
        if guessed.has_gaps
        else []
    )
    lines.append("analyses:")
    for name, value, time_weighted in guessed.outputs:
        lines += [line(2, _yaml(name), ""), line(4, "source", "data"), line(4, "value", _yaml(value))]
        lines += [line(4, "time_weighted", "true", "a state: it holds until the next row")] if time_weighted else []
    lines += [
        line(4, "# label", "Mean wait", "any analysis can have these"),
        line(4, "# unit", "minutes"),
        line(4, "# precision", "{relative: 0.05}", "says how much more to simulate"),
        *([line(4, "# compare", "{best: lowest}", "which scenario is best?")] if guessed.scenario else []),
        line(0, "outputs", "[json, html, latex]", "also pdf, csv, markdown, rds"),
    ]
    return "\n".join(lines) + "\n"
