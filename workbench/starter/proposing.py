"""From the account of a table to the analyses that its owner would write."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from workbench.errors import DataError
from workbench.expressions.syntax import parsed_or_none
from workbench.expressions.writing import in_expression, literal
from workbench.results.estimate import Horizon
from workbench.roles import outcomes, vocabulary
from workbench.roles.account import Account, Judgement, Role
from workbench.roles.columns import CONSTANT, EMPTY, IDLE, every_role, is_simmer_resources, is_state
from workbench.roles.exposure import as_weight, exposure_of
from workbench.roles.kinds import MOST_KINDS
from workbench.roles.view import Column
from workbench.starter import journeys
from workbench.starter.plan import Key, Plan, Proposal
from workbench.starter.source import are_files_scenarios, horizon_key, other_readings, structure_keys

MOST_ANALYSES = 100
_EARLY = 0.1  # a first row within this share of the clock's range suggests that runs began at 0
_WEIGHTED = Key("time_weighted", True, "a state: it holds until the next row")
_EFFECTS = Key("compare", {"effects": True}, "which factors matter? One run of each setting can tell")
_FILES_DIFFER = (
    "The files' names differ in more than a number, so they may be of different scenarios. If they are all runs of "
    "one, delete `scenario`. Otherwise give each scenario a source, or a column in its files."
)


def plan_of(account: Account, horizon: Horizon | None = None) -> Plan:
    """Propose a study of the table. `horizon` is the user's own, if given."""
    return _Planner(account, horizon).plan()


