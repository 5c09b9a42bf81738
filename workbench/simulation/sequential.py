"""Simulate until every wanted precision is reached, or the budget is spent.

A rule that stops at the first short interval stops on lucky ones, whose variance is low by chance, and those miss
the mean too often. Three guards prevent that: a floor on the replications that rises with their skew, a margin for
the uncertainty of the variance, and no stopping while a finding says that the interval cannot be trusted.
"""

import math
from collections.abc import Callable, Sequence

from workbench.chain.runner import Case, Outcome
from workbench.chain.table import FINDINGS
from workbench.errors import AnalysisError, WorkbenchError
from workbench.methods.fit import Fit
from workbench.numerics.distributions import chi_square_quantile
from workbench.results.findings import Finding, note, warning
from workbench.simulation.simulator import Effort, Simulator
from workbench.spec.keys import Source

FEWEST_REPLICATIONS = 20
LOWEST_FLOOR, HIGHEST_FLOOR = 28, 500
RUNS_PER_SQUARED_SKEWNESS = 100
# The rest were chosen by simulation, with benchmarks/procedures.py.
VARIANCE_ASSURANCE = 0.9
LEAST_GROWTH, MOST_GROWTH = 1.1, 4
GROWTH_IN_DOUBT = 2.0
SHARE_OF_THE_WAY = 0.75
_FARTHEST = 1e6  # stands for infinity


def first_effort(source: Source) -> Effort:
    if source.budget and source.budget.replications:
        return Effort(
            min(max(source.replications or 0, FEWEST_REPLICATIONS), source.budget.replications), source.length
        )
    return Effort(source.replications or 1, source.length)


def shortfall(outcome: Outcome, lengthening: bool) -> float:
    """By what factor the effort should grow; at most 1 when it is time to stop."""
    plan, fit = outcome.plan, outcome.fit
    assert plan is not None
    factor = 0.0
    if plan.target_half_width:
        factor = min(plan.half_width / plan.target_half_width, _FARTHEST) ** 2
    elif plan.half_width:
        factor = math.inf
    df = fit.interval.df or _FARTHEST
    factor *= df / chi_square_quantile(1 - VARIANCE_ASSURANCE, df)
    if fit.replications and not lengthening:
        factor = max(factor, fewest_runs(fit) / fit.replications)
    cures = ("either", "length") if lengthening else ("either",)
    warnings = [finding for finding in outcome.estimate.findings if finding.severity == "warning"]
    doubted = any(FINDINGS[finding.code].cured_by in cures for finding in warnings)
    return max(factor, GROWTH_IN_DOUBT) if doubted else factor


def fewest_runs(fit: Fit) -> float:
    """Cochran's rule, 28 + 25 skewness² values, with the skewness doubled: a lucky sample shows too little.

    The cap makes the floor a fixed number for strong skew, which would otherwise stop when skew looks low.
    """
    squared_skewness = len(fit.units) * fit.units.skew**2
    return min(LOWEST_FLOOR + RUNS_PER_SQUARED_SKEWNESS * squared_skewness, HIGHEST_FLOOR)


def next_size(size: int, factor: float, budget: int) -> int:
    """Only part of the way to a distant target, since the estimate of that distance improves on the way."""
    return min(budget, math.ceil(size * min(max(LEAST_GROWTH, SHARE_OF_THE_WAY * factor), MOST_GROWTH)))


def grow(
    simulator: Simulator, judge: Callable[[int, Effort], Sequence[Case]]
) -> dict[int, tuple[Effort, list[Finding]]]:
    """Each scenario's final effort, and what to say of it. `judge` runs the analyses that have a precision."""
    source = simulator.source
    efforts = dict.fromkeys(range(len(simulator.points)), first_effort(source))
    settled: dict[int, tuple[Effort, list[Finding]]] = {}
    while efforts:
        simulator.simulate(efforts)
        if source.budget is None:
            return {index: (effort, []) for index, effort in efforts.items()}
        lengthening, budget = source.budget.length is not None, source.budget.length or source.budget.replications or 0
        for index, effort in list(efforts.items()):
            size = (effort.length if lengthening else effort.replications) or 0
            factor, met = _worst_shortfall(judge, index, effort, lengthening)
            if factor > 1 and size < budget:
                size = next_size(size, factor, budget)
                efforts[index] = Effort(effort.replications, size) if lengthening else Effort(size, effort.length)
                continue
            spent = f"{size:,} {'observations in each run' if lengthening else 'replications'}"
            ran_out = f"The budget of {spent} ran out before every precision was reached. Raise `budget`."
            # At the budget the size was not chosen by luck, so the precision needs no margin.
            finding = note("stopped", f"Stopped after {spent}.") if met else warning("budget_exhausted", ran_out)
            settled[index] = efforts.pop(index), [finding]
    return dict(sorted(settled.items()))


def _worst_shortfall(
    judge: Callable[[int, Effort], Sequence[Case]], index: int, effort: Effort, lengthening: bool
) -> tuple[float, bool]:
    """The largest shortfall among the analyses, and whether every precision is met as it stands."""
    try:
        cases = judge(index, effort)
    except WorkbenchError:
        return 0, False  # the model itself fails, which the final analysis reports
    too_few = [GROWTH_IN_DOUBT for case in cases if isinstance(case.error, AnalysisError)]
    sound = [case.outcomes[-1] for case in cases if case.error is None]
    factor = max([*too_few, *(shortfall(outcome, lengthening) for outcome in sound)], default=0)
    return factor, not too_few and all(outcome.plan and outcome.plan.met for outcome in sound)
