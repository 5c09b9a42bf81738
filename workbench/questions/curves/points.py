"""Which results are the points of one curve."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from workbench.chain.runner import Case
from workbench.numerics.arrays import Floats
from workbench.questions.asking import Asking
from workbench.questions.curves.bands import as_array, run_numbers
from workbench.questions.run_results import RunResults, run_results
from workbench.results.choices import Scenario
from workbench.results.curves import Points
from workbench.results.estimate import Estimate
from workbench.results.study import AnalysisResult, StudyResult
from workbench.spec.load import PlannedAnalysis


@dataclass(frozen=True)
class Trace:
    """One curve's points, in order. Only `results` includes those that failed."""

    scenario: Scenario
    group: Scenario
    results: Sequence[AnalysisResult]
    x: tuple[float, ...]
    cases: Sequence[Case]
    of_runs: Sequence[RunResults | None]

    @cached_property
    def estimates(self) -> list[Estimate]:
        return [item.headline for item in self.results if item.headline]

    @cached_property
    def run_numbers(self) -> list[list[int]]:
        return run_numbers(self.of_runs)

    @cached_property
    def runs(self) -> Floats | None:
        """Each run's own curve, if runs have one."""
        return as_array(self.of_runs, self.run_numbers) if any(self.of_runs) else None


def traces_of(asking: Asking, analysis: PlannedAnalysis, study: StudyResult) -> list[Trace]:
    """Gather the results that differ only in a number along the axis."""
    axis = asking.axes[analysis.name].key
    results = (item for item in study.analyses if item.name == analysis.name)
    curves: dict[Any, list[tuple[AnalysisResult, Case]]] = {}
    for result, case in zip(results, asking.cases[analysis.name], strict=True):
        if type(result.group.get(axis)) in (int, float):
            others = tuple((name, level) for name, level in result.group.items() if name != axis)
            curves.setdefault((tuple(result.scenario.items()), others), []).append((result, case))
    traces = []
    for (scenario, group), points in curves.items():
        points.sort(key=lambda point: point[0].group[axis])
        if cases := [case for result, case in points if result.headline]:
            x = tuple(float(case.group[axis]) for case in cases)
            of_runs = [run_results(asking.spec, analysis, case) for case in cases]
            traces.append(Trace(dict(scenario), dict(group), [result for result, _ in points], x, cases, of_runs))
    return traces


def as_points(numbers: Iterable[float]) -> Points:
    return tuple(float(number) if math.isfinite(number) else None for number in numbers)
