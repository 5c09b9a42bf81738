"""What a column's values show of its role. `init` and the warnings judge by the same signs."""

import json
import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from workbench.expressions.syntax import parsed_or_none
from workbench.expressions.tree import Name
from workbench.numerics.arrays import Floats, Ints
from workbench.readers import cells
from workbench.shaping import names
from workbench.shaping.runs import as_level

MOST_KINDS = 50  # values of a label that splits rows into kinds
NEARLY_ALL = 0.9
_SPARSE = 8  # possible codes for each row
_STRAY = 0.02  # share of steps
_FEWEST_TO_JUDGE = 100  # rows
_MOST_RESULTS = 2000  # of one run, in a long table
_RECURRING = 0.55  # labels for each row, if nearly all come in two runs
_UNEXPLAINED = 0.4  # share of the variance
_EVEN_SPREAD = 0.1  # how far the quantiles of a clock may stray from a straight line, as a share of its range


def is_text(column: pl.Series) -> bool:
    return column.dtype in (pl.String, pl.Categorical, pl.Enum)


def is_simple(column: pl.Series) -> bool:
    return is_text(column) or column.dtype.is_numeric() or column.dtype == pl.Boolean


def is_whole(column: pl.Series) -> bool:
    return column.dtype.is_integer() or (column.dtype.is_float() and bool((column % 1 == 0).all()))


def floats(column: pl.Series) -> Floats:
    return column.cast(pl.Float64).to_numpy()


def codes_of(column: pl.Series) -> Ints:
    """From 0, the same for equal values. Missing values share a code."""
    ranks = (column.cast(pl.String) if is_text(column) else column).rank("dense").fill_null(0)
    codes = ranks.to_numpy().astype(np.int64)
    return codes - codes.min(initial=1)


def combined(first: Ints, *others: Ints) -> Ints:
    """A code for each combination of codes."""
    for other in others:
        first = _renumbered(first * (other.max(initial=0) + 1) + other)
    return first


def _renumbered(codes: Ints) -> Ints:
    """Without gaps. Counting is far quicker than sorting, where the counts fit."""
    if codes.max(initial=0) > _SPARSE * len(codes):
        return np.unique(codes, return_inverse=True)[1]
    return (np.cumsum(np.bincount(codes) > 0) - 1)[codes]


def distinct(*codes: Ints) -> int:
    return int(_renumbered(combined(*codes)).max(initial=-1)) + 1


def in_expression(name: str) -> str:
    return name if parsed_or_none(name) == Name(name) else f"`{name}`"


def in_yaml(name: str) -> str:
    """As a spec must have it, also within [ ]."""
    return name if re.fullmatch(r"[^\W\d]([\w .]*\w)?", name) else json.dumps(name, ensure_ascii=False)


def literal(value: object) -> str:
    return json.dumps(as_level(value), ensure_ascii=False)


def holds_labels(column: pl.Series) -> bool:
    """Settings have a few values, or keep one for many rows. A measurement, such as a treatment's length, does not."""
    levels, changes = column.n_unique(), column.ne_missing(column.shift()).sum()
    return 1 < levels <= len(column) / 2 and (levels <= 12 or changes <= len(column) / 4)


def as_flag(column: pl.Series) -> pl.Series | None:
    """True and false, however they are written. None if the column holds anything else."""
    if is_text(column):
        truths = cells.to_truths(column.cast(pl.String))
        return truths if truths.count() == column.count() else None
    if is_simple(column) and column.cast(pl.Float64).drop_nulls().is_in([0.0, 1.0]).all():
        return column.cast(pl.Boolean)
    return None


def outcome_columns(columns: Sequence[str]) -> list[str]:
    """Those that may say who gave up. A sampler rejects too, so only a table of queueing has them."""
    if not names.named(columns, names.QUEUEING):
        return []
    return names.named(columns, names.FINISHED, names.GAVE_UP, names.OUTCOME)


def gave_up(column: pl.Series) -> tuple[int, str]:
    """How many rows of an outcome column are of those who left unserved, and a test that the other rows pass."""
    name = in_expression(column.name)
    if names.is_named(column.name, names.OUTCOME):
        labels = column.unique().drop_nulls().cast(pl.String).sort().to_list() if is_text(column) else []
        left = [label for label in labels if names.GAVE_UP_LABEL.search(label)]
        count = int(column.cast(pl.String).is_in(left).sum()) if left else 0
        return count, " and ".join(f"{name} != {literal(label)}" for label in left)
    if (flag := as_flag(column)) is None:
        return 0, ""
    if names.is_named(column.name, names.FINISHED):
        return int((~flag).sum()), name
    return int(flag.sum()), f"not {name}"


def balkers(frame: pl.DataFrame) -> int:
    """simmer calls an arrival finished if its trajectory sent it away at once."""
    if not all(name in frame.columns and frame[name].dtype.is_numeric() for name in names.SIMMER_ARRIVALS):
        return 0
    if not (frame["activity_time"] > 0).any():
        return 0  # nothing takes time, so leaving at once shows nothing
    return int((frame["end_time"] == frame["start_time"]).sum())


def tells_kinds(column: pl.Series) -> bool:
    """Whether it names the node, resource, logger or statistic that each row is about."""
    if is_text(column):
        return names.is_named(column.name, names.KIND_OF_ROW)
    return names.is_named(column.name, names.NUMBERED_KIND) and is_whole(column)


