"""Matrices with named rows. replicate() and sapply() give each result a row, and each run a column."""

import re
from dataclasses import replace
from itertools import pairwise

import polars as pl

from workbench.errors import listing
from workbench.readers.base import File
from workbench.readers.table import Table, unique_names
from workbench.results.findings import note, warning
from workbench.spec.keys import Shaping

_NUMBERED = re.compile(r"(\D*)(\d+(?:\.\d+)?)(\D*)")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def with_row_names(file: File, table: Table, names: list[str], *, has_column_names: bool) -> Table:
    """Make a column of each result that replicate() gave. In any other matrix, keep the row names as `name`."""
    shaping = file.options if isinstance(file.options, Shaping) else Shaping()
    are_results = not _count_the_rows(names)
    if are_results and not has_column_names and shaping.per != "column":
        return _turned(table, names)
    key = unique_names([*table.columns, "name"])[-1]
    is_parted = key in (*(shaping.scenario or ()), shaping.time)
    findings = list(table.findings)
    if shaping.per == "column" and not is_parted:  # a column of names would be taken for one more run
        if are_results and len(names) > 1:
            message = (
                f"{file.name}: the rows of the matrix are named {listing(names, most=5)}, and each run mixes them. "
                f"Set `scenario: [{key}]` to estimate each on its own."
            )
            findings.append(warning("named_rows", message))
        return replace(table, findings=findings)
    return replace(table, frame=table.frame.with_columns(pl.Series(key, names)))


def _count_the_rows(names: list[str]) -> bool:
    """Tell whether names are dates, or go up evenly, as day1, day2, day3 do."""
    if all(map(_DATE.match, names)):
        return True
    parts = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    if len(parts) < len(names) or len({(part[1], part[3]) for part in parts}) > 1:
        return False
    steps = [round(float(later[2]) - float(earlier[2]), 9) for earlier, later in pairwise(parts)]
    is_bare = not (parts[0][1] or parts[0][3])
    return is_bare or (len(steps) > 1 and len(set(steps)) == 1)


def _turned(table: Table, names: list[str]) -> Table:
    *results, key = unique_names([*names, "replication"])
    frame = table.frame.transpose(column_names=results).with_columns(pl.int_range(1, pl.len() + 1).alias(key))
    message = (
        f"{table.origin}: each column of the matrix was read as a run, as replicate() writes it, with the results "
        f"{listing(results, most=5)}."
    )
    findings = [*table.findings, note("named_rows", message)]
    return replace(table, frame=frame, replication=key, horizon="terminating", aliases={}, findings=findings)
