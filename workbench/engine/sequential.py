"""Simulate until every wanted precision is reached, or the budget is spent.

A rule that stops at the first short interval stops on lucky ones, whose variance is low by chance, and those miss
the mean too often. Three guards prevent that: a floor on the replications that rises with their skew, a margin for
the uncertainty of the variance, and no stopping while a finding says that the interval cannot be trusted.
"""

import math
from collections.abc import Callable, Sequence

from workbench.engine.cases import Case
from workbench.engine.simulation import Effort, Simulator
from workbench.errors import AnalysisError, WorkbenchError
from workbench.results.estimate import Estimate, Finding, note, warning
from workbench.spec.keys import Source
from workbench.stats.distributions import chi_square_quantile

FEWEST_REPLICATIONS = 20
HIGHEST_FLOOR = 500
VARIANCE_ASSURANCE = 0.9
LEAST_GROWTH, MOST_GROWTH = 1.1, 4
# Warnings that more of the same simulation can clear.
_CURED_BY_MORE = {"too_short", "few_events", "dominant_event", "not_normal", "few_replications", "constant", "untested"}
_CURED_BY_LENGTH = _CURED_BY_MORE | {
    *("no_steady_state", "warmup_too_short", "runs_disagree", "short_batches", "correlated_batches"),
    *("few_cycles", "dominant_cycles", "negative_variance"),
}


def first_effort(source: Source) -> Effort:
    if source.budget and source.budget.replications:
        return Effort(
            min(max(source.replications or 0, FEWEST_REPLICATIONS), source.budget.replications), source.length
        )
    return Effort(source.replications or 1, source.length)


def shortfall(estimate: Estimate, lengthening: bool) -> float:
    """By what factor the effort should grow; at most 1 when it is time to stop."""
    precision = estimate.details["precision"]
    reached, target, df = precision["half_width"], precision["target_half_width"], estimate.df or 1e6
    factor = min(reached / target, 1e6) ** 2 if target else math.inf if reached else 0
    factor *= df / chi_square_quantile(1 - VARIANCE_ASSURANCE, df)
    if (count := estimate.details.get("replications")) and not lengthening:
        # Cochran's rule, 28 + 25 skewness² values, with the skewness doubled: a lucky sample shows too little.
        # The cap makes the floor a fixed number for strong skew, which would otherwise stop when skew looks low.
        floor = min(28 + 100 * count * estimate.details.get("skewness", 0) ** 2, HIGHEST_FLOOR)
        factor = max(factor, floor / count)
    curable = _CURED_BY_LENGTH if lengthening else _CURED_BY_MORE
    doubted = any(finding.severity == "warning" and finding.code in curable for finding in estimate.findings)
    return max(factor, 2) if doubted else factor


def next_size(size: int, factor: float, budget: int) -> int:
    """Only part of the way to a distant target, since the estimate of that distance improves on the way."""
    return min(budget, math.ceil(size * min(max(LEAST_GROWTH, 0.75 * factor), MOST_GROWTH)))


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
    too_few = [2.0 for case in cases if isinstance(case.error, AnalysisError)]
    sound = [case.outcomes[-1].estimate for case in cases if case.error is None]
    factor = max([*too_few, *(shortfall(estimate, lengthening) for estimate in sound)], default=0)
    return factor, not too_few and all(estimate.details["precision"]["met"] for estimate in sound)
