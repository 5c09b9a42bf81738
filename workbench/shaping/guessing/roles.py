"""Which columns are worth averaging, and why the others are not."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
import polars as pl

from workbench.shaping import names, signs
from workbench.shaping.guessing.layout import Layout, holds_timestamps

_FOLLOWS_CLOCK, _FOLLOWS_IF_NAMED = 0.9, 0.5  # correlations with the run's clock
_FEWEST_STEPS = 10
_SIMMER_SETTINGS = ("capacity", "limit", "queue_size")


class Role(StrEnum):
    """The words say in a spec why such columns are not analysed."""

    MEASURE = "measures"
    TOTAL = "running totals or averages"
    CLOCK = "clock times"
    ID = "ids and labels"
    SETTING = "settings, or the same in every row"
    SAMPLER = "the sampler's own"
    EMPTY = "without a value"


@dataclass
class Roles:
    """`kinds` are the labels that tell what each row is about, and `entity` the column of entities' ids."""

    columns: dict[Role, list[str]] = field(default_factory=lambda: {role: [] for role in Role})
    kinds: list[str] = field(default_factory=list)
    entity: str | None = None


def roles_of(layout: Layout) -> Roles:
    frame, table = layout.frame, layout.table
    taken = {layout.replication, layout.time, *layout.scenario}
    roles = Roles()
    columns = [column for column in frame if column.name not in taken]
    of_results = _naming_results(columns, layout)
    if not layout.one_row_each:
        ids = names.named((column.name for column in columns if column.name not in of_results), names.ENTITY)
        roles.entity = next((name for name in ids if name not in table.signal and _tells_entities(frame[name])), None)
    for column in columns:
        if column.name in of_results or _tells_kinds(column, layout, roles.entity):
            roles.kinds.append(column.name)
        else:
            roles.columns[_role(column, layout)].append(column.name)
    return roles


def _naming_results(columns: list[pl.Series], layout: Layout) -> list[str]:
    """In a long table of each run's results, whose values stand last."""
    values = [column for column in columns if column.dtype.is_float()]
    if layout.time or not values:
        return []
    scenarios = signs.combined(
        np.zeros_like(layout.runs), *(signs.codes_of(layout.frame[name]) for name in layout.scenario)
    )
    return signs.naming_results(columns, scenarios, layout.runs, signs.floats(values[-1]))


def _tells_entities(column: pl.Series) -> bool:
    return column.n_unique() > 1 and (signs.is_text(column) or signs.is_whole(column))


def _tells_kinds(column: pl.Series, layout: Layout, entity: str | None) -> bool:
    if column.drop_nulls().n_unique() < 2 or column.name == entity or is_named_state(column, layout):
        return False
    if column.name in layout.table.signal or signs.tells_kinds(column):
        return True
    if not signs.may_label(column) or column.null_count() or layout.one_row_each:
        return False
    labels = signs.codes_of(column)
    if entity:
        is_unit = names.is_named(column.name, names.IDENTIFIER)  # such as the server that an entity happened to get
        return not is_unit and signs.marks_stages(labels, layout.codes(entity))
    if layout.time is None:  # a row of results for each run and label
        return layout.has_several_runs and signs.distinct(layout.runs, labels) == len(labels)
    if names.is_named(layout.time, names.ARRIVAL) or names.is_named(column.name, names.EVENT):
        return False
    moments = layout.codes(layout.time)
    sampled_together = signs.distinct(moments, labels) > signs.NEARLY_ALL * signs.distinct(moments) * column.n_unique()
    return sampled_together or _has_own_states(column, layout, layout.time)


def is_named_state(column: pl.Series, layout: Layout) -> bool:
    """Words such as "Working" and "Down", each of which holds from its row's time."""
    is_log = layout.time and names.is_named(layout.time, names.TIME) and not column.null_count()
    return bool(is_log and names.is_named(column.name, names.NAMED_STATE) and signs.may_label(column))


def _has_own_states(label: pl.Series, layout: Layout, time: str) -> bool:
    states = [layout.frame[name] for name in names.named(layout.frame.columns, names.STATE)]
    states = [column for column in states if column.dtype.is_numeric() and not column.null_count()]
    states += [column for column in layout.frame if column.name != label.name and is_named_state(column, layout)]
    if not states or not layout.frame[time].dtype.is_numeric():
        return False
    times = signs.floats(layout.frame[time])
    order = np.lexsort((times, layout.runs))
    return any(signs.splits_states(label[order], layout.runs[order], times[order], column[order]) for column in states)