class _Planner:
    def __init__(self, account: Account, horizon: Horizon | None) -> None:
        self.account, self.view, self.table = account, account.view, account.view.table
        self.roles = every_role(account)
        self.horizon = horizon_key(account, horizon)
        is_terminating = self.horizon is not None and self.horizon.value == "terminating" and not self.horizon.offered
        self.whole_runs = account.has_several_runs and is_terminating
        measured = self._having(Role.RESULT, Role.STATE)
        self.results = [column for column in measured if not outcomes.warm_up_tests([column.series])]
        self.other_times = [column for column in self._having(Role.CLOCK) if column is not account.clock]

    def _having(self, *roles: Role) -> list[Column]:
        return self.view.chosen(name for name, own in self.roles.items() if own.role in roles and own is not EMPTY)

    def plan(self) -> Plan:
        account = self.account
        plan = Plan({"data": [*structure_keys(account), *filter(None, [self.horizon])]})
        self._describe(plan)
        if account.run_columns:
            runs = self.view.chosen(account.run_columns)
            plan.sources["data"] += _if_missing(not all(column.is_complete for column in runs))
            plan.analyses = [Proposal("value", "value")]
            return plan
        if event := journeys.event_column(account, self.other_times, bool(self.results)):
            self._add_events(plan, event)
        if not plan.analyses:
            self._add_rows(plan)
        if not plan.analyses:
            raise DataError(
                f"{self.table.origin} has no column of numbers to analyse, other than ids and clock times. Check "
                "`--delimiter`, `--decimal` or `--skip`."
            )
        if len(account.factors) > 1 and account.doubt and account.scenarios.is_single_rows:
            plan.analyses = [replace(item, keys=[*item.keys, _EFFECTS]) for item in plan.analyses]
        self._list_what_is_left_out(plan)
        return plan

    def _describe(self, plan: Plan) -> None:
        account, doubt = self.account, self.account.doubt
        plan.readings = other_readings(account)
        if doubt:
            choose = "Remove the # from the keys of the right reading, below." * bool(doubt.readings)
            plan.doubts.append(" ".join(filter(None, [f"In this file, {doubt.cause}.", doubt.remedy, choose])))
        elif are_files_scenarios(account) and not account.run:
            plan.doubts.append(_FILES_DIFFER)
        elif not are_files_scenarios(account):
            plan.sentence = account.sentence()
        if (weights := self._having(Role.WEIGHT)) and not self._sure_weight:
            name = weights[0].name
            plan.doubts.append(f'"{name}" may be a weight. Each result warns of it, and says how to apply it.')

    def _add_events(self, plan: Plan, event: Column) -> None:
        assert self.account.entity
        keys = {"id": self.account.entity.name, "event": event.name}
        proposals, lacking = journeys.between_events(self.account, event)
        if proposals:
            entities = Key("entities", keys, "a row for each, with the time of each event")
            plan.sources["data"] += [entities, *_if_missing(lacking)]
            plan.analyses = [replace(item, reads=tuple(keys.values())) for item in proposals]

    def _add_rows(self, plan: Plan) -> None:
        account, clocks = self.account, journeys.clocks_in_order(self.account.clock, self.other_times)
        found = self._proposals(clocks)
        plan.analyses = [replace(item, keys=[*item.keys, *self._row_keys(item)]) for item in found]
        if any(_WEIGHTED in item.keys for item in found):
            plan.sources["data"] += self._span()
        source = list(plan.sources["data"])
        read = [*self.view.chosen({name for item in found for name in item.reads}), *account.kinds, account.run]
        plan.sources["data"] += _if_missing(not all(column.is_complete for column in read if column))
        if account.entity and account.kinds and len(clocks) > 1:
            self._add_journeys(plan, source, account.entity, clocks[0], clocks[-1])

    def _proposals(self, clocks: list[Column]) -> list[Proposal]:
        if self.view.columns.keys() >= set(vocabulary.SIMMER_ARRIVALS):
            others = (_of_column(own.name) for own in self.results if own.name not in vocabulary.SIMMER_ARRIVALS)
            return [*_of_simmer_arrivals(), *others]
        if self.table.format.startswith("omnetpp"):
            return list(self._of_signals())
        found = [item for column in self.results for item in self._of_result(column)]
        found += journeys.between_clocks(clocks, self.results)
        totals = self._having(Role.TOTAL)
        found += [_final(column.name) for column in totals if self.account.has_several_runs and "`" not in column.name]
        constants = [column for column in self._having(Role.SETTING) if self.roles[column.name] is CONSTANT]
        return found or [_of_column(column.name) for column in totals or constants[-1:]]  # better than nothing

    def _add_journeys(self, plan: Plan, source: list[Key], entity: Column, first: Column, last: Column) -> None:
        """Add the time from end to end, if entities pass through several nodes."""
        if self.account.runs.by(entity).is_single_rows or not last.is_complete:
            return
        columns = {"entered": f"min({in_expression(first.name)})", "left": f"max({in_expression(last.name)})"}
        remark = "a row for each; one that is still on its way counts up to its last record"
        plan.sources["journeys"] = [*source, Key("entities", {"id": entity.name, "columns": columns}, remark)]
        plan.analyses.append(Proposal("end_to_end", "left - entered", source="journeys", reads=(entity.name,)))

    def _of_result(self, column: Column) -> Iterator[Proposal]:
        account, name = self.account, column.name
        if column.is_text and self.roles[name].role is Role.STATE:
            yield from _of_named_states(column)
        elif account.runs.by(*account.kinds).is_single_rows or "`" in name:
            yield _of_column(name)
        elif account.has_several_runs and account.runs.fixes(column):
            yield _final(name, "written on every row of its run")
        elif self.roles[name].role is Role.STATE:
            yield replace(_of_column(name), keys=[_WEIGHTED])
        elif self._repeats_for_agents(column) and self.whole_runs:
            yield _final(name)
        else:
            yield _of_column(name)
            if self.whole_runs and account.clock and account.clock.is_named(vocabulary.STEP) and not account.entity:
                yield _final(name)

    def _repeats_for_agents(self, column: Column) -> bool:
        """Whether it is a value of the model on each agent's row, whose plain mean would count crowded steps more."""
        if not (self.account.entity and self.account.clock):
            return False
        moments = self.account.runs.by(self.account.clock)
        return moments.count < len(column) / 2 and moments.fixes(column)

    def _of_signals(self) -> Iterator[Proposal]:
        """Propose an analysis for each quantity of a long table."""
        for (signal,), rows in self.table.frame.group_by("name", maintain_order=True):
            keys = [Key("where", f"name == {literal(signal)}")]
            keys += [Key("by", ["module"])] if rows["module"].n_unique() > 1 else []
            clock = Column(rows[self.table.time]) if self.table.time else None
            keys += [_WEIGHTED] if is_state(Column(rows["value"]), clock, str(signal)) else []
            yield Proposal(str(signal), "value", keys, reads=("name", "module", "value"))

    def _span(self) -> Iterator[Key]:
        assert self.account.clock
        times = self.account.clock.numbers
        starts_idle = is_simmer_resources(self.view) and 0 <= np.nanmin(times) < _EARLY * np.nanmax(times)
        yield Key("since", 0, "when runs began; a state is 0 until its first row", offered=not starts_idle)
        yield Key("until", "TIME", "when they ended; each now ends at its last row", offered=True)

    def _row_keys(self, item: Proposal) -> Iterator[Key]:
        """Say which rows count, in which groups, and how much."""
        is_of_rows = _WEIGHTED not in item.keys and not self.account.runs.is_single_rows
        if not self.table.format.startswith("omnetpp"):  # whose signals have their own `where` and `by`
            yield from self._where(item) if is_of_rows else ()
            yield from self._by(is_of_rows)
        yield from self._weight(item)

    def _where(self, item: Proposal) -> Iterator[Key]:
        flags = (column.series for column in self.view.named(vocabulary.WARM_UP))
        tests = dict.fromkeys(outcomes.warm_up_tests(flags), "after the warm-up")
        if self._served and not vocabulary.named(item.reads, vocabulary.FINISHED, vocabulary.GAVE_UP):
            tests[self._served] = "only those who were served"
        if tests:
            yield Key("where", " and ".join(tests), ", ".join(dict.fromkeys(tests.values())))

    def _by(self, is_of_rows: bool) -> Iterator[Key]:
        classes = [column for column in self._having(Role.ID) if column.is_named(vocabulary.CLASS)]
        if self.account.kinds:
            yield Key("by", [column.name for column in self.account.kinds], "each on its own")
        elif is_of_rows and (labels := [own.name for own in classes if 1 < own.levels <= MOST_KINDS]):
            yield Key("by", labels[:1], "for each on its own", offered=True)

    @cached_property
    def _sure_weight(self) -> Column | None:
        """The one column whose name can only mean a sampling weight."""
        weights = self._having(Role.WEIGHT)
        return weights[0] if len(weights) == 1 and not weights[0].is_named(vocabulary.BARE_WEIGHT) else None

    def _weight(self, item: Proposal) -> Iterator[Key]:
        """Weight the mean of a column. A weight that is only likely is offered."""
        if _WEIGHTED in item.keys or item.reads != (item.name,):
            return
        if weights := self._having(Role.WEIGHT):
            yield Key("weight", as_weight(weights[0]), "how much each row counts", offered=not self._sure_weight)
        elif not self.account.runs.is_single_rows and (exposure := exposure_of(item.name, self.view)):
            is_sure = exposure.is_named(vocabulary.MEASURED_EXPOSURE)
            yield Key("weight", as_weight(exposure), "how much lies behind each row's average", offered=not is_sure)

    @cached_property
    def _served(self) -> str:
        """The test that leaves out those who gave up. Empty if none did."""
        columns = self.view.chosen(outcomes.outcome_columns(list(self.view.columns)))
        found = (outcomes.gave_up(column.series) for column in columns)
        tests = [test for count, test in found if 0 < count < len(self.view)]
        return " and ".join(tests + ["end_time > start_time"] * bool(outcomes.balkers(self.view).any()))

    def _list_what_is_left_out(self, plan: Plan) -> None:
        """Name every column that is not used, with the reason."""
        extra, plan.analyses = plan.analyses[MOST_ANALYSES:], plan.analyses[:MOST_ANALYSES]
        used = {name for item in plan.analyses for name in item.reads} | set(self.account.grain)
        used |= {column.name for column in (self.account.run, self.account.clock, self._sure_weight) if column}
        for name in (name for name in self.table.columns if name not in used):
            plan.left_out.setdefault(_why_left_out(self.roles.get(name)), []).append(name)
        if unnamed := [item.name for item in extra if used.issuperset(item.reads)]:
            plan.left_out[f"beyond the first {MOST_ANALYSES} analyses"] = unnamed


