"""From a table's layout to the study that its owner would write."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import polars as pl

from workbench.errors import DataError, counted
from workbench.expressions.syntax import parsed_or_none
from workbench.methods.auto.start import LONG_RUN
from workbench.results.estimate import Horizon
from workbench.shaping import names, signs
from workbench.shaping.guessing import journeys
from workbench.shaping.guessing.layout import Layout
from workbench.shaping.guessing.plan import Key, Plan, Proposal
from workbench.shaping.guessing.roles import Role, is_named_state, is_simmer_resources, roles_of
from workbench.shaping.leftovers import warm_up_tests

MOST_ANALYSES = 100
_EARLY = 0.1  # a first row within this share of the clock's range suggests that runs began at 0
_UNEVEN = 10  # different gaps between rows
_WEIGHTED = Key("time_weighted", True, "a state: it holds until the next row")


def plan_of(layout: Layout, horizon: Horizon | None = None) -> Plan:
    """`horizon` is the user's own, if given."""
    return _Planner(layout, horizon).plan()


class _Planner:
    def __init__(self, layout: Layout, horizon: Horizon | None) -> None:
        self.layout, self.frame, self.table = layout, layout.frame, layout.table
        self.roles = roles_of(layout)
        self.horizon = self._horizon(horizon)
        self.whole_runs = layout.has_several_runs and self.horizon.value == "terminating" and not self.horizon.offered

    def plan(self) -> Plan:
        layout, roles = self.layout, self.roles
        plan = Plan({"data": [*self._runs(), *([] if self._needs_no_horizon() else [self.horizon])]})
        plan.doubts += [layout.doubt] if layout.doubt else []
        if layout.per_column:
            runs = [column for column in self.frame if column.name not in layout.scenario]
            plan.sources["data"] += _if_missing(any(column.null_count() for column in runs))
            plan.analyses = [Proposal("value", "value")]
            return plan
        if roles.entity and (event := journeys.event_column(layout, roles)):
            self._add_events(plan, roles.entity, event)
        if not plan.analyses:
            self._add_rows(plan)
        if not plan.analyses:
            raise DataError(
                f"{self.table.origin} has no column of numbers to analyse, other than ids and clock times. Check "
                "`--delimiter`, `--decimal` or `--skip`."
            )
        self._account(plan)
        return plan

    def _needs_no_horizon(self) -> bool:
        return self.layout.one_row_each and not (self.layout.doubt or self.layout.per_column) and self.horizon.offered

    def _runs(self) -> Iterator[Key]:
        layout = self.layout
        if layout.per_column:
            yield Key("replication", {"per": "column"}, "each column is named like a run")
        elif layout.replication:
            yield Key("replication", layout.replication, f"{counted(layout.run_count, 'run')} found")
        else:
            yield Key("replication", "COLUMN", "or {per: row}; each file is now one run", offered=True)
        if layout.scenario:
            yield Key("scenario", layout.scenario, "analysed separately")
        if layout.time:
            yield Key("time", layout.time, "orders the rows of a run")

    def _horizon(self, given: Horizon | None) -> Key:
        layout = self.layout
        if layout.doubt and not given:
            return Key("horizon", "terminating", "one whole run gives no interval: see CANNOT TELL above")
        has_draws = names.is_named(layout.time or "", names.DRAW, names.CHAIN_STATE)
        is_chain = has_draws or "chain" in names.words(layout.replication or "")
        horizon = given or self.table.horizon or ("steady_state" if is_chain else None)
        rows = self.frame.height / signs.distinct(layout.codes(*self.roles.kinds))
        if not horizon and (layout.has_several_runs or layout.per_column) and 1 < rows < LONG_RUN:
            horizon = "terminating"
        if horizon == "terminating":
            return Key("horizon", horizon, "whole runs count; steady_state if they stand for the long run")
        if horizon:
            return Key("horizon", horizon, "the long run, after a warm-up")
        return Key("horizon", "terminating", "if runs end naturally; otherwise steady_state", offered=True)

    def _add_events(self, plan: Plan, entity: str, event: str) -> None:
        plan.analyses, lacking = journeys.between_events(self.layout, entity, event)
        if plan.analyses:
            entities = Key("entities", {"id": entity, "event": event}, "a row for each, with the time of each event")
            plan.sources["data"] += [entities, *_if_missing(lacking)]
            plan.analyses = [replace(item, reads=(entity, event)) for item in plan.analyses]

    def _add_rows(self, plan: Plan) -> None:
        layout, roles = self.layout, self.roles
        measures, clocks = roles.columns[Role.MEASURE], journeys.clocks_in_order(layout, roles)
        measures = [name for name in measures if not warm_up_tests(self.frame, [name])]
        if all(name in self.frame.columns for name in names.SIMMER_ARRIVALS):
            found = list(_of_simmer_arrivals())
            found += [_of_column(name) for name in measures if name not in names.SIMMER_ARRIVALS]
        elif self.table.format.startswith("omnetpp"):
            found = list(self._of_signals())
        else:
            found = [item for name in measures for item in self._of_measure(name)]
            found += [item for column in self.frame if is_named_state(column, layout) for item in _of_states(column)]
            found += journeys.between_clocks(layout, clocks, measures)
            found += [self._final(name) for name in roles.columns[Role.TOTAL] if self._has_final_value(name)]
        if not found:  # better what is constant or only rises than nothing
            found = [_of_column(name) for name in roles.columns[Role.TOTAL] or roles.columns[Role.SETTING]]
        plan.analyses = [replace(item, keys=[*item.keys, *self._groups(item)]) for item in found]
        if any(_WEIGHTED in item.keys for item in found):
            plan.sources["data"] += self._span()
        source = list(plan.sources["data"])
        read = {name for item in found for name in item.reads} | {*roles.kinds, *filter(None, [layout.replication])}
        plan.sources["data"] += _if_missing(any(_has_gaps(self.frame[name]) for name in read))
        if roles.entity and roles.kinds and len(clocks) > 1:
            self._add_journeys(plan, source, roles.entity, clocks[0], clocks[-1])

    def _add_journeys(self, plan: Plan, source: list[Key], entity: str, first: str, last: str) -> None:
        """From end to end, if entities pass through several nodes."""
        if signs.distinct(self.layout.codes(entity)) == self.frame.height or _has_gaps(self.frame[last]):
            return
        columns = {"entered": f"min({signs.in_expression(first)})", "left": f"max({signs.in_expression(last)})"}
        remark = "a row for each; one that is still on its way counts up to its last record"
        plan.sources["journeys"] = [*source, Key("entities", {"id": entity, "columns": columns}, remark)]
        plan.analyses.append(Proposal("end_to_end", "left - entered", source="journeys", reads=(entity,)))

    def _of_measure(self, name: str) -> Iterator[Proposal]:
        layout = self.layout
        if layout.one_row_each or "`" in name:
            yield _of_column(name)
        elif layout.has_several_runs and signs.distinct(layout.codes(name)) == layout.run_count:
            yield self._final(name, "written on every row of its run")
        elif self._is_state(self.frame[name], name):
            yield replace(_of_column(name), keys=[_WEIGHTED])
        elif self._repeats_for_agents(name) and self.whole_runs:
            yield self._final(name)
        else:
            yield _of_column(name)
            if self.whole_runs and names.is_named(layout.time or "", names.STEP) and not self.roles.entity:
                yield self._final(name)

    def _repeats_for_agents(self, name: str) -> bool:
        """A value of the model on each agent's row, whose plain mean would count crowded steps more."""
        if not (self.roles.entity and self.layout.time):
            return False
        moments = signs.distinct(self.layout.codes(self.layout.time))
        return moments < self.frame.height / 2 and signs.distinct(self.layout.codes(self.layout.time, name)) == moments

    def _has_final_value(self, name: str) -> bool:
        return self.layout.has_several_runs and not self.layout.one_row_each and "`" not in name

    def _final(self, name: str, remark: str = "at the end of each run") -> Proposal:
        label = Key("label", f"{name}, {remark}")
        return Proposal(f"final_{name}", f"last({signs.in_expression(name)})", [label], reads=(name,))

    def _of_signals(self) -> Iterator[Proposal]:
        """A long table with the name of each row's quantity."""
        for (signal,), rows in self.frame.group_by("name", maintain_order=True):
            keys = [Key("where", f"name == {signs.literal(signal)}")]
            keys += [Key("by", ["module"])] if rows["module"].n_unique() > 1 else []
            keys += [_WEIGHTED] if self._is_state(rows["value"], str(signal), rows) else []
            yield Proposal(str(signal), "value", keys, reads=("name", "module", "value"))

    def _is_state(self, column: pl.Series, name: str, rows: pl.DataFrame | None = None) -> bool:
        """A count that is written whenever it changes."""
        time = self.layout.time
        if not time or names.is_named(time, names.ARRIVAL, names.STEP) or not signs.is_whole(column):
            return False
        times = (self.frame if rows is None else rows)[time]
        if not times.dtype.is_numeric() or times.cast(pl.Float64).diff().round(9).n_unique() <= _UNEVEN:
            return False
        steps = np.abs(np.diff(signs.floats(column)))
        is_stepwise = np.mean(steps == 1) > 0.3 and np.mean(steps <= 1) > signs.NEARLY_ALL and column.n_unique() > 2
        return bool(is_stepwise or names.is_named(name, names.STATE))

    def _span(self) -> Iterator[Key]:
        times = signs.floats(self.frame[self.layout.time or ""])
        starts_idle = is_simmer_resources(self.layout) and 0 <= np.nanmin(times) < _EARLY * np.nanmax(times)
        yield Key("since", 0, "when runs began; a state is 0 until its first row", offered=not starts_idle)
        yield Key("until", "TIME", "when they ended; each now ends at its last row", offered=True)

    def _groups(self, item: Proposal) -> Iterator[Key]:
        if self.table.format.startswith("omnetpp"):
            return
        if self.layout.one_row_each:
            yield from [Key("by", self.roles.kinds)] if self.roles.kinds else []
            return
        is_outcome = any(names.is_named(name, names.FINISHED, names.GAVE_UP) for name in item.reads)
        tests = dict.fromkeys(warm_up_tests(self.frame, self.frame.columns), "after the warm-up")
        tests |= {self._served: "only those who were served"} if self._served and not is_outcome else {}
        if tests and _WEIGHTED not in item.keys:
            yield Key("where", " and ".join(tests), ", ".join(dict.fromkeys(tests.values())))
        labels = [name for name in self.roles.columns[Role.ID] if names.is_named(name, names.CLASS)]
        labels = [name for name in labels if 1 < self.frame[name].n_unique() <= signs.MOST_KINDS]
        if self.roles.kinds:
            yield Key("by", self.roles.kinds, "each on its own")
        elif labels and _WEIGHTED not in item.keys:
            yield Key("by", labels[:1], "for each on its own", offered=True)

    @cached_property
    def _served(self) -> str:
        """The test that leaves out those who gave up. Empty if none did."""
        outcomes = (signs.gave_up(self.frame[name]) for name in signs.outcome_columns(self.frame.columns))
        tests = [test for count, test in outcomes if 0 < count < self.frame.height]
        return " and ".join(tests + ["end_time > start_time"] * bool(signs.balkers(self.frame)))

    def _account(self, plan: Plan) -> None:
        """Every column is used, or named with the reason why not."""
        extra, plan.analyses = plan.analyses[MOST_ANALYSES:], plan.analyses[:MOST_ANALYSES]
        used = {name for item in plan.analyses for name in item.reads}
        reasons = {str(role): columns for role, columns in self.roles.columns.items() if role != Role.MEASURE}
        reasons["further measures, which can be added below"] = self.roles.columns[Role.MEASURE]
        reasons["not single values"] = [name for name in self.table.columns if name not in self.frame.columns]
        for reason, columns in reasons.items():
            if unused := [name for name in columns if name not in used]:
                plan.left_out[reason] = unused
        if unnamed := [item.name for item in extra if used.issuperset(item.reads)]:
            plan.left_out[f"beyond the first {MOST_ANALYSES} analyses"] = unnamed
        if weights := names.named(self.roles.columns[Role.SAMPLER], names.WEIGHT):
            plan.doubts.append(f'"{weights[0]}" may be a weight. Each result warns of it, and says how to apply it.')


def _of_column(name: str) -> Proposal:
    """A name that reads as some other expression needs its backticks."""
    value = signs.in_expression(name) if parsed_or_none(name) and "`" not in name else name
    return Proposal(name, value, reads=(name,))


def _of_states(column: pl.Series) -> Iterator[Proposal]:
    for state in column.unique(maintain_order=True):
        value = f"{signs.in_expression(column.name)} == {signs.literal(state)}"
        label = Key("label", f"Share of the time {state}")
        yield Proposal(f"{column.name}_{state}", value, [label, _WEIGHTED], reads=(column.name,))


def _of_simmer_arrivals() -> Iterator[Proposal]:
    yield Proposal("wait", "round(end_time - start_time - activity_time, 9)", reads=names.SIMMER_ARRIVALS)
    yield Proposal("stay", "end_time - start_time", reads=names.SIMMER_ARRIVALS[:2])


def _has_gaps(column: pl.Series) -> bool:
    return bool(column.null_count()) or (column.dtype.is_float() and not column.is_finite().all())


def _if_missing(gaps: bool) -> list[Key]:
    return [Key("missing", "drop", "some values are lacking; a warning says if that could matter")] if gaps else []
