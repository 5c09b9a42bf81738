"""The durations that can be had from clock times: between the events of a log, or the columns of a visit."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import polars as pl

from workbench.numerics.arrays import Floats
from workbench.shaping import names, signs
from workbench.shaping.guessing.layout import Layout
from workbench.shaping.guessing.plan import Key, Proposal
from workbench.shaping.guessing.roles import Role, Roles

_COMMON = 0.02  # share of entities; a rarer step from one event to another is not proposed
_ROUNDING = 1e-3  # of a written duration, as a share of the longest


def between(earlier: str, later: str, layout: Layout) -> Proposal:
    in_seconds = not layout.table.frame[layout.time or ""].dtype.is_numeric()
    value = f"{signs.in_expression(later)} - {signs.in_expression(earlier)}"
    return Proposal(f"{earlier}_to_{later}", value, [Key("unit", "seconds")] * in_seconds, reads=(earlier, later))


def event_column(layout: Layout, roles: Roles) -> str | None:
    """The finest column of event names, if each entity has several rows and each row one time."""
    frame = layout.frame
    if not (roles.entity and layout.time) or signs.distinct(layout.codes(roles.entity)) > 0.8 * frame.height:
        return None
    if any(not _is_same_moment(layout, name) for name in roles.columns[Role.CLOCK]):
        return None
    found = names.named(frame.columns, names.EVENT) or ([] if roles.columns[Role.MEASURE] else roles.kinds)
    found = [name for name in found if signs.is_text(frame[name]) and 1 < frame[name].n_unique() <= signs.MOST_KINDS]
    return max(found, key=lambda name: (frame[name].n_unique(), -len(name)), default=None)


def _is_same_moment(layout: Layout, name: str) -> bool:
    """As a timestamp beside the model's own time is."""
    return signs.distinct(layout.codes(layout.time or "", name)) == signs.distinct(layout.codes(layout.time or ""))


def between_events(layout: Layout, entity: str, event: str) -> tuple[list[Proposal], bool]:
    """Each common step from one event to the next, then the whole way. Also whether some entities lack an event."""
    labels = layout.frame[event].cast(pl.String).str.strip_chars()
    log = pl.DataFrame({"entity": layout.codes(entity), "event": labels, "time": layout.frame[layout.time or ""]})
    log = log.filter(layout.frame[entity].is_not_null()).drop_nulls().sort("entity", "time", maintain_order=True)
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
    lacking = log.height < count * log["event"].n_unique() or bool(layout.frame[entity].null_count())
    return [between(one, next_, layout) for one, next_ in dict.fromkeys(pairs) if "`" not in one + next_], lacking


def clocks_in_order(layout: Layout, roles: Roles) -> list[str]:
    """The run's clock, and those after it of which each is never earlier than the last."""
    if layout.time is None or not layout.frame[layout.time].dtype.is_numeric():
        return []
    times = {name: signs.floats(layout.frame[name]) for name in (layout.time, *roles.columns[Role.CLOCK])}
    found = [layout.time]
    for name in sorted(roles.columns[Role.CLOCK], key=lambda name: _mean_lead(times[name], times[layout.time or ""])):
        if (times[name] < times[found[-1]]).any():
            continue
        if (times[name] > times[found[-1]]).any():
            found.append(name)
        elif len(found) > 1:  # of two names for one moment, the later column, as with service's end and exit
            found[-1] = name
    return [name for name in found if "`" not in name]


def _mean_lead(later: Floats, earlier: Floats) -> float:
    known = np.isfinite(later) & np.isfinite(earlier)
    return float((later[known] - earlier[known]).mean()) if known.any() else 0.0


def between_clocks(layout: Layout, clocks: Sequence[str], measures: Sequence[str]) -> Iterator[Proposal]:
    """From each clock to the next, and from first to last, unless the table has that duration already."""
    if len(clocks) < 2:
        return
    written = [signs.floats(layout.frame[name]) for name in measures if layout.frame[name].dtype.is_numeric()]
    for earlier, later in dict.fromkeys([*pairwise(clocks), (clocks[0], clocks[-1])]):
        with np.errstate(invalid="ignore"):
            taken = signs.floats(layout.frame[later]) - signs.floats(layout.frame[earlier])
        known = np.isfinite(taken)
        slack = _ROUNDING * taken[known].max(initial=0)
        if not any(np.allclose(own[known], taken[known], rtol=0, atol=slack) for own in written):
            yield between(earlier, later, layout)
