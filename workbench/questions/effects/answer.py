"""Which factors of a grid matter: main effects and two-way interactions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from itertools import combinations
from typing import Any

import numpy as np

from workbench.chain.runner import native
from workbench.crosscheck.job import Job
from workbench.errors import AnalysisError
from workbench.numerics.arrays import Floats, Ints, last_batches
from workbench.numerics.intervals import Interval, leaned, leaning_interval, mean_interval
from workbench.numerics.series import skew_of_mean
from workbench.questions.comparison import INTERVAL, NO_FITS_IN_R, PAIRING, Compared, Field, magnitude, numbered
from workbench.questions.pairing import FEWEST_BATCHES, MOST_BATCHES, runs_for_r
from workbench.questions.pairs import MANY_DF, ROUNDING
from workbench.results.choices import Effect, Scenario

MOST_LEVELS = 40  # of a factor, since every pair of them is looked at


def effects_of(scenarios: Sequence[Scenario], field: Field, confidence: float) -> tuple[list[Effect], dict[str, Any]]:
    """For each factor and each pair of factors the largest contrast of its levels, the largest first.

    Every contrast that could have been picked shares the risk (Bonferroni), so all the intervals hold together.
    The choices that were made come with them, for R.
    """
    levels = {name: list(dict.fromkeys(scenario[name] for scenario in scenarios)) for name in scenarios[0]}
    levels = {name: own for name, own in levels.items() if len(own) > 1}
    if math.prod(map(len, levels.values())) != len(scenarios):
        raise AnalysisError("Effects need a result for every combination of the factors' levels. Complete the grid.")
    if max(map(len, levels.values())) > MOST_LEVELS:
        raise AnalysisError(f"Effects take at most {MOST_LEVELS} levels of a factor. Use fewer, or `best`.")
    codes = {name: np.array([own.index(scenario[name]) for scenario in scenarios]) for name, own in levels.items()}
    terms = [*combinations(levels, 1), *combinations(levels, 2)]
    family = sum(math.prod(math.comb(len(levels[name]), 2) for name in term) for term in terms)
    (units, choices), effects = _shared_units(field), []
    for term in terms:
        steps = _largest_steps([codes[name] for name in term], field.estimates)
        signs = np.prod(
            [1.0 * (codes[name] == to) - (codes[name] == start) for name, (start, to) in zip(term, steps, strict=True)],
            axis=0,
        )
        weights = signs * 2 ** len(term) / np.count_nonzero(signs)
        found = _combination(weights, field, units, 1 - (1 - confidence) / family)
        named = {name: (levels[name][start], levels[name][to]) for name, (start, to) in zip(term, steps, strict=True)}
        estimate, std_error, lower, upper, df = map(float, astuple(found))
        effects.append(Effect(named, estimate, std_error, lower, upper, df, not lower <= 0 <= upper))
    effects.sort(key=lambda effect: -abs(effect.estimate))
    picked = [
        {"factors": [list(levels).index(name) + 1 for name in effect.levels]}
        | {
            end: [levels[name].index(own[side]) for name, own in effect.levels.items()]
            for side, end in enumerate(("from", "to"))
        }
        for effect in effects
    ]
    fits = [side.fit for side in field.sides]
    choices |= {"leans": fits[0].skew is not None, "discrete": any(fit.discrete for fit in fits)}
    return effects, choices | {"codes": [own.tolist() for own in codes.values()], "effects": picked}


def _largest_steps(codes: Sequence[Ints], estimates: Floats) -> list[tuple[int, int]]:
    """For each factor, the two levels between which the (double) difference of the means is largest."""
    table = np.zeros([own.max() + 1 for own in codes])
    np.add.at(table, tuple(codes), estimates - estimates[0])
    pairs = [np.triu_indices(size, 1) for size in table.shape]
    for axis, (starts, ends) in enumerate(pairs):
        table = table.take(ends, axis) - table.take(starts, axis)
    best = np.unravel_index(np.abs(table).argmax(), table.shape)
    return [(int(starts[index]), int(ends[index])) for (starts, ends), index in zip(pairs, best, strict=True)]


def _shared_units(field: Field) -> tuple[Floats | None, dict[str, Any]]:
    """A row for each scenario, and a column for each run that all have, or each batch of single runs."""
    sides = field.sides
    if not field.shares_seeds or any(side.fit.discrete and not side.fit.averages_rows for side in sides):
        return None, {"units": "none"}
    if all(side.has_runs_as_units for side in sides):
        shared = [label for label in sides[0].places if all(label in side.places for side in sides)]
        chosen = [np.array([side.places[label] for label in shared], dtype=np.int64) for side in sides]
        if len(shared) > 1 and all(side.units.weights[own].any() for side, own in zip(sides, chosen, strict=True)):
            choices = {"units": "runs", **runs_for_r(*sides)}
            return np.array([side.units.only(own).values for side, own in zip(sides, chosen, strict=True)]), choices
    series = [side.fit.sample.as_series().values for side in sides]
    if not all(side.fit.averages_rows for side in sides) or (shortest := min(map(len, series))) < FEWEST_BATCHES:
        return None, {"units": "none"}
    count = int(
        min(shortest, MOST_BATCHES, max(FEWEST_BATCHES, min(side.fit.interval.df or MOST_BATCHES for side in sides)))
    )
    means = np.array([last_batches(own, count, len(own) // count).mean(axis=1) for own in series])
    slices = [int(side.fit.sample.as_series().lengths.min()) for side in sides]
    centred = means - means.mean(axis=1, keepdims=True) + field.estimates[:, None]
    return centred, {"units": "batches", "batches": count, "slices": slices}


def _combination(weights: Floats, field: Field, units: Floats | None, confidence: float) -> Interval:
    """Run by run where scenarios share seeds, and otherwise with each one's own variance (Satterthwaite)."""
    fits = [side.fit for side in field.sides]
    if units is not None:
        values = weights @ units
        values[np.abs(values) <= ROUNDING * (np.abs(weights) @ np.abs(units))] = 0
        return leaned(
            mean_interval(values, confidence), 0 if fits[0].skew is None else skew_of_mean(values), confidence
        )
    errors = weights * [fit.interval.std_error for fit in fits]
    total = math.hypot(*errors)
    shares = errors / (total or 1)
    df = 1 / (float(shares**4 @ [1 / (fit.interval.df or MANY_DF) for fit in fits]) or 1)
    estimate = float(weights @ field.estimates)
    if any(fit.discrete for fit in fits):  # their standard errors say too little, so the arms are added in quadrature
        arms = np.array([side.interval_at(confidence).arms for side in field.sides]) * np.abs(weights)[:, None]
        below, above = np.linalg.norm(np.where(weights[:, None] > 0, arms, arms[:, ::-1]), axis=0)
        return Interval(estimate, total, estimate - below, estimate + above, df)
    return leaning_interval(estimate, total, df, float(shares**3 @ [fit.skew or 0 for fit in fits]), confidence)


def effects_job(done: Compared, choices: Mapping[str, Any], fits: Sequence[int] | None) -> Job:
    """Have R repeat the effects. `fits` are the numbers of its own fits, if it has them all."""
    if fits is None:
        return Job("effects", {}, {}, {}, skipped=NO_FITS_IN_R.format("effects"))
    tuning = {**choices, "fits": fits, "declared": done.comparison.confidence, "family": 1}
    reported = numbered(done.comparison.effects, INTERVAL, "e") | magnitude(done.field)
    return Job("effects", {}, native(tuning), reported, given=f"the levels that each effect is between; {PAIRING}")
