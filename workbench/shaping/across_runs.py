"""A function of means, such as mean(a) / mean(b), where each run has one row and the means are taken across runs."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from workbench.errors import DataError
from workbench.expressions.evaluate import Need, evaluate_terms
from workbench.expressions.tree import (
    ALWAYS,
    TESTS,
    Active,
    Aggregate,
    Call,
    Node,
    as_text,
    names_in,
    rewritten,
    terms_in,
    walk,
)
from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding
from workbench.shaping import weighting
from workbench.shaping.columns import Columns
from workbench.shaping.dataset import Dataset
from workbench.shaping.request import Request
from workbench.shaping.runs import Rows, taken


def divisors_in(node: Node) -> list[Node]:
    return [part.arguments[1] for part in walk(node) if isinstance(part, Call) and part.function == "/"]


def is_across_single_rows(dataset: Dataset, request: Request, node: Node) -> bool:
    """Whether the value is a smooth function of plain means, and no run has more than one row to average."""
    if request.unweighable or request.time_weighted or request.window or request.after_end is not None:
        return False
    means = terms_in(node, Aggregate)
    if not _are_plain_means(means) or node in means or terms_in(node, Active):
        return False
    outside = rewritten(node, lambda part: ALWAYS if part in means else None)
    has_test = any(isinstance(part, Call) and part.function in TESTS for part in walk(outside))
    return not has_test and _has_single_rows(dataset, names_in(outside))


def _are_plain_means(terms: Sequence[Aggregate]) -> bool:
    return bool(terms) and all(term.function == "mean" and term.test == ALWAYS for term in terms)


def _has_single_rows(dataset: Dataset, constants: Sequence[str]) -> bool:
    """Whether each run is one row, and each of these columns has one value in a scenario."""
    columns = [dataset.columns.lookup(name, "any") for name in constants]
    return all(
        scenario.runs.lengths.max(initial=0) <= 1
        and all(taken(column, scenario.runs.rows).n_unique() <= 1 for column in columns)
        for scenario in dataset.scenarios
    )


def means_in(node: Node, text: str) -> list[Aggregate]:
    """List the means that a value is a function of. Any other aggregate is refused."""
    if not _are_plain_means(means := terms_in(node, Aggregate)):
        raise DataError(
            f"`{text}` needs the rows of each run, but each row is a run here. Analyse the column itself or a "
            "function of plain means, such as mean(a) / mean(b), or name the column of run numbers with `replication`."
        )
    return means


def function_of_means(
    columns: Columns, text: str, rows: Rows, sample: Sample, weights: Floats | None
) -> tuple[Sample, list[Finding]]:
    """Make rows whose plain mean is the value of `text`. `sample` has a column for each mean, from these `rows`."""
    node = columns.node(text)
    means = terms_in(node, Aggregate)
    averaged = [sample.columns[as_text(mean.argument)] for mean in means]
    if weights is not None:
        averaged = [weighting.linearised(column, weights) for column in averaged]

    def constant(name: str, need: Need) -> pl.Series:
        values = taken(columns.lookup(name, need), rows)
        if values.n_unique() > 1:
            raise DataError(f'In `{text}`, "{name}" differs between runs. Put it inside a mean(), or use a number.')
        return values.head(1)

    def rows_of(part: Node) -> Floats:
        def function(levels: Sequence[float]) -> float:
            terms: dict[Node, pl.Series] = {mean: pl.Series([level]) for mean, level in zip(means, levels, strict=True)}
            with columns.in_expression(text):
                return float(evaluate_terms(part, terms, constant, 1, "number").cast(pl.Float64).to_numpy()[0])

        return weighting.function_rows(function, averaged, text)

    findings = [
        finding
        for divisor in divisors_in(node)
        for finding in weighting.unsure_denominator(rows_of(divisor), as_text(divisor))
    ]
    if node == means[0] and weights is None:  # which is just the column
        return replace(sample, columns={}), findings
    meaning = replace(sample.meaning, name=text, outcomes=None, lost_shift=0.0, of_means=True)
    return replace(sample, values=rows_of(node), columns={}, meaning=meaning), findings
