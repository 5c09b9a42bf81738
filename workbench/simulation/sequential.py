"""Simulate until every wanted precision is reached, or the budget is spent.

A rule that stops at the first short interval stops on lucky ones, whose variance is low by chance, and those miss
the mean too often. Three guards prevent that: a floor on the replications that rises with their skew, a margin for
the uncertainty of the variance, and no stopping while a finding says that the interval cannot be trusted.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from workbench.chain.inputs import inputs_part, runs_would_help
from workbench.chain.runner import Case, Outcome
from workbench.errors import AnalysisError
from workbench.methods.fit import Fit
from workbench.numerics.distributions import chi_square_quantile
from workbench.questions.table import FINDINGS
from workbench.results.findings import Finding, note, warning
from workbench.simulation.simulator import Effort, Simulator
from workbench.spec.keys import Source

FEWEST_REPLICATIONS = 20
FEWEST_TO_CONTEST = 10  # where no precision is asked for, and most scenarios may need no more
LOWEST_FLOOR, HIGHEST_FLOOR = 28, 500
RUNS_PER_SQUARED_SKEWNESS = 100
# The rest were chosen by simulation, with benchmarks/procedures.py.
VARIANCE_ASSURANCE = 0.9
LEAST_GROWTH, MOST_GROWTH = 1.1, 4
GROWTH_IN_DOUBT = 2.0
SHARE_OF_THE_WAY = 0.75
_FARTHEST = 1e6  # stands for infinity
GROWTH_BETWEEN_LOOKS = 1.5


def look_sizes(first: int, budget: int) -> list[int]:
    """List the only sizes at which a scenario is judged. They are fixed beforehand, so the risk can be shared out."""
    sizes = [first]
    while sizes[-1] < budget:
        sizes.append(min(budget, math.ceil(GROWTH_BETWEEN_LOOKS * sizes[-1])))
    return sizes


def whole_draws(source: Source, replications: int) -> int:
    """Round up, so that every draw of uncertain inputs has all its repeats."""
    repeats = source.repeats or 1
    return math.ceil(replications / repeats) * repeats


def first_effort(source: Source, fewest: int = FEWEST_REPLICATIONS) -> Effort:
    if source.budget and source.budget.replications:
        runs = whole_draws(source, max(source.replications or 0, fewest))
        return Effort(min(runs, source.budget.replications), source.length)
    return Effort(source.replications or 1, source.length)


def shortfall(outcome: Outcome, lengthening: bool) -> float:
    """Give the factor by which the effort should grow; at most 1 when it is time to stop."""
    plan, fit = outcome.plan, outcome.fit
    assert plan is not None
    if outcome.draws:  # more draws do not narrow the interval by the root of their number
        return 0.0 if plan.met or is_limited_by_inputs(outcome) else GROWTH_IN_DOUBT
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


def is_limited_by_inputs(outcome: Outcome) -> bool:
    """Whether the uncertain inputs alone rule out the precision, and more runs would hardly narrow the interval."""
    plan, draws = outcome.plan, outcome.draws
    if plan is None or draws is None or runs_would_help(draws):
        return False
    return plan.half_width * inputs_part(draws) > plan.target_half_width


def fewest_runs(fit: Fit) -> float:
    """Cochran's rule, 28 + 25 skewness² values, with the skewness doubled: a lucky sample shows too little.

    The cap makes the floor a fixed number for strong skew, which would otherwise stop when skew looks low.
    """
    squared_skewness = len(fit.units) * fit.units.skew**2
    return min(LOWEST_FLOOR + RUNS_PER_SQUARED_SKEWNESS * squared_skewness, HIGHEST_FLOOR)


def next_size(size: int, factor: float, budget: int) -> int:
    """Go only part of the way to a distant target, since the estimate of that distance improves on the way."""
    return min(budget, math.ceil(size * min(max(LEAST_GROWTH, SHARE_OF_THE_WAY * factor), MOST_GROWTH)))


@dataclass(frozen=True)
class Allowance:
    """What a source's budget allows. A size counts replications, or the length of each run."""

    source: Source
    first: Effort
    contested: bool  # whether a target or a choice steers the runs, so that sizes keep to the planned looks

    @classmethod
    def of(cls, source: Source, *, precise: bool, contested: bool) -> "Allowance":
        return cls(source, first_effort(source, FEWEST_REPLICATIONS if precise else FEWEST_TO_CONTEST), contested)

    @property
    def lengthening(self) -> bool:
        return bool(self.source.budget and self.source.budget.length)

    @property
    def most(self) -> int:
        budget = self.source.budget
        return (budget and (budget.length or budget.replications)) or self.size(self.first)

    @property
    def looks(self) -> list[int]:
        return list(dict.fromkeys(map(self._rounded, look_sizes(self.size(self.first), self.most))))

    def _rounded(self, size: int) -> int:
        return size if self.lengthening else whole_draws(self.source, size)

    def size(self, effort: Effort) -> int:
        return (effort.length if self.lengthening else effort.replications) or 0

    def grown(self, effort: Effort, factor: float) -> Effort:
        size = self._rounded(next_size(self.size(effort), factor, self.most))
        size = next(look for look in self.looks if look >= size) if self.contested else size
        return Effort(effort.replications, size) if self.lengthening else Effort(size, effort.length)


