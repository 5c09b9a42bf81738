"""The account of the rows between the file and a sample. `diagnostics.losses` judges what it finds."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from itertools import compress

import numpy as np
import polars as pl

from workbench.diagnostics.losses import TOTALS, Loss, lost_runs
from workbench.expressions.syntax import as_name
from workbench.expressions.tree import (
    ALWAYS,
    Aggregate,
    Call,
    Name,
    Node,
    as_text,
    conditions,
    spans_rows,
    terms_in,
    walk,
)
from workbench.numerics.arrays import Ints, Mask, place_in_run, run_of_row
from workbench.numerics.sample import Sample, Selection, Tally
from workbench.results.findings import Finding
from workbench.roles import patterns, vocabulary
from workbench.roles.account import Role
from workbench.shaping.dataset import Dataset
from workbench.shaping.filters import asks_for_presence, removes_label, unfinished_share, without_presence
from workbench.shaping.initial import COUNTS
from workbench.shaping.request import Request
from workbench.shaping.runs import Runs

FEWEST_RUNS = 5  # fewer are cut into stretches, to show how much a share varies
STRETCHES = 12
_GLANCE = 2000  # rows that show whether times are regular
_FEWEST_WRITTEN = 0.2  # share of a range of ids; sparser ids are codes, and no count
_OUTCOMES = (vocabulary.ENDED, vocabulary.GAVE_UP, vocabulary.OUTCOME)
_GIVEN = (
    *(vocabulary.CLASS, vocabulary.KIND_OF_ROW, vocabulary.PLACE, vocabulary.EVENT, vocabulary.IDENTIFIER),
    *(vocabulary.TIME, vocabulary.STEP, vocabulary.CALENDAR, vocabulary.WARM_UP),
)


def filters_of(dataset: Dataset, request: Request) -> list[Node]:
    """List the conditions of the source's `where`, and then the analysis's."""
    texts = filter(None, [dataset.shaping.where, request.where])
    return [test for text in texts for test in conditions(dataset.columns.node(text))]


def filter_words(dataset: Dataset, request: Request) -> str:
    """Join the source's `where` and the analysis's, as they were written."""
    texts = list(dict.fromkeys(" ".join(text.split()) for text in (dataset.shaping.where, request.where) if text))
    return " and ".join(f"({text})" if len(texts) > 1 and " or " in text else text for text in texts)


def hidden_share(dataset: Dataset, runs: Runs, test: Node) -> float:
    """Give the share of rows that tests for presence take from the ends of runs. `test` is an aggregate's own."""
    columns = dataset.columns
    if (wider := without_presence(columns, test)) is None:
        return runs.unfinished
    eligible = runs.where(columns.numbers(wider, "truth")[runs.rows] == 1)
    return runs.unfinished + unfinished_share(columns, test, eligible)


