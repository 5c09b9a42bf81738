"""Values that cannot be averaged as they stand: running totals, angles, codes, and runs that are not independent."""

import math
from collections.abc import Iterator

import numpy as np
import polars as pl

from workbench.data_checks.subject import Subject
from workbench.diagnostics.checks import identical_runs
from workbench.errors import counted
from workbench.expressions.syntax import as_name
from workbench.numerics.arrays import Floats
from workbench.numerics.hypotheses import von_neumann
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding, if_meant, warning
from workbench.roles import vocabulary
from workbench.shaping.request import Prepared

_GLANCE = 20_000
# The lowest value and the period of an angle, in degrees and in radians.
_CIRCLES = ((-180.0, 360.0), (0.0, 360.0), (-math.pi, math.tau), (0.0, math.tau))
_NEAR_THE_CUT = 0.03  # share of the period
_FEWEST_ANGLES = 20
ORDER_LEVEL = 0.002  # the share of sound studies whose runs are called correlated
_FEWEST_RUNS, _MOST_RUNS = 10, 2000  # that the test of order looks at
_SHUFFLES = 2000
_CODES = (-1, -9, -99, -999, -9999)  # that stand for no value
_ROUNDING = 1e-3  # of the longest duration
_MOST_CODED = 0.5  # share of the rows


def twin_runs(_: Subject, prepared: Prepared) -> list[Finding]:
    return [finding for sample in prepared.averaged for finding in identical_runs(sample)]


def wrapped_angle(_: Subject, prepared: Prepared) -> list[Finding]:
    return [finding for own in prepared.averaged for finding in _wrapped_angle(own.values, own.meaning.name)]


def coded_values(_: Subject, prepared: Prepared) -> list[Finding]:
    return [finding for own in prepared.averaged for finding in _coded_values(own.values, own.meaning.name)]


def cumulative_or_sorted(subject: Subject, prepared: Prepared) -> Iterator[Finding]:
    for sample in prepared.averaged:
        name = sample.meaning.name
        if not sample.independent_rows:
            yield from _sorted(sample, name, subject.table.find(name) in subject.table.running_means)


def runs_follow_on(subject: Subject, prepared: Prepared) -> list[Finding]:
    """A model's runs have their own seeds, so only those of a file are tested."""
    return [] if subject.table.format == "model" else correlated_runs(prepared.sample)


def correlated_runs(sample: Sample) -> list[Finding]:
    """Warn of runs that follow on from each other, as the steps of one run do. By von Neumann's test on ranks."""
    if sample.runs < _FEWEST_RUNS:
        return []
    if sample.durations is None:
        means = np.add.reduceat(sample.values, sample.bounds[:-1]) / sample.lengths
    else:
        means = sample.run_means()
    means, labels = means[:_MOST_RUNS], sample.run_labels[:_MOST_RUNS]
    if all(isinstance(label, int | float) for label in labels):
        means = means[np.argsort(labels)]
    ranks = pl.Series(means).rank().to_numpy()
    steps = np.diff(ranks)
    is_sorted = (steps >= 0).all() or (steps <= 0).all()  # which says nothing of how they were made
    if is_sorted or von_neumann(ranks)[1] >= ORDER_LEVEL:
        return []
    # With many ties the normal approximation raises false alarms, so shuffling has the last word.
    shuffled = np.random.default_rng(0).permuted(np.tile(ranks, (_SHUFFLES, 1)), axis=1)
    if np.mean((np.diff(shuffled) ** 2).sum(axis=1) <= steps @ steps) >= ORDER_LEVEL:
        return []
    message = (
        f"Each of the {sample.runs:,} runs resembles the one before (rank correlation "
        f"{np.corrcoef(ranks[1:], ranks[:-1])[0, 1]:.2f}), so they are not independent and the interval is too narrow. "
        "If they are steps of one run, take that as the run: `replication: {per: file}`, or `{per: column}` if each "
        "column is a run or walker. If a setting changes along them, name it with `scenario`."
    )
    return [warning("correlated_runs", message)]