def _role(column: pl.Series, layout: Layout) -> Role:
    name, table = column.name, layout.table
    present = column.drop_nulls().drop_nans() if column.dtype.is_float() else column.drop_nulls()
    if not len(present):
        return Role.EMPTY
    if signs.is_text(column):
        return Role.MEASURE if present.n_unique() > 1 and signs.as_flag(column) is not None else Role.ID
    if name.endswith("__") or signs.is_sampling_weight(column, table.columns):
        return Role.SAMPLER
    if name in table.scenario or (name in _SIMMER_SETTINGS and is_simmer_resources(layout)):
        return Role.SETTING
    if signs.is_whole(column) and _numbers_something(column, layout):
        return Role.ID
    if present.n_unique() == 1:
        return Role.SETTING
    if layout.one_row_each:
        return Role.CLOCK if holds_timestamps(name, layout) else Role.MEASURE
    if name in table.running_means:
        return Role.TOTAL
    if _is_clock(column, layout):
        return Role.CLOCK
    return Role.TOTAL if names.is_named(name, names.RUNNING_MEAN) or _only_rises(name, layout) else Role.MEASURE


def is_simmer_resources(layout: Layout) -> bool:
    return {"resource", "time", "server", "queue", "capacity"} <= set(layout.frame.columns)


def _numbers_something(column: pl.Series, layout: Layout) -> bool:
    name = column.name
    if names.is_named(name, names.IDENTIFIER, names.RUN, names.SEED, names.SCENARIO, names.NUMBERED_KIND, names.CLASS):
        # "treatment" may be a length in whole minutes.
        return not names.is_named(name, names.SCENARIO) or signs.holds_labels(column) or column.n_unique() == 1
    if names.is_named(name, names.DRAW):
        return True
    if names.is_named(name, names.STEP, names.CALENDAR) and not layout.one_row_each:
        return True
    if names.is_named(name, names.PLACE) and not names.is_named(name, names.STATE):
        return column.n_unique() <= signs.MOST_KINDS
    steps = column.cast(pl.Float64).diff().drop_nulls() if layout.one_row_each else layout.steps(name)
    if layout.time and names.is_named(layout.time, names.ARRIVAL):  # given on arrival, though not all have a row
        return len(steps) > 3 and bool((steps > 0).all()) and steps.median() == 1
    return len(steps) > 3 and bool((steps == 1).all())


def _is_clock(column: pl.Series, layout: Layout) -> bool:
    """It moves with the run's clock, and on the same scale. A wait that grows through the day is no later than it."""
    if holds_timestamps(column.name, layout):
        return True
    by_name = names.is_named(column.name, names.MOMENT, names.ARRIVAL, names.TIME)
    if layout.time is None or not layout.frame[layout.time].dtype.is_numeric():
        steps = layout.steps(column.name)
        return by_name and (steps > 0).sum() > 2 * (steps < 0).sum()
    own, clock = signs.floats(column), signs.floats(layout.frame[layout.time])
    known = np.isfinite(own) & np.isfinite(clock)
    own, clock = own[known], clock[known]
    if len(own) < 3 or not np.ptp(own):
        return by_name
    # In a row for each interval or step, "entered" and "ended" are counts.
    if not np.ptp(clock) or (layout.table.row == "step" and signs.is_whole(column)):
        return False
    with np.errstate(all="ignore"):
        correlation = np.corrcoef(own, clock)[0, 1]
    if by_name:
        return bool(correlation > _FOLLOWS_IF_NAMED)
    is_later = (own >= clock).all() and not names.is_named(layout.time, names.STEP, names.CALENDAR)
    return bool(is_later and correlation > _FOLLOWS_CLOCK and own.std() < 2 * clock.std())


def _only_rises(name: str, layout: Layout) -> bool:
    steps = layout.steps(name)
    rises = int((steps > 0).sum())
    return len(steps) > _FEWEST_STEPS and rises > 0.1 * len(steps) and (steps < 0).sum() <= 0.03 * rises
