"""What a time-weighted value is before its first row."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from workbench.expressions.evaluate import Need, evaluate
from workbench.expressions.tree import Name, Node
from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding, warning
from workbench.shaping.dataset import Dataset
from workbench.shaping.request import Request
from workbench.shaping.runs import Runs, taken

COUNTS = "\0counts"  # the column that is 1 in the rows where an aggregate's test holds


def initial_row(
    dataset: Dataset, request: Request, runs: Runs, nodes: Mapping[str, Node], test: Node, alone: bool
) -> tuple[Sample, list[Finding]]:
    """Make the row before the first, and warn if it seems not meant. `alone` is false beside other aggregates."""
    columns, (text, node) = dataset.columns, next(iter(nodes.items()))

    def at_rest(name: str, need: Need) -> pl.Series:
        """A column that never changes keeps its value, and the others are zero."""
        values = taken(columns.lookup(name, need, {}), runs.rows)
        steady = values.n_unique() == 1 and not (alone and columns.written_out(node) == Name(name))
        return values.head(1) if steady else values.clear(1).fill_null(strategy="zero")

    def resting(own: Node, need: Need) -> Floats:
        return evaluate(columns.written_out(own), at_rest, 1, need).cast(pl.Float64).fill_null(0).to_numpy()

    row = {name: resting(own, "number") for name, own in nodes.items()} | {COUNTS: resting(test, "truth")}
    seen, findings = taken(columns.values(node, "number"), runs.rows).drop_nulls().to_numpy(), []
    if alone or not len(seen) or seen.min() < seen.max():
        natural, row[text] = float(row[text][0]), np.array([request.initial or 0.0])
        stated = request.initial is not None and alone and isinstance(node, Name)
        if dataset.shaping.since is not None and not stated:
            findings = _doubts(text, request.initial, natural, seen)
    return Sample(row[text], np.array([0, 1]), row), findings


def _doubts(text: str, given: float | None, natural: float, seen: Floats) -> list[Finding]:
    initial = given or 0.0
    if given is None and natural:
        doubt = f"with nothing going on it would be {natural:g}"
    elif len(seen) and np.abs(seen - initial).min() > max(1, seen.max() - seen.min()):
        doubt = f"its rows lie from {seen.min():.4g} to {seen.max():.4g}"
    else:
        return []
    message = (
        f"Before its first row `{text}` is taken as {initial:g}, but {doubt}. Set `initial` on the analysis to what "
        "the whole expression is then, or write a row at the start."
    )
    return [warning("initial_value", message)]
