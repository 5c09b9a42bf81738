"""Runs that follow on from each other, as the steps of one run do. By von Neumann's test on ranks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from workbench.data_checks.subject import Subject, per_analysis
from workbench.numerics.arrays import Floats
from workbench.numerics.hypotheses import von_neumann
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding, warning
from workbench.shaping.request import Prepared

ORDER_LEVEL = 0.002  # the share of sound results whose runs are called correlated, at most
STUDY_LEVEL = 0.005  # the share of sound studies in which any are
_FEWEST_RUNS, _MOST_RUNS = 10, 2000  # that the test looks at
_SHUFFLES = 2000


@dataclass(frozen=True)
class Likeness:
    """How much each run resembles the one before, and the chance of as much in independent runs."""

    runs: int
    p_value: float = 1.0
    correlation: float = 0.0


def runs_follow_on(subject: Subject, prepared: Prepared) -> list[Finding]:
    """Warn of runs that are not independent. A model's runs have their own seeds, so only a file's are tested.

    With uncertain inputs, the runs of a draw are alike, and the order of the draws does not matter.
    """
    if subject.table.format == "model" or prepared.sample.meaning.sampling:
        return []
    return _findings_by_sample(subject)[id(prepared)]


@per_analysis
def _findings_by_sample(subject: Subject) -> dict[int, list[Finding]]:
    """Test all the curves together, and give what was found by the id of each sample."""
    samples = [[point.sample for point in curve] for curve in subject.curves]
    found = correlated_runs(samples, STUDY_LEVEL / subject.analyses)
    return {id(point): own for curve, own in zip(subject.curves, found, strict=True) for point in curve}


def correlated_runs(curves: Sequence[Sequence[Sample]], level: float = STUDY_LEVEL) -> list[list[Finding]]:
    """Test each curve once, with a chance of `level` that any sound one is warned of. A lone sample is a curve too.

    The curves share the level by Simes's rule, under which a fault that many of them have is still seen.
    """
    tests = [_likeness(curve) for curve in curves]
    p_values = np.sort([test.p_value for test in tests])
    is_beyond_chance = (p_values * len(tests) < level * np.arange(1, len(tests) + 1)).any()
    return [[_warning(test)] if is_beyond_chance and test.p_value < ORDER_LEVEL else [] for test in tests]


def _likeness(curve: Sequence[Sample]) -> Likeness:
    runs = max(sample.runs for sample in curve)
    if runs < _FEWEST_RUNS:
        return Likeness(runs)
    ranks = pl.Series(_standings(curve)).rank().to_numpy()
    steps = np.diff(ranks)
    if (steps >= 0).all() or (steps <= 0).all():  # they were sorted, which says nothing of how they were made
        return Likeness(runs)
    _, p_value = von_neumann(ranks)
    if p_value >= ORDER_LEVEL:
        return Likeness(runs, p_value)
    # With many ties the normal approximation raises false alarms, so shuffling has the last word.
    shuffled = np.random.default_rng(0).permuted(np.tile(ranks, (_SHUFFLES, 1)), axis=1)
    by_chance = float(np.mean((np.diff(shuffled) ** 2).sum(axis=1) <= steps @ steps))
    return Likeness(runs, max(p_value, by_chance), float(np.corrcoef(ranks[1:], ranks[:-1])[0, 1]))


def _standings(curve: Sequence[Sample]) -> Floats:
    """Give each run one number, in the order of the runs: how far above the middle it ranks, added over the points."""
    fullest_first = sorted(curve, key=lambda sample: -sample.runs)  # since the first gives the order
    places: dict[Any, int] = {}
    runs = [[places.setdefault(label, len(places)) for label in own.run_labels[:_MOST_RUNS]] for own in fullest_first]
    points = np.repeat(np.arange(len(runs)), list(map(len, runs)))
    means = pl.DataFrame(
        {"point": points, "mean": np.concatenate([_run_means(own)[:_MOST_RUNS] for own in fullest_first])}
    )
    above_middle = means.select((pl.col("mean").rank() - (pl.len() + 1) / 2).over("point")).to_series().to_numpy()
    totals = np.bincount(np.concatenate(runs), above_middle).astype(float)
    labels = sorted(places) if all(isinstance(label, int | float) for label in places) else list(places)
    return totals[[places[label] for label in labels]]


def _run_means(sample: Sample) -> Floats:
    if sample.durations is None:
        return np.add.reduceat(sample.values, sample.bounds[:-1]) / sample.lengths
    return sample.run_means()


def _warning(test: Likeness) -> Finding:
    message = (
        f"Each of the {test.runs:,} runs resembles the one before (rank correlation {test.correlation:.2f}), so they "
        "are not independent and the interval is too narrow. If they are steps of one run, take that as the run: "
        "`replication: {per: file}`, or `{per: column}` if each column is a run or walker. If a setting changes along "
        "them, name it with `scenario`."
    )
    return warning("correlated_runs", message)
