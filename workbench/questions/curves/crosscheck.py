"""R's check of a whole curve, in one call."""

from dataclasses import replace

import numpy as np

from workbench.crosscheck.job import Job
from workbench.questions.asking import Begun, RChecker
from workbench.questions.curves.points import Trace
from workbench.questions.spread.answer import OUR_RUNS, fit_with_runs, scale_of, spread_numbers
from workbench.results.crosschecks import ComparedValue, Crosscheck
from workbench.results.curves import Curve
from workbench.results.study import titled

_BANDS = ("mean_lower", "mean_upper", "runs_lower", "runs_upper")


def begin_check(checker: RChecker | None, curve: Curve, trace: Trace) -> Begun[Curve]:
    """Have R's verdict added on the bands, the percentiles and each point's spread."""
    if not checker or not (curve.mean_lower or curve.percentiles):
        return lambda: curve
    title = f"{titled(curve.analysis, curve.scenario | curve.group)}: curve"
    answers = checker.begin([(title, curve_job(checker, curve, trace))])

    def finish() -> Curve:
        checks = tuple(map(largest_differences, answers()[0]))
        findings = checker.with_checks(checks, curve.findings)
        return replace(curve, crosschecks=(*curve.crosschecks, *checks), findings=findings)

    return finish


def curve_job(checker: RChecker, curve: Curve, trace: Trace) -> Job:
    """R takes the runs' results from its own fit of each point, and from us only where it has none."""
    fits = [checker.fit_of(case) for case in trace.cases]
    with_runs = [fit_with_runs(checker, case) is not None for case in trace.cases]
    if None in fits and trace.runs is None:
        return Job("curve", {}, {}, {}, skipped="R did not check a curve: it lacks results of its own for some points.")
    data, numbers = {}, trace.run_numbers
    if trace.runs is not None:
        # Zeros stand in for the values that R has itself.
        values = [own.values * (not known) for own, known in zip(trace.of_runs, with_runs, strict=True) if own]
        data = {
            "point": np.repeat(np.arange(1.0, len(numbers) + 1), list(map(len, numbers))),
            "run": np.concatenate(numbers) + 1.0,
            "value": np.concatenate(values),
        }
    tuning = {
        "declared": curve.confidence,
        "family": len(curve.x),
        "fits": [fit or 0 for fit in fits],
        "with_runs": with_runs,
        "bounded": [None not in ends for ends in zip(curve.mean_lower, curve.mean_upper, strict=True)],
    }
    from_source = trace.runs is None or all(with_runs)
    given = "the label of each run" + f"; {OUR_RUNS}" * (not from_source)
    remark = "The band of the mean was not checked." * (None in fits)
    return Job("curve", data, tuning, _reported(curve, trace), remark=remark, given=given, from_source=from_source)


def _reported(curve: Curve, trace: Trace) -> dict[str, float]:
    reported: dict[str, float] = {}
    for place, point in enumerate((item for item in trace.results if item.headline), 1):
        if point.spread:
            reported |= {f"{name}.spread{place}": number for name, number in spread_numbers(point.spread).items()}
    columns = {name: getattr(curve, name) for name in _BANDS}
    columns |= {f"percentile_{level}": numbers for level, numbers in curve.percentiles.items()}
    for name, numbers in columns.items():
        reported |= {f"{name}.{place}": number for place, number in enumerate(numbers, 1) if number is not None}
    reported |= {"runs_share": curve.runs_share} if curve.runs_share else {}
    shown = np.array([*curve.mean, *curve.mean_lower, *curve.mean_upper], dtype=float)
    return reported | scale_of(shown if trace.runs is None else trace.runs)


def largest_differences(check: Crosscheck) -> Crosscheck:
    """Keep, of each quantity, the point at which R differs most. All were compared, but are too many to store."""
    worst: dict[str, ComparedValue] = {}
    for value in sorted(check.values, key=lambda value: -abs(value.difference or 0)):
        worst.setdefault(value.quantity.partition(".")[0], value)
    return replace(check, values=tuple(worst[name] for name in sorted(worst)))