def may_label(column: pl.Series) -> bool:
    numbered = names.is_named(column.name, names.PLACE, names.IDENTIFIER) and not names.is_named(
        column.name, names.STATE
    )
    return (is_text(column) or (numbered and is_whole(column))) and 1 < column.n_unique() <= MOST_KINDS


def marks_stages(labels: Ints, entities: Ints) -> bool:
    """Whether entities have several rows, and about one for each label."""
    rows = len(labels)
    return distinct(entities) < 0.8 * rows and distinct(entities, labels) > NEARLY_ALL * rows


def naming_results(labels: Sequence[pl.Series], groups: Ints, runs: Ints, values: Floats) -> list[str]:
    """The labels under which each run has one row, if they decide most of its value: these are different measures."""
    codes = {column.name: codes_of(column) for column in labels if _names_things(column)}
    known = np.isfinite(values)
    if not codes or not known.any():
        return []
    groups, runs, codes = _renumbered(groups[known]), runs[known], {name: own[known] for name, own in codes.items()}
    kinds, rows = combined(groups, *codes.values()), len(runs)
    count = distinct(kinds)
    if count == distinct(groups) or count > _RECURRING * rows or distinct(runs, kinds) < NEARLY_ALL * rows:
        return []
    ranks = pl.Series(values[known]).rank().to_numpy()
    if _variance_within(ranks, kinds) >= _UNEXPLAINED * _variance_within(ranks, groups):
        return []
    for name in list(codes):
        if distinct(groups, *(own for other, own in codes.items() if other != name)) == count:
            del codes[name]
    return list(codes)


def _names_things(column: pl.Series) -> bool:
    """A "name" of patient1, patient2 only numbers entities, and one of "delay:mean" does not."""
    if not is_text(column) or column.null_count() or not 1 < column.n_unique() <= _MOST_RESULTS:
        return False
    if names.words(column.name) == "name":
        return column.unique().cast(pl.String).str.replace_all(r"\d+", "").n_unique() > 1
    return not names.is_named(column.name, names.IDENTIFIER)


def _variance_within(values: Floats, codes: Ints) -> float:
    means = np.bincount(codes, values) / np.bincount(codes)
    return float(((values - means[codes]) ** 2).sum()) / max(1, len(values) - len(means))


def splits_states(label: pl.Series, runs: Ints, times: Floats, state: pl.Series) -> bool:
    """Whether rows in order of run and time hold a state for each label, and not one state between them all."""
    labels, is_amount = codes_of(label), state.dtype.is_numeric()
    values = floats(state) if is_amount else codes_of(state).astype(float)
    moments, own = combined(runs, codes_of(pl.Series(times))), combined(runs, labels)
    if distinct(moments, labels) > NEARLY_ALL * distinct(moments) * distinct(labels):
        return True  # all are sampled at the same times
    order = np.argsort(own, kind="stable")
    together = np.abs(np.diff(values))[np.diff(runs) == 0]
    apart = np.abs(np.diff(values[order]))[np.diff(own[order]) == 0]
    if not len(apart):
        return False
    repeats = np.mean(together == 0)
    if is_amount:
        is_one_state = np.mean(together > 1) < _STRAY and (np.ptp(values) > 1 or repeats < _STRAY)
    else:
        is_one_state = repeats < _STRAY
    if is_one_state or names.is_named(label.name, names.EVENT):
        return False
    if names.is_named(label.name, names.PLACE):
        return True
    if not is_amount:  # a log of changes has no row like the last one of the same thing
        return len(apart) >= _FEWEST_TO_JUDGE / 2 and bool(np.mean(apart == 0) < repeats / 4)
    is_smoother = np.mean(apart**2) < np.mean(together**2) / 4 or apart.max() <= 1 < together.max()
    return len(apart) >= _FEWEST_TO_JUDGE / 2 and bool(is_smoother or (apart == 1).all())


def is_shuffled_clock(times: Floats) -> bool:
    """Times of events spread evenly over a run, which few durations do, and here are far from their order."""
    if len(times) < _FEWEST_TO_JUDGE or not np.isfinite(times).all() or len(np.unique(times)) < NEARLY_ALL * len(times):
        return False
    straight = np.linspace(times.min(), times.max(), len(times))
    even = np.abs(np.sort(times) - straight).max() < _EVEN_SPREAD * np.ptp(times)
    return bool(even and np.corrcoef(times, straight)[0, 1] < 0.5)


def is_sampling_weight(column: pl.Series, columns: Sequence[str]) -> bool:
    """A bare "weight" may be a parcel's. A sampler's averages 1, sums to 1, or stands beside a draw's number."""
    if not (names.is_named(column.name, names.WEIGHT) and column.dtype.is_numeric() and column.n_unique() > 1):
        return False
    if names.words(column.name) not in ("weight", "weights"):
        return True
    weights = floats(column.drop_nulls())
    if weights.min() < 0:
        return False
    if weights.max() <= 1 or abs(weights.mean() - 1) < 0.1 or names.named(columns, names.DRAW):
        return True
    return bool(weights.std() > weights.mean() / 2) and not names.named(columns, names.ENTITY, names.QUEUEING)
