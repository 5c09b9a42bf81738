"""Event logs and records of several visits, turned into one row for each entity of a run."""

import json
import operator
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, reduce

import numpy as np
import polars as pl

from workbench import limits
from workbench.errors import DataError, counted
from workbench.expressions.aggregates import of_rows
from workbench.expressions.evaluate import NO_VALUE, evaluate_terms
from workbench.expressions.syntax import TIMES_OF, as_name
from workbench.expressions.tree import ALWAYS, Aggregate, Name, Node, as_text, names_in, rewritten, terms_in
from workbench.numerics.arrays import run_of_row
from workbench.readers.clocks import SECONDS_IN_A_DAY
from workbench.readers.table import Table, find_column
from workbench.results.findings import note, warning
from workbench.roles.outcomes import outcome_columns
from workbench.shaping import moments
from workbench.shaping.columns import Columns
from workbench.shaping.labels import labelling_columns
from workbench.shaping.missing import dropping
from workbench.shaping.uses import PICKS_A_ROW, need_of
from workbench.spec.keys import Entities, Shaping

OFTEN_REPEATED = 0.1  # share of entities; an event that repeats this often is not what its first time describes
_PART, _ROW, _TIME, _EVENT = "\0part", "\0row", "\0time", "\0event"
_MIDNIGHT = "\0midnight"
_NEEDS_EVERY_ROW = ("sum", "mean", "max", "last", "median", "quantile", "sd", *TIMES_OF)
_TAKES_TEXT = ("first", "last")


def entity_columns(table: Table, shaping: Shaping, keys: Sequence[str], time: str | None, wanted: set[str]) -> Columns:
    """Make the table of entities.

    `keys` tell scenarios and runs apart, and `wanted` are the names that later steps may read.
    """
    assert shaping.entities
    collapse = _Collapse(table, shaping, shaping.entities, time)
    entities = collapse.table_of(keys, wanted)
    columns, log = Columns(replace(entities, row=shaping.observation or entities.row), shaping), collapse.columns
    columns.zone, columns.ranks = log.zone, collapse.ranks(entities.frame)
    columns.elapsed.update(collapse.columns_that(moments.leaves_seconds))
    columns.zoneless.update(collapse.made_from(log.zoneless, entities.events))
    columns.times_of_day.update(collapse.made_from(log.times_of_day, entities.events))
    columns.durations.update(collapse.made_from(log.durations, entities.events))
    return columns


