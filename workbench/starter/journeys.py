"""The durations that can be had from clock times: between the events of a log, or the columns of a visit."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import polars as pl

from workbench.expressions.writing import in_expression
from workbench.roles import patterns, vocabulary
from workbench.roles.account import Account
from workbench.roles.kinds import MOST_KINDS
from workbench.roles.view import Column
from workbench.starter.plan import Key, Proposal

_COMMON = 0.02  # share of entities; a rarer step from one event to another is not proposed
_ROUNDING = 1e-3  # of a written duration, as a share of the longest


def _between(earlier: str, later: str, clock: Column) -> Proposal:
    value = f"{in_expression(later)} - {in_expression(earlier)}"
    keys = [Key("unit", "seconds")] if clock.holds_times else []
    return Proposal(f"{earlier}_to_{later}", value, keys, reads=(earlier, later))


def event_column(account: Account, other_times: Sequence[Column], has_results: bool) -> Column | None:
    """Pick the finest column of event names, if each entity has several rows and each row one time."""
    entity, clock = account.entity, account.clock
    if not (entity and clock) or account.runs.by(entity).count > patterns.MOST * len(entity):
        return None
    moments = account.runs.by(clock)
    if not all(map(moments.fixes, other_times)):  # a timestamp may stand beside the model's own time
        return None
    found = account.view.named(vocabulary.EVENT) or ([] if has_results else account.kinds)
    found = [column for column in found if column.is_text and 1 < column.levels <= MOST_KINDS]
    return max(found, key=lambda column: (column.levels, -len(column.name)), default=None)


def between_events(account: Account, event: Column) -> tuple[list[Proposal], bool]:
    """Propose each common step from one event to the next, then the whole way. Also say if some lack an event."""
    entity, clock = account.entity, account.clock
    assert entity and clock
    labels = event.series.cast(pl.String).str.strip_chars()
    log = pl.DataFrame({"entity": account.runs.by(entity).codes, "event": labels, "time": clock.series})
    log = log.filter(entity.present).drop_nulls().sort("entity", "time", maintain_order=True)
    log = log.unique(["entity", "event"], keep="first", maintain_order=True)
    count = log["entity"].n_unique()
    steps = log.with_columns(
        later=pl.col("event").shift(-1).over("entity"),
        taken=pl.col("time").shift(-1).over("entity") - pl.col("time"),
        place=pl.int_range(pl.len()).over("entity"),
    )
    common = (
        steps.drop_nulls()
        .group_by("event", "later", maintain_order=True)
        .agg(pl.len(), pl.col("taken").max(), pl.col("place").mean())
        .filter(pl.col("len") >= _COMMON * count, pl.col("taken") > 0)
        .sort("place", maintain_order=True)
    )
    pairs = common.select("event", "later").rows()
    ends = log.group_by("entity").agg(first=pl.col("event").first(), last=pl.col("event").last())
    ways = ends.filter(pl.col("first") != pl.col("last")).group_by("first", "last").len()
    pairs += ways.sort("len", "first", "last", descending=True).select("first", "last").head(1).rows()
    lacking = log.height < count * log["event"].n_unique() or not entity.is_complete
    return [_between(one, next_, clock) for one, next_ in dict.fromkeys(pairs) if "`" not in one + next_], lacking


def clocks_in_order(clock: Column | None, other_times: Sequence[Column]) -> list[Column]:
    """List the run's clock, and those after it of which each is never earlier than the last."""
    if clock is None or not clock.is_numeric:
        return []
    found = [clock]
    for column in sorted(other_times, key=lambda column: _mean_lead(column, clock)):
        if (column.numbers < found[-1].numbers).any():
            continue
        if (column.numbers > found[-1].numbers).any():
            found.append(column)
        elif len(found) > 1:  # of two names for one moment, the later column, as with service's end and exit
            found[-1] = column
    return [column for column in found if "`" not in column.name]


def _mean_lead(later: Column, earlier: Column) -> float:
    known = later.present & earlier.present
    return float((later.numbers[known] - earlier.numbers[known]).mean()) if known.any() else 0.0


def between_clocks(clocks: Sequence[Column], results: Sequence[Column]) -> Iterator[Proposal]:
    """Propose the time from each clock to the next, and from first to last, unless the table has it already."""
    if len(clocks) < 2:
        return
    written = [column.numbers for column in results if column.is_numeric]
    for earlier, later in dict.fromkeys([*pairwise(clocks), (clocks[0], clocks[-1])]):
        known = later.present & earlier.present
        taken = later.numbers[known] - earlier.numbers[known]
        if not any(np.allclose(own[known], taken, rtol=0, atol=_ROUNDING * taken.max(initial=0)) for own in written):
            yield _between(earlier.name, later.name, clocks[0])
