"""How two scenarios' estimates are set against each other: run by run, stretch by stretch, or as independent."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from workbench.chain.runner import Outcome
from workbench.methods.fit import Fit
from workbench.numerics.arrays import Floats
from workbench.numerics.intervals import Interval, mean_interval
from workbench.numerics.memory import BLOCKS
from workbench.numerics.scaling import standardise
from workbench.numerics.series import running_sums
from workbench.numerics.units import Units
from workbench.questions.inputs.contrast import MatchedDraws
from workbench.questions.pairs import Arms, MatchedOutcomes, MatchedSeries, MatchedUnits, Pair, Welch

ENOUGH_RUNS = 10  # with fewer, long runs are paired stretch by stretch
FEWEST_BATCHES, MOST_BATCHES = 5, 20
FEWEST_RUNS_TO_NOTICE = 8
TOGETHER = 2.5  # standard errors of a correlation, above which runs seem to share seeds
MOST_CORRELATION = 0.95  # that quantiles are credited with, since theirs is only roughly known


@dataclass(frozen=True)
class Match:
    """A pair, and what it rests on. `count` is 0 if it is not paired."""

    pair: Pair
    count: int = 0
    unit: str = "replications"
    partial: bool = False  # some runs have no partner, and are left out
    choices: Callable[[], Mapping[str, Any]] = dict  # for R, which pairs the runs itself by their labels


@dataclass(frozen=True)
class Side:
    """One scenario's part in comparisons."""

    outcome: Outcome

    @property
    def fit(self) -> Fit:
        return self.outcome.fit

    @cached_property
    def interval_at(self) -> Callable[[float], Interval]:
        return cache(self.fit.interval_at)

    @cached_property
    def units(self) -> Units:
        """Centred on the estimate."""
        units = self.fit.units
        if not self.fit.averages_rows:
            units = replace(units, values=units.values + (self.fit.interval.estimate - units.values.mean()))
        return units.with_empty(self.outcome.original.meaning.empty_runs)

    @cached_property
    def places(self) -> dict[Any, int]:
        return {label: index for index, label in enumerate(self.units.labels)}

    @property
    def empty(self) -> int:
        return len(self.outcome.original.meaning.empty_runs)

    @property
    def has_runs_as_units(self) -> bool:
        sample = self.fit.sample
        return sample.row == "observation" and sample.runs > 1 and (self.fit.by_runs or self.fit.averages_rows)


def coded(*sides: Iterable[Any]) -> list[list[int]]:
    """Each side's labels as numbers, equal where the labels are, since R is sent no text."""
    codes: dict[Any, int] = {}
    return [[codes.setdefault(label, len(codes)) for label in labels] for labels in sides]


def runs_for_r(*sides: Side) -> dict[str, Any]:
    """What R needs to pair runs: their labels as the samples have them, with the runs that have no rows last."""
    labels = ([*side.fit.sample.run_labels, *side.outcome.original.meaning.empty_runs] for side in sides)
    return {"labels": coded(*labels), "empty": [side.empty for side in sides]}


def match(one: Side, other: Side, shares_seeds: bool) -> Match:
    if one.outcome.draws and other.outcome.draws:
        pair = MatchedDraws.of(one.outcome.draws, other.outcome.draws)
        return Match(pair, len(pair.gap), "draws", pair.is_partial, lambda: pair.choices)
    return (_matched(one, other) if shares_seeds else None) or Match(_independent(one, other))


def _independent(one: Side, other: Side) -> Pair:
    fits = one.fit, other.fit
    if any(fit.skew is not None for fit in fits):
        return Arms(one.interval_at, other.interval_at)
    plain = all(fit.by_runs and fit.averages_rows for fit in fits)
    return Welch(
        one.fit.interval, other.fit.interval, (one.fit.units.values, other.fit.units.values) if plain else None
    )


def _matched(one: Side, other: Side) -> Match | None:
    fits = one.fit, other.fit
    leans = any(fit.skew is not None for fit in fits)
    rows = {fit.sample.row for fit in fits}
    means = all(fit.averages_rows for fit in fits)
    if rows == {"batch"} and means and one.fit.sample.runs == other.fit.sample.runs:
        return Match(MatchedUnits.of(one.units.values, other.units.values, leans), len(one.units), "batches")
    if rows != {"observation"}:
        return None
    by_runs = any(side.fit.by_runs or side.outcome.link.step.needs_runs for side in (one, other))
    if means and not by_runs and min(fit.sample.runs for fit in fits) < ENOUGH_RUNS:
        return _matched_series(one, other, leans)
    return _matched_runs(one, other, leans) if one.has_runs_as_units and other.has_runs_as_units else None


