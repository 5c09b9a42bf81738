"""The differences between the account of a table and its spec."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from workbench.data_checks.subject import Subject, per_analysis
from workbench.errors import listing
from workbench.expressions.writing import as_keys, in_expression, literal
from workbench.results.findings import Finding, if_meant, note, warning
from workbench.roles import patterns, vocabulary
from workbench.roles.account import Role
from workbench.roles.files import setting_in_names
from workbench.roles.inference import fewest_factors
from workbench.roles.kinds import names_kinds
from workbench.roles.response import Response
from workbench.roles.view import Column, Partition
from workbench.roles.vocabulary import SECTION
from workbench.shaping.declared import input_keys
from workbench.shaping.missing import TOTALS
from workbench.shaping.request import Prepared

_MOST_SHOWN = 5
_FEWEST_IN_STRETCH = 10  # rows between two starts of the clock
_FALLS_BY = 0.5  # of the run's span
_RUNS_LOOKED_AT = 20
_KINDS_AT_A_TIME = 1.5  # on average; in a log of changes each row has a time of its own
_BY_POSITION = ("first", "last")


def _has_runs(subject: Subject) -> bool:
    return bool(subject.shaping.replication or subject.dataset.replication)


def unknown_rows(subject: Subject) -> Iterator[Finding]:
    """Warn of a table that does not show what a run is, unless the spec says so."""
    doubt = subject.account.doubt
    if doubt is None or _has_runs(subject) or (subject.request.is_steady and not subject.account.run):
        return
    advice = [f"If {reading.meaning}, set {as_keys(reading.keys)}." for reading in doubt.readings]
    message = " ".join([f"{subject.table.origin}: {doubt.cause}.", *filter(None, [doubt.remedy]), *advice])
    yield warning("unknown_rows", message)


def undeclared_run(subject: Subject) -> Iterator[Finding]:
    """Warn if the rows of several runs are taken for one, or those of one run for several."""
    account = subject.account
    if subject.shaping.per == "row":
        yield from _rows_of_one_run(subject)
    if _has_runs(subject) or account.run is None or account.run.name in subject.parting | subject.declared_present:
        return
    if not subject.pools(account.run, subject.runs):
        return
    name, keys = account.run.name, {"replication": account.run.name}
    cause = f'The column "{name}" looks like a run number, but its values are analysed as one'
    if name == SECTION and account.restarting:
        keys |= {} if subject.dataset.time else {"time": account.restarting.name}
        cause = f'"{account.restarting.name}" starts again {account.run.levels - 1:,} times, as if runs were appended'
    message = f"{cause}. Set {as_keys(keys)} on the source (or `replication: {{per: file}}` if each file is one run)."
    yield warning("undeclared_replication", message)


def _rows_of_one_run(subject: Subject) -> Iterator[Finding]:
    if any(own.name not in (subject.dataset.factors or ()) for own in subject.account.factors):
        return  # the numbers recur under a setting, which has its own warning
    values = subject.view.chosen(sorted(subject.read))
    for column in subject.view.named(vocabulary.RUN, vocabulary.SEED):
        runs = subject.estimates.by(subject.view.files, column)
        is_shared = len(np.unique(runs.codes[subject.analysed])) <= subject.analysed.sum() / 2
        if column.name not in subject.unused or column.levels < 2 or not is_shared:
            continue
        # Workers that each count their runs from 1 share numbers too, but their results are unrelated.
        if any(map(runs.fixes, values)) or Response(values).share_moved(runs, subject.estimates):
            message = (
                f'Each row is taken for a run, but the rows that share a "{column.name}" are alike. Set '
                f"{as_keys({'replication': column.name})} on the source. {if_meant('undeclared_replication')}"
            )
            yield warning("undeclared_replication", message)
            return


def undeclared_scenario(subject: Subject) -> Iterator[Finding]:
    """Warn if runs with different settings are pooled."""
    account, declared = subject.account, subject.dataset.factors or []
    if subject.shaping.scenario == []:
        return
    considered = subject.chosen | subject.inputs([subject.request.weight])
    undeclared = [column for column in account.having(Role.SETTING) if column.name not in considered]
    pooled = [column for column in undeclared if subject.pools(column, subject.estimates)]
    if not pooled:
        yield from _setting_in_file_names(subject)
        yield from _settings_left_out(subject)
        return
    names = [column.name for column in fewest_factors(pooled, subject.estimates)]
    cause = f'The column "{names[0]}" looks like a setting that was varied, but its values are analysed as one.'
    if names[0] == SECTION and account.restarting:
        cause = (
            f'"{account.restarting.name}" starts again, as if {pooled[0].levels:,} trials were appended, and they are '
            f'analysed as one. The column "{SECTION}" numbers them.'
        )
    advice = f"Set {as_keys({'scenario': [*declared, *names]})} on the source."
    if account.sweep and account.sweep.name in names:
        advice += f' If "{account.sweep.name}" is the clock, name it with `time` instead.'
    pooling = if_meant("undeclared_scenario") if declared else "If they belong together, set `scenario: []`."
    yield warning("undeclared_scenario", f"{cause} {advice}{_or_runs(subject, names[0])} {pooling}")


def undeclared_inputs(subject: Subject) -> Iterator[Finding]:
    """Note sampled inputs that the spec does not declare, since the interval is then about something else."""
    shaping = subject.shaping
    if shaping.uncertain is not None or shaping.draw or subject.table.format == "model":
        return
    keys = input_keys(subject.account)
    if keys and not set(keys["uncertain"]) & (subject.read | subject.chosen):
        names = listing(keys["uncertain"], most=_MOST_SHOWN)
        message = (
            f"Some columns look like inputs that were drawn at random ({names}). "
            "This interval is for the average over such draws, and the real system may lie far outside it. If they "
            f"stand for what is not known about it, set {as_keys(keys)} on the source. Otherwise set `uncertain: []`."
        )
        yield note("undeclared_inputs", message)


def _or_runs(subject: Subject, name: str) -> str:
    if _has_runs(subject) or subject.account.run or subject.view.files.count > 1:
        return ""
    return f" If it numbers the runs, set {as_keys({'replication': name})} instead."


def _settings_left_out(subject: Subject) -> Iterator[Finding]:
    run, count = subject.account.run, subject.account.recount
    if not (run and count) or count.name in subject.chosen or not subject.pools(run, subject.estimates.by(count)):
        return
    keys = {"replication": count.name, "scenario": [*(subject.dataset.factors or ()), SECTION]}
    message = (
        f'"{count.name}" starts again within a scenario, and the results change where it does, as if a setting was '
        f'varied that the file leaves out. The column "{SECTION}" numbers these blocks. Set {as_keys(keys)} on the '
        f"source. {if_meant('undeclared_scenario')}"
    )
    yield warning("undeclared_scenario", message)


def _setting_in_file_names(subject: Subject) -> Iterator[Finding]:
    if subject.shaping.scenario is not None or subject.dataset.factors or "file" not in subject.unused:
        return
    if levels := setting_in_names(subject.dataset.as_read):
        message = (
            f"The files' names differ as if a setting was varied ({listing(levels, most=_MOST_SHOWN)}), but their "
            "runs are analysed as one. Put each setting's files in a folder named like `nurses=2`, or in a source "
            "of their own. If they belong together, set `scenario: []`."
        )
        yield warning("undeclared_scenario", message)


def mixed_kinds(subject: Subject, prepared: Prepared) -> Iterator[Finding]:
    """Warn if one group's rows are about different things. A kind can be rare, so a loaded one is read in full."""
    if subject.shaping.entities or prepared.runs is None:
        return
    mixed: dict[Column, pl.Series] = {}
    for column in _kinds_at_risk(subject):
        if column.name not in subject.table.frame.columns:
            mixed[column] = column.series.filter(subject.analysed)
        elif len(kinds := subject.with_value(column.name, prepared.runs).drop_nulls()) and (kinds != kinds[0]).any():
            mixed[column] = kinds
    if mixed:
        fewest = fewest_factors(list(mixed), subject.estimates, subject.table.signal) or list(mixed)[:1]
        yield _mixed(subject, [column.name for column in fewest], mixed[fewest[0]])


