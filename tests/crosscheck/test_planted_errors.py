"""Errors are planted in the product itself, so that R would agree with them if it leaned on our results."""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import METHODS, clinic, every_method_table, outcome_of, rng

from workbench import analyse
from workbench.chain import runner
from workbench.chain.table import STEPS
from workbench.crosscheck.jobs import estimate_job
from workbench.engine import study
from workbench.numerics import series
from workbench.questions.comparison import Field
from workbench.questions.contrasts import answer as comparing
from workbench.questions.effects import answer as effects
from workbench.questions.targets import judging as targets
from workbench.results.study import all_crosschecks
from workbench.shaping import entities, measures, runs, states, windows

TABLE = every_method_table(length=700)
VISITS = pd.concat([clinic(8, nurses, minutes=120).assign(rooms=rooms) for nurses in (1, 2) for rooms in (1, 2)])
VISITS["wait"] += rng().gamma(2, size=len(VISITS)) / VISITS.rooms
ONE = VISITS.query("nurses == 1 and rooms == 1").reset_index(names="patient")
LOG = ONE.melt(["run", "patient"], ["arrival", "start"], "event", "time")
DAY = {"replication": "run", "time": "arrival", "horizon": "terminating", "since": 0, "until": 120}
GRID = DAY | {"scenario": ["nurses", "rooms"]}
SLIGHTLY = 1e-4


@pytest.fixture
def statuses(lent_r):
    return lambda *given, **keys: {
        check.status for check in all_crosschecks(analyse(*given, **keys, crosscheck="auto"))
    }


def spoil(monkeypatch, owner, name, change):
    """Changes what a function returns, wherever it has been imported."""
    real = getattr(owner, name)
    users = [module for key, module in sys.modules.items() if key.startswith("workbench")]
    for user in (owner, *(module for module in users if getattr(module, name, None) is real)):
        monkeypatch.setattr(user, name, lambda *given, **keys: change(real(*given, **keys)))


def moved(item, field):
    return replace(item, **{field: getattr(item, field) + SLIGHTLY * (item.df if field == "df" else item.std_error)})


@pytest.mark.parametrize("method", [name for name, step in STEPS.items() if step.estimates])
def test_each_number_of_each_estimator(r_session, monkeypatch, method):
    def verdicts():
        outcome = outcome_of(TABLE, [{method: METHODS[method]}], replication="run")
        return {check.status for check in r_session.check(estimate_job(outcome))[0]}, outcome.estimate

    sound, result = verdicts()
    assert sound == {"agrees"}
    for field in (field for field in ("estimate", "df", "lower", "upper") if getattr(result, field) is not None):
        with monkeypatch.context() as patch:
            spoil(patch, runner, "fit_step", lambda fit, field=field: replace(fit, interval=moved(fit.interval, field)))
            assert "disagrees" in verdicts()[0], field


def first_boundary_moved(found):
    return replace(found, bounds=found.bounds + (np.arange(len(found.bounds)) == 1))


def later_starts(table):
    return replace(table, frame=table.frame.with_columns(pl.col("start") + SLIGHTLY))


def longer_first(state):
    return replace(state, durations=state.durations + SLIGHTLY * (np.arange(len(state.values)) == 1))


ENTITIES = {"replication": "run", "time": "time", "entities": {"id": "patient", "event": "event"}}
COMPARED = GRID | {"compare": {"best": "lowest", "effects": True}, "common_random_numbers": True}
# The function, its error, and a study that it changes.
PLANTED = {
    "runs": (runs, "runs_of", first_boundary_moved, ONE, "wait", {"replication": "run", "horizon": "terminating"}),
    "time weights": (states, "held", longer_first, ONE, "wait", DAY | {"time_weighted": True}),
    "entities": (entities._Collapse, "table_of", later_starts, LOG, "start - arrival", ENTITIES),
    "aggregates": (measures, "_aggregated", lambda found: found + SLIGHTLY, ONE, "max(wait)", DAY),
    "counts in progress": (
        states,
        "counts_over_time",
        lambda found: (found[0] + SLIGHTLY * found[2][0], *found[1:]),
        ONE,
        "active(arrival, start)",
        DAY,
    ),
    "windows": (
        windows.Windows,
        "covering",
        lambda found: replace(found, offset=3.0),
        ONE,
        "wait",
        DAY | {"window": {"width": 60}},
    ),
    "family level": (
        study._Study,
        "_settings",
        lambda found: replace(found, confidence=0.95),
        ONE,
        ["wait", "end - start"],
        DAY | {"simultaneous": True},
    ),
    "allowance for skew": (series, "skew_of_mean", lambda skew: 0.0, ONE, "max(wait)", DAY),
    "contrasts": (comparing, "_contrast", lambda item: moved(item, "upper"), VISITS, "wait", COMPARED),
    "unpaired contrasts": (
        comparing,
        "_contrast",
        lambda item: moved(item, "lower"),
        VISITS,
        "wait",
        GRID | {"compare": True},
    ),
    "standings": (Field, "lead", lambda lead: lead + SLIGHTLY, VISITS, "wait", COMPARED),
    "effects": (effects, "_combination", lambda item: moved(item, "lower"), VISITS, "wait", COMPARED),
    "unpaired effects": (
        effects,
        "_combination",
        lambda item: moved(item, "df"),
        VISITS,
        "wait",
        GRID | {"compare": {"effects": True}},
    ),
    "targets": (
        targets,
        "_share",
        lambda share: 0.5,
        ONE,
        "wait",
        DAY | {"target": {"at_most": ONE.wait.mean() + 0.1}},
    ),
}


@pytest.mark.parametrize("kind", PLANTED)
def test_each_kind_of_shaping_and_of_conclusion(statuses, monkeypatch, kind):
    owner, name, change, table, value, keys = PLANTED[kind]
    assert statuses(table, value, **keys) == {"agrees"}
    spoil(monkeypatch, owner, name, change)
    assert "disagrees" in statuses(table, value, **keys)


def test_the_level_of_a_family_of_contrasts(statuses, monkeypatch):
    real = comparing._contrast
    monkeypatch.setattr(comparing, "_contrast", lambda *given: real(*given[:-1], 0.95))
    assert "disagrees" in statuses(VISITS, "wait", **GRID, compare=True)
