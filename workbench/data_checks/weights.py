"""Rows that should not count equally."""

from collections.abc import Iterator

import numpy as np

from workbench.data_checks.subject import Subject
from workbench.expressions.tree import Name, Node
from workbench.expressions.writing import as_keys
from workbench.results.findings import Finding, if_meant, note, warning
from workbench.roles import vocabulary
from workbench.roles.columns import is_sampling_weight
from workbench.roles.exposure import as_weight, exposure_of
from workbench.roles.view import Column

_MATERIAL_SHARE = 0.05  # of the mean, by which weights must move it
_CLEARLY = 3  # standard errors of that move


def ignored_weights(subject: Subject) -> Iterator[Finding]:
    """Warn if the table has sampling weights, or the exposure behind an average, and the rows count equally."""
    if subject.request.weight or vocabulary.named(subject.read, vocabulary.WEIGHT) or subject.shaping.entities:
        return
    for column in subject.view.named(vocabulary.WEIGHT):
        if column.name in subject.unused and is_sampling_weight(column, subject.view):
            yield _ignored(f'"{column.name}" looks like a weight, but the rows count equally.', column)
            return
    yield from _unequal_exposure(subject)


def _ignored(cause: str, column: Column) -> Finding:
    advice = f"For the weighted mean, set {as_keys({'weight': as_weight(column)})} on the analysis."
    return warning("ignored_weights", f"{cause} {advice} {if_meant('ignored_weights')}")


def _unequal_exposure(subject: Subject) -> Iterator[Finding]:
    """Warn if rows that are averages count equally, though more lies behind some of them."""
    measure, request = subject.measure, subject.request
    if subject.is_state or measure.has_active or measure.means or not request.takes_mean:
        return
    averaged = [own.argument for own in measure.aggregates if own.function == "mean"]
    for node in averaged if measure.aggregates else [measure.nodes[request.value]]:
        if finding := _ignored_exposure(subject, node):
            yield finding
            return


def _ignored_exposure(subject: Subject, node: Node) -> Finding | None:
    names = subject.dataset.columns.inputs(node)
    column = subject.view.columns.get(names[0]) if len(names) == 1 else None
    if column is None or not column.is_numeric or not (exposure := exposure_of(column.name, subject.view)):
        return None
    # Each run's own average may count equally, and a column that the spec reads has been thought of.
    is_meant = subject.runs.is_single_rows or exposure.name in subject.read | subject.parting
    if is_meant or not (means := _differing_means(subject, column, exposure)):
        return None
    cause = f'"{column.name}" looks like an average over "{exposure.name}", which differs between rows.'
    if isinstance(node, Name) and subject.view.is_whole:
        cause += f" Its mean is {means[0]:.3g} as it is, and {means[1]:.3g} with weights."
    return _ignored(cause, exposure)


def _differing_means(subject: Subject, column: Column, exposure: Column) -> tuple[float, float] | None:
    """Find the plain and the weighted mean of an estimate in which they differ by more than chance, and materially."""
    rows = np.flatnonzero(subject.analysed & column.present & exposure.present)
    rows = rows[np.argsort(subject.estimates.codes[rows], kind="stable")]
    for own in np.split(rows, np.flatnonzero(np.diff(subject.estimates.codes[rows])) + 1):
        values, weights = column.numbers[own], exposure.numbers[own]
        if len(own) < 2 or not weights.any():
            continue
        plain = float(values.mean())
        moves = (weights / weights.mean() - 1) * (values - plain)
        move, root = float(moves.mean()), np.sqrt(len(own))
        is_material = abs(move) > min(_MATERIAL_SHARE * abs(plain), values.std() / root)
        by_chance = weights.std() / weights.mean() * values.std() / root
        if is_material and abs(move) > _CLEARLY * by_chance:
            return plain, plain + move
    return None


def biased_run(subject: Subject) -> Iterator[Finding]:
    """Note that a run with a bias potential is not reweighted."""
    biases = list(filter(vocabulary.BIAS.fullmatch, subject.table.columns))
    if biases and not subject.read.intersection(biases):
        message = (
            f'The run was biased (see "{biases[0]}"), and this estimate is for the biased system. For the unbiased '
            "one, set `weight` on the analysis to exp(bias / kT)."
        )
        yield note("biased_run", message)
