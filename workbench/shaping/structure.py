"""Warnings for structure that a table has and its spec does not declare."""

import json
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np
import polars as pl

from workbench.errors import counted, listing
from workbench.expressions.syntax import as_name
from workbench.expressions.tree import Name
from workbench.numerics.arrays import Floats
from workbench.results.findings import Finding, note, warning
from workbench.shaping import leftovers, names, settings, signs
from workbench.shaping.glimpse import Glimpse, first_and_last_rows
from workbench.shaping.groups import Groups
from workbench.shaping.measures import Measure
from workbench.shaping.names import SECTION
from workbench.shaping.runs import Runs, positions, taken

_MOST_SHOWN = 5
_RECURRING = 1.9  # parts that the average run is in, if nearly all are in two
_STEADY_RUNS = 5  # at each end of a long table; an output seldom keeps one value for so many
_FEW_FALLS = 0.1  # share of rows


class Structure:
    """For one analysis. A column that its `where` or `by` names is one that the user has thought of."""

    def __init__(self, measure: Measure, groups: Groups) -> None:
        self.measure, self.groups = measure, groups
        self.dataset, self.request = dataset, request = measure.dataset, measure.request
        self.table, self.shaping = dataset.table, dataset.shaping
        self.chosen = self._inputs([dataset.shaping.where, request.where, *request.by, *dataset.keys, dataset.time])
        self.read = self._inputs([request.value, *request.others])
        if entities := self.shaping.entities:
            texts = [*entities.id, entities.event, *entities.columns.values()]
            self.chosen |= {name for name in self.table.columns if any(name in (text or "") for text in texts)}
        self.unused = [name for name in self.table.columns if name not in self.chosen | self.read]
        self.is_state = request.time_weighted and not measure.has_active

    def findings(self, runs: Runs) -> list[Finding]:
        """For one group. Kinds of row can be rare, so they are looked for in all its rows."""
        mixed = [*self._unfinished(runs), *self._mixed_kinds(runs)]
        shared = [found for found in self._shared if not (mixed and found.code == "mixed_signals")]
        return [*mixed, *shared, *self._taken_for_a_series(runs)]

    def _taken_for_a_series(self, runs: Runs) -> Iterator[Finding]:
        by_runs = self.measure.aggregates or (self.request.horizon or self.shaping.horizon) == "terminating"
        if self.table.not_a_series and not by_runs and runs.lengths.max() > 1:
            message = (
                f"{self.table.origin} is no series in time, so it has no long-run mean. {self.table.not_a_series}. "
                "Give a file for each of several runs, and set `horizon: terminating`."
            )
            yield warning("not_a_series", message)

    def _inputs(self, texts: Iterable[str | None]) -> set[str]:
        columns = self.dataset.columns
        return {name for text in texts if text for name in columns.inputs(columns.node(text))}

    @cached_property
    def _shared(self) -> list[Finding]:
        """What some of the rows show holds for every group."""
        if self.shaping.entities:
            return list(self._undeclared_in_log())
        suspects = set(self.table.columns) - self.chosen - {self.table.find(self.request.value)}
        if not (suspects or self.dataset.time) or (self.table.format == "model" and self.table.replication is None):
            return []
        seen = self.dataset.glimpse.split(self.groups.codes(self.dataset.glimpse.rows))
        if len(seen.rows) < 2:
            return []
        undeclared = [*self._undeclared_runs(seen), *self._undeclared_scenarios(seen)]
        # Runs that were taken as one would also look mixed, and out of order.
        found = undeclared or [*self._mixed_labels(seen), *self._mixed_results(seen), *self._out_of_order(seen)]
        found = found or [*self._restarted(seen), *self._pooled_files()]
        found += [] if self.request.warmup else leftovers.warm_up_rows(seen, self.unused)
        return [*found, *self._weights(seen), *self._bias(), *self._balkers(seen), *self._summaries(seen)]

    def _pooled_files(self) -> Iterator[Finding]:
        table = self.table
        if (
            self.shaping.scenario is not None
            or self.dataset.factors
            or len(table.parts) < 2
            or "file" not in self.unused
        ):
            return
        if "file" in table.frame.columns and (
            levels := leftovers.setting_in_names(list(map(str, table.frame["file"].gather(list(table.parts)))))
        ):
            message = (
                f"The files' names differ as if a setting was varied ({listing(levels, most=_MOST_SHOWN)}), but their "
                "runs are analysed as one. Put each setting's files in a folder named like `nurses=2`, or in a source "
                "of their own. If they belong together, set `scenario: []`."
            )
            yield warning("undeclared_scenario", message)

    def _restarted(self, seen: Glimpse) -> Iterator[Finding]:
        times = self.dataset.times
        if times is not None and (np.diff(seen.rows)[np.diff(seen.runs) == 0] < 0).any():
            yield from leftovers.restarted_clock(seen, times, self.dataset.time or "")

    def _summaries(self, seen: Glimpse) -> Iterator[Finding]:
        sure = self._inputs([*self.request.by, *(self.dataset.factors or ())])
        meant = [text for text in (self.shaping.where, self.request.where) if text and "is_missing" in text]
        return leftovers.summary_rows(seen, sure | self._inputs(meant))

    def _with_value(self, name: str, runs: Runs) -> pl.Series:
        """A column in the rows that count."""
        column = taken(self.table.frame[name], runs.rows)
        lacking = [own for own in map(self.table.frame.get_column, self.read) if own.null_count()]
        if lacking and self.shaping.missing == "drop" and not self.measure.fills_empty_runs:
            present = pl.select(pl.all_horizontal(taken(own, runs.rows).is_not_null() for own in lacking))
            return column.filter(present.to_series())
        return column

    @cached_property
    def _outcomes(self) -> list[str]:
        found = signs.outcome_columns(self.table.columns)
        return [name for name in found if name in self.unused and name in self.table.frame.columns]

    def _unfinished(self, runs: Runs) -> Iterator[Finding]:
        if not self._outcomes or self.is_state or runs.lengths.max() < 2:
            return
        for name in self._outcomes:
            column = self._with_value(name, runs)
            count, test = signs.gave_up(column)
            if 0 < count < len(column):
                message = (
                    f'{counted(count, "arrival")} that reneged, balked or were rejected (see "{name}") are mixed in '
                    f"with those served. Set `where: {test}` to leave them out, or `by: [{signs.in_yaml(name)}]` to "
                    f"see both. {_if_meant(name)}"
                )
                yield warning("unfinished_arrivals", message)

    def _balkers(self, seen: Glimpse) -> Iterator[Finding]:
        if signs.balkers(seen.frame) and not {"end_time", "activity_time"} & self.chosen:
            message = (
                "Some arrivals leave at the moment they come, as balkers do, and count as waiting for no time. Add "
                f"`end_time > start_time` to `where` to leave them out. {_if_meant('end_time')}"
            )
            yield warning("unfinished_arrivals", message)

    @cached_property
    def _kinds(self) -> list[str]:
        """Several states never make one, so for a state it does not help that the spec names the column."""
        frame = self.table.frame
        open_ = [name for name in frame.columns if name not in self.read] if self.is_state else self.unused
        found = [name for name in names.named(open_, names.KIND_OF_ROW) if name in frame.columns]
        declared = [name for name in self.table.signal if name in frame.columns]
        return [*declared, *(name for name in found if signs.tells_kinds(frame[name]))]

    def _mixed_kinds(self, runs: Runs) -> Iterator[Finding]:
        for name in self._kinds:
            column = self._with_value(name, runs).drop_nulls()
            if len(column) and (column != column[0]).any():
                yield self._mixed(column)
                return

    def _mixed(self, column: pl.Series) -> Finding:
        name, kinds = column.name, column.drop_nulls().unique(maintain_order=True)
        message = (
            f'The rows mix {len(kinds):,} values of "{name}": {listing(kinds, most=_MOST_SHOWN)}. Set '
            f"`by: [{signs.in_yaml(name)}]` on the analysis, or choose one with "
            f"`where: {signs.in_expression(name)} == {signs.literal(kinds[0])}`."
        )
        may_pool = not self.is_state and name not in self.table.signal
        return warning("mixed_signals", f"{message} {_if_meant(name)}" if may_pool else message)

    def _mixed_labels(self, seen: Glimpse) -> Iterator[Finding]:
        """Kinds of row under any name: a state for each label, or a row for each entity and label."""
        ids = [name for name in names.named(seen.frame.columns, names.ENTITY) if signs.is_simple(seen.frame[name])]
        if not (self.is_state or ids):
            return
        for name in self.read:
            if seen.frame[name].null_count():
                seen = seen.take(seen.frame[name].is_not_null().to_numpy())
        for column in filter(signs.may_label, map(seen.frame.get_column, self.unused)):
            labels = signs.codes_of(column)
            if signs.distinct(seen.runs, labels) == signs.distinct(seen.runs):
                continue
            if self.is_state:
                mixed = self._has_own_states(column, seen)
            else:
                entities = signs.combined(seen.runs, signs.codes_of(seen.frame[ids[0]]))
                mixed = column.name not in ids and signs.marks_stages(labels, entities)
                mixed &= not self.measure.fills_empty_runs
            if mixed:
                yield self._mixed(column)
                return

    def _mixed_results(self, seen: Glimpse) -> Iterator[Finding]:
        """A long table of each run's results, whatever its labels are called."""
        value = self.table.find(self.request.value)
        if self.dataset.time or value is None or not seen.frame[value].dtype.is_numeric():
            return
        labels = [seen.frame[name] for name in self.unused]
        if found := signs.naming_results(labels, seen.groups, seen.runs, signs.floats(seen.frame[value])):
            by = ", ".join(map(signs.in_yaml, [*self.request.by, *found]))
            message = (
                f"Each run has one row for each {listing(found)}, and these look like different measures. Set "
                f"`by: [{by}]` on the analysis, or choose one with `where`. {_if_meant(*found)}"
            )
            yield warning("mixed_signals", message)

    def _has_own_states(self, column: pl.Series, seen: Glimpse) -> bool:
        states = [seen.frame[name] for name in sorted(self.read) if signs.is_simple(seen.frame[name])]
        if self.dataset.times is None:
            return False
        times = self.dataset.times[seen.rows]
        return any(signs.splits_states(column, seen.runs, times, state) for state in states)

    def _undeclared_runs(self, seen: Glimpse) -> Iterator[Finding]:
        if self.shaping.replication is not None or self.dataset.replication:
            return
        for name in names.named(self.unused, names.RUN):
            column = seen.frame[name]
            if not signs.is_simple(column) or (name == SECTION and settings.is_resumed(self._clock(seen), seen.rows)):
                continue
            if signs.distinct(seen.runs, signs.codes_of(column)) > signs.distinct(seen.runs):
                yield _undeclared_run(name)

    def _undeclared_in_log(self) -> Iterator[Finding]:
        """Entities of different runs or scenarios that share an id were merged, so the log itself is looked at."""
        log = first_and_last_rows(self.dataset.as_read)
        unused = [name for name in self.unused if name in log.columns and signs.is_simple(log[name])]
        if self.shaping.replication is None and not self.dataset.replication and len(self.table.parts) == 1:
            yield from (_undeclared_run(name) for name in names.named(unused, names.RUN) if log[name].n_unique() > 1)
        if self.shaping.scenario is not None or self.dataset.factors:
            return
        run, time = (self.table.find(name or "") for name in (self.dataset.replication, self.dataset.time))
        runs = signs.codes_of(log[run]) if run in log.columns else np.zeros(log.height, np.int64)
        clock = signs.floats(log[time]) if time in log.columns and log[time].dtype.is_numeric() else None
        if unused and (found := settings.settings_in(pl.DataFrame([log[name] for name in unused]), runs, clock)):
            yield self._undeclared_scenario(found)

    def _undeclared_scenarios(self, seen: Glimpse) -> Iterator[Finding]:
        if self.shaping.scenario == []:
            return
        if self._stacks_tables(seen):
            yield self._undeclared_scenario([SECTION])
            return
        rows = (self.request.where, *self.request.by)
        if rows not in self.dataset.likely_settings:
            self.dataset.likely_settings[rows] = self._settings(seen.largest_group().in_file_order())
        own = self.read if isinstance(self.dataset.columns.node(self.request.value), Name) else set()
        if found := [name for name in self.dataset.likely_settings[rows] if name not in own]:
            yield self._undeclared_scenario(found)

    def _stacks_tables(self, seen: Glimpse) -> bool:
        """Whether the header came again, and the same run numbers with it."""
        if not self.dataset.replication or SECTION not in self.unused:
            return False
        repeats = any(finding.code == "repeated_header" for finding in self.table.findings)
        runs = signs.distinct(seen.runs)
        return (
            repeats and signs.distinct(seen.runs, signs.codes_of(seen.frame[SECTION])) > _RECURRING * runs > _RECURRING
        )

    def _settings(self, seen: Glimpse) -> list[str]:
        open_ = [name for name in seen.frame.columns if name not in self.chosen]
        if self.table.scenario or self.table.format == "model":  # which know their own factors
            open_ = [name for name in open_ if name in self.table.scenario or names.is_named(name, names.SCENARIO)]
        if not open_ or len(seen.rows) < 2:
            return []
        frame = pl.DataFrame([seen.frame[name] for name in open_])
        found = settings.settings_in(frame, seen.runs, self._clock(seen))
        return found or ([] if seen.whole else self._differing_at_ends(frame, seen))

    def _clock(self, seen: Glimpse) -> Floats | None:
        if self.dataset.times is not None:
            return self.dataset.times[seen.rows]
        clocks = (seen.frame[name] for name in names.named(seen.frame.columns, names.TIME, names.STEP, names.ARRIVAL))
        return next((signs.floats(column) for column in clocks if column.dtype.is_numeric()), None)

    def _differing_at_ends(self, frame: pl.DataFrame, seen: Glimpse) -> list[str]:
        """Only the ends of a long table are seen. A setting has one value at each, and so may an output of a run."""
        gap = int(np.diff(seen.rows).argmax()) + 1
        ends = (slice(0, gap), slice(gap, None))
        many_runs = min(signs.distinct(seen.runs[end]) for end in ends) >= _STEADY_RUNS
        between = np.diff(seen.runs) != 0
        between[gap - 1] = True
        found = []
        for column in settings.candidates(frame):
            changes = np.diff(signs.codes_of(column)) != 0
            if (changes & ~between).any() or changes.sum() > max(1, between.sum() / 2):
                continue
            if names.is_named(column.name, names.SETTING) or (many_runs and changes.sum() == 1) or self._runs_recur:
                found.append(column.name)
        return found

    @cached_property
    def _runs_recur(self) -> bool:
        """Whether the first run's number is used again, for a few more long stretches of rows."""
        runs = self.dataset.scenarios[0].runs
        if isinstance(runs.rows, slice) or self.dataset.filter or not self.dataset.replication:
            return False
        rows = np.sort(positions(runs.rows)[: runs.bounds[1]])
        return bool(0 < np.count_nonzero(np.diff(rows) > 1) < _FEW_FALLS * len(rows))

    def _undeclared_scenario(self, found: list[str]) -> Finding:
        factors = listing(map(signs.in_yaml, [*(self.dataset.factors or ()), *found]))
        pooled = _if_meant(found[0]) if self.dataset.factors else "If they belong together, set `scenario: []`."
        message = (
            f'The column "{found[0]}" looks like a setting that was varied, but its values are analysed as one. Set '
            f"`scenario: [{factors}]` on the source. {pooled}"
        )
        return warning("undeclared_scenario", message)

    def _out_of_order(self, seen: Glimpse) -> Iterator[Finding]:
        horizon = self.request.horizon or self.shaping.horizon
        by_position = any(aggregate.function in ("first", "last") for aggregate in self.measure.aggregates)
        any_order = horizon == "terminating" or bool(self.measure.aggregates)
        if self.dataset.time or (any_order and not (by_position or self.request.warmup)):
            return
        run = seen.frame.filter(seen.runs == seen.runs[0])
        if any(run[name].dtype.is_numeric() and run[name].is_sorted() for name in self.read) and not by_position:
            return  # which has a warning of its own
        for name in names.named(self.unused, names.STEP, names.TIME, names.ARRIVAL):
            if not run[name].dtype.is_numeric() or run[name].null_count() or run.height < 3:
                continue
            times, is_step = signs.floats(run[name]), names.is_named(name, names.STEP) and signs.is_whole(run[name])
            falls, are_distinct = np.diff(times) < 0, run[name].n_unique() > signs.NEARLY_ALL * run.height
            starts_again = 0 < falls.mean() < _FEW_FALLS and (falls == settings.restarts(times)).all()
            if not falls.any():
                return  # the rows follow this clock, whatever others do
            if (is_step and are_distinct) or (not starts_again and signs.is_shuffled_clock(times)):
                message = f'The rows are not in the order of "{name}", which hides how each depends on the last.'
                yield warning("out_of_order", f"{message} Set `time: {signs.in_yaml(name)}` on the source.")
                return
            if starts_again or (is_step and falls.mean() < _FEW_FALLS):
                message = (
                    f'"{name}" goes back and starts again within a run. If the rows are of several runs, name the '
                    "column that numbers them with `replication`, or give each a file. If a run was resumed, delete "
                    f"the rows that it repeats. {_if_meant(name)}"
                )
                yield warning("out_of_order", message)
                return

    def _bias(self) -> Iterator[Finding]:
        biases = list(filter(names.BIAS.fullmatch, self.table.columns))
        if biases and not self.read.intersection(biases):
            message = (
                f'The run was biased (see "{biases[0]}"), and this estimate is for the biased system. For the unbiased '
                "one, weight each row by exp(bias / kT), with `function_of_means` and `ratio`."
            )
            yield note("biased_run", message)

    def _weights(self, seen: Glimpse) -> Iterator[Finding]:
        if names.named(self.read, names.WEIGHT):
            return
        for name in names.named(self.unused, names.WEIGHT):
            if signs.is_sampling_weight(column := seen.frame[name], self.table.columns):
                weight = signs.in_expression(name)
                if names.is_named(name, names.LOG_WEIGHT):  # less the largest, or exp() could give 0 for every row
                    weight = f"exp({weight} {-np.nanmax(signs.floats(column)):+.6g})"
                ratio = json.dumps([f"{weight} * ({as_name(self.request.value)})", weight], ensure_ascii=False)
                message = (
                    f'"{name}" looks like a weight, but the rows count equally. For the weighted mean, set '
                    f"`chain: [function_of_means: {{ratio: {ratio}}}]`. {_if_meant(name)}"
                )
                yield warning("ignored_weights", message)
                return


def _if_meant(*columns: str) -> str:
    tests = " and ".join(f"not is_missing({signs.in_expression(name)})" for name in columns)
    return f"If all rows are meant as they are, say so with `where: {tests}`."


def _undeclared_run(name: str) -> Finding:
    message = (
        f'The column "{name}" looks like a run number, but its values are analysed as one. Set '
        f"`replication: {signs.in_yaml(name)}` on the source (or `replication: {{per: file}}` if that is meant)."
    )
    return warning("undeclared_replication", message)