class _Collapse:
    """Gathers what to compute for each entity, so that one pass over the log does it all."""

    def __init__(self, table: Table, shaping: Shaping, entities: Entities, time: str | None) -> None:
        self.table, self.entities = table, entities
        self.derived = Columns(table, shaping)
        self.columns = Columns(table, shaping.model_copy(update={"derive": {}}))  # `derive` comes after
        self.time = table.find(time or "")
        self.inputs: dict[str, pl.Series] = {}
        self.outputs: list[pl.Expr] = []
        self.spellings: dict[str, list[str]] = {}  # of each event, with any padding
        self.repeats: dict[str, float] = {}
        self.findings = list(table.findings)
        if self.time:
            self.inputs[_TIME] = self.columns.lookup(self.time, "number")
            self.outputs.append(pl.col(_TIME).min())
        if self.time in self.columns.times_of_day:
            self.outputs.append((pl.col(_TIME).drop_nulls().diff() < -SECONDS_IN_A_DAY / 2).any().alias(_MIDNIGHT))

    def table_of(self, keys: Sequence[str], wanted: set[str]) -> Table:
        """Collapse the log, keeping only the events and the constant columns that are `wanted`."""
        table, nodes = self.table, self._nodes
        ids = [self.columns.stored_name(name) for name in self.entities.id]
        own = [name for key in keys for name in self.derived.inputs(self.derived.node(key))]
        grouping = list(dict.fromkeys([*own, *ids]))
        every_event = self._event_names()
        made = [*every_event, *self.entities.columns]
        events = [name for name in every_event if name in {find_column(text, made) for text in wanted}]
        stored = self._stored_to_keep(wanted, made)
        beside = {table.find(name) for node in nodes.values() for name in _outside_aggregates(node)}
        constants = [name for name in table.frame.columns if name in (stored | beside) - {*grouping, self.time}]
        aggregates = list(dict.fromkeys(term for node in nodes.values() for term in terms_in(node, Aggregate)))
        self._plan(events, constants, aggregates)
        self._check_times(events)
        found = self._collapsed(grouping, ids)
        self._check_midnight(found, aggregates)
        frame = found.select(*grouping, *self._constants(found, constants, wanted, beside))
        frame = frame.with_columns(found[_TIME].alias(self.time)) if self.time else frame
        frame = frame.with_columns(*self._events(found, events), *self._columns(found, frame, nodes, aggregates))
        clocks = self.columns.timestamps
        return replace(
            table,
            frame=frame,
            preview=self._preview(made),
            signal=[name for name in table.signal if name in frame.columns],
            findings=[*self.findings, *self.columns.remarks.values()],
            parts=np.flatnonzero(np.diff(found[_PART].to_numpy(), prepend=-1)).tolist(),
            locate=lambda row: (
                f"{table.place(found[_ROW][row])}: the entity {', '.join(str(found[name][row]) for name in ids)}"
            ),
            row="entity",
            events=events,
            repeats=self.repeats,
            utc_offsets=self.columns.utc_offsets,
            timestamps=[
                *self.columns_that(moments.is_timestamp),
                *([self.time, *events] if self.time in clocks else []),
            ],
        )

    @cached_property
    def _nodes(self) -> dict[str, Node]:
        """The expression for each of the entities' `columns`."""
        return {name: self.columns.node(text) for name, text in self.entities.columns.items()}

    def _stored_to_keep(self, wanted: set[str], made: Sequence[str]) -> set[str | None]:
        """Find the log's columns that are `wanted`, or that tell of runs and outcomes. Those `made` here hide any."""
        table = self.table
        stored = {table.find(name) for name in wanted if not find_column(name, made)}
        labelling = labelling_columns(table.frame.columns, self.columns.shaping)
        return stored.union(table.signal, labelling, outcome_columns(table.frame.columns))

    def columns_that(self, test: Callable[[Node, set[str]], bool]) -> list[str]:
        """List the entities' columns whose expression passes a test of what it does with the log's timestamps."""

        def as_time(part: Node) -> Node | None:
            return self._given_by(part) if isinstance(part, Aggregate) and part.function in TIMES_OF else None

        return [name for name, node in self._nodes.items() if test(rewritten(node, as_time), self.columns.timestamps)]

    def ranks(self, made: pl.DataFrame) -> dict[str, list[str]]:
        """Give the order of the labels in each of the entities' columns that picks one from a column of the log."""
        return {
            name: self.columns.ranked_labels(node.argument.name)
            for name, node in self._nodes.items()
            if isinstance(node, Aggregate) and isinstance(node.argument, Name) and made[name].dtype == pl.String
        }

    def _given_by(self, aggregate: Aggregate) -> Node:
        """Name what the aggregate's result is a value of."""
        return Name(self.time or "") if aggregate.function in TIMES_OF else aggregate.argument

    def made_from(self, clocks: set[str], events: Sequence[str]) -> list[str]:
        """The entities' columns that hold a value of one of these columns of the log."""
        picked = [
            name
            for name, node in self._nodes.items()
            if isinstance(node, Aggregate)
            and node.function in (*PICKS_A_ROW, *TIMES_OF)
            and self._given_by(node) in [*map(Name, clocks)]
        ]
        return [*picked, self.time, *events] if self.time and self.time in clocks else picked

    def _check_times(self, events: Sequence[str]) -> None:
        """Refuse a time that cannot be read, since its event would seem not to have happened."""
        if not self.time or not events or self.table.frame[self.time].dtype != pl.String:
            return
        if self.inputs[_TIME].null_count() == self.table.frame[self.time].null_count():
            return
        is_written = ~self.table.frame[self.time].str.strip_chars().str.to_lowercase().is_in(NO_VALUE)
        is_used = self.inputs[_EVENT].is_in([spelling for event in events for spelling in self.spellings[event]])
        unread = (is_written & is_used & self.inputs[_TIME].is_null()).fill_null(False).to_numpy()
        self.findings += dropping(self.columns, Name(self.time), unread, slice(0, len(unread)), int(is_used.sum()))

    def _check_midnight(self, found: pl.DataFrame, aggregates: Sequence[Aggregate]) -> None:
        """Warn if rows are picked by a time of day, and some entities go on past midnight."""
        by_time = [
            own
            for own in aggregates
            if own.test == ALWAYS
            and (own.function in _TAKES_TEXT or (own.function in PICKS_A_ROW and own.argument == Name(self.time or "")))
        ]
        if by_time and _MIDNIGHT in found.columns and (count := int(found[_MIDNIGHT].sum())):
            message = (
                f'For {counted(count, "entity")}, "{self.time}" goes back by over 12 hours, as it does at midnight, so '
                f"{as_text(by_time[0])} picks the wrong row. Write the times with their dates."
            )
            self.findings.append(warning("past_midnight", message))

    def _event_names(self) -> list[str]:
        if self.entities.event is None:
            return []
        if self.time is None:
            raise DataError(f"{self.table.origin}: `entities` with `event` needs times. Set `time` to their column.")
        column = self.inputs[_EVENT] = self.table.frame[self.columns.stored_name(self.entities.event)].cast(pl.String)
        written = column.unique().drop_nulls().sort().to_list()
        if len(written) > limits.GROUPS:
            raise DataError(
                f'{self.table.origin}: "{column.name}" has {len(written):,} values. `event` should name the column of '
                "event names."
            )
        for spelling in written:
            self.spellings.setdefault(unicodedata.normalize("NFC", spelling.strip()), []).append(spelling)
        return list(self.spellings)

    def _plan(self, events: Sequence[str], constants: Sequence[str], aggregates: Sequence[Aggregate]) -> None:
        """Add the inputs and outputs that each event, constant and aggregate needs."""
        for index, event in enumerate(events):
            happens = reduce(operator.or_, (self.inputs[_EVENT] == spelling for spelling in self.spellings[event]))
            name = f"\0event {index}"
            self.inputs[name] = pl.select(pl.when(happens).then(self.inputs[_TIME])).to_series()
            self.outputs += [pl.col(name).min(), pl.col(name).count().alias(f"{name} count")]
        for name in constants:
            self.inputs[name] = self.table.frame[name]
            present = pl.col(name).drop_nulls()
            self.outputs += [present.first(), (present.n_unique() > 1).alias(f"\0varies {name}")]
        for index, aggregate in enumerate(aggregates):
            self._plan_aggregate(f"\0term {index}", aggregate)

    def _plan_aggregate(self, name: str, aggregate: Aggregate) -> None:
        function = aggregate.function
        if function in TIMES_OF and not self.time:
            raise DataError(f"{as_text(aggregate)} needs times. Set `time` on the source to their column.")
        values = self._argument_of(aggregate)
        counts = self.columns.values(aggregate.test, "truth").fill_null(False)
        self.inputs[name] = pl.select(pl.when(counts).then(values)).to_series()
        ordered = pl.col(name)
        if self.time and function in _TAKES_TEXT:  # a row without a time is picked only if there is no other
            ordered = ordered.sort_by(_TIME, nulls_last=function == "first", maintain_order=True)
        self.outputs.append(of_rows(aggregate, ordered, pl.col(_TIME)).alias(name))
        if function in _NEEDS_EVERY_ROW and (gaps := counts & values.is_null()).any():
            self.inputs[f"{name} gaps"] = gaps
            self.outputs += [pl.col(f"{name} gaps").any(), pl.col(name).count().alias(f"{name} count")]

    def _argument_of(self, aggregate: Aggregate) -> pl.Series:
        """Read an aggregate's argument in every row. Text stays text only if none of it is a number."""
        function, need = aggregate.function, need_of(aggregate.function)
        argument = self.columns.countable(aggregate.argument) if function == "count" else aggregate.argument
        values = self.columns.values(argument, "any" if function in _TAKES_TEXT else need)
        if need == "truth" or (values.dtype == pl.String and self.columns.values(argument, need).count()):
            return self.columns.values(argument, need).cast(pl.Float64)
        return values

    def _collapsed(self, grouping: Sequence[str], ids: Sequence[str]) -> pl.DataFrame:
        """One row for each entity, in order of first appearance."""
        table, everything = self.table, slice(0, self.table.frame.height)
        frame = table.frame.select(grouping).with_columns(**self.inputs).with_row_index(_ROW)
        parts = [_PART] if len(table.parts) > 1 else []
        if parts:
            frame = frame.with_columns(pl.Series(_PART, run_of_row(np.append(table.parts, everything.stop))))
        for name in ids:
            if table.frame[name].null_count():
                absent = table.frame[name].is_null().to_numpy()
                self.findings += dropping(self.columns, Name(name), absent, everything, everything.stop)
                frame = frame.drop_nulls(name)
        found = frame.lazy().group_by(*parts, *grouping).agg(pl.col(_ROW).min(), *self.outputs).sort(_ROW).collect()
        return found if parts else found.with_columns(pl.lit(0).alias(_PART))

    def _constants(
        self, found: pl.DataFrame, names: Sequence[str], wanted: set[str], beside: set[str | None]
    ) -> list[str]:
        varying = [name for name in names if found[f"\0varies {name}"].any()]
        if needed := [name for name in varying if name in beside | {self.table.find(text) for text in wanted}]:
            raise DataError(
                f'{self.table.origin}: "{needed[0]}" differs between the rows of an entity, so it has no one value. '
                f"Say which is meant under `entities`, as in `columns: {{x: first({as_name(needed[0])})}}`."
            )
        return [name for name in names if name not in varying]

    def _events(self, found: pl.DataFrame, events: Sequence[str]) -> Iterator[pl.Series]:
        for index, event in enumerate(events):
            counts = found[f"\0event {index} count"]
            lacking, repeating = int((counts == 0).sum()), int((counts > 1).sum())
            if lacking:
                message = f'{counted(lacking, "entity")} of {found.height:,} have no event "{event}".'
                self.findings.append(note("lacking_event", message))
            if repeating:
                self.repeats[event] = 1 - (found.height - lacking) / int(counts.sum())
                message = (
                    f'{counted(repeating, "entity")} of {found.height:,} repeat the event "{event}"; its first time is '
                    "used."
                )
                remedy = (
                    " Check that `id` and `replication` tell entities apart. If they do, choose the time under "
                    f"`columns`, as in first({as_name(self.time or '')}, where={as_name(self.entities.event or '')} == "
                    f"{json.dumps(event)})."
                )
                often = repeating > OFTEN_REPEATED * (found.height - lacking)
                self.findings.append((warning if often else note)("repeated_event", message + remedy * often))
            yield found[f"\0event {index}"].alias(event)

    def _columns(
        self, found: pl.DataFrame, frame: pl.DataFrame, nodes: Mapping[str, Node], aggregates: Sequence[Aggregate]
    ) -> Iterator[pl.Series]:
        terms: dict[Node, pl.Series] = {
            aggregate: found[f"\0term {index}"] for index, aggregate in enumerate(aggregates)
        }
        for index, aggregate in enumerate(aggregates):
            if f"\0term {index} gaps" not in found.columns:
                continue
            gaps, present = found[f"\0term {index} gaps"], found[f"\0term {index} count"] > 0
            terms[aggregate] = pl.select(pl.when(present | ~gaps).then(terms[aggregate])).to_series()
            if partly := int((gaps & present).sum()):
                argument = as_text(aggregate.argument, inner=True)
                message = (
                    f"In {as_text(aggregate)}, {counted(partly, 'entity')} lack the value in some of their rows, which "
                    "are passed over, so unfinished ones look shorter. If that is meant, add where=not "
                    f"is_missing({argument}). "
                    f"To leave them out, make a column any(is_missing({argument})) and filter on it."
                )
                self.findings.append(warning("partial_entities", message))
        collapsed = Columns(replace(self.table, frame=frame, preview=None), self.columns.shaping)
        for name, node in nodes.items():
            with self.columns.in_expression(as_text(node)):
                yield evaluate_terms(node, terms, collapsed.lookup, frame.height, "any").alias(name)

    def _preview(self, made: Sequence[str]) -> pl.DataFrame:
        """An empty table with every name, so that each can be suggested for a misspelt one."""
        rows = pl.DataFrame(schema=self.table.columns)
        return rows.with_columns(pl.lit(None).alias(name) for name in made if name not in rows.columns)


def _outside_aggregates(node: Node) -> list[str]:
    return names_in(rewritten(node, lambda part: ALWAYS if isinstance(part, Aggregate) else None))
