"""Which factors of a grid matter: main effects and two-way interactions."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

import numpy as np

from workbench.chain.runner import native
from workbench.crosscheck.job import Job
from workbench.errors import AnalysisError
from workbench.numerics.arrays import Floats, last_batches
from workbench.numerics.draws import Draws
from workbench.numerics.intervals import Interval, leaned, leaning_interval, mean_interval
from workbench.numerics.series import skew_of_mean
from workbench.questions.comparison import INTERVAL, NO_FITS_IN_R, PAIRING, Compared, Field, magnitude, numbered
from workbench.questions.effects.grid import INCOMPLETE, Grid
from workbench.questions.pairing import FEWEST_BATCHES, MOST_BATCHES, coded, runs_for_r
from workbench.questions.pairs import MANY_DF, ROUNDING
from workbench.results.choices import Effect, Scenario

MOST_LEVELS = 40  # of a factor, since every pair of them is looked at


def effects_of(scenarios: Sequence[Scenario], field: Field, confidence: float) -> tuple[list[Effect], dict[str, Any]]:
    """Find the largest contrast of the levels of each factor and each pair of factors, and put the largest first.

    Every contrast that could have been picked shares the risk (Bonferroni), so all the intervals hold together.
    The choices that were made come with them, for R.
    """
    grid = Grid.of(scenarios, MOST_LEVELS)
    if grid.size != len(scenarios):
        raise AnalysisError(INCOMPLETE)
    (units, choices), effects = _shared_units(field), []
    for term in grid.terms(2):
        levels, weights = grid.largest(term, field.estimates)
        found = _combination(weights, field, units, grid.level_for(confidence, 2))
        estimate, std_error, lower, upper, df = map(float, astuple(found))
        effects.append(Effect(levels, estimate, std_error, lower, upper, df, not lower <= 0 <= upper))
    effects.sort(key=lambda effect: -abs(effect.estimate))
    choices |= {"leans": _leans(field), "discrete": any(side.fit.discrete for side in field.sides)}
    return effects, choices | grid.for_r(effects)


def _leans(field: Field) -> bool:
    """Whether the intervals allow for skew. That of a constant scenario never does, and so says nothing."""
    return any(side.fit.skew is not None for side in field.sides)


def _shared_units(field: Field) -> tuple[Floats | None, dict[str, Any]]:
    """Give a row for each scenario, and a column for each run that all have, or each batch of single runs."""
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
    least_df = min(side.fit.interval.df or MOST_BATCHES for side in sides)
    count = int(min(shortest, MOST_BATCHES, max(FEWEST_BATCHES, least_df)))
    means = np.array([last_batches(own, count, len(own) // count).mean(axis=1) for own in series])
    slices = [int(side.fit.sample.as_series().lengths.min()) for side in sides]
    centred = means - means.mean(axis=1, keepdims=True) + field.estimates[:, None]
    return centred, {"units": "batches", "batches": count, "slices": slices}


def _combination(weights: Floats, field: Field, units: Floats | None, confidence: float) -> Interval:
    """Give the interval for a weighted sum: run by run if seeds are shared, and otherwise by Satterthwaite's rule."""
    fits = [side.fit for side in field.sides]
    if units is not None:
        values = weights @ units
        values[np.abs(values) <= ROUNDING * (np.abs(weights) @ np.abs(units))] = 0
        return leaned(mean_interval(values, confidence), skew_of_mean(values) if _leans(field) else 0, confidence)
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


def _runs_in_draws(sides: Sequence[Draws]) -> dict[str, Floats]:
    """Give a row for each run of each scenario, with numbers in place of the labels of runs and draws."""
    draws = coded(*([side.labels[place] for place in side.places] for side in sides))
    return {
        "side": np.repeat(np.arange(1.0, len(sides) + 1), [len(side.values) for side in sides]),
        "run": np.concatenate(coded(*(side.runs for side in sides)), dtype=float),
        "draw": np.concatenate(draws, dtype=float),
        "value": np.concatenate([side.values for side in sides]),
    }


def effects_job(done: Compared, choices: Mapping[str, Any], fits: Sequence[int] | None) -> Job:
    """Have R repeat the effects. `fits` are the numbers of its own fits, if it has them all."""
    tuning = {**choices, "declared": done.comparison.confidence, "family": 1}
    reported = numbered(done.comparison.effects, INTERVAL, "e") | magnitude(done.field)
    if choices["units"] == "cells":
        data, given = {"value": done.field.estimates}, "each run's result; the levels that each effect is between"
        return Job("effects_of_cells", data, native(tuning), reported, given=given, from_source=False)
    if choices["units"] == "draws":
        given = "each run's draw and result; the levels that each effect is between"
        data = _runs_in_draws(done.field.draws)
        return Job("effects_over_draws", data, native(tuning), reported, given=given, from_source=False)
    if fits is None:
        return Job("effects", {}, {}, {}, skipped=NO_FITS_IN_R.format("effects"))
    tuning["fits"] = fits
    return Job("effects", {}, native(tuning), reported, given=f"the levels that each effect is between; {PAIRING}")
