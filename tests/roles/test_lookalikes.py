"""Columns that look alike: clocks and sweeps, agents and runs, results and settings, inputs and idle random numbers."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from support import codes, rng
from tables import account, roles, warnings_of, written

from workbench import analyse
from workbench.cli.main import main
from workbench.roles.account import Role


def by_time(run="run", steps=40, memory=0.8, seed=0):
    """Eight runs, written step by step."""
    y = lfilter([1], [1, -memory], rng(seed).normal(size=(8, steps))).T.ravel() + 10
    return pd.DataFrame({"xq": np.arange(len(y)) // 8, run: np.arange(len(y)) % 8, "y": y})


def test_a_clock_that_may_be_a_sweep_is_offered_as_both():
    table = by_time()
    as_clock, as_setting = account(table).doubt.readings
    assert "unknown_rows" in warnings_of(table, **written(table)[0])
    found = analyse(table, "y", **as_clock.keys).analyses[0].headline
    assert (found.runs, found.estimate, codes(found, "warning")) == (8, pytest.approx(table.y.mean()), set())
    assert as_setting.keys["scenario"] == ["xq"]
    assert "`time`" in analyse(table, "y", replication="run").analyses[0].verdict.reasons[0]


def test_a_clock_is_known_by_its_many_steps_or_by_runs_that_end():
    for table in (by_time(steps=250), by_time().query("xq < 30 + run")):
        assert written(table)[0] == {"replication": "run", "time": "xq", "horizon": "terminating"}
        assert account(table.rename(columns={"run": "seed"})).doubt


@pytest.mark.parametrize("seed", range(4))
def test_a_clock_with_little_memory_is_not_taken_for_the_run(seed):
    assert account(by_time("Lauf", memory=0.45, seed=seed)).doubt.readings[0].keys["time"] == "xq"


@pytest.mark.parametrize("luck", [0, 3], ids=["own seeds", "shared seeds"])
def test_a_sweep_whose_runs_do_not_carry_on_stays_one(luck):
    table = by_time(memory=0)
    table["y"] += table.xq / 4 + luck * rng(1).normal(size=8)[table.run]
    assert written(table)[0] == {"replication": "run", "scenario": ["xq"]}


def test_agents_are_known_by_their_order_or_their_fixed_total():
    table = by_time("Firma").rename(columns={"xq": "tick"})
    one_by_one = table.sort_values(["Firma", "tick"])
    shares = one_by_one.assign(y=one_by_one.y / one_by_one.groupby("tick").y.transform("sum"))
    assert account(one_by_one).doubt is None
    for own in (table, shares):
        assert "agents" in account(own).doubt.cause
        assert not warnings_of(own, **written(own)[0] | account(own).doubt.readings[0].keys)
    assert account(table.rename(columns={"Firma": "run"})).doubt is None


@pytest.mark.parametrize("order", [["xq", "run"], ["run", "xq"]])
def test_without_a_header_nothing_tells_agents_from_runs(tmp_path, capsys, order):
    by_time().sort_values(order).to_csv(tmp_path / "d.csv", header=False, index=False)
    main(["init", str(tmp_path / "d.csv")])
    lines = [line.strip() for line in capsys.readouterr().out.splitlines()]
    assert "CANNOT TELL" in lines[2]
    assert {"# time: column_1", "# replication: column_2"} <= set(lines)


@pytest.mark.parametrize("repeats", [1, 5])
def test_the_results_of_a_model_without_noise_are_no_settings(repeats):
    grid = pd.DataFrame(itertools.product([10, 20, 30], [1, 2, 5, 9], range(repeats)), columns=["p", "q", "rep"])
    table = grid.assign(width=2 * grid.p, y=1 / (grid.p + grid.q))
    table.insert(0, "flow", np.log(grid.p))
    found = roles(table)
    assert {found[name] for name in ("p", "q", "width")} == {Role.SETTING}
    keys, values = written(table)
    assert (set(keys["scenario"]), values) == ({"p", "q"}, ["flow", "y"])


def test_beside_noisy_results_what_the_settings_fix_is_a_setting():
    grid = pd.DataFrame(itertools.product([10, 20, 30], [3, 7], range(5)), columns=["p", "q", "rep"])
    assert roles(grid.assign(ratio=grid.p / grid.q, y=rng().normal(size=30)))["ratio"] is Role.SETTING


def test_a_result_that_rises_evenly_does_not_turn_its_setting_into_runs():
    table = pd.DataFrame({"p": range(2, 14)}).assign(cost=lambda own: 12.5 * own.p, y=lambda own: 1 / own.p)
    assert written(table)[1] == ["cost", "y"]
    assert account(table).doubt.readings[-1].keys["scenario"] == ["p"]


@pytest.mark.parametrize("effect", [0, 1])
@pytest.mark.parametrize("rows", [1, 6])
def test_a_random_column_is_an_input_only_if_it_moves_a_result(effect, rows):
    runs, drawn = np.arange(300 * rows) // rows, rng().random(300)
    y = (3 * effect * drawn + rng(1).normal(size=300))[runs] + rng(2).normal(size=len(runs))
    table = pd.DataFrame({"run": runs, "u": drawn[runs], "y": y})
    found = analyse(table, "y", replication="run", horizon="terminating").analyses[0].headline
    keys, values = written(table)
    assert ("undeclared_inputs" in codes(found)) == ("uncertain" in keys) == bool(effect)
    assert values == ["y"]