@per_analysis
def _kinds_at_risk(subject: Subject) -> list[Column]:
    """List the kinds of row that the analysis does not mean to add up. Several states never make one."""
    account, functions = subject.account, {aggregate.function for aggregate in subject.measure.aggregates}
    rare = [own for own in subject.view.named(vocabulary.KIND_OF_ROW) if names_kinds(own) and own is not account.run]
    found = dict.fromkeys([*subject.view.chosen(subject.table.signal), *account.having(Role.KIND), *rare])
    is_total = subject.measure.has_active or (bool(functions) and functions <= set(TOTALS))
    is_aggregate = bool(functions) and not functions.intersection(_BY_POSITION)
    if account.clock:  # the peak of any one kind is easily taken for the peak of their total
        is_aggregate &= functions <= {*TOTALS, "mean"}

    def is_meant(column: Column) -> bool:
        if subject.is_state:
            return column.name in subject.read
        if column.name in subject.table.signal:
            return is_total and column.name != subject.table.signal[0] and not subject.measure.has_active
        if column.name not in subject.unused:
            return True
        if names_kinds(column):
            return is_total and not subject.measure.has_active
        return is_total or is_aggregate

    loaded = subject.table.frame.columns  # these are judged group by group
    return [own for own in found if not is_meant(own) and (own.name in loaded or subject.pools(own, subject.estimates))]