class Judge(Protocol):
    def look(self, index: int, effort: Effort) -> Sequence[Case]:
        """Analyse a scenario as it now stands, and give the cases that have a precision."""

    def contested(self, sizes: Mapping[int, int]) -> set[int]:
        """The scenarios that could still change a verdict or a choice."""


def grow(simulator: Simulator, allowance: Allowance, judge: Judge) -> dict[int, tuple[Effort, list[Finding]]]:
    """Simulate until it is time to stop. Give each scenario's final effort, and what to say of its precision."""
    efforts = dict.fromkeys(range(len(simulator.points)), allowance.first)
    if simulator.source.budget is None:
        simulator.simulate(efforts)
        return {index: (effort, []) for index, effort in efforts.items()}
    growing, factors, notes = list(efforts), {}, {}
    while growing:
        simulator.simulate({index: efforts[index] for index in growing})
        for index in growing:
            cases = judge.look(index, efforts[index])
            factors[index] = _worst_shortfall(cases, allowance.lengthening)
            notes[index] = _stopped(allowance, efforts[index], cases)
        sizes = {index: allowance.size(effort) for index, effort in efforts.items()}
        contested = judge.contested(sizes) if allowance.contested else set()
        growing = [
            index for index in efforts if sizes[index] < allowance.most and (factors[index] > 1 or index in contested)
        ]
        efforts |= {index: allowance.grown(efforts[index], factors[index]) for index in growing}
    return {index: (effort, [notes[index]]) for index, effort in efforts.items()}


def _stopped(allowance: Allowance, effort: Effort, cases: Sequence[Case]) -> Finding:
    """Say why the runs ended here. At the budget the size was not chosen by luck, so the precision needs no margin."""
    spent = f"{allowance.size(effort):,} {'observations in each run' if allowance.lengthening else 'replications'}"
    sound = [case.outcomes[-1] for case in cases if case.error is None]
    unmet = [outcome for outcome in sound if not (outcome.plan and outcome.plan.met)]
    if _too_few(cases) or not all(map(is_limited_by_inputs, unmet)):
        ran_out = f"The budget of {spent} ran out before every precision was reached. Raise `budget`."
        return warning("budget_exhausted", ran_out)
    why = ", since more would not reach the precision: the uncertain inputs must be known better" if unmet else ""
    return note("stopped", f"Stopped after {spent}{why}.")


def _too_few(cases: Sequence[Case]) -> bool:
    return any(isinstance(case.error, AnalysisError) for case in cases)


def _worst_shortfall(cases: Sequence[Case], lengthening: bool) -> float:
    factors = [shortfall(case.outcomes[-1], lengthening) for case in cases if case.error is None]
    return max([*factors, GROWTH_IN_DOUBT if _too_few(cases) else 0])
