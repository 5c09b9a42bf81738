"""States that are not weighted by time, or are held through the time in which they had other values."""

from collections.abc import Collection, Iterator

import numpy as np
import polars as pl

from workbench.data_checks.subject import Subject
from workbench.expressions.tree import Node, as_text
from workbench.numerics.arrays import Mask
from workbench.numerics.sample import Sample
from workbench.readers.table import Table
from workbench.results.findings import Finding, note, warning
from workbench.roles import patterns, vocabulary
from workbench.shaping.dataset import Dataset
from workbench.shaping.ledger import filters_of
from workbench.shaping.missing import rough_error
from workbench.shaping.request import Prepared
from workbench.shaping.runs import positions
from workbench.shaping.states import GAP_REMEDY

_GLANCE = 20_000
# A label that changes this much less often than chance would change it marks stretches of time.
_FEW_CHANGES = 0.25
_CLEARLY = 2  # standard errors


def held_through_gaps(subject: Subject) -> list[Finding]:
    """Warn of a choice of rows that leaves a state to hold through those that are left out."""
    measure, dataset = subject.measure, subject.dataset
    held = [aggregate for aggregate in measure.aggregates if aggregate.function != "count"]
    if not subject.is_state or dataset.time is None or (measure.aggregates and not held):
        return []
    states = [aggregate.argument for aggregate in held] or list(measure.nodes.values())
    tests = [aggregate.test for aggregate in held]
    message = _gap_from_filters(subject, states) or _gap_from_value(subject, tests, states)
    return [warning("held_through_gap", message)] if message else []


def _gap_from_filters(subject: Subject, states: list[Node]) -> str | None:
    dataset, request, columns = subject.dataset, subject.request, subject.dataset.columns
    changing = subject.inputs([dataset.time]).union(*map(columns.inputs, states))
    for picker in (*filters_of(dataset, request), *map(columns.node, (*(dataset.factors or ()), *request.by))):
        if _picks_stretches(dataset, picker, changing.intersection(columns.inputs(picker))):
            return (
                f"Rows are picked by `{as_text(picker)}`, which changes during a run, so each state is held on through "
                f"the rows that are left out. {GAP_REMEDY}"
            )
    return None


def _gap_from_value(subject: Subject, tests: list[Node], states: list[Node]) -> str | None:
    for node in (*tests, *states):
        inputs = subject.dataset.columns.inputs(node)
        if node in tests and _names_things(subject.table, inputs):
            return (
                f"where={as_text(node)} picks stretches of time, in which each row holds until any other. If it picks "
                "one resource among several, put it in the analysis's `where`."
            )
        if subject.inputs([subject.dataset.time]).intersection(inputs):
            cause = f"`{as_text(node)}` is judged at each row's time, so states are not cut where it changes."
            return f"{cause} Use `window` or a `warmup` step."
    return None


def _picks_stretches(dataset: Dataset, picker: Node, changing_inputs: set[str]) -> bool:
    assert dataset.times is not None
    table, inputs = dataset.table, dataset.columns.inputs(picker)
    if not changing_inputs and all(
        name in (*table.signal, *table.scenario) or vocabulary.is_named(name, vocabulary.THING) for name in inputs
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
    return bool(1 < changes < _FEW_CHANGES * follows.sum() * (1 - shares @ shares))


def _changes(column: pl.Series) -> Mask:
    return column.ne_missing(column.shift())[1:].to_numpy()


def _names_things(table: Table, names: Collection[str]) -> bool:
    """Whether one of these columns says which resource or signal a row is about."""
    named = vocabulary.named(names, vocabulary.THING)
    return any(name in table.signal for name in names) or any(table.frame[name].dtype == pl.String for name in named)


def unweighted_state(subject: Subject, prepared: Prepared) -> Iterator[Finding]:
    """Warn of a plain mean of a count that moves in single steps, or is named like a state, at irregular times."""
    for sample in prepared.averaged:
        name = sample.meaning.name
        is_observation = sample.independent_rows or vocabulary.is_named(name, vocabulary.SEEN_BY_ENTITY)
        if is_observation or sample.durations is not None:
            continue
        values = next(sample.split())[:_GLANCE]
        if (values % 1).any() or not patterns.is_irregular(_times_of_first_rows(subject, sample, len(values))):
            continue
        if _is_audit(subject, prepared):
            continue
        is_stepwise = patterns.moves_in_single_steps(values)
        if is_stepwise or vocabulary.is_named(name, vocabulary.STATE):
            message = (
                f"`{name}` looks like a state (such as a queue length) recorded at irregular times. The plain mean of "
                "its rows is not its average over time. Set `time_weighted: true` on the analysis, with `time` on the "
                "source."
            )
            yield (warning if is_stepwise or _weights_matter(sample) else note)("needs_time_weights", message)


def _is_audit(subject: Subject, prepared: Prepared) -> bool:
    """Whether the rows come by the clock, and only look irregular once some are picked by their values or times."""
    dataset, columns = subject.dataset, subject.dataset.columns
    if dataset.times is None or prepared.runs is None:
        return False
    pairs = zip(dataset.scenarios, dataset.unfiltered, strict=True)
    runs = next(unfiltered for scenario, unfiltered in pairs if scenario.runs is prepared.whole)
    rows, member = positions(runs.rows)[: runs.bounds[1]], prepared.runs.first_row
    for picker in (*filters_of(dataset, subject.request), *map(columns.node, subject.request.by)):
        if _names_things(dataset.table, set(columns.inputs(picker)) - subject.read):
            labels = columns.values(picker, "any")
            rows = rows[labels.gather(rows).eq_missing(labels[member]).to_numpy()]
    return len(rows) > 2 and not patterns.is_irregular(np.sort(dataset.times[rows[:_GLANCE]]))


def _times_of_first_rows(subject: Subject, sample: Sample, count: int) -> np.ndarray:
    if sample.times is not None:
        return sample.times[:count]
    clock = subject.account.clock
    is_usable = clock and not clock.is_named(vocabulary.ARRIVAL) and not subject.shaping.entities
    return clock.numbers[:count] if clock and is_usable else np.zeros(0)


def _weights_matter(sample: Sample) -> bool:
    """Whether the mean over time, with each value held until the next row, is clearly another."""
    if sample.times is None:
        return False
    held = np.append(np.diff(sample.times), 0)
    held[sample.bounds[1:] - 1] = 0
    if not held.sum() > 0:
        return False
    return bool(abs(np.average(sample.values, weights=held) - sample.pooled_mean()) > _CLEARLY * rough_error(sample))