def _why_left_out(judgement: Judgement | None) -> str:
    if judgement is None:
        return "not single values"
    return f"it {judgement.reason}" if judgement in (CONSTANT, EMPTY, IDLE) else str(judgement.role)


def _of_column(name: str) -> Proposal:
    """Propose a column's mean. A name that reads as some other expression needs its backticks."""
    value = in_expression(name) if parsed_or_none(name) and "`" not in name else name
    return Proposal(name, value, reads=(name,))


def _final(name: str, remark: str = "at the end of each run") -> Proposal:
    return Proposal(f"final_{name}", f"last({in_expression(name)})", [Key("label", f"{name}, {remark}")], reads=(name,))


def _of_named_states(column: Column) -> Iterator[Proposal]:
    for state in column.series.unique(maintain_order=True):
        value = f"{in_expression(column.name)} == {literal(state)}"
        label = Key("label", f"Share of the time {state}")
        yield Proposal(f"{column.name}_{state}", value, [label, _WEIGHTED], reads=(column.name,))


def _of_simmer_arrivals() -> Iterator[Proposal]:
    yield Proposal("wait", "round(end_time - start_time - activity_time, 9)", reads=vocabulary.SIMMER_ARRIVALS)
    yield Proposal("stay", "end_time - start_time", reads=vocabulary.SIMMER_ARRIVALS[:2])


def _if_missing(gaps: bool) -> list[Key]:
    return [Key("missing", "drop", "some values are lacking; a warning says if that could matter")] if gaps else []