class Ledger:
    """For one analysis in one scenario. `unfiltered` has its runs as the file does, and `whole` as the source does."""

    def __init__(self, dataset: Dataset, request: Request, unfiltered: Runs, whole: Runs) -> None:
        self.dataset, self.request, self.unfiltered, self.whole = dataset, request, unfiltered, whole
        self.columns = dataset.columns
        self._counts: dict[tuple[tuple[Node, ...], tuple[str, ...]], tuple[Ints, Ints]] = {}

    def without_lost(
        self, runs: Runs, rows: Sample, lost: Mask, node: Node, test: Node, use: str, hidden: float
    ) -> tuple[Sample, Sequence[Finding]]:
        """Drop the `lost` rows, which lack a value, and say what that could do to the answer."""
        kept, name = rows.where(~lost), rows.meaning.name
        gone = list(compress(runs.labels, (kept.lengths == 0) & (runs.lengths == self.whole.lengths)))
        if test != ALWAYS and (untested := np.isnan(rows.columns[COUNTS])).any() and (untested == lost).all():
            rows = replace(rows, meaning=replace(rows.meaning, name=as_text(test)))  # which is what they lack
        loss = self._loss(runs, rows, lost, node, use, hidden)
        meaning = replace(kept.meaning, tally=Tally(loss.share), lost_shift=loss.shift, lost_runs=gone)
        return replace(kept, meaning=meaning), lost_runs(len(gone), rows.runs, name) or loss.findings

    def _loss(self, runs: Runs, rows: Sample, lost: Mask, node: Node, use: str, hidden: float) -> Loss:
        """Judge the lost rows among those that the aggregate `use` would have taken."""
        concerned = rows.columns[COUNTS] != 0 if COUNTS in rows.columns else np.ones(len(lost), dtype=bool)
        events = [name for name in self.columns.inputs(node) if name in self.dataset.table.events]
        if len(events) > 1:  # an entity with none of them never started what is measured
            started = reduce(np.logical_or, (~np.isnan(self.columns.numbers(Name(own))) for own in events))
            concerned &= started[runs.rows]
        if not concerned.any() or use in ("first", "min"):
            return Loss()
        final_rows = rows.bounds[1:][rows.lengths > 0] - 1
        if use == "last" and concerned.all() and not (hidden or self.request.window or lost[final_rows].any()):
            return Loss()
        return Loss.of(rows.where(concerned), lost[concerned], hidden, use, as_name(rows.meaning.name))

    def tallied(self, runs: Runs, rows: Sample, node: Node, test: Node, use: str) -> Sample:
        """Add what shows a loss only beside another scenario. A total counts what is there, and so loses nothing."""
        if use in (*TOTALS, "any") or not len(rows.values):
            return rows
        weights = [self.columns.node(self.request.weight)] if self.request.weight else []
        counts = Call("and", (test, *filter(self._is_yes_or_no, weights)))  # such a weight is a filter
        found = (self._filtered(runs.first_row, node, counts), self._unwritten)
        finishers = rows if test == ALWAYS and self._may_be_finishers(rows) else None
        tally = replace(
            rows.meaning.tally,
            selections=[own for own in found if own],
            finishers=finishers,
            is_timed_at_start=self._is_timed_at_start,
        )
        return replace(rows, meaning=replace(rows.meaning, tally=tally))

    def denominators(self, runs: Runs, value: Node) -> Iterator[Selection]:
        """Count what a ratio of totals keeps. If both sides choose their rows alike, it is an average of those."""
        for top, bottom in _ratios_of_totals(value) if runs.bounds[-1] else ():
            tests = [own for own in conditions(bottom.test) if own != ALWAYS]
            tests += conditions(bottom.argument) if self._is_yes_or_no(bottom.argument) else []
            shared = [own for own in tests if set(self.columns.inputs(own)) <= set(self.columns.inputs(top))]
            if shared and (found := self._filtered(runs.first_row, top.argument, Call("and", tuple(shared)))):
                yield found

    def _is_yes_or_no(self, node: Node) -> bool:
        if not self.columns.inputs(node):
            return False
        values = self.columns.values(node, "any").drop_nulls()
        return values.dtype != pl.String and bool(values.cast(pl.Float64).is_in([0.0, 1.0]).all())

    @cached_property
    def _clock(self) -> list[str]:
        return self.columns.inputs(self.columns.node(self.dataset.time)) if self.dataset.time else []

    @property
    def _is_timed_at_start(self) -> bool:
        return bool(vocabulary.named(self._clock, vocabulary.ARRIVAL))

    def _may_be_finishers(self, rows: Sample) -> bool:
        """Whether each row may be someone who got through, rather than a reading by the clock."""
        if rows.lengths.max() < 2 or self.request.window:
            return False
        if rows.times is not None:
            return patterns.is_irregular(rows.times[: min(_GLANCE, rows.lengths.max())]) or self._has_entities
        clock = self.dataset.account.clock
        return self._has_entities or clock is None or patterns.is_irregular(clock.numbers[:_GLANCE])

    @property
    def _has_entities(self) -> bool:
        account = self.dataset.account
        is_listed = account.entity is not None and account.runs.by(account.entity).is_single_rows
        return is_listed or bool(self.dataset.shaping.entities)

    def _filtered(self, first_row: int, node: Node, test: Node) -> Selection | None:
        """Count what the tests and groups on outcomes keep, of the rows that the others admit."""
        tests = [*filters_of(self.dataset, self.request), *(own for own in conditions(test) if own != ALWAYS)]
        sure = [own for own in tests if self._is_outcome(own, node)]
        doubtful = [own for own in tests if own in sure or not self._is_given(own)]
        keys = [text for text in self.request.by if self._is_outcome(self.columns.node(text), node)]
        if not (doubtful or keys):
            return None
        given = [own for own in tests if own not in doubtful]
        eligible = self._counted(given, [text for text in self.request.by if text not in keys], first_row)
        kept = self._counted(tests, self.request.by, first_row)
        return Selection(_keeping_only(doubtful, keys), eligible, kept, bool(sure or keys)) if eligible.any() else None

    def _is_outcome(self, test: Node, value: Node) -> bool:
        """Whether a test surely reads what happened: the value itself, or who finished or gave up."""
        inputs = self.columns.inputs(test)
        if asks_for_presence(self.columns, test) or vocabulary.named(inputs, *_OUTCOMES):
            return True
        if removes_label(self.columns, test, vocabulary.GAVE_UP_LABEL):
            return True
        return not self._is_given(test) and bool(set(inputs) & set(self.columns.inputs(value)))

    def _is_given(self, test: Node) -> bool:
        """Whether a test reads only what a row starts with: its class, place, time or settings."""
        dataset = self.dataset
        known = {*dataset.keys, *dataset.table.signal, *dataset.table.scenario}
        known |= {own.name for own in dataset.account.having(Role.RUN, Role.SETTING, Role.INPUT, Role.CLOCK, Role.ID)}
        # Beside a clock of departures, an "arrival" is the end of a trip.
        starts = () if self._is_timed_at_start else (vocabulary.ARRIVAL,)
        return all(
            name in known or name in self._clock or vocabulary.is_named(name, *_GIVEN, *starts)
            for name in self.columns.inputs(test)
        )

    @cached_property
    def _parts(self) -> tuple[Ints, int]:
        """Number the run of each row, or its stretch if runs are few, and count those."""
        runs = self.unfiltered
        numbers = run_of_row(runs.bounds)
        if len(runs) >= FEWEST_RUNS:
            return numbers, len(runs)
        each = math.ceil(STRETCHES / len(runs))
        stretches = place_in_run(runs.bounds) * each // runs.lengths[numbers]
        return numbers * each + stretches, len(runs) * each

    def _counted(self, tests: Sequence[Node], by: Sequence[str], like_row: int) -> Ints:
        """Count in each part the rows that pass the tests and are in the same group as one row of the table."""
        (parts, count), rows = self._parts, self.unfiltered.rows
        if (key := (tuple(tests), tuple(by))) not in self._counts:
            passes = np.ones(len(parts), dtype=bool)
            for test in tests:
                passes &= self.columns.numbers(test, "truth")[rows] == 1
            groups = _group_numbers({text: self.columns.values(text, "any") for text in by}, self.dataset.table.frame)
            self._counts[key] = groups, np.sort((groups[rows] * count + parts)[passes])
        groups, cells = self._counts[key]
        return np.diff(np.searchsorted(cells, groups[like_row] * count + np.arange(count + 1)))

    @cached_property
    def _unwritten(self) -> Selection | None:
        """Count the gaps in the numbers of the entities, which are those that were never written."""
        account, runs = self.dataset.account, self.unfiltered
        entity = account.entity
        if entity is None or self.dataset.shaping.entities or not account.view.is_whole or len(runs) < 2:
            return None
        if not (entity.is_whole and entity.is_complete and self._has_entities):
            return None
        ids, starts = entity.numbers[runs.rows], runs.bounds[:-1]
        made = (np.maximum.reduceat(ids, starts) - np.minimum.reduceat(ids, starts) + 1).astype(np.int64)
        if (made < runs.lengths).any() or runs.lengths.sum() < _FEWEST_WRITTEN * made.sum():
            return None
        return Selection(f'To judge by the gaps in "{entity.name}", the file lacks', made, runs.lengths)


