"""Tables that do not show what a run is, and tables that hold no runs."""

import re
from collections.abc import Sequence
from typing import Any

from workbench.errors import listing
from workbench.roles import patterns, vocabulary
from workbench.roles.account import Account, Doubt, Reading, Role
from workbench.roles.panels import Steps, has_no_names, may_be_agents
from workbench.roles.runs import FEW_ROWS, FEWEST_RUNS
from workbench.roles.view import Column
from workbench.roles.wide import largest_family

_DIGITS_OF_ID = 4  # a label with so many was made by a program, from a seed or a date
_ROW_FOR_EACH_RUN = "Write a row for each run instead, with its number."
_IF_AGENTS = "Agents are not independent. If that is what they are, simulate more runs, and number those in a column."
_PER_ROW = Reading("each row is the result of an independent run", {"replication": {"per": "row"}})
_PER_COLUMN = Reading("each column is a run", {"replication": {"per": "column"}, "horizon": "terminating"})
_ONE_RUN = Reading("the rows are the steps of one long run, in order", {"horizon": "steady_state"})


def doubt_of(account: Account, rival: Column | None, steps: Steps | None) -> Doubt | None:
    """Say why the account cannot be relied on, if it cannot. `rival` could number the runs as well."""
    if rival and account.run:
        return _two_accounts(account, account.run, rival)
    if account.run and _may_name_scenarios(account.run, account):
        return _runs_or_setting(account, account.run)
    if account.known.run_is or account.known.horizon == "steady_state":
        return None
    if account.run:
        return _doubt_of_runs(account, account.run, steps)
    if account.view.files.count > 1:
        return None
    return _summaries(account) or _agents(account) or _grid_without_repeats(account) or _no_order(account)


def _doubt_of_runs(account: Account, run: Column, steps: Steps | None) -> Doubt | None:
    if account.sweep and steps and (steps.may_be_clock or has_no_names(account)):
        return _clock_or_setting(account, run, account.sweep)
    return _runs_or_agents(account, run, account.clock) or _grid_without_repeats(account)


def _two_accounts(account: Account, outer: Column, inner: Column) -> Doubt:
    factors = [column for column in account.factors if column is not inner]
    readings = [
        Reading(f'"{outer.name}" numbers the runs, and "{inner.name}" their rows', _keys(outer, factors)),
        Reading(f'"{outer.name}" is a setting, and "{inner.name}" numbers its runs', _keys(inner, [*factors, outer])),
    ]
    return Doubt(f'either "{outer.name}" or "{inner.name}" could number the runs', readings)


def _may_name_scenarios(run: Column, account: Account) -> bool:
    """Whether the runs are known only by a few words, such as "5pm" and "6pm", which do not say that they are runs."""
    if not (run.is_text and account.is_guess(run)) or run.levels > patterns.FEW_LABELS:
        return False
    names = (vocabulary.RUN, vocabulary.SEED, vocabulary.DRAW)
    if run.is_named(*names) or vocabulary.is_named(run.stem or "", *names):
        return False
    digits = [re.sub(r"\D", "", str(label)) for label in run.series.unique()]
    if min(map(len, digits)) >= _DIGITS_OF_ID:
        return False
    is_numbered = run.stem is not None and {own.lstrip("0") for own in digits} >= set(map(str, range(1, run.levels)))
    return not (is_numbered and run.levels >= FEWEST_RUNS)


def _runs_or_setting(account: Account, label: Column) -> Doubt:
    as_setting = _scenario([*account.factors, label]) | {"horizon": "steady_state"}
    readings = [
        Reading(f'"{label.name}" is a setting, with one long run at each value', as_setting),
        Reading(f'each "{label.name}" is a run of the same system', _keys(label, account.factors)),
    ]
    return Doubt(f'"{label.name}" may be a setting or may name the runs', readings)


def _clock_or_setting(account: Account, run: Column, sweep: Column) -> Doubt:
    others = [column for column in account.factors if column is not sweep]
    readings = [
        Reading(f'"{sweep.name}" is the clock', _keys(run, others) | {"time": sweep.name}),
        Reading(f'"{sweep.name}" is a setting', _keys(run, account.factors)),
    ]
    cause = f'"{sweep.name}" may be the clock or a setting'
    if agents := _runs_or_agents(account, run, sweep):
        return Doubt(f"{cause}, and {agents.cause}", readings, agents.remedy)
    return Doubt(cause, readings)


def _runs_or_agents(account: Account, run: Column, clock: Column | None) -> Doubt | None:
    if clock is None or not may_be_agents(account, run, clock):
        return None
    keys = _keys(run, account.factors) | ({"time": clock.name} if account.is_guess(clock) else {})
    cause = f'"{run.name}" may number the runs or the agents of one run'
    return Doubt(cause, [Reading(f'each "{run.name}" is a run of its own', keys)], _IF_AGENTS)


def _keys(run: Column, factors: Sequence[Column]) -> dict[str, Any]:
    return {"replication": run.name, **_scenario(factors), "horizon": "terminating"}


