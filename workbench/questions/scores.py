"""A weighted sum of one scenario's results, and the interval for the gap between two such sums."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any

import numpy as np

from workbench.chain.draws import draws_of
from workbench.chain.runner import Case
from workbench.crosscheck.job import Job
from workbench.errors import AnalysisError
from workbench.numerics.arrays import Floats
from workbench.numerics.draws import Draws, combined, difference, real_interval, shared_labels
from workbench.numerics.intervals import Interval, leaned, mean_interval
from workbench.numerics.series import skew_of_mean
from workbench.questions.asking import RChecker
from workbench.questions.pairing import ENOUGH_RUNS, Side, coded
from workbench.questions.pairs import Arms, MatchedUnits
from workbench.questions.targets.judging import FEWEST_TO_TRUST
from workbench.results.choices import Bounds

IntervalAt = Callable[[float], Interval]
NO_SHARED_DRAWS = "The scenarios share no draws of the inputs. Set `draw` to the column that numbers them."
_NOISE = 1e-9  # of the largest number that R is to check
_ROUNDING = 1e-12  # of the size of two sums, below which their gap is none


@dataclass(frozen=True, eq=False)
class Score:
    """A sum with its interval, and its value in each draw or else in each run, where it has those."""

    estimate: float
    interval_at: IntervalAt
    draws: Draws | None = None
    runs: Mapping[Any, float] | None = None
    leans: bool = False

    @classmethod
    def of_draws(cls, draws: Draws) -> "Score":
        return cls(draws.centre, partial(real_interval, draws), draws)

    @classmethod
    def of_runs(cls, labels: Sequence[Any], values: Floats, leans: bool) -> "Score":
        skew = skew_of_mean(values) if leans else 0.0

        def interval_at(confidence: float) -> Interval:
            return leaned(mean_interval(values, confidence), skew, confidence)

        return cls(float(values.mean()), interval_at, runs=dict(zip(labels, values.tolist(), strict=True)), leans=leans)

    def bounds(self, confidence: float) -> Bounds:
        return bounds_of(self.interval_at(confidence))


def bounds_of(interval: Interval) -> Bounds:
    """Give an interval in the form in which results store it."""
    return Bounds(*map(float, (interval.estimate, interval.std_error, interval.lower, interval.upper)))


class Results:
    """The results of several analyses of one source, in one scenario."""

    def __init__(self, cases: Sequence[Case]) -> None:
        self.cases, self.scenario = cases, cases[0].scenario
        self.sides = [Side(case.outcomes[-1]) for case in cases]
        self.estimates = np.array([side.fit.interval.estimate for side in self.sides])
        self.is_uncertain = self.sides[0].outcome.original.meaning.sampling is not None
        self.leans = any(side.fit.skew is not None for side in self.sides)

    @cached_property
    def draws(self) -> list[Draws] | None:
        found = [own for own in map(draws_of, self.cases) if own is not None]
        return found if len(found) == len(self.cases) and len(shared_labels(found)) > 1 else None

    @cached_property
    def runs(self) -> Floats | None:
        """A row for each analysis and a column for each run, if all the estimates are means over the same runs."""
        labels = self.sides[0].places.keys()
        for side in self.sides:
            by_runs = side.has_runs_as_units and (side.fit.by_runs or len(labels) >= ENOUGH_RUNS)
            has_own_interval = side.fit.exact_interval is not None and np.ptp(side.units.values) > 0
            if self.is_uncertain or not by_runs or has_own_interval or side.places.keys() != labels:
                return None
        return np.array([side.units.values[[side.places[label] for label in labels]] for side in self.sides])

    @cached_property
    def doubted(self) -> list[int]:
        """The places of the results that are not reliable. Enough runs that all agree are, as for a fixed price."""
        has_seeds = any(side.fit.interval.std_error for side in self.sides)

        def is_fixed(side: Side) -> bool:
            codes = {item.code for item in side.outcome.estimate.findings if item.severity == "warning"}
            has_runs = (side.outcome.estimate.runs or 0) >= FEWEST_TO_TRUST
            return codes == {"constant"} and has_runs and (has_seeds or not side.fit.interval.estimate)

        return [k for k, side in enumerate(self.sides) if not (side.outcome.estimate.reliable or is_fixed(side))]

    def score(self, weights: Sequence[float], offset: float = 0.0) -> Score:
        """Sum the results, each times its weight, and add the offset."""
        if self.draws is not None:
            total = combined(self.draws, weights)
            return Score.of_draws(replace(total, values=total.values + offset))
        if self.runs is not None:
            return Score.of_runs(list(self.sides[0].places), np.dot(weights, self.runs) + offset, self.leans)
        estimate = float(np.dot(weights, self.estimates)) + offset
        return Score(estimate, cache(partial(self._added_arms, weights, estimate)))

    def _added_arms(self, weights: Sequence[float], estimate: float, confidence: float) -> Interval:
        """However the results err together, their sum errs by no more than the sum of their errors (Bonferroni)."""
        used = [(weight, side) for weight, side in zip(weights, self.sides, strict=True) if weight]
        arms, std_error = np.zeros(2), 0.0
        for weight, side in used:
            found = side.interval_at(1 - (1 - confidence) / len(used))
            arms += abs(weight) * np.array(found.arms[:: 1 if weight > 0 else -1])
            std_error += abs(weight) * found.std_error
        return Interval(estimate, std_error, estimate - arms[0], estimate + arms[1], None)


def gap(one: Score, other: Score, shares_seeds: bool) -> Score:
    """One minus the other: paired by draw, paired by run, or as independent."""
    if one.draws is not None and other.draws is not None:
        if len(shared_labels([one.draws, other.draws])) < 2:
            raise AnalysisError(NO_SHARED_DRAWS)
        return Score.of_draws(difference(one.draws, other.draws))
    if shares_seeds and (paired := _paired_runs(one, other)):
        labels, first, second = paired
        is_rounding = np.abs(first - second) <= _ROUNDING * np.abs(first).max()
        return Score.of_runs(labels, np.where(is_rounding, 0.0, first - second), one.leans or other.leans)
    return Score(one.estimate - other.estimate, Arms(one.interval_at, other.interval_at).difference)


def gap_doubts(one: Score, other: Score, shares_seeds: bool) -> list[str]:
    """Say why the paired runs of two scores cannot be trusted to show their gap, as when few of them differ."""
    if not (shares_seeds and (paired := _paired_runs(one, other))):
        return []
    if (count := len(paired[0])) < FEWEST_TO_TRUST and np.array_equal(paired[1], paired[2]):
        return [f"Two scenarios agree in all {count} runs, but may differ in others. Make at least {FEWEST_TO_TRUST}."]
    findings = MatchedUnits.of(paired[1], paired[2], one.leans or other.leans).findings()
    return [item.message for item in findings if item.severity == "warning"]


def _paired_runs(one: Score, other: Score) -> tuple[list[Any], Floats, Floats] | None:
    first, second = one.runs or {}, other.runs or {}
    if len(labels := [label for label in first if label in second]) < 2:
        return None
    return labels, np.array([first[label] for label in labels]), np.array([second[label] for label in labels])


def scores_job(
    method: str, field: Sequence[Results], tuning: Mapping[str, Any], reported: Mapping[str, float], checker: RChecker
) -> Job:
    """Make a job that gives R each scenario's results, from which it forms the scores and their gaps itself."""
    parts, sides = [], []
    for place, results in enumerate(field, 1):
        rows = _rows_for_r(results)
        parts += [(place, term, *own) for term, own in enumerate(rows, 1)]
        fits = [] if rows else [checker.fit_of(case) for case in results.cases]
        if None in fits:
            return Job(method, {}, {}, {}, skipped="R has no results of its own for all the data of each scenario.")
        sides.append({"uncertain": results.draws is not None, "leans": results.leans, "fits": fits})
    data = {}
    if parts:
        places, terms, runs, draws, values = zip(*parts, strict=True)
        sizes = list(map(len, values))
        columns = {"side": np.repeat(places, sizes), "term": np.repeat(terms, sizes), "value": np.concatenate(values)}
        columns |= {"run": np.concatenate(coded(*runs)), "draw": np.concatenate(coded(*draws))}
        data = {name: column.astype(float) for name, column in columns.items()}
    size = max(abs(number) for number in (0.0, *reported.values()) if math.isfinite(number))
    # An error that is only rounding is no scale on which to compare.
    reported = {
        name: number
        for name, number in reported.items()
        if not (name.startswith("std_error") and number < _NOISE * size)
    }
    given = "each run's result and its draw, and whether an estimate has warnings"
    tuning = {"family": 1, "sides": sides, **tuning}
    return Job(method, data, tuning, {"estimate": size, **reported}, given=given, from_source=not parts)


def _rows_for_r(results: Results) -> list[tuple[Sequence[Any], Sequence[Any], Floats]]:
    """For each analysis: the label of each run, that of its draw, and its result."""
    if results.draws is not None:
        return [(own.runs, [own.labels[place] for place in own.places], own.values) for own in results.draws]
    labels = list(results.sides[0].places)
    return [] if results.runs is None else [(labels, labels, row) for row in results.runs]
