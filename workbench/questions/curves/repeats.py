"""What the points of a long curve would all repeat is stored once."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from workbench.questions.curves.crosscheck import largest_differences
from workbench.results.crosschecks import Crosscheck
from workbench.results.curve_text import is_long
from workbench.results.curves import Curve
from workbench.results.findings import Finding
from workbench.results.study import AnalysisResult, Comparison, StudyResult


def without_repeats(study: StudyResult) -> StudyResult:
    """Leave the first point and the first comparison of each long curve whole, and shorten the others.

    They lose the routine notes that an earlier point has, and the checks in which R agrees. The curve gets one check of
    each kind, with the largest differences. Other findings and other checks stay where they arose.
    """
    analyses, comparisons, curves = list(study.analyses), list(study.comparisons), list(study.curves)
    axes = {curve.analysis: curve.axis for curve in curves}
    points = _places((item.name, item.scenario, item.group, axes.get(item.name)) for item in analyses)
    compared = _places((item.analysis, {}, item.group, axes.get(item.analysis)) for item in comparisons)
    for number, curve in enumerate(study.curves):
        if not is_long(curve):
            continue
        own = points[_key(curve.analysis, curve.scenario, curve.group)]
        estimates = [estimate for place in own for estimate in analyses[place].estimates]
        checks = [check for estimate in estimates for check in estimate.crosschecks]
        routine, said = _routine_notes([analyses[place] for place in own]), set[Finding]()
        for rank, place in enumerate([place for place in own if analyses[place].estimates]):
            analyses[place] = _short_point(analyses[place], said) if rank else analyses[place]
            said |= routine & _findings(analyses[place])
        # The comparisons of a group concern all its curves, and the first of those keeps their checks.
        for rank, place in enumerate(compared.pop(_key(curve.analysis, {}, curve.group), ())):
            checks += comparisons[place].crosschecks
            comparisons[place] = _short_comparison(comparisons[place]) if rank else comparisons[place]
        curves[number] = _with_agreements(curve, checks)
    return replace(study, analyses=tuple(analyses), comparisons=tuple(comparisons), curves=tuple(curves))


def _key(analysis: str, scenario: dict[str, Any], group: dict[str, Any]) -> object:
    return analysis, tuple(scenario.items()), tuple(group.items())


def _places(results: Iterable[tuple[str, dict[str, Any], dict[str, Any], str | None]]) -> dict[object, list[int]]:
    """List the places of the results that differ only along their axis."""
    found: dict[object, list[int]] = {}
    for place, (analysis, scenario, group, axis) in enumerate(results):
        others = {name: level for name, level in group.items() if name != axis}
        found.setdefault(_key(analysis, scenario, others), []).append(place)
    return found


def _findings(point: AnalysisResult) -> set[Finding]:
    return {finding for estimate in point.estimates for finding in estimate.findings}


def _routine_notes(points: Sequence[AnalysisResult]) -> set[Finding]:
    """Find the notes of a kind that every point has, which therefore single out none."""
    found = [_findings(point) for point in points if point.estimates]
    codes = set.intersection(*({item.code for item in own} for own in found))
    return {item for item in set.union(*found) if item.code in codes and item.severity == "note" and not item.accepted}


def _unsettled(checks: Iterable[Crosscheck]) -> tuple[Crosscheck, ...]:
    return tuple(check for check in checks if check.status != "agrees")


def _short_point(point: AnalysisResult, said: set[Finding]) -> AnalysisResult:
    estimates = (
        replace(
            item,
            findings=tuple(own for own in item.findings if own not in said),
            crosschecks=_unsettled(item.crosschecks),
        )
        for item in point.estimates
    )
    return replace(point, estimates=tuple(estimates))


def _short_comparison(comparison: Comparison) -> Comparison:
    return replace(comparison, crosschecks=_unsettled(comparison.crosschecks))


def _with_agreements(curve: Curve, checks: Iterable[Crosscheck]) -> Curve:
    kinds: dict[object, list[Crosscheck]] = {}
    for check in checks:
        if check.status == "agrees":
            kind = (check.reference, check.call, check.covers, check.given, check.from_source, check.message)
            kinds.setdefault(kind, []).append(check)
    return replace(curve, crosschecks=(*curve.crosschecks, *map(_merged, kinds.values())))


def _merged(checks: Sequence[Crosscheck]) -> Crosscheck:
    merged = replace(
        checks[0],
        call=f"{checks[0].call}, at {len(checks):,} of the points",
        values=tuple(value for check in checks for value in check.values),
        n_checked=sum(check.n_checked or 0 for check in checks) or None,
    )
    return largest_differences(merged)
