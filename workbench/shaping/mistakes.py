"""Findings for the classic ways in which sound values give a wrong answer."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from workbench.diagnostics.checks import identical_runs
from workbench.expressions.syntax import as_name, parsed_or_none
from workbench.expressions.tree import ALWAYS, names_in
from workbench.numerics.arrays import Floats
from workbench.numerics.hypotheses import von_neumann
from workbench.numerics.sample import Sample
from workbench.readers.table import Table
from workbench.results.findings import Finding, note, warning
from workbench.shaping import names
from workbench.shaping.glimpse import first_and_last_rows
from workbench.shaping.leftovers import coded_values
from workbench.shaping.missing import rough_error
from workbench.shaping.signs import is_text

_GLANCE = 20_000
# The lowest value and the period of an angle, in degrees and in radians.
_CIRCLES = ((-180.0, 360.0), (0.0, 360.0), (-math.pi, math.tau), (0.0, math.tau))
_NEAR_THE_CUT = 0.03  # share of the period
_FEWEST_ANGLES = 20
ORDER_LEVEL = 0.002  # the share of sound studies whose runs are called correlated
_FEWEST_RUNS, _MOST_RUNS = 10, 2000  # that the test of order looks at
_SHUFFLES = 2000
_CLEARLY = 2  # standard errors


def in_values(table: Table, sample: Sample) -> list[Finding]:
    """Mistakes in what is averaged."""
    name = sample.meaning.name
    if sample.independent_rows:
        return [*_wrapped_angle(sample.values, name), *coded_values(sample.values, name)]
    return [
        *identical_runs(sample),
        *_sorted(sample, name, table.find(name) in table.running_means),
        *_wrapped_angle(sample.values, name),
        *coded_values(sample.values, name),
        *_unweighted_state(table, name, sample),
    ]


def correlated_runs(sample: Sample) -> list[Finding]:
    """Runs that follow on from each other, as the steps or stretches of one run do. By von Neumann's test on ranks."""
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


def misspelt_labels(table: Table, where: str | None, keys: Sequence[str]) -> Iterator[Finding]:
    """Labels that select or group rows, and differ only as typing slips do: "North", "north" and "North."."""
    for name in dict.fromkeys(table.find(name) for name in (*keys, *_names(where))):
        if name not in table.frame.columns or not is_text(table.frame[name]):
            continue
        seen: dict[str, str] = {}
        for label in table.frame[name].drop_nulls().unique(maintain_order=True).head(1000):
            bare = re.sub(r"\x1b\[[\d;]*m|</?\w+>|[\s\0]|^[*_]+|[.,;*_]+$", "", unicodedata.normalize("NFKC", label))
            if (first := seen.setdefault(bare.casefold(), label)) != label:
                message = (
                    f'The column "{name}" has both {first!r} and {label!r}, which count as different. Spell them alike.'
                )
                yield warning("similar_labels", message)
                break


def _names(text: str | None) -> list[str]:
    return names_in(parsed_or_none(text or "") or ALWAYS)


def _wrapped_angle(values: Floats, name: str) -> Iterator[Finding]:
    """Values that fill a circle's range, and jump from one end to the other more often than half way."""
    if len(values) < _FEWEST_ANGLES:
        return
    low, high = values.min(), values.max()
    by_name = names.is_named(name, names.ANGLE) and "(" not in name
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
        len(steps) >= 15 and (is_running_mean or names.is_named(value, names.RUNNING_MEAN))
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


def _unweighted_state(table: Table, value: str, sample: Sample) -> Iterator[Finding]:
    """A count that moves in single steps, or is named like a state, recorded at irregular times."""
    if sample.durations is not None or names.is_named(value, names.SEEN_BY_ENTITY):
        return
    values = next(sample.split())[:_GLANCE]
    seen = first_and_last_rows(table)
    clocks = [name for name in names.named(seen.columns, names.TIME) if seen[name].dtype.is_numeric()]
    if sample.times is not None:
        times = sample.times[: len(values)]
    elif clocks and table.find(value) != clocks[0]:
        times = seen[clocks[0]].head(len(values)).cast(pl.Float64).to_numpy()
    else:
        return
    gaps, steps = np.diff(times), np.abs(np.diff(values))
    gaps = gaps[gaps > 0]
    if len(gaps) < 10 or gaps.std() < 0.2 * gaps.mean() or (values != np.round(values)).any():
        return
    stepwise = np.mean(steps == 1) > 0.3 and np.mean(steps <= 1) > 0.9 and np.ptp(values) > 1
    if stepwise or names.is_named(value, names.STATE):
        message = (
            f"`{value}` looks like a state (such as a queue length) recorded at irregular times. The plain mean of its "
            "rows is not its average over time. Set `time_weighted: true` on the analysis, with `time` on the source."
        )
        yield (warning if stepwise or _weights_matter(sample) else note)("needs_time_weights", message)


def _weights_matter(sample: Sample) -> bool:
    """Whether the mean over time, with each value held until the next row, is clearly another."""
    if sample.times is None:
        return False
    held = np.append(np.diff(sample.times), 0)
    held[sample.bounds[1:] - 1] = 0
    if not held.sum() > 0:
        return False
    return bool(abs(np.average(sample.values, weights=held) - sample.pooled_mean()) > _CLEARLY * rough_error(sample))
