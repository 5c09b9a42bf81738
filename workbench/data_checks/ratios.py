"""Ratios within rows that have no mean."""

import json
import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from workbench.data_checks.subject import Subject, per_analysis
from workbench.expressions.tree import ALWAYS, Call, Name, Node, as_text
from workbench.numerics.arrays import Floats
from workbench.results.findings import Finding, warning
from workbench.roles.patterns import MOST
from workbench.shaping.request import Prepared

_PASSES_ON = ("+", "-", "*", "/", "negative", "positive", "abs")  # these keep a huge value huge
_FEWEST_ROWS = 8
_NEAR_ZERO = 0.2  # of the typical denominator
_FEW_DEVIATIONS = 3  # between zero and the centre of a bell, which then reaches it
_MOST_SKEW = 0.5  # of a bell
_NO_MEAN = 0.75  # the Pareto shape of 1/denominator, which is 1 if the denominator has any density at zero
_BLOWS_UP = 2  # times the typical ratio
_FAR_OUT = 10  # typical deviations from the median
_MOST_COLUMNS, _ROWS_TRIED, _ROUNDING = 30, 50, 0.01


def ratio_without_mean(subject: Subject, prepared: Prepared) -> Iterator[Finding]:
    """Warn of the mean of a ratio whose denominator crosses zero, or comes close to it."""
    columns = subject.dataset.columns
    if prepared.runs is None:
        return
    for top, bottom in (division for node in _averaged(subject) for division in _divisions(node)):
        if columns.inputs(bottom) and subject.request.weight != as_text(bottom):
            tops, bottoms = (columns.numbers(side)[prepared.runs.rows] for side in (top, bottom))
            if _has_no_mean(tops, bottoms):
                yield _warning(subject, top, bottom, bottoms)
                return
    yield from _stored_ratios(subject)


@per_analysis
def _averaged(subject: Subject) -> list[Node]:
    """List what the analysis averages over all its rows, in terms of the table's own columns."""
    measure = subject.measure
    if measure.has_active or not subject.request.takes_mean:
        return []
    terms = measure.aggregates or measure.means
    averaged = [own.argument for own in terms if own.function == "mean" and own.test == ALWAYS]
    return list(map(subject.dataset.columns.written_out, averaged if terms else [measure.nodes[subject.request.value]]))


@per_analysis
def _stored_ratios(subject: Subject) -> list[Finding]:
    names = [subject.dataset.columns.stored_name(node.name) for node in _averaged(subject) if isinstance(node, Name)]
    return [] if subject.request.weight else [finding for name in names for finding in _stored_ratio(subject, name)]


def _divisions(node: Node) -> Iterator[tuple[Node, ...]]:
    if isinstance(node, Call) and node.function in _PASSES_ON:
        if node.function == "/":
            yield node.arguments
        for argument in node.arguments:
            yield from _divisions(argument)


def _has_no_mean(tops: Floats, bottoms: Floats) -> bool:
    known = np.isfinite(tops) & np.isfinite(bottoms) & (bottoms != 0)
    tops, bottoms = tops[known], bottoms[known]
    if len(bottoms) < _FEWEST_ROWS or not (bottoms % 1).any():  # whole numbers keep their distance from zero
        return False
    order = np.argsort(np.abs(bottoms))
    sizes, ratios = np.abs(bottoms[order]), np.abs(tops / bottoms)[order]
    tail = max(2, int(min(len(sizes) / 5, 3 * math.sqrt(len(sizes)))))
    if not ratios[: max(2, tail // 4)].mean() > _BLOWS_UP * np.median(ratios):
        return False  # the numerator vanishes with the denominator
    if sizes[0] > _NEAR_ZERO * np.median(sizes):
        return bool(bottoms.min() < 0 < bottoms.max() and sizes[0] < sizes.std())
    is_bell = np.mean((sizes - sizes.mean()) ** 3) < _MOST_SKEW * sizes.std() ** 3
    reaches_zero = is_bell and sizes.mean() < _FEW_DEVIATIONS * sizes.std()
    hill_shape = np.log(sizes[tail] / sizes[:tail]).mean()
    is_crossing = bottoms.min() < 0 < bottoms.max()
    return bool(is_crossing or ((reaches_zero or hill_shape > _NO_MEAN) and _has_far_values(ratios)))


def _has_far_values(values: Floats) -> bool:
    deviations = np.abs(values - np.median(values))
    return bool(deviations.max() > _FAR_OUT * np.median(deviations) > 0)


def _stored_ratio(subject: Subject, name: str) -> Iterator[Finding]:
    """Judge a column that the model wrote as the ratio of two others."""
    numeric = {own.name: own for own in subject.view.columns.values() if own.is_numeric}
    if name not in numeric or len(numeric) > _MOST_COLUMNS:
        return
    rows = np.flatnonzero(subject.analysed & numeric[name].present)
    ratios = numeric.pop(name).numbers
    if len(rows) < _FEWEST_ROWS or not _has_far_values(ratios[rows]):
        return
    tried = rows[ratios[rows] != 0][:_ROWS_TRIED]
    for top, bottom in permutations(numeric.values(), 2):
        tops = top.numbers[tried]
        agrees = np.abs(ratios[tried] * bottom.numbers[tried] - tops) < _ROUNDING * np.abs(tops)
        if agrees.mean() > MOST and _has_no_mean(top.numbers[rows], bottom.numbers[rows]):
            yield _warning(subject, Name(top.name), Name(bottom.name), bottom.numbers[rows])
            return


def _warning(subject: Subject, top: Node, bottom: Node, bottoms: Floats) -> Finding:
    above, below = (as_text(side, inner=True) for side in (top, bottom))
    remedy = f"`value: mean({above}) / mean({below})`"
    if subject.shaping.per != "row":
        remedy = f"`chain: [function_of_means: {{ratio: {json.dumps([above, below], ensure_ascii=False)}}}]`"
    message = (
        f"The denominator {below} runs from {np.nanmin(bottoms):.3g} to {np.nanmax(bottoms):.3g}. The rows where it is "
        f"near zero give huge ratios, so their mean never settles. For the ratio of the means, set {remedy}."
    )
    return warning("ratio_without_mean", message)
