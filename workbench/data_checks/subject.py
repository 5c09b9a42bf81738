"""What the checks look at: one analysis, and the account of its table."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np
import polars as pl

from workbench.numerics.arrays import Mask
from workbench.roles.view import Column, Partition
from workbench.shaping.curves import axis_of, curves_among
from workbench.shaping.groups import Groups
from workbench.shaping.measures import Measure
from workbench.shaping.request import Prepared
from workbench.shaping.runs import Runs, taken
from workbench.shaping.sampling import RUN_OF_DRAW, draw_column, input_columns

_Fact = TypeVar("_Fact")


class Subject:
    """One analysis, as the checks see it.

    `chosen` are the columns by which the spec parts or picks rows, so the user has thought of them.

    `analyses` counts those of the table, among which a test of chance shares its level.
    """

    def __init__(self, measure: Measure, groups: Groups, samples: Sequence[Prepared] = (), analyses: int = 1) -> None:
        self.measure, self.groups, self.samples, self.analyses = measure, groups, samples, analyses
        self.dataset, self.request = dataset, request = measure.dataset, measure.request
        self.table, self.shaping, self.account = dataset.table, dataset.shaping, dataset.account
        self.view = self.account.view
        self.parting = self.inputs([*request.by, *dataset.keys, dataset.time]) | {*dataset.keys}
        self.chosen = self.parting | self.inputs([dataset.shaping.where, request.where])
        self.sampled = self.inputs(
            [draw_column(self.shaping, dataset.columns), *input_columns(self.shaping, dataset.columns)]
        )
        if dataset.replication == RUN_OF_DRAW and isinstance(self.shaping.replication, str):
            self.sampled |= self.inputs([self.shaping.replication])
        self.chosen |= self.sampled
        self.read = self.inputs([request.value, *request.others])
        if entities := self.shaping.entities:
            texts = [*entities.id, entities.event, *entities.columns.values()]
            self.chosen |= {name for name in self.table.columns if any(name in (text or "") for text in texts)}
        self.unused = set(self.table.columns) - self.chosen - self.read
        self.is_state = request.time_weighted and not measure.has_active
        self.horizon = request.horizon or self.shaping.horizon
        self.facts: dict[object, Any] = {}  # what `per_analysis` keeps

    def inputs(self, texts: Iterable[str | None]) -> set[str]:
        """The table's own columns that these expressions rest on."""
        columns = self.dataset.columns
        return {name for text in texts if text for name in columns.inputs(columns.node(text))}

    @cached_property
    def curves(self) -> list[list[Prepared]]:
        """The samples, with the points of each curve together."""
        curves = curves_among(self.samples, axis_of(self.request, self.dataset.time))
        return [[self.samples[place] for place in curve] for curve in curves]

    @cached_property
    def declared_present(self) -> set[str]:
        """The columns in a `where` that tests for missing values, which is the older way to accept a warning."""
        return self.inputs(text for text in (self.shaping.where, self.request.where) if text and "is_missing" in text)

    @cached_property
    def _group_codes(self) -> np.ndarray:
        """For each row in view, the number of its subgroup, or -1 if it is not analysed."""
        if self.shaping.entities:  # the view is of the log, and the groups are of its entities
            return np.zeros(len(self.view), np.int64)
        codes, chosen = self.groups.codes(self.view.rows), self.dataset.filter
        counts = chosen.passes[self.view.rows] if chosen else np.ones(len(codes), dtype=bool)
        if read := self.view.chosen(self.read):
            counts = counts & np.any([column.present for column in read], axis=0)
        return np.where(counts, codes, -1)

    @property
    def analysed(self) -> Mask:
        """The rows in view that count."""
        return self._group_codes >= 0

    @cached_property
    def estimates(self) -> Partition:
        """The rows in view, grouped by the estimate that they go into."""
        return Partition(self._group_codes + 1).by(*self.view.chosen(self.dataset.factors or ()))

    @cached_property
    def runs(self) -> Partition:
        """The rows in view, grouped by estimate and by what the spec takes for a run."""
        return self.estimates.by(self.view.files, *self.view.chosen([self.dataset.replication]))

    def pools(self, column: Column, groups: Partition) -> bool:
        """Whether some group analyses different values of the column as one."""
        kept = self.analysed & column.present
        own = Partition(groups.codes[kept])
        return not own.fixes(Partition(column.codes[kept]))

    def with_value(self, name: str, runs: Runs) -> pl.Series:
        """A loaded column in all those rows of a group that count."""
        column = taken(self.table.frame[name], runs.rows)
        lacking = [own for own in map(self.table.frame.get_column, self.read) if own.null_count()]
        if lacking and self.shaping.missing == "drop" and not self.measure.fills_empty_runs:
            present = pl.select(pl.all_horizontal(taken(own, runs.rows).is_not_null() for own in lacking))
            return column.filter(present.to_series())
        return column


def per_analysis(find: Callable[[Subject], _Fact]) -> Callable[[Subject], _Fact]:
    """Work a fact out once for all the groups of an analysis, of which there may be thousands."""

    @wraps(find)
    def kept(subject: Subject) -> _Fact:
        if find not in subject.facts:
            subject.facts[find] = find(subject)
        return subject.facts[find]

    return kept
