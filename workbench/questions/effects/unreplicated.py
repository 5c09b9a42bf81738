"""The effects of a grid with one run in each cell. What a regression on them leaves over stands in for the noise."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from workbench.chain.runner import Case
from workbench.errors import AnalysisError, counted
from workbench.numerics.arrays import Floats
from workbench.numerics.intervals import t_interval
from workbench.questions.comparison import Compared, Field, Terms
from workbench.questions.contrasts.findings import unreliable_scenarios
from workbench.questions.effects.answer import MOST_LEVELS
from workbench.questions.effects.grid import Grid
from workbench.results.choices import Effect
from workbench.results.findings import Finding, note, warning
from workbench.results.naming import Naming
from workbench.results.study import Comparison

FEWEST_DF = 3  # left over for the noise
FEWEST_UNUSUAL = 5  # cells that leave the usual value
MOST_COEFFICIENTS = 1500  # beyond which the interactions are not fitted
LEAST_FILLED = {1: 0.85, 2: 0.5}  # by the order of the fit: the share of the combinations that must have a result
MOST_UNEXPLAINED = 0.8  # of the variance
_ROUNDING = 1e-10  # of the range of the results
_ONE_SEED = (
    "Every scenario has one run with the same random numbers, so nothing shows how the effects would change with "
    "other ones. Make more runs, or give each scenario its own seed with `common_random_numbers: false`."
)


def from_single_runs(result: Comparison, given: Sequence[Case], terms: Terms) -> Compared:
    """Add the effects to a comparison whose scenarios each have one run, unless they failed."""
    cases, failed = [case for case in given if not case.error], [case for case in given if case.error]
    field, grid = Field(cases, terms.shares_seeds), Grid.of([case.scenario for case in cases], MOST_LEVELS)
    regression = _Regression(grid, field.estimates)
    obstacle = _ONE_SEED if terms.shares_seeds else regression.obstacle(terms.naming)
    effects = sorted(regression.effects(None if obstacle else terms.confidence), key=lambda item: -abs(item.estimate))
    findings = [
        *([warning("effects_unjudged", obstacle)] if obstacle else [*regression.unexplained(), *regression.notes()]),
        *unreliable_scenarios([*filter(_has_other_doubts, cases), *failed], terms.naming),
    ]
    choices = {"units": "cells", "order": regression.order, "judged": not obstacle, **grid.for_r(effects)}
    return Compared(replace(result, effects=tuple(effects), findings=tuple(findings)), cases, field, (), choices)


def _has_other_doubts(case: Case) -> bool:
    """Whether more is wrong with a cell than that it is one run. A single row is one number, whatever a row is."""
    estimate = case.outcomes[-1].estimate
    answered = {"one_run", "unknown_rows"} if estimate.n_used == 1 else {"one_run"}
    return any(item.severity == "warning" and item.code not in answered for item in estimate.findings)


def _design(grid: Grid, order: int) -> Floats:
    """Give a column of ones, and one for each level or pair of levels other than the first."""
    marks = {name: np.eye(len(own))[grid.codes[name], 1:] for name, own in grid.levels.items()}

    def products(one: Floats, other: Floats) -> Floats:
        return (one[:, :, None] * other[:, None, :]).reshape(len(one), -1)

    columns = [reduce(products, (marks[name] for name in term)) for term in grid.terms(order)]
    return np.column_stack([np.ones(len(columns[0])), *columns])


def _coefficients(grid: Grid, order: int) -> int:
    return 1 + sum(math.prod(len(grid.levels[name]) - 1 for name in term) for term in grid.terms(order))


class _Regression:
    """Least squares on the factors and, if enough is left over, their pairs. It assumes independent runs.

    An effect is a contrast of the fitted values over the complete grid. Its variance is the larger of the pooled one
    and White's (HC1), since some levels are often much noisier than others.
    """

    def __init__(self, grid: Grid, values: Floats) -> None:
        from statsmodels.regression.linear_model import OLS

        self.grid, self.values = grid, values
        self.order = 2 if _coefficients(grid, 2) <= min(len(values) - FEWEST_DF, MOST_COEFFICIENTS) else 1
        self.lacking = grid.size - len(values)
        # In a grid with gaps, interactions that are not fitted would pass for main effects. Those of a few gaps are
        # small beside the interactions that are left over, which widen the intervals.
        if len(values) < LEAST_FILLED[self.order] * grid.size:
            raise AnalysisError(self._too_many_gaps())
        design = _design(grid, self.order)
        if self.lacking and np.linalg.matrix_rank(design) < design.shape[1]:
            raise AnalysisError(self._too_many_gaps())
        self.scale = float(np.ptp(values)) or 1.0
        self.fit: Any = OLS((values - values[0]) / self.scale, design).fit()
        self.df = len(values) - design.shape[1]

    def _too_many_gaps(self) -> str:
        return (
            f"Of {self.grid.size:,} combinations of the factors' levels, only {len(self.values):,} have a result. That "
            "leaves too little to tell one factor's effect from another's. Complete the grid."
        )

    def unexplained(self) -> list[Finding]:
        """Say so if the effects account for little, since interactions that are not fitted may then be all there is."""
        left = min(self.fit.mse_resid / self.fit.mse_total, 1.0)
        if left < MOST_UNEXPLAINED or len(self.grid.levels) <= self.order:
            return []
        fitted = "The factors alone and in pairs" if self.order == 2 else "The factors alone"
        message = (
            f"{fitted} leave {left:.0%} of the variation unexplained. Either that is noise, or the factors matter only "
            "in combination. Make at least two runs of each scenario to tell which."
        )
        return [note("effects_explain_little", message)]

    def effects(self, confidence: float | None) -> Iterator[Effect]:
        """Yield the effect of each term. Without a `confidence` they have sizes, but no intervals."""
        whole = self.grid.completed()
        design = _design(whole, self.order)
        fitted = design @ self.fit.params
        covariances = (self.fit.cov_params(), self.fit.cov_HC1) if confidence else ()
        for term in whole.terms(self.order):
            levels, weights = whole.largest(term, fitted)
            size = float(weights @ fitted)
            estimate = self.scale * size if abs(size) > _ROUNDING else 0.0
            if confidence is None:
                yield Effect(levels, estimate, math.inf, -math.inf, math.inf, float(self.df), distinct=False)
                continue
            contrast = weights @ design
            std_error = self.scale * math.sqrt(max(contrast @ own @ contrast for own in covariances))
            found = t_interval(estimate, std_error, self.df, whole.level_for(confidence, self.order))
            lower, upper = float(found.lower), float(found.upper)
            yield Effect(levels, estimate, std_error, lower, upper, float(self.df), not lower <= 0 <= upper)

    def obstacle(self, naming: Naming) -> str | None:
        """Say why what is left over cannot stand in for the noise, if it cannot."""
        count = len(self.values)
        if self.df < FEWEST_DF:
            return (
                f"With one run in each of {count:,} scenarios, too little is left over to tell effects from noise. "
                "Make at least two runs of each."
            )
        no_noise = (
            "so no noise shows, and the effects have no intervals. If the model has no randomness, their sizes are "
            "exact. Otherwise give each run its own seed, and make several runs of each scenario."
        )
        if np.abs(self.fit.resid).max() <= _ROUNDING:
            return f"The effects account for every result exactly, {no_noise}"
        if idle := next(filter(self._changes_nothing, self.grid.levels), None):
            return f"Changing {naming.factor(idle)} never changes the result at all, {no_noise}"
        unusual = count - int(np.unique(self.values, return_counts=True)[1].max())
        if unusual < min(FEWEST_UNUSUAL, count / 2):
            return (
                f"All but {unusual} of {count:,} scenarios gave the same result, so effects cannot be told from "
                "chance. Make several runs of each."
            )
        return None

    def _changes_nothing(self, factor: str) -> bool:
        """Whether cells that differ only in this factor, of which there are some, always agree."""
        others = [own for name, own in self.grid.codes.items() if name != factor]
        settings = list(zip(*others, strict=True))
        return len(set(zip(settings, self.values, strict=True))) == len(set(settings)) < len(settings)

    def notes(self) -> list[Finding]:
        left = "interactions of three or more factors" if self.order == 2 else "interactions of the factors"
        message = (
            f"Each scenario has one run, so the {left} stand in for the noise ({self.df:,} degrees of freedom). "
            "Where they are real, the intervals are too wide. The runs must each have their own seed."
        )
        if self.lacking:
            message += f" The fitted effects fill in for {counted(self.lacking, 'combination')} without a result."
        return [note("effects_of_single_runs", message)]