def _scenario(factors: Sequence[Column]) -> dict[str, Any]:
    return {"scenario": [column.name for column in factors]} if factors else {}


def _summaries(account: Account) -> Doubt | None:
    """Tell a table of means and their spreads by the names of its columns, or by the labels of its rows."""
    view = account.view
    for column in view.columns.values():
        if column.is_text and _labels_statistics(column):
            return Doubt(f'the rows are summaries of runs, as "{column.name}" shows', remedy=_ROW_FOR_EACH_RUN)
    telling = vocabulary.named(view.columns, vocabulary.OF_MANY_RUNS)
    found = telling or _centre_and_spread([name for name, column in view.columns.items() if column.is_numeric])
    if not found or account.entity:
        return None
    shown = listing(f'"{name}"' for name in found[:2])
    readings = [] if telling or account.factors else [_ONE_RUN if account.clock else _PER_ROW]
    return Doubt(f"the rows are summaries of runs, by the look of {shown}", readings, _ROW_FOR_EACH_RUN)


def _centre_and_spread(names: Sequence[str]) -> list[str]:
    """Find two names that differ only as the mean and the spread of one quantity do, such as wait_mean and wait_sd."""

    def quantities(statistic: re.Pattern[str]) -> dict[str, str]:
        split = {name: vocabulary.words(re.sub(r"[.,]\d+ ?%| ?%", "pct", name)).split("_") for name in names}
        rests = {name: [word for word in words if not statistic.fullmatch(word)] for name, words in split.items()}
        return {"_".join(rest): name for name, rest in rests.items() if len(rest) < len(split[name])}

    centres, spreads = quantities(vocabulary.CENTRE), quantities(vocabulary.SPREAD)
    return next(([centres[quantity], spreads[quantity]] for quantity in centres if quantity in spreads), [])


def _labels_statistics(column: Column) -> bool:
    if column.levels > FEW_ROWS:
        return False
    labels = [str(label) for label in column.series.unique().drop_nulls()]
    return bool(_centre_and_spread(labels))


def _agents(account: Account) -> Doubt | None:
    """Tell the agents of one run, which affect each other, and so are neither runs nor one series."""
    entity, clock = account.entity, account.clock
    if entity is None or account.view.named(vocabulary.EVENT):
        return None
    is_panel = clock is not None and account.runs.by(clock, *account.kinds).count < len(clock) / 2
    if not (is_panel or (clock is None and entity.is_named(vocabulary.AGENT))):
        return None
    return Doubt(
        f'the rows are the agents of one run ("{entity.name}"), which are not independent',
        [Reading(f'each "{entity.name}" is a run of its own', _keys(entity, ()))],
        "Simulate more runs, and name the column that numbers them with `replication`.",
    )


def _grid_without_repeats(account: Account) -> Doubt | None:
    view, cells = account.view, account.factors
    if not (cells or account.run or account.clock or account.entity):
        cells = account.kinds or list(filter(_may_name_settings, account.unjudged))[:1]
    if not cells or not view.everything.by(*cells).is_single_rows or not view.is_whole:
        return None
    cause = f"there is one row for each {listing(column.name for column in cells)}, so no setting has a second run"
    return Doubt(cause, remedy="An interval needs several runs of each. Write a row for each run, with its number.")


def _may_name_settings(column: Column) -> bool:
    is_id = column.is_named(vocabulary.IDENTIFIER) or column.stem is not None
    return column.is_text and column.is_complete and column.levels > 1 and not is_id


def _no_order(account: Account) -> Doubt | None:
    """Doubt that the rows are one long run, unless they are a single column of numbers, or are put in order."""
    numbers = [own for own in account.view.columns.values() if not own.is_text and not account.scenarios.fixes(own)]
    names = [own.name for own in numbers if own.name not in account.known.controls]
    if len(names) < 2 or _is_in_order(account):
        return None
    readings = [Reading(own.meaning, {**own.keys, **_scenario(account.factors)}) for own in (_PER_ROW, _ONE_RUN)]
    if len(largest_family(names)[1]) >= FEWEST_RUNS:
        readings.insert(0, _PER_COLUMN)
    if (clock := account.clock) and patterns.is_evenly_spaced(clock):
        keys = _scenario([*account.factors, clock]) | {"horizon": "terminating"}
        readings.append(Reading(f'"{clock.name}" is a setting, with one run at each value', keys))
    return Doubt("no column numbers the runs, and nothing shows that the rows are one series in time", readings)


def _is_in_order(account: Account) -> bool:
    """Whether a clock or an id rises through the rows, and either is named for it or does so for long."""
    clock, entity, runs = account.clock, account.entity, account.runs
    if account.known.clock or (clock and not account.is_guess(clock)):
        return True
    ids = account.having(Role.ID)
    is_counted = any(patterns.mostly_rises(own, runs) and runs.by(own).count > len(own) / 2 for own in ids)
    if is_counted and entity and entity.is_named(vocabulary.ENTITY):
        return True
    return bool((clock or is_counted) and runs.sizes.max() > FEW_ROWS)
