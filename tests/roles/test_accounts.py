"""The account of a table is right or in doubt, and `init` and the warnings both follow it."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import qmc
from support import rng
from tables import LAYOUTS, NAMES, account, made, roles, warnings_of, written

from workbench import analyse
from workbench.roles.account import Role

STRUCTURAL = {"undeclared_replication", "undeclared_scenario", "mixed_signals", "unknown_rows", "out_of_order"}
TABLES = st.builds(made, st.integers(0, 10**6).map(rng), st.sampled_from(LAYOUTS), st.sampled_from(list(NAMES)))


@settings(max_examples=80)
@given(TABLES)
def test_init_writes_the_true_keys_or_says_that_it_cannot_tell(own):
    keys, values = written(own.table)
    if account(own.table).doubt:
        assert warnings_of(own.table, **keys)
        return
    parted = [{*found.get("scenario", ()), *found.get("by", ())} for found in (keys, own.keys)]
    assert (keys.get("replication"), parted[0]) == (own.keys.get("replication"), parted[1])
    assert not set(values) & set(own.design)


@pytest.mark.parametrize("naming", NAMES)
def test_few_tables_are_left_in_doubt(naming):
    tables = [made(rng(seed), LAYOUTS[seed % len(LAYOUTS)], naming).table for seed in range(42)]
    assert sum(bool(account(table).doubt) for table in tables) <= 4


@given(TABLES)
def test_what_init_declares_draws_a_warning_when_left_out_and_none_when_declared(own):
    if account(own.table).doubt:
        return
    keys, _ = written(own.table)
    assert not warnings_of(own.table, **keys) & STRUCTURAL
    for name in keys.keys() & {"replication", "scenario", "by"}:
        fewer = {key: value for key, value in keys.items() if key not in (name, "horizon")}
        assert warnings_of(own.table, **fewer) & STRUCTURAL, name


def outbreaks(runs):
    parts = []
    for run in range(runs):
        days = np.arange(rng(run).integers(25, 60))
        parts.append(pd.DataFrame({"sim": run, "day": days, "y": rng(run, 1).poisson(1 + days * days[::-1] / 9)}))
    return pd.concat(parts)


def test_the_sentence_says_what_a_row_is():
    table = pd.concat(outbreaks(30).assign(beds=beds) for beds in range(10, 70, 10))
    found = account(table)
    assert found.sentence() == "one row for each day, in each of 30 runs of 6 scenarios"
    assert found.grain == ["beds", "sim", "day"]


def test_a_clock_that_starts_again_makes_runs_without_any_number():
    table = outbreaks(100)
    keys, _ = written(table.drop(columns="sim"))
    assert "undeclared_replication" in warnings_of(table.drop(columns="sim"))
    found, wanted = (
        analyse(own, "max(y)", **known).analyses[0].headline
        for own, known in ((table.drop(columns="sim"), keys), (table, {"replication": "sim"}))
    )
    assert (found.runs, found.upper) == (100, pytest.approx(wanted.upper))


def test_init_and_estimate_agree_on_an_iteration_beside_a_clock():
    table = {"iteration": np.arange(500) // 50, "time": np.arange(500) % 50, "y": rng().normal(size=500)}
    assert written(table)[0]["replication"] == "iteration"
    assert "undeclared_replication" in warnings_of(table)


@pytest.mark.parametrize("rows", [1, 8])
def test_appended_trials_are_told_apart_by_section(rows):
    means = np.repeat([3, 14, 8], 12 * rows)
    table = pd.DataFrame({"run": np.arange(len(means)) // rows % 12, "y": rng().normal(means)})
    keys = {"replication": "run", "horizon": "terminating"}
    assert "`scenario: [section]`" in analyse(table, "y", **keys).analyses[0].verdict.reasons[0]
    found = [item.headline for item in analyse(table, "y", **keys, scenario="section").analyses]
    assert [own.estimate for own in found] == pytest.approx(table.y.to_numpy().reshape(3, -1).mean(axis=1))
    assert all(own.reliable for own in found)


def test_runs_that_interleave_are_no_sections():
    by_day = outbreaks(10).sort_values(["day", "sim"])
    at_random = pd.DataFrame({"sim": rng().integers(10, size=400), "y": rng(1).normal(size=400)})
    for table in (by_day, at_random):
        assert not warnings_of(table, replication="sim", horizon="terminating") & STRUCTURAL


def test_two_accounts_are_offered_as_keys_that_settle_it():
    table = pd.DataFrame({"p": np.arange(240) // 30 + 1, "q": np.arange(240) % 30 + 1})
    table["y"] = rng().normal(np.array([5, 40, 12, 90, 33, 7, 61, 20])[table.p - 1])
    readings = account(table).doubt.readings
    assert [reading.keys["replication"] for reading in readings] == ["p", "q"]
    assert warnings_of(table) & STRUCTURAL == {"unknown_rows"}
    assert not any(warnings_of(table, **reading.keys) for reading in readings)


def test_seeds_and_inputs_are_never_results():
    generator = rng()
    inputs = qmc.scale(qmc.LatinHypercube(2, seed=1).random(80), [0.1, 3], [0.37, 11])
    table = {"k": generator.integers(10**6, size=80), "u": inputs[:, 0], "v": inputs[:, 1]}
    table |= {"y": inputs.prod(axis=1) + generator.normal(size=80), "cost": generator.exponential(9e4, 80).round()}
    assert list(roles(table).values()) == [Role.RUN, Role.INPUT, Role.INPUT, Role.RESULT, Role.RESULT]


def test_inputs_from_any_distribution_are_known_by_what_they_move():
    generator = rng()
    table = {"sim": range(500), "p": generator.beta(4, 9, 500), "q": generator.gamma(5, 2, 500)}
    table |= {"r": generator.normal(3, 1, 500)}
    table["y"] = 20 * table["p"] + table["q"] + 3 * table["r"] + generator.normal(size=500)
    assert list(roles(table).values()) == [Role.RUN, *[Role.INPUT] * 3, Role.RESULT]


def test_a_result_that_falls_into_uneven_blocks_by_chance_is_no_setting():
    """Three noes and then five yeses are seen in one study of 28, and six and then eleven in one of 6,000."""
    for sizes, role in (((3, 5), Role.RESULT), ((6, 11), Role.SETTING)):
        table = {"run": range(sum(sizes)), "late": np.repeat([0, 1], sizes), "y": rng().normal(size=sum(sizes))}
        assert roles(table)["late"] is role


@pytest.mark.parametrize("runs", [np.arange(24) % 6, np.arange(24)], ids=["anew", "through"])
def test_a_result_that_shared_seeds_repeat_in_every_scenario_is_no_setting(runs):
    table = {"run": runs, "k": np.arange(24) // 6 * 2 + 2, "arrivals": np.tile([204, 193, 217, 188, 201, 199], 4)}
    assert list(roles(table | {"y": rng().normal(size=24)}).values()) == [Role.RUN, Role.SETTING, *[Role.RESULT] * 2]


def test_the_time_at_which_each_result_was_written_hides_no_setting():
    stamps = pd.Timestamp("2025-03-01") + pd.to_timedelta(rng().exponential(90, 60).cumsum(), "s")
    table = {
        "timestamp": stamps,
        "n_stations": np.arange(60) % 6 + 1,
        "seed": np.arange(60) // 6,
        "y": rng().random(60),
    }
    assert written(table)[0] == {"replication": "seed", "scenario": ["n_stations"]}


def test_a_shuffled_grid_with_failed_runs_is_found_without_names():
    table = pd.DataFrame({"p": np.repeat([0.3, 0.6, 0.9], 20), "q": np.arange(60) % 20})
    table = table.assign(y=rng().normal(10 * table.p)).sample(frac=0.85, random_state=1)
    assert written(table)[0] == {"replication": "q", "scenario": ["p"]}
    assert "undeclared_scenario" in warnings_of(table, replication={"per": "row"})


def test_rows_that_share_a_number_are_runs_only_if_they_are_unrelated():
    copies = {"seed": np.arange(45) % 15, "y": np.tile(rng().normal(size=15), 3)}
    assert "undeclared_replication" in warnings_of(copies, replication={"per": "row"})
    assert not warnings_of(copies | {"y": rng().normal(size=45)}, replication={"per": "row"})


def test_a_random_design_with_unequal_runs_is_found():
    points = rng().choice([2, 5, 9], (20, 2))
    parts = [
        pd.DataFrame({"p": p, "q": q, "rep": range(6), "y": rng(p, q).normal(size=6)})
        for p, q in np.unique(points, axis=0)
    ]
    assert written(pd.concat(parts[::2] + parts[1::2]))[0]["scenario"] == ["p", "q"]


DAYS = np.arange(300)
Y = rng().normal(10, 1, 300)


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ({"day": DAYS, "y": Y, "y_mean": Y, "y_sd": Y / 9}, "summaries"),
        ({"day": DAYS, "y": Y, "median": Y, "2.5%": Y - 1, "97.5%": Y + 1}, "summaries"),
        ({"day": DAYS // 3, "what": ["mean", "q05", "q95"] * 100, "y": Y}, "summaries"),
        (
            {"p": DAYS // 30 / 10, "q": np.resize([2, 5, 10], 300), "r": DAYS // 3 % 10 * 7 + 3, "y": Y + DAYS // 30},
            "second run",
        ),
        ({"y": Y, "service": Y[::-1]}, "nothing shows"),
    ],
)
def test_tables_that_are_no_runs_are_named_for_what_they_are(table, said):
    assert warnings_of(table) & STRUCTURAL
    assert said in account(table).sentence()


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        ({"y": Y}, {}),
        ({"time": Y.cumsum(), "y": Y[::-1], "other": Y}, {}),
        ({"Zeit": Y.cumsum(), "y": Y[::-1], "other": Y}, {}),
        ({"y": Y, "service": Y[::-1]}, {"horizon": "steady_state"}),
        ({"y": Y, "service": Y[::-1]}, {"method": "batch_means"}),
    ],
)
def test_one_long_run_is_taken_on_evidence_or_when_the_spec_says_so(table, keys):
    assert not warnings_of(table, **keys)


def test_a_total_over_the_flows_of_a_run_is_no_mistake():
    table = pd.DataFrame({"RngRun": DAYS // 3, "FlowSrc": DAYS % 3 + 1, "y": Y * (DAYS % 3 + 1)})
    assert warnings_of(table, replication="RngRun", horizon="terminating") == {"mixed_signals"}
    assert not warnings_of(table, "sum(y)", replication="RngRun")


def test_a_clock_among_runs_as_columns_is_no_run():
    runs = {f"run{number}": rng(number).normal(5, 1, 40) for number in range(1, 31)}
    for clock in ("sim_time", "Zeit"):
        found = analyse(runs | {clock: np.arange(40) / 4}, replication={"per": "column"}, horizon="terminating")
        assert found.analyses[0].headline.estimate == pytest.approx(np.mean(list(runs.values())))


def test_cells_that_are_empty_by_design_are_no_loss():
    keys = {"replication": "run", "horizon": "terminating", "missing": "drop"}
    stayed = rng(1).random(300) < 0.4
    table = pd.DataFrame({"run": DAYS // 30, "y": np.where(stayed, Y, np.nan)})
    assert not warnings_of(table.assign(hospital=stayed), **keys)
    assert warnings_of(table, **keys) == warnings_of(table.assign(finished=stayed), **keys) == {"lost_rows"}


def test_a_shorter_column_is_no_loss_unless_the_rows_are_of_someone():
    table = pd.DataFrame({"other": Y[::-1], "y": np.where(DAYS < 200, Y, np.nan)})
    for keys in ({"replication": {"per": "row"}}, {"horizon": "steady_state"}):
        assert not warnings_of(table, missing="drop", **keys)
    assert warnings_of(table.assign(patient=DAYS), missing="drop", horizon="steady_state") == {"lost_rows"}
