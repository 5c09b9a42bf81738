"""The keys of a source that write down the account of its table."""

from collections.abc import Iterator

from workbench.errors import counted
from workbench.methods.auto.start import LONG_RUN
from workbench.results.estimate import Horizon
from workbench.roles import vocabulary
from workbench.roles.account import Account, Reading
from workbench.roles.files import files_differ_in_kind
from workbench.roles.view import Column
from workbench.shaping.declared import input_keys
from workbench.starter.plan import Key

_ABOUT_INPUTS = {
    "uncertain": "sampled inputs, which intervals allow for; [] if they vary from run to run in reality too",
    "draw": "runs that share this have the same inputs",
}


def structure_keys(account: Account) -> Iterator[Key]:
    """Declare the runs, the scenarios and the clock. If the account is in doubt, its readings stand for them."""
    is_settled, clock = not (account.doubt and account.doubt.readings), account.clock
    if is_settled:
        yield _replication(account)
    if account.factors and is_settled:
        or_clock = "; if one of these is the clock, move it to `time`" if account.sweep else ""
        yield Key("scenario", [column.name for column in account.factors], f"analysed separately{or_clock}")
    elif are_files_scenarios(account):
        yield Key("scenario", ["file"], "analysed separately; delete this if all the files are of one scenario")
    if clock and (is_settled or not account.is_guess(clock)):
        or_setting = "; if it is a setting, move it to `scenario`" if _may_be_setting(clock, account) else ""
        yield Key("time", clock.name, f"orders the rows of a run{or_setting}")
    yield from (Key(name, value, _ABOUT_INPUTS[name]) for name, value in input_keys(account).items())


def _replication(account: Account) -> Key:
    if account.run_columns:
        return Key("replication", {"per": "column"}, "each column is named like a run")
    if account.run:
        return Key("replication", account.run.name, f"{counted(account.runs.count, 'run')} found")
    return Key("replication", "COLUMN", "or {per: row}; each file is now one run", offered=True)


def _may_be_setting(clock: Column, account: Account) -> bool:
    return account.run is not None and clock.changes < account.run.changes and account.is_guess(clock)


def are_files_scenarios(account: Account) -> bool:
    """Whether several files may be of different settings: by their names, or since each holds many runs."""
    view = account.view
    if account.factors or account.known.has_all_settings or view.files.count < 2 or "file" not in view.columns:
        return False
    return files_differ_in_kind(view.table) or account.runs.count > view.columns["file"].levels


def other_readings(account: Account) -> list[Reading]:
    """List the readings of a table in doubt, or the less likely one where the values leave room for it."""
    if account.doubt:
        return list(account.doubt.readings)
    if account.run and account.run.name == vocabulary.SECTION:
        keys = {"scenario": [*(column.name for column in account.factors), vocabulary.SECTION]}
        return [Reading("the sections are single runs of different settings, and not runs of one", keys)]
    return []


def horizon_key(account: Account, given: Horizon | None) -> Key | None:
    """Choose the horizon. None if each row is a run, or the readings of a table in doubt have their own."""
    if account.doubt and not given:
        remark = "one whole run gives no interval: see CANNOT TELL above"
        return None if account.doubt.readings else Key("horizon", "terminating", remark)
    rows = len(account.view) / account.runs.by(*account.kinds).count
    horizon = given or account.view.table.horizon or _likely_horizon(account, rows)
    if horizon == "terminating":
        return Key("horizon", horizon, "whole runs count; steady_state if they stand for the long run")
    if horizon:
        return Key("horizon", horizon, "the long run, after a warm-up")
    if rows == 1 and not account.run_columns:
        return None
    return Key("horizon", "terminating", "if runs end naturally; otherwise steady_state", offered=True)


def _likely_horizon(account: Account, rows_in_run: float) -> Horizon | None:
    """Take a sampler's chains for the long run, and several short runs as ending naturally."""
    has_draws = account.clock and account.clock.is_named(vocabulary.DRAW, vocabulary.CHAIN_STATE)
    if has_draws or (account.run and account.run.is_named(vocabulary.CHAIN)):
        return "steady_state"
    return "terminating" if (account.has_several_runs or account.run_columns) and 1 < rows_in_run < LONG_RUN else None
