"""Findings for the classic ways in which sound data give a wrong answer."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from workbench.diagnostics.checks import identical_runs
from workbench.errors import counted, listing
from workbench.expressions.syntax import parsed_or_none
from workbench.expressions.tree import ALWAYS, names_in
from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample
from workbench.readers.table import Table
from workbench.results.findings import Finding, note, warning
from workbench.shaping.runs import Rows, Runs
from workbench.spec.keys import Shaping

RUN_NAME = re.compile(
    r"\[?(run|rep|replication|replicate|repetition|trial|seed|chain|section)[ _.]?(n[or]|num|number|id|index)?\]?", re.I
)
TIME_NAME = re.compile(r"(sim|simulation|event|current)?[ _.]?(time|timestamp|clock|now)|t", re.I)
SCENARIO_NAME = re.compile(r"scenario|config|configuration|policy|design|treatment|variant|experiment", re.I)
STATE_NAME = re.compile(
    r"queue(?!.*(time|wait|delay))|qlen|in_?system|^system$|^server$|busy|occup|wip|stock|inventory|level", re.I
)
_RUNNING_MEAN_NAME = re.compile(r"(running|cumulative|cum)[ _.]?(mean|average|avg)", re.I)
_GLANCE = 20_000


def telling_columns(columns: Sequence[str]) -> list[str]:
    """Columns that the checks read in every row, even if the analysis does not."""
    return ["finished"] if {"finished", "start_time", "end_time"} <= set(columns) else []


def holds_labels(column: pl.Series) -> bool:
    """Settings have a few values, or keep one for many rows. A measurement, such as a treatment's length, does not."""
    distinct, changes = column.n_unique(), column.ne_missing(column.shift()).sum()
    return 1 < distinct <= len(column) / 2 and (distinct <= 12 or changes <= len(column) / 4)


def in_rows(table: Table, shaping: Shaping, runs: Runs, declared: Sequence[str]) -> list[Finding]:
    """Mistakes in which rows are taken together, whatever is measured."""
    findings = [*_unfinished(table, runs.rows), *_mixed_signals(table, runs.rows)]
    if runs.lengths.max() > 1:
        used = {table.find(name) for name in declared}
        filtered = {table.find(name) for name in _names(shaping.where)} if table.preview is not None else set()
        findings += _undeclared(glance(table, runs.rows), used | filtered, len(runs), shaping)
    return findings


def in_values(table: Table, sample: Sample, rows: Rows) -> list[Finding]:
    """Mistakes in what is averaged."""
    if sample.independent_rows:
        return []
    name = sample.meaning.name
    return [
        *identical_runs(sample),
        *_sorted(sample, name),
        *_unweighted_state(table, glance(table, rows), name, sample),
    ]


def misspelt_labels(table: Table, where: str | None, keys: Sequence[str]) -> Iterator[Finding]:
    """Labels that select or group rows, and differ only as typing slips do: "North", "north" and "North."."""
    for name in dict.fromkeys(table.find(name) for name in (*keys, *_names(where))):
        if name not in table.frame.columns or table.frame[name].dtype != pl.String:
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


def glance(table: Table, rows: Rows) -> pl.DataFrame:
    """Every column, for the first and last of the rows."""
    if table.preview is not None:
        return table.preview
    if isinstance(rows, slice):
        whole = table.frame[rows]
        return whole if whole.height <= 2 * _GLANCE else whole.head(_GLANCE).vstack(whole.tail(_GLANCE))
    return table.frame[rows if len(rows) <= 2 * _GLANCE else np.concatenate((rows[:_GLANCE], rows[-_GLANCE:]))]


def _unfinished(table: Table, rows: Rows) -> Iterator[Finding]:
    if not telling_columns(table.columns) or table.frame["finished"].dtype != pl.Boolean:
        return
    finished = table.frame["finished"][rows]
    if 0 < (count := int((~finished).sum())) < len(finished):
        message = (
            f"{counted(count, 'arrival')} with finished = FALSE (reneged or rejected) are mixed in with the finished "
            "ones. Set `where: finished` on the source to leave them out."
        )
        yield warning("unfinished_arrivals", message)


def _mixed_signals(table: Table, rows: Rows) -> Iterator[Finding]:
    for name in table.signal:
        if name in table.frame.columns and len(kinds := table.frame[name][rows].unique(maintain_order=True)) > 1:
            example = f'"{kinds[0]}"' if isinstance(kinds[0], str) else kinds[0]
            message = (
                f'The rows mix {len(kinds):,} values of "{name}": {listing(kinds, most=5)}. '
                f"Choose one with `where: {name} == {example}`, or set `scenario: [{name}]`."
            )
            yield warning("mixed_signals", message)
            return


def _undeclared(seen: pl.DataFrame, used: set[str | None], runs: int, shaping: Shaping) -> Iterator[Finding]:
    for name in seen.columns:
        is_run = RUN_NAME.fullmatch(name) and runs == 1 and shaping.replication is None
        is_scenario = SCENARIO_NAME.fullmatch(name) and shaping.scenario is None and holds_labels(seen[name])
        if name in used or not (is_run or is_scenario) or seen[name].n_unique() < 2:
            continue
        key = "replication" if is_run else "scenario"
        pooled = "{per: file}" if is_run else "[]"
        message = (
            f'The column "{name}" looks like a {"run number" if is_run else "scenario"}, but its values are analysed '
            f"as one. Set `{key}: {name}` on the source (or `{key}: {pooled}` if that is meant)."
        )
        yield warning("undeclared_replication" if is_run else "undeclared_scenario", message)


def _sorted(sample: Sample, value: str) -> Iterator[Finding]:
    run = next(sample.split())
    steps = np.diff(run[:: len(run) // _GLANCE + 1])
    if len(steps) >= 15 and np.count_nonzero(steps) >= 8 and ((steps >= 0).all() or (steps <= 0).all()):
        message = (
            f"`{value}` only ever {'rises' if steps.max() > 0 else 'falls'}: it is cumulative, or the rows are sorted "
            "by it. Use the value of each observation, in the order in which they happened (`time`)."
        )
        yield warning("cumulative_or_sorted", message)
    elif (len(steps) >= 100 and _settles_like_an_average(run[:_GLANCE])) or (
        len(steps) >= 15 and _RUNNING_MEAN_NAME.search(value)
    ):
        message = (
            f"`{value}` looks like a running average, whose scatter says nothing of its error. Use the raw values."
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


def _unweighted_state(table: Table, seen: pl.DataFrame, value: str, sample: Sample) -> Iterator[Finding]:
    """A count that moves in single steps, or is named like a state, recorded at irregular times."""
    if sample.durations is not None:
        return
    values = next(sample.split())[:_GLANCE]
    clocks = [name for name in seen.columns if TIME_NAME.fullmatch(name) and seen[name].dtype.is_numeric()]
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
    if stepwise or STATE_NAME.search(value):
        message = (
            f"`{value}` looks like a state (such as a queue length) recorded at irregular times. The plain mean of its "
            "rows is not its average over time. Set `time_weighted: true` on the analysis, with `time` on the source."
        )
        yield (warning if stepwise else note)("needs_time_weights", message)
