"""How a sample is made from a source's columns, in a form that R can follow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import numpy as np
import polars as pl

from workbench.crosscheck.job import SharedTable
from workbench.expressions.evaluate import Need
from workbench.expressions.syntax import parse
from workbench.expressions.tree import (
    ALWAYS,
    TESTS,
    Active,
    Aggregate,
    Call,
    Constant,
    Name,
    Node,
    as_text,
    spans_rows,
    terms_in,
)
from workbench.numerics.arrays import Floats, run_of_row
from workbench.roles.view import is_text
from workbench.shaping.columns import Columns
from workbench.shaping.comparisons import is_date_or_time
from workbench.shaping.dataset import Dataset
from workbench.shaping.initial import COUNTS, initial_row
from workbench.shaping.measures import Measure
from workbench.shaping.request import Prepared, Request
from workbench.shaping.weighting import SLOPE_STEP

MOST_ROWS = 250_000
_EXACT_WHOLE = 2**53
_TEXT_TESTS = ("contains", "startswith", "endswith")
Tree = dict[str, Any]


@dataclass(frozen=True)
class Recipe:
    table: SharedTable
    plan: Mapping[str, Any]


class _BeyondRError(Exception):
    """R's shaping has no counterpart for something here, so it starts from our rows."""


class Recipes:
    """For the analyses of one dataset. `number` tells its table from others in the same R."""

    def __init__(self, dataset: Dataset, number: int) -> None:
        self.dataset, self.number = dataset, number
        self.log = Columns(dataset.as_read, dataset.shaping.model_copy(update={"derive": {}}))
        self._codes: dict[str, int] = {}
        self._scenarios = {tuple(item.levels.items()): index for index, item in enumerate(dataset.scenarios)}
        self._columns: dict[str, Floats] = {}
        self._places: dict[str, str] = {}  # our name for each column that R has
        self._made: dict[str, Tree] = {}  # for each column of the entities, how R makes it
        self._latest: tuple[object, Recipe | None] = (None, None)

    def of(self, request: Request, prepared: Prepared) -> Recipe | None:
        """Give the recipe of a sample. Those of a curve's windows are one, but for where the window starts."""
        if not request.window:
            return self._recipe(request, prepared)
        sample, group = prepared.sample, prepared.group
        shared = (request, prepared.scenario, group | {"window": None}, list(sample.columns), sample.meaning.warmup)
        if shared != self._latest[0]:
            self._latest = (shared, self._recipe(request, prepared))
        if (recipe := self._latest[1]) is None:
            return None
        return Recipe(recipe.table, {**recipe.plan, "window": recipe.plan["window"] | {"start": group["window"]}})

    def _recipe(self, request: Request, prepared: Prepared) -> Recipe | None:
        table, request = self.dataset.as_read, request.at(prepared.group)
        if table.frame.height > MOST_ROWS or self.dataset.columns.timestamps or self.dataset.table.timestamps:
            return None
        try:
            plan = self._source(prepared) | self._analysis(request, prepared)
            plan |= self._entities()
        except _BeyondRError:
            return None
        self._columns.setdefault("part", run_of_row(np.append(table.parts, table.frame.height)).astype(float))
        return Recipe(SharedTable(self.number, self._columns), {"table": self.number, **plan})

    def _source(self, prepared: Prepared) -> dict[str, Any]:
        dataset, shaping = self.dataset, self.dataset.shaping
        return {
            "scenario_number": self._scenarios[tuple(prepared.scenario.items())],
            "scenario": self._has_levels(prepared.scenario),
            "per_row": shaping.per == "row",
            "replication": self._text(dataset.replication, "any"),
            "time": self._text(dataset.time, "number"),
            "where": self._text(shaping.where, "truth"),
            "since": dataset.since,
            "until": dataset.until,
        }

    def _analysis(self, request: Request, prepared: Prepared) -> dict[str, Any]:
        measure = Measure(self.dataset, request)
        warmup = request.warmup if prepared.sample.meaning.warmup else None
        if warmup and warmup.rule:
            raise _BeyondRError
        subgroup = {name: level for name, level in prepared.group.items() if name in request.by}
        # With aggregates, each is a track of its own. Otherwise one track has every quantity.
        tracks = [
            self._track(
                {as_text(term.argument): term.argument} | (measure.weight if measure.weighs_rows_of(term) else {}),
                term.test,
                term.function,
                request,
                prepared,
                len(measure.aggregates) == 1,
            )
            for term in measure.aggregates
        ]
        nodes = {text: measure.nodes[text] for text in (request.value, *prepared.sample.columns)}
        names = {"value": request.value} | {f"x{index}": text for index, text in enumerate(prepared.sample.columns, 1)}
        if not measure.aggregates and (measure.weight or measure.means):
            nodes = measure.row_nodes
            names = {"value": next(iter(nodes))}
        window = request.window and {
            "start": prepared.group["window"],
            "width": request.window.width,
            "period": request.window.period,
        }
        return {
            "subset": self._text(request.where, "truth"),
            "group": self._has_levels(subgroup),
            "window": window,
            "after_end": self._after_end(measure, subgroup),
            "weight": self._weight(measure),
            "of_means": self._of_means(measure),
            "warmup": warmup
            and {"time": warmup.time, "observations": warmup.observations, "first": measure.cuts_rows_first},
            "tracks": [
                track
                | {"aggregate": term.function, "level": term.level, "weighted": measure.weighs_rows_of(term)}
                | self._test_after_end(measure, term)
                for track, term in zip(tracks, measure.aggregates, strict=True)
            ]
            or [self._track(nodes, ALWAYS, "mean", request, prepared, True)],
            "quantities": {
                name: self._tree(nodes[text], "number", measure.aggregates)
                if measure.aggregates
                else {"term": list(nodes).index(text) + 1}
                for name, text in names.items()
            },
        }

    def _after_end(self, measure: Measure, subgroup: Mapping[str, Any]) -> dict[str, Any] | None:
        """Part the choice of rows into what goes by time, and what is judged at a run's last rows."""
        if (clock := measure.clock) is None:
            return None

        def choice(by_time: bool) -> list[Tree]:
            node = self.dataset.columns.node
            levels = {text: level for text, level in subgroup.items() if clock.decides(node(text)) == by_time}
            tests = [self._tree(test, "truth") for test in clock.tests if clock.decides(test) == by_time]
            return [*tests, self._has_levels(levels)]

        return {
            "level": None if measure.request.after_end == "last" else measure.request.after_end,
            "is_state": measure.request.time_weighted,
            "times": choice(True),
            "labels": choice(False),
        }

    def _test_after_end(self, measure: Measure, term: Aggregate) -> dict[str, Tree]:
        if measure.clock is None:
            return {}
        by_time, rest = measure.clock.parted(term.test)
        return {"test_of_time": self._tree(by_time, "truth"), "test_after_end": self._tree(rest, "truth")}

    def _weight(self, measure: Measure) -> dict[str, Any] | None:
        if not measure.weight or (measure.aggregates and not measure.weighs_runs):
            return None
        return {
            "value": self._text(measure.request.weight, "number"),
            "term": list(measure.row_nodes).index(measure.request.weight or "") + 1,
            "each_run": measure.request.runs_count_equally,
        }

    def _of_means(self, measure: Measure) -> dict[str, Any] | None:
        if not measure.means:
            return None
        return {
            "terms": [list(measure.row_nodes).index(as_text(mean.argument)) + 1 for mean in measure.means],
            "formula": self._tree(measure.nodes[measure.request.value], "number", measure.means),
            "step": SLOPE_STEP,
        }

    def _track(
        self, nodes: Mapping[str, Node], test: Node, use: str, request: Request, prepared: Prepared, alone: bool
    ) -> dict[str, Any]:
        if use == "count":
            nodes = {text: self.dataset.columns.countable(node) for text, node in nodes.items()}
        actives = terms_in(Call("and", (*nodes.values(), test)), Active)
        need: Need = "truth" if use in ("count", "any", "all") and not actives else "number"
        track = {
            "values": [self._tree(node, need, actives) for node in nodes.values()],
            "test": self._tree(test, "truth", actives),
            "actives": [
                [self._tree(active.start, "number"), self._tree(active.end, "number"), self._tree(active.test, "truth")]
                for active in actives
            ],
            "as_truth": need == "truth",
        }
        if actives or not request.time_weighted or use == "count":
            return track
        assert prepared.runs is not None
        initial, _ = initial_row(self.dataset, request, prepared.runs, nodes, test, alone)
        return track | {"initial": [float(initial.columns[name][0]) for name in (*nodes, COUNTS)]}

    def _has_levels(self, levels: Mapping[str, Any]) -> Tree:
        if any(level is None for level in levels.values()):
            raise _BeyondRError
        tests = []
        for text, level in levels.items():
            is_text = self._is_text(node := self.dataset.columns.node(text))
            if is_text != isinstance(level, str):
                raise _BeyondRError
            tests.append(Call("==", (node, Constant(level if is_text else float(level)))))
        return self._tree(Call("and", (ALWAYS, *tests)), "truth")

    def _text(self, text: str | None, need: Need) -> Tree | None:
        return None if text is None else self._tree(self.dataset.columns.node(text), need)

    def _is_text(self, node: Node, columns: Columns | None = None) -> bool:
        return not spans_rows(node) and (columns or self.dataset.columns).values(node, "any").dtype == pl.String

    def _tree(self, node: Node, need: Need, terms: Sequence[Node] = (), in_log: bool = False) -> Tree:
        """`terms` are worked out apart. `in_log` is for the rows from which entities are made."""
        columns = self.log if in_log else self.dataset.columns

        def convert(part: Node, need: Need, derive: Mapping[str, str]) -> Tree:
            if part in terms:
                return {"term": terms.index(part) + 1}
            if isinstance(part, Constant):
                return {"number": self._code(part.value) if isinstance(part.value, str) else float(part.value)}
            if isinstance(part, Name) and part.name in derive:
                return convert(
                    parse(derive[part.name]), need, dict(takewhile(lambda item: item[0] != part.name, derive.items()))
                )
            if isinstance(part, Name):
                name = columns.stored_name(part.name)
                return {
                    "column": self._read(name, need)
                    if in_log or not self.dataset.shaping.entities
                    else self._of_entity(name, need)
                }
            if not isinstance(part, Call) or part.function in _TEXT_TESTS:
                raise _BeyondRError
            needs: list[Need] = ["truth" if part.function in ("and", "or", "not") else "number"] * len(part.arguments)
            if part.function == "where":
                needs = ["truth", need, need]
            elif part.function in TESTS and needs[0] == "number":
                texts = {self._is_text(side, columns) for side in part.arguments}
                if True in texts and (False in texts or part.function not in ("==", "!=")):
                    raise _BeyondRError
                if any(map(is_date_or_time, part.arguments)):
                    raise _BeyondRError
                needs = ["any"] * len(needs)
            return {
                "call": part.function,
                "arguments": [convert(side, own, derive) for side, own in zip(part.arguments, needs, strict=True)],
            }

        return convert(node, need, columns.shaping.derive)

    def _code(self, text: str) -> int:
        return self._codes.setdefault(text, len(self._codes) + 1)

    def _read(self, name: str, need: Need) -> str:
        """R's name for a column of the table."""
        key = f"{name}\0{need if is_text(self.log.table.frame[name]) else ''}"
        if key not in self._places:
            values = self.log.lookup(name, need)
            if values.dtype == pl.String:
                values = values.replace_strict(
                    {text: self._code(text) for text in values.drop_nulls().unique(maintain_order=True)}, default=None
                )
            if self.log.timestamps or (
                values.dtype.is_integer() and (values.cast(pl.Float64).abs() >= _EXACT_WHOLE).any()
            ):
                raise _BeyondRError
            numbers = values.cast(pl.Float64).to_numpy()
            if (numbers == -math.inf).any():
                raise _BeyondRError
            self._places[key] = f"c{len(self._places) + 1}"
            self._columns[self._places[key]] = numbers
        return self._places[key]

    def _of_entity(self, name: str, need: Need) -> str:
        """R's name for a column of the entities."""
        dataset, entities = self.dataset, self.dataset.shaping.entities
        assert entities
        key = f"entity\0{name}\0{need if is_text(dataset.table.frame[name]) else ''}"
        if key not in self._places:
            if name in entities.columns:
                node = self.log.node(entities.columns[name])
            elif name in dataset.table.events:
                happens = Call("==", (Name(entities.event or ""), Constant(name)))
                node = Aggregate("min", Name(dataset.time or ""), happens)
            else:
                node = Aggregate(
                    "min" if name == dataset.as_read.find(dataset.time or "") else "first", Name(name), ALWAYS
                )
            made = self._entity_column(node, need if is_text(dataset.table.frame[name]) else "number")
            self._places[key] = f"e{len(self._places) + 1}"
            self._made[self._places[key]] = made
        return self._places[key]

    def _entity_column(self, node: Node, need: Need) -> Tree:
        terms = terms_in(node, Aggregate)
        if need != "number" and node not in terms:
            raise _BeyondRError
        tracks = []
        for term in terms:
            counts = term.function in ("count", "any", "all")
            argument = self.log.countable(term.argument) if term.function == "count" else term.argument
            if (
                need == "number"
                and not counts
                and term.function in ("first", "last")
                and self._is_text(argument, self.log)
                and node not in terms
            ):
                raise _BeyondRError
            value, test = (
                self._tree(argument, "truth" if counts else need, in_log=True),
                self._tree(term.test, "truth", in_log=True),
            )
            tracks.append(
                {"aggregate": term.function, "level": term.level, "value": value, "test": test, "as_truth": counts}
            )
        return {"tracks": tracks, "formula": self._tree(node, need, terms, in_log=True)}

    def _entities(self) -> dict[str, Any]:
        dataset, entities = self.dataset, self.dataset.shaping.entities
        if entities is None:
            return {}
        keys = [name for key in dataset.keys for name in dataset.columns.inputs(dataset.columns.node(key))]
        ids = [self._read(self.log.stored_name(name), "any") for name in entities.id]
        time = dataset.as_read.find(dataset.time or "")
        keys_in_r = [self._read(name, "any") for name in keys]
        return {
            "entities": {
                "keys": ["part", *keys_in_r, *ids],
                "ids": ids,
                "time": time and self._read(time, "number"),
                "columns": dict(self._made),
            }
        }
