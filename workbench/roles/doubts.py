"""Tables that do not show what a run is, and tables that hold no runs."""

import re
from collections.abc import Sequence

from workbench.errors import listing
from workbench.roles import patterns, vocabulary
from workbench.roles.account import Account, Doubt, Reading, Role
from workbench.roles.runs import FEW_ROWS, FEWEST_RUNS
from workbench.roles.view import Column
from workbench.roles.wide import largest_family

_ROW_FOR_EACH_RUN = "Write a row for each run instead, with its number."
_PER_ROW = Reading("each row is the result of an independent run", {"replication": {"per": "row"}})
_PER_COLUMN = Reading("each column is a run", {"replication": {"per": "column"}, "horizon": "terminating"})
_ONE_RUN = Reading("the rows are the steps of one long run, in order", {"horizon": "steady_state"})


def doubt_of(account: Account, rival: Column | None) -> Doubt | None:
    """Say why the account cannot be relied on, if it cannot. `rival` could number the runs as well."""
    if rival and account.run:
        return _two_accounts(account, account.run, rival)
    if account.known.run_is or account.known.horizon == "steady_state":
        return None
    if account.run:
        return _grid_without_repeats(account)
    if account.view.files.count > 1:
        return None
    return _summaries(account) or _agents(account) or _grid_without_repeats(account) or _no_order(account)


def _two_accounts(account: Account, outer: Column, inner: Column) -> Doubt:
    factors = [column.name for column in account.factors if column is not inner]
    as_runs = {"replication": outer.name, **({"scenario": factors} if factors else {}), "horizon": "terminating"}
    as_setting = {"replication": inner.name, "scenario": [*factors, outer.name], "horizon": "terminating"}
    readings = [
        Reading(f'"{outer.name}" numbers the runs, and "{inner.name}" their rows', as_runs),
        Reading(f'"{outer.name}" is a setting, and "{inner.name}" numbers its runs', as_setting),
    ]
    return Doubt(f'either "{outer.name}" or "{inner.name}" could number the runs', readings)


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
    """Agents of one run affect each other, so they are neither runs nor one series."""
    entity, clock = account.entity, account.clock
    if entity is None or account.view.named(vocabulary.EVENT):
        return None
    is_panel = clock is not None and account.runs.by(clock, *account.kinds).count < len(clock) / 2
    if not (is_panel or (clock is None and entity.is_named(vocabulary.AGENT))):
        return None
    keys = {"replication": entity.name, "horizon": "terminating"}
    return Doubt(
        f'the rows are the agents of one run ("{entity.name}"), which are not independent',
        [Reading(f'each "{entity.name}" is a run of its own', keys)],
        "Simulate more runs, and name the column that numbers them with `replication`.",
    )


def _grid_without_repeats(account: Account) -> Doubt | None:
    view = account.view
    labels = [own for own in account.unjudged if own.is_text and own.is_complete and own.levels > 1]
    labels = [own for own in labels if not own.is_named(vocabulary.IDENTIFIER) and own.stem is None]
    cells = account.factors or ([] if account.run or account.clock or account.entity else account.kinds or labels[:1])
    if not cells or not view.everything.by(*cells).is_single_rows or not view.is_whole:
        return None
    cause = f"there is one row for each {listing(column.name for column in cells)}, so no setting has a second run"
    return Doubt(cause, remedy="An interval needs several runs of each. Write a row for each run, with its number.")


def _no_order(account: Account) -> Doubt | None:
    """Rows stand for one long run only if they are a single column of numbers, or something puts them in order."""
    view, known = account.view, account.known
    numbers = [own for own in view.columns.values() if not own.is_text and not account.scenarios.fixes(own)]
    numbers = [own for own in numbers if own.name not in known.controls]
    counters = [own for own in account.having(Role.ID) if patterns.mostly_rises(own, account.runs)]
    counters = [own for own in counters if account.runs.by(own).count > len(own) / 2]
    is_named = account.clock is not None and account.judgements[account.clock.name].certainty != "likely"
    is_named |= account.entity is not None and account.entity.is_named(vocabulary.ENTITY) and bool(counters)
    is_long = account.runs.sizes.max() > FEW_ROWS
    if known.clock or is_named or ((account.clock or counters) and is_long) or len(numbers) < 2:
        return None
    scenario = {"scenario": [column.name for column in account.factors]} if account.factors else {}
    readings = [Reading(own.meaning, {**own.keys, **scenario}) for own in (_PER_ROW, _ONE_RUN)]
    if len(largest_family(column.name for column in numbers)[1]) >= FEWEST_RUNS:
        readings.insert(0, _PER_COLUMN)
    return Doubt("no column numbers the runs, and nothing shows that the rows are one series in time", readings)
