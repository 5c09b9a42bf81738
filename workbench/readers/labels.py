"""Labels that look like numbers, such as the designs 1.1 and 1.10."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from workbench.readers.cells import typed
from workbench.readers.table import Table
from workbench.results.findings import Finding, note
from workbench.roles import vocabulary
from workbench.spec.keys import Reading

COLUMNS_JUDGED = 200  # labels stand among the first
_GLANCE = 1000  # rows
_FEW = 20  # labels
_REPEATS = 5  # rows for each label
_MAY_HAVE_TWIN = r"\.|^\s*0\d"
_ZERO_FRACTION = r"\.0*$"  # 2 and 2.0 are one label


def holds_labels(name: str, options: Reading) -> bool:
    """Whether a column tells scenarios, runs or entities apart, by the spec or by its name."""
    entities = getattr(options, "entities", None)
    keys = [*(getattr(options, "scenario", None) or ()), getattr(options, "replication", None)]
    keys += entities.id if entities else []
    declared = {vocabulary.words(key) for key in keys if isinstance(key, str)}
    patterns = (vocabulary.SCENARIO, vocabulary.RUN, vocabulary.CLASS)
    return vocabulary.words(name) in declared or vocabulary.is_named(name, *patterns)


def may_have_twins(cells: pl.Series) -> bool:
    """Whether these cells are written in a way that has other spellings of the same number."""
    return bool(cells.str.contains(_MAY_HAVE_TWIN).any())


def twins(cells: pl.Series, decimal: str | None) -> list[str]:
    """List labels that would become one as numbers. Empty if there are none."""
    spellings = cells.unique(maintain_order=True).str.strip_chars()
    numbers = typed(spellings, decimal)
    if not numbers.dtype.is_numeric():
        return []
    pairs = pl.DataFrame({"label": spellings.str.replace(_ZERO_FRACTION, ""), "number": numbers})
    pairs = pairs.drop_nulls().unique(maintain_order=True)
    shared = pairs.filter(pl.col("number").is_duplicated())
    return shared.filter(pl.col("number") == pl.col("number").first())["label"].to_list()


def repeat_a_few(cells: pl.Series | Sequence[str]) -> bool:
    """Whether a column repeats a few values, as any that `by` could name does."""
    head = cells.head(_GLANCE).to_list() if isinstance(cells, pl.Series) else cells[:_GLANCE]
    return len(set(head)) <= min(_FEW, len(head) / _REPEATS)


def sole_spellings(cells: Sequence[str], numbers: Sequence[float | None]) -> dict[float, str] | None:
    """`spellings_of` for cells that are not in polars. None if a number has two spellings, which may be twins."""
    spellings = dict(zip(numbers, cells, strict=True))
    if len(spellings) < len(set(cells)):
        return None
    return {} if len(spellings) > _FEW else {number: cell for number, cell in spellings.items() if number is not None}


def spellings_of(cells: pl.Series, numbers: pl.Series) -> dict[float, str]:
    """Map each number of a label column to how it was written. Empty if there are too many to be settings."""
    firsts = numbers.arg_unique()
    if len(firsts) > _FEW:
        return {}
    return {numbers[row]: cells[row].strip() for row in firsts if numbers[row] is not None}


def apart_across_files(tables: list[Table]) -> list[Table]:
    """Give labels back their spelling where one file has 1.1 and another 1.10."""
    for name in dict.fromkeys(name for table in tables for name in table.spellings):
        if not all(name in table.spellings for table in tables):
            continue
        written = pl.Series([label for table in tables for label in table.spellings[name].values()], dtype=pl.String)
        if len(written) and (found := twins(written, tables[0].decimal)):
            tables = [_respelt(table, name) for table in tables]
            tables[0] = replace(tables[0], findings=[*tables[0].findings, kept_apart("The files", name, found)])
    return tables


def _respelt(table: Table, name: str) -> Table:
    labels = table.frame[name].replace_strict(dict(table.spellings[name]), default=None, return_dtype=pl.String)
    return replace(table, frame=table.frame.with_columns(labels))


def kept_apart(origin: str, name: str, labels: list[str]) -> Finding:
    message = (
        f'{origin}, column "{name}": "{labels[0]}" and "{labels[1]}" were taken as different labels. If they are one '
        "number, write them alike."
    )
    return note("labels_kept_apart", message)