def _mixed(subject: Subject, names: Sequence[str], values: pl.Series) -> Finding:
    kinds = values.drop_nulls().unique(maintain_order=True)
    choice = f"{in_expression(names[0])} == {literal(kinds[0])}"
    advice = (
        f"Set {as_keys({'by': [*subject.request.by, *names]})} on the analysis, or choose one with `where: {choice}`."
    )
    advice += _total_at_each_time(subject, names)
    if unfinished := vocabulary.named(map(str, kinds), vocabulary.UNFINISHED_LABEL):
        share = f"{in_expression(names[0])} == {literal(unfinished[0])}"
        advice = (
            "To leave out the unfinished would flatter the result. Let the model run on until all have finished, or "
            f"estimate the share that has not with `value: {share}`."
        )
    mix = f'The rows mix {len(kinds):,} values of "{names[0]}": {listing(kinds, most=_MOST_SHOWN)}.'
    message = f"{mix} {advice}{_or_runs(subject, names[0])}"
    return warning("mixed_signals", message if subject.is_state else f"{message} {if_meant('mixed_signals')}")


def _total_at_each_time(subject: Subject, names: Sequence[str]) -> str:
    """Say how to add up the kinds, if each run has one row for each kind at each time."""
    clock = subject.account.clock
    if clock is None or subject.shaping.entities or set(names) & set(subject.table.signal):
        return ""
    added = [own.name for own in subject.view.chosen(sorted(subject.read - {clock.name})) if own.is_numeric]
    moments = subject.runs.by(clock)
    cells = moments.by(*subject.view.chosen(names))
    if not added or not cells.is_single_rows or cells.count < _KINDS_AT_A_TIME * moments.count:
        return ""
    entities = {"id": clock.name, "columns": {name: f"sum({in_expression(name)})" for name in added}}
    keys = {"entities": entities} | ({} if subject.dataset.time else {"time": clock.name})
    return f" For their total at each time, set {as_keys(keys)} on the source."


def out_of_order(subject: Subject) -> list[Finding]:
    """Warn if the order of the rows matters, and is not that of the table's clock."""
    clock = subject.account.clock
    if clock is None or subject.shaping.entities or subject.shaping.per == "row":
        return []
    if subject.dataset.time:
        return _restarted(subject, clock)
    by_position = any(aggregate.function in _BY_POSITION for aggregate in subject.measure.aggregates)
    any_order = subject.horizon == "terminating" or bool(subject.measure.aggregates)
    if (any_order and not (by_position or subject.request.warmup)) or clock.name not in subject.unused:
        return []
    return _restarted(subject, clock) or _shuffled(subject, clock)


def _shuffled(subject: Subject, clock: Column) -> list[Finding]:
    runs, is_step = subject.runs, clock.is_whole and clock.is_named(vocabulary.STEP, vocabulary.DRAW)
    falls = (runs.steps(clock.numbers) < 0).any()
    if not (falls and (is_step or patterns.is_shuffled_clock(clock.numbers[runs.codes == runs.codes[0]]))):
        return []
    cause = f'The rows are not in the order of "{clock.name}", which hides how each depends on the last.'
    return [warning("out_of_order", f"{cause} Set {as_keys({'time': clock.name})} on the source.")]


def _restarted(subject: Subject, clock: Column) -> list[Finding]:
    """Warn if a run's clock rises, falls far back and rises again, and no label changes with it."""
    runs = subject.runs.by(*subject.account.kinds)
    earlier, _ = runs.neighbours
    falling = runs.codes[earlier[(runs.steps(clock.numbers) < 0) & subject.analysed[earlier]]]
    for run in np.unique(falling)[:_RUNS_LOOKED_AT]:
        if _starts_again(subject, clock, runs.codes == run):
            message = (
                f'"{clock.name}" goes back and starts again within a run. If runs were appended, give each its own '
                "number and name that column with `replication`. If a run was resumed, delete the rows that it "
                f"repeats. {if_meant('out_of_order')}"
            )
            return [warning("out_of_order", message)]
    return []


def _starts_again(subject: Subject, clock: Column, rows: np.ndarray) -> bool:
    times = clock.numbers[rows]
    steps = np.diff(times)
    starts = np.flatnonzero(steps < -_FALLS_BY * np.ptp(times)) + 1
    if not len(starts) or np.count_nonzero(steps < 0) > len(starts):
        return False
    stretches = Partition(np.searchsorted(starts, np.arange(len(times)), side="right"))
    labels = (Partition(own.codes[rows]) for own in subject.view.columns.values() if own.is_text or own.is_whole)
    is_labelled = any(own.count == stretches.count and stretches.fixes(own) for own in labels)
    return stretches.sizes.min() >= _FEWEST_IN_STRETCH and not (is_labelled and subject.dataset.time)


def not_a_series(subject: Subject, prepared: Prepared) -> Iterator[Finding]:
    """Warn if rows that the format knows to be no steady series are analysed as one."""
    table = subject.table
    horizon = subject.horizon or (None if subject.request.warmup else table.horizon)
    by_runs = subject.measure.aggregates or horizon == "terminating"
    if table.not_a_series and not by_runs and prepared.runs is not None and prepared.runs.lengths.max() > 1:
        message = (
            f"{table.origin} has no long-run mean. {table.not_a_series}. Give a file for each of several runs, and set "
            "`horizon: terminating`."
        )
        yield warning("not_a_series", message)
