"""Rows that do not belong among the data: summaries, a warm-up, codes for no value, and other runs or scenarios."""

import re
from collections.abc import Collection, Iterator, Sequence

import numpy as np
import polars as pl

from workbench.errors import counted
from workbench.expressions.syntax import as_name
from workbench.numerics.arrays import Floats
from workbench.readers.footer import LABEL_COLUMNS, SUMMARY_WORDS
from workbench.results.findings import Finding, warning
from workbench.shaping import names, signs
from workbench.shaping.glimpse import Glimpse

_OTHER_WORDS = r"moyenne|media|promedio|média|totale|totaal|gemiddelde|summa|somme|half[ -]?width|\d+ ?% ?ci|overall"
_SUMMARY = rf"(?i)^(.*\d\W+)?({SUMMARY_WORDS}|{_OTHER_WORDS})$"  # also "Week 1 average"
_ADDS_UP = re.compile(r"(?i)total|sum")
_MOST_SUMMARIES = 0.2  # share of the rows; a commoner label, such as a priority of "average", is data
_FEWEST_IN_STRETCH = 10  # rows between two starts of the clock
_FALLS_BY = 0.5  # of the run's span
_RUNS_LOOKED_AT = 20
_CODES = (-1, -9, -99, -999, -9999)  # that stand for no value
_ROUNDING = 1e-3  # of the longest duration
_MOST_CODED = 0.5  # share of the rows


def summary_rows(seen: Glimpse, considered: Collection[str]) -> Iterator[Finding]:
    """`considered` are the columns that the spec parts or chooses rows by."""
    for column in seen.frame[:, :LABEL_COLUMNS]:
        if column.name in considered or column.dtype not in (pl.String, pl.Categorical):
            continue
        labels = column.cast(pl.String).str.strip_chars()
        marked = labels.str.contains(_SUMMARY).fill_null(False).to_numpy()
        if not 0 < marked.mean() <= _MOST_SUMMARIES:
            continue
        found = labels.filter(marked)
        once_in_a_run = signs.distinct(seen.runs[marked], signs.codes_of(found)) == len(found)
        if once_in_a_run or _ADDS_UP.search(found[0]):
            name = signs.in_expression(column.name)
            message = (
                f'{counted(len(found), "row")} with a "{column.name}" such as "{found[0]}" may be summaries of the '
                f"others, and count as data. Delete them, or set `where: {name} != {signs.literal(found[0])}` on the "
                f"source. If they are data, say so with `where: not is_missing({name})`."
            )
            yield warning("summary_rows", message)
            return


def restarted_clock(seen: Glimpse, times: Floats, name: str) -> Iterator[Finding]:
    """In the file's order, a run's clock rises, falls far back and rises again, and no label changes with it."""
    for run in np.unique(seen.runs)[:_RUNS_LOOKED_AT]:
        own = seen.take(seen.runs == run).in_file_order()
        clock = times[own.rows]
        steps, span = np.diff(clock), np.ptp(clock)
        starts = np.flatnonzero(steps < -_FALLS_BY * span) + 1
        if not len(starts) or np.count_nonzero(steps < 0) > len(starts):
            continue
        if np.diff([0, *starts, len(clock)]).min() < _FEWEST_IN_STRETCH or _labelled(own.frame, starts):
            continue
        message = (
            f'"{name}" goes back and starts again within a run, so separate stretches were sorted into one. If runs '
            "were appended, give each its own number or file. If a run was resumed, delete the rows that it repeats. "
            "If the rows are meant as they are, sort the file by time."
        )
        yield warning("out_of_order", message)
        return


def _labelled(frame: pl.DataFrame, starts: np.ndarray) -> bool:
    """Whether some column changes only where the clock starts again, as in a log that is sorted by resource."""
    changes = (np.flatnonzero(np.diff(signs.codes_of(column))) + 1 for column in frame if signs.is_simple(column))
    return any(np.array_equal(own, starts) for own in changes)


def warm_up_tests(frame: pl.DataFrame, columns: Collection[str]) -> list[str]:
    """For each of these columns that flags some rows as warm-up, the test that leaves them out."""
    flags = {name: signs.as_flag(frame[name]) for name in names.named(columns, names.WARM_UP)}
    return [
        f"not {signs.in_expression(name)}"
        for name, flag in flags.items()
        if flag is not None and flag.any() and not flag.all()
    ]


def warm_up_rows(seen: Glimpse, unused: Collection[str]) -> Iterator[Finding]:
    for test in warm_up_tests(seen.frame, unused)[:1]:
        message = (
            f"Some rows are marked as warm-up, and count like the rest. Set `where: {test}` to leave them out. If they "
            f"are meant to count, say so with `where: not is_missing({test.removeprefix('not ')})`."
        )
        yield warning("warmup_rows", message)


def coded_values(values: Floats, name: str) -> Iterator[Finding]:
    """A code for "never" among values that cannot be negative, or a duration that was worked out from one."""
    if not len(values) or (low := values.min()) >= 0:
        return
    negative, rest = values[values < 0], values[values >= 0]
    if len(negative) > _MOST_CODED * len(values):
        return
    is_code = low in _CODES and len(negative) > 1 and negative.max() == low and (low < -9 or (rest % 1).any())
    if is_code or (names.ELAPSED.fullmatch(name) and -low > _ROUNDING * rest.max()):
        message = (
            f"`{name}` is negative in {counted(len(negative), 'row')}, down to {low:.6g}, as if a code such as -1 or 0 "
            f"stood for something that never happened. Leave such cells empty, or set `where: {as_name(name)} >= 0`. "
            f"If the values are meant, analyse `0 + {as_name(name)}`."
        )
        if not name.startswith("0 + "):
            yield warning("coded_values", message)


def setting_in_names(files: Sequence[str]) -> list[str]:
    """The values of a part of the files' names under each of which the later parts recur, as in nurses2_rep1."""
    parts = [re.findall(r"[^\W\d_]+[\d.]*\d|[^\W\d_]+|\d+", name) for name in files]
    if len(set(map(len, parts))) != 1:
        return []
    varying = [column for column in zip(*parts, strict=True) if len(set(column)) > 1]
    for column in varying[:-1]:
        levels = list(dict.fromkeys(column))
        is_crossed = len(set(zip(column, varying[-1], strict=True))) == len(levels) * len(set(varying[-1]))
        if (
            is_crossed
            and not names.is_named(levels[0].rstrip("0123456789."), names.RUN, names.COMPUTER)
            and not levels[0].isdecimal()
        ):
            return levels
    return []
