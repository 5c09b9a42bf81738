"""Labels that look like numbers, such as the designs 1.1 and 1.10."""

import polars as pl

from workbench.readers.cells import typed
from workbench.results.findings import Finding, note
from workbench.roles import vocabulary
from workbench.spec.keys import Reading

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
    """Labels that would become one as numbers. Empty if there are none."""
    spellings = cells.unique(maintain_order=True).str.strip_chars()
    numbers = typed(spellings, decimal)
    if not numbers.dtype.is_numeric():
        return []
    pairs = pl.DataFrame({"label": spellings.str.replace(_ZERO_FRACTION, ""), "number": numbers})
    pairs = pairs.drop_nulls().unique(maintain_order=True)
    shared = pairs.filter(pl.col("number").is_duplicated())
    return shared.filter(pl.col("number") == pl.col("number").first())["label"].to_list()


def kept_apart(origin: str, name: str, labels: list[str]) -> Finding:
    message = (
        f'{origin}, column "{name}": "{labels[0]}" and "{labels[1]}" were taken as different labels. If they are one '
        "number, write them alike."
    )
    return note("labels_kept_apart", message)