def _keeping_only(tests: Sequence[Node], by: Sequence[str]) -> str:
    """Word the start of a sentence on what these tests and groups leave out."""
    words = [*(f"`{as_text(test)}`" for test in tests), *(f"this group of `{text}`" for text in by)]
    return f"Keeping only {' and '.join(words)} leaves out"


def _ratios_of_totals(value: Node) -> Iterator[tuple[Aggregate, Aggregate]]:
    """Find each sum or count of rows that is divided by another."""
    for part in walk(value):
        if isinstance(part, Call) and part.function == "/":
            tops, bottoms = ([own for own in terms_in(side, Aggregate) if _is_total(own)] for side in part.arguments)
            if len(tops) == len(bottoms) == 1:
                yield tops[0], bottoms[0]


def _is_total(term: Aggregate) -> bool:
    return term.function in TOTALS and not (spans_rows(term.argument) or spans_rows(term.test))


def _group_numbers(keys: Mapping[str, pl.Series], frame: pl.DataFrame) -> Ints:
    """Number the rows of a table, so that those with the same keys have the same number."""
    if not keys:
        return np.broadcast_to(np.int64(0), frame.height)
    return pl.DataFrame(dict(keys)).to_struct().rank("dense").fill_null(0).to_numpy().astype(np.int64)