def _matched_runs(one: Side, other: Side, leans: bool) -> Match | None:
    shared = [label for label in one.places if label in other.places]
    if len(shared) < 2:
        return None
    chosen = [np.array([side.places[label] for label in shared]) for side in (one, other)]
    if not all(side.units.weights[own].any() for side, own in zip((one, other), chosen, strict=True)):
        return None
    first, second = (side.units.only(own).values for side, own in zip((one, other), chosen, strict=True))
    partial = len(shared) < max(len(one.units), len(other.units))

    def choices() -> dict[str, Any]:
        return runs_for_r(one, other)

    fits, apart = (one.fit, other.fit), Arms(one.interval_at, other.interval_at)
    if all(fit.exact_interval is None or fit.averages_rows for fit in fits):
        is_discrete = all(fit.discrete for fit in fits)
        outcomes = list(one.outcome.original.meaning.outcomes or np.unique([first, second])) if is_discrete else []
        if len(outcomes) == 2:
            pair: Pair = MatchedOutcomes(first, second, abs(float(outcomes[1] - outcomes[0])), apart)
        else:
            pair = MatchedUnits.of(first, second, leans)
        return Match(pair, len(shared), partial=partial, choices=choices)
    # Quantiles keep their own intervals, and pairing only says how far their errors cancel.
    if partial or len(shared) < ENOUGH_RUNS or any(fit.discrete for fit in fits):
        return None
    correlation = min(_correlation(first, second), MOST_CORRELATION)
    return Match(replace(apart, correlation=correlation, paired=True), len(shared), choices=choices)


def _matched_series(one: Side, other: Side, leans: bool) -> Match | None:
    """Runs are lined up from their starts, and a stretch that only one side kept adds its own error."""
    stretches = [_stretches(side) for side in (one, other)]
    labels = list(stretches[0] | stretches[1])
    if not stretches[0].keys() & stretches[1].keys():
        return None
    rows = min(len(side.fit.sample.values) for side in (one, other))
    # Textbook estimates get as many batches as the slower scenario allows.
    batches = min(
        MOST_BATCHES, max(FEWEST_BATCHES, 1 + min(side.fit.interval.df or MOST_BATCHES for side in (one, other)))
    )
    cells = min(BLOCKS, rows) if leans else batches
    if rows < 2 * FEWEST_BATCHES:
        return None
    extents = [np.concatenate([side[label][0][[0, -1]] for side in stretches if label in side]) for label in labels]
    total = sum(map(np.ptp, extents))
    grids = [np.linspace(ends.min(), ends.max(), 1 + max(1, round(cells * np.ptp(ends) / total))) for ends in extents]

    def errors(side: Side, own: dict[Any, tuple[Floats, Floats]]) -> Floats:
        parts = [
            np.diff(np.interp(grid, *own[label])) if label in own else np.zeros(len(grid) - 1)
            for label, grid in zip(labels, grids, strict=True)
        ]
        sums = np.concatenate(parts)
        return sums * len(sums) / side.fit.sample.run_weights().sum()

    first, second = errors(one, stretches[0]), errors(other, stretches[1])
    ends = [side.fit.interval for side in (one, other)]
    if not leans:
        ends = [
            replace(end, std_error=mean_interval(own, 0.5).std_error)
            for end, own in zip(ends, (first, second), strict=True)
        ]
    names = ([None] if side.outcome.original.runs == 1 else side.fit.sample.run_labels for side in (one, other))
    choices = {"labels": coded(*names), "cells": [len(grid) - 1 for grid in grids]}
    return Match(
        MatchedSeries(ends[0], ends[1], first, second, None if leans else len(first)),
        len(first),
        "stretches",
        choices=lambda: choices,
    )


def _stretches(side: Side) -> dict[Any, tuple[Floats, Floats]]:
    """For each run: positions in it, and the running total of its deviations from the estimate at each."""
    kept, original = side.fit.sample, side.outcome.original
    lengths = dict(zip(original.run_labels, original.lengths, strict=True))
    found = {}
    for label, start, stop in zip(kept.run_labels, kept.bounds[:-1], kept.bounds[1:], strict=True):
        deviations = kept.values[start:stop] - side.fit.interval.estimate
        if kept.durations is None or kept.times is None:
            positions = np.arange(lengths[label] - len(deviations), lengths[label] + 1.0)
        else:
            positions = kept.times[start] + running_sums(kept.durations[start:stop])
            deviations *= kept.durations[start:stop]
        found[None if original.runs == 1 else label] = positions, running_sums(deviations)
    return found


def _correlation(first: Floats, second: Floats) -> float:
    (first, _), (second, _) = standardise(first), standardise(second)
    return float(first @ second / (np.sqrt((first @ first) * (second @ second)) or 1))


def move_together(one: Side, other: Side) -> bool:
    found = _matched(one, other)
    if found is None or not isinstance(found.pair, MatchedUnits) or found.count < FEWEST_RUNS_TO_NOTICE:
        return False
    return _correlation(found.pair.first, found.pair.second) * math.sqrt(found.count - 1) > TOGETHER