def _coded_values(values: Floats, name: str) -> Iterator[Finding]:
    """Warn of a code for "never" among values that cannot be negative, or of a duration worked out from one."""
    if (low := values.min()) >= 0 or name.startswith("0 + "):  # the older way to say that they are meant
        return
    negative, rest = values[values < 0], values[values >= 0]
    if len(negative) > _MOST_CODED * len(values):
        return
    is_code = low in _CODES and len(negative) > 1 and negative.max() == low and (low < -9 or (rest % 1).any())
    if is_code or (vocabulary.ELAPSED.fullmatch(name) and -low > _ROUNDING * rest.max()):
        message = (
            f"`{name}` is negative in {counted(len(negative), 'row')}, down to {low:.6g}, as if a code such as -1 or 0 "
            f"stood for something that never happened. Leave such cells empty, or set `where: {as_name(name)} >= 0`."
        )
        yield warning("coded_values", f"{message} {if_meant('coded_values')}")


def _wrapped_angle(values: Floats, name: str) -> Iterator[Finding]:
    """Warn of values that fill a circle's range, and jump from one end to the other more often than half way."""
    if len(values) < _FEWEST_ANGLES:
        return
    low, high = values.min(), values.max()
    by_name = vocabulary.is_named(name, vocabulary.ANGLE) and "(" not in name
    for start, period in _CIRCLES:
        slack, near = period * 1e-4, period * _NEAR_THE_CUT * (3 if by_name else 1)
        if not (-slack <= low - start < near and -slack <= start + period - high < near):
            continue
        inside = values[(values > low) & (values < high)]  # a floor or a cap is no angle
        jumps = np.diff(inside) / period
        up, down = np.count_nonzero(jumps > 0.8), np.count_nonzero(jumps < -0.8)
        half_way = np.count_nonzero(np.abs(np.abs(jumps) - 0.5) < 0.1)
        if by_name or (up and down and up + down > 2 * half_way):
            turns = values[:: len(values) // _GLANCE + 1] * (math.tau / period)
            centre = math.atan2(np.sin(turns).mean(), np.cos(turns).mean()) * period / math.tau
            cut = centre % period - period / 2
            radians = as_name(name) + (" * 0.01745329" if period > math.tau else "")
            message = (
                f"`{name}` looks like an angle that wraps from {start + period:.4g} to {start:.4g}, so its plain mean "
                f"may point the wrong way. Move the cut away from the values with `({as_name(name)} {-cut:+.4g}) % "
                f"{period:.9g} {cut:+.4g}`, or analyse `cos({radians})` if it goes all the way round."
            )
            yield warning("wrapped_angle", message)
            return


def _sorted(sample: Sample, value: str, is_running_mean: bool) -> Iterator[Finding]:
    run = next(sample.split())
    steps = np.diff(run[:: len(run) // _GLANCE + 1])
    if len(steps) >= 15 and np.count_nonzero(steps) >= 8 and ((steps >= 0).all() or (steps <= 0).all()):
        message = (
            f"`{value}` only ever {'rises' if steps.max() > 0 else 'falls'}: it is cumulative, or the rows are sorted "
            "by it. Use the value of each observation, in the order in which they happened (`time`)."
        )
        yield warning("cumulative_or_sorted", message)
    elif (len(steps) >= 100 and _settles_like_an_average(run[:_GLANCE])) or (
        len(steps) >= 15 and (is_running_mean or vocabulary.is_named(value, vocabulary.RUNNING_MEAN))
    ):
        message = (
            f"`{value}` looks like a running average, whose scatter says nothing of its error. Use the raw values, or "
            "last() of it over several runs."
        )
        yield warning("cumulative_or_sorted", message)


def _settles_like_an_average(run: Floats) -> bool:
    """A running mean's steps shrink like 1/n: far from the start they are tiny, and still not zero."""
    steps = np.abs(np.diff(run))
    tenth = len(steps) // 10
    early, middle, late = (
        np.median(steps[:tenth]),
        np.median(steps[2 * tenth : 4 * tenth]),
        np.median(steps[-3 * tenth :]),
    )
    return bool(0 < 2 * late < middle < early / 3 and late < 0.02 * np.ptp(run))
