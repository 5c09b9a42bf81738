"""Settings that hide behind a computing time, a few labels or the ids of runs; and what only looks like one."""

import itertools

import numpy as np
import pandas as pd
import pytest
from support import rng
from tables import account, roles, warnings_of, written

from workbench import analyse
from workbench.roles.account import Role


def benchmark():
    """Two sizes, ten seeds and three solvers. Each seed draws a goal for each size, which all solvers share."""
    costs = {"greedy": 1, "beam": 2, "exact": 150}
    table = pd.DataFrame(itertools.product([20, 55], range(10), costs), columns=["width", "seed", "Verfahren"])
    table["y"] = table.Verfahren.map(costs) * table.width * rng(0).uniform(1, 1.5, 60)
    table["goal"] = np.repeat([1, 2, 0, 0, 1, 2, 1, 0, 2, 1, 2, 3, 0, 1, 3, 2, 0, 3, 1, 2], 3)
    return table.assign(time=table.y * rng(1).uniform(0.001, 0.008, 60))


def test_a_computing_time_is_no_clock_and_hides_no_factor():
    table = benchmark()
    keys, analysed = written(table)
    assert (keys["replication"], keys["scenario"], keys["by"]) == ("seed", ["width"], ["Verfahren"])
    assert "time" not in keys and "time" in analysed
    assert "undeclared_scenario" in warnings_of(table, replication="seed", horizon="terminating")
    named = table.rename(columns={"Verfahren": "algorithm"})
    assert written(named)[0] == {"replication": "seed", "scenario": ["width", "algorithm"]}


def test_a_failed_run_does_not_make_the_computing_time_a_clock():
    keys, _ = written(benchmark().drop(index=17))
    assert "time" not in keys and keys["by"] == ["Verfahren"]


def test_what_a_shared_seed_draws_is_no_setting():
    keys = {"replication": "seed", "scenario": ["width", "Verfahren"]}
    table = benchmark()
    assert "undeclared_scenario" not in warnings_of(table, **keys)
    assert "undeclared_scenario" in warnings_of(table.assign(goal=10 + 5 * (table.seed // 5)), **keys)


def blocks(labels):
    table = pd.DataFrame(itertools.product(labels, range(60)), columns=["xq", "step"])
    return table.assign(y=rng(0).exponential(size=len(table)))


@pytest.mark.parametrize("labels", [["5pm", "6pm", "7pm"], ["5pm", "6pm", "7pm", "8pm", "9pm"]])
def test_a_few_words_may_be_settings_or_runs(labels):
    table = blocks(labels)
    as_setting, as_runs = account(table).doubt.readings
    assert (as_setting.keys["scenario"], as_runs.keys["replication"]) == (["xq"], "xq")
    assert "unknown_rows" in warnings_of(table, **written(table)[0])
    for reading in (as_setting, as_runs):
        assert not warnings_of(table, **reading.keys) & {"unknown_rows", "undeclared_replication"}


@pytest.mark.parametrize("labels", [["run1", "run2", "run3"], [f"Lauf {number}" for number in range(1, 7)]])
def test_labels_that_number_runs_raise_no_doubt(labels):
    assert written(blocks(labels))[0]["replication"] == "xq"


@pytest.mark.parametrize("sides", [["south", "north", "west", "east"], [1, 2, 3, 4]])
def test_the_last_factor_of_a_grid_of_single_runs_is_a_setting(sides):
    table = pd.DataFrame(itertools.product([0.2, 0.3, 0.4, 0.5], sides), columns=["speed", "side"])
    table["y"] = np.tile([250, 1500, 850, 150], 4) + 900 * table.speed + rng(0).normal(0, 40, 16)
    keys, _ = written(table)
    assert (keys["scenario"], keys["compare"]) == (["speed", "side"], {"effects": True})


def exported(effect):
    """Eight blocks of five runs, of whose settings only one is in the file."""
    place = np.arange(40)
    columns = {"run": [f"General-{own}-2020" for own in place], "nr": 0.5 + place // 20, "repetition": place % 5}
    return pd.DataFrame(columns | {"y": 10 + effect * (place // 5 % 4) + rng(0).normal(size=40)})


def test_repetitions_that_start_again_show_settings_that_were_left_out():
    table, right = exported(effect=5), {"replication": "repetition", "scenario": ["nr", "section"]}
    assert written(table)[0] == right
    assert not warnings_of(table, **right)
    for run in ("run", "repetition"):
        reasons = analyse(table, "y", replication=run, scenario=["nr"]).analyses[0].verdict.reasons
        assert "`scenario: [nr, section]`" in reasons[0]


def test_batches_of_one_scenario_stay_together():
    keys = {"replication": "run", "scenario": ["nr"]}
    assert written(exported(effect=0))[0] == keys
    assert not warnings_of(exported(effect=0), **keys)


def test_a_long_count_from_zero_is_a_clock_if_its_name_is_about_time():
    table = pd.DataFrame({"ElapsedSeconds": np.arange(120), "y": rng(0).normal(size=120), "z": rng(1).normal(size=120)})
    assert roles(table)["ElapsedSeconds"] is Role.CLOCK and written(table)[0] == {"time": "ElapsedSeconds"}
    assert account(table.rename(columns={"ElapsedSeconds": "density"})).doubt
    assert account(table.assign(ElapsedSeconds=table.ElapsedSeconds + 5)).doubt
