"""One scenario's curve against another's, with a band that holds as a whole."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from workbench.numerics.distributions import t_critical
from workbench.questions.asking import Asking
from workbench.questions.curves.points import Trace, as_points
from workbench.questions.pairing import Side, match
from workbench.results.curves import Curve, CurveDifference
from workbench.results.study import StudyResult
from workbench.spec.load import PlannedAnalysis

MOST_DOUBTED_SHARE = 0.2  # of a band's area, as for the thin points of one curve
MOST_STRETCH = 1 / 3  # the long arm of a scenario is at most 1.5 times the symmetric one
Key = tuple[tuple[str, Any], ...]


def with_differences(
    asking: Asking, analysis: PlannedAnalysis, study: StudyResult, curves: Sequence[Curve], traces: Sequence[Trace]
) -> list[Curve]:
    """Join the contrasts of single points into curves, at the level at which all of a group hold together."""
    assert analysis.keys.compare
    measure, shares_seeds = analysis.keys.compare.measure, asking.spec.sources[analysis.keys.source].shares_seeds
    places = {(_key(curve.group), _key(curve.scenario)): place for place, curve in enumerate(curves)}
    sides = [{x: Side(case.outcomes[-1]) for x, case in zip(own.x, own.cases, strict=True)} for own in traces]
    found = list(curves)
    for group, pairs in _contrasted(analysis, study, curves).items():
        level = 1 - (1 - asking.deciding.confidence(analysis)) / sum(map(len, pairs.values()))
        for (scenario, reference), points in pairs.items():
            one, other = places[group, scenario], places[group, reference]
            x = sorted(points)
            both = ((_tempered(sides[one][at], level), _tempered(sides[other][at], level)) for at in x)
            matched = [match(first, second, shares_seeds).pair for first, second in both]
            intervals = [pair.ratio(level) if measure == "ratio" else pair.difference(level) for pair in matched]
            errors = [item.std_error if math.isfinite(item.std_error) else 0 for item in intervals]
            doubted = sum(error for at, error in zip(x, errors, strict=True) if not points[at])
            is_sound = doubted <= MOST_DOUBTED_SHARE * sum(errors) and any(points.values())
            neutral, along = float(measure == "ratio"), list(zip(x, intervals, strict=True))
            difference = CurveDifference(
                dict(reference),
                measure,
                tuple(x),
                as_points(item.estimate for item in intervals),
                as_points(item.lower for item in intervals),
                as_points(item.upper for item in intervals),
                above=tuple(_stretches(x, [points[at] and own.lower > neutral for at, own in along])),
                below=tuple(_stretches(x, [points[at] and own.upper < neutral for at, own in along])),
                reliable=is_sound and curves[one].reliable and curves[other].reliable,
            )
            found[one] = replace(found[one], differences=(*found[one].differences, difference))
    return found


def _tempered(side: Side, level: float) -> Side:
    """Limit how far a mean of runs leans at a band's strict level.

    The lean grows with the critical value, so at that level even mild skew would more than double an arm. A band
    misses where runs hide their skew, and hardly ever where they show much, so the limit costs little coverage.
    """
    fit = side.fit
    if not (fit.skew and fit.by_runs):
        return side
    most = 2 * MOST_STRETCH / t_critical(level, fit.interval.df or math.inf)
    if abs(fit.skew) <= most:
        return side
    return Side(replace(side.outcome, fit=replace(fit, skew=math.copysign(most, fit.skew))))


def _contrasted(
    analysis: PlannedAnalysis, study: StudyResult, curves: Sequence[Curve]
) -> dict[Key, dict[tuple[Key, Key], dict[float, bool]]]:
    """For each group and pair of scenarios: the points at which they were compared, and whether that is reliable."""
    found: dict[Key, dict[tuple[Key, Key], dict[float, bool]]] = {}
    for comparison in (item for item in study.comparisons if curves and item.analysis == analysis.name):
        group = dict(comparison.group)
        if type(x := group.pop(curves[0].axis, None)) not in (int, float):
            continue
        is_disputed = comparison.verdict.label == "R disagrees"
        for item in comparison.contrasts:
            pair = found.setdefault(_key(group), {}).setdefault((_key(item.scenario), _key(item.reference)), {})
            pair[float(x)] = bool(item.reliable) and not is_disputed
    return found


def _key(levels: dict[str, Any]) -> Key:
    return tuple(levels.items())


def _stretches(x: Sequence[float], holds: Sequence[bool]) -> Iterator[tuple[float, float]]:
    """Give the first and last x of each unbroken stretch in which something holds."""
    for held, stretch in groupby(zip(x, holds, strict=True), key=lambda point: point[1]):
        if held:
            points = list(stretch)
            yield points[0][0], points[-1][0]
