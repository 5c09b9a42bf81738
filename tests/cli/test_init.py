"""`init` writes the study that a file's owner would, or says that it cannot tell."""

import numpy as np
import pandas as pd
import polars as pl
import pytest
import yaml
from support import rng

import workbench
from workbench.spec.load import load_spec


@pytest.fixture
def init(cli, tmp_path):
    def write(frame):
        pd.DataFrame(frame).to_csv(tmp_path / "data.csv", index=False)
        text = cli("init", "data.csv").out
        (tmp_path / "study.yaml").write_text(text + "crosscheck: off\n")
        return text, yaml.safe_load(text)

    return write


def values(spec):
    return [item["value"] for item in spec["analyses"].values()]


def visits(runs=10, rows=30):
    size, generator = runs * rows, rng()
    arrival = generator.exponential(5, (runs, rows)).cumsum(axis=1).ravel()
    start = arrival + generator.exponential(2, size)
    keys = {"run": np.arange(size) // rows, "patient": np.arange(size) % rows}
    return pd.DataFrame(keys | {"arrival": arrival, "start": start, "end": start + generator.exponential(3, size)})


Y = rng().normal(10, 1, 24)


@pytest.mark.parametrize(
    "columns",
    [
        {"Statistic": [f"queue {index}" for index in range(24)], "Average": Y},
        {"Scenario": [f"s{index}" for index in range(24)], "Replications": 10, "wait": Y},
        {"a": np.repeat([1, 2, 3, 4], 6), "b": [5, 6, 7, 8, 9, 10] * 4, "wait": Y},
        {"run": range(24), "beds": np.repeat([1, 2, 3, 4], 6), "b": [5, 6, 7, 8, 9, 10] * 4, "wait": Y},
        {"AgentID": range(300), "wealth": rng().normal(size=300)},
        {"p": Y, "q": Y[::-1]},
    ],
)
def test_rows_that_may_not_be_runs_give_no_reliable_number(init, cli, tmp_path, stored, columns):
    text, _ = init(columns)
    assert "CANNOT TELL" in text or "run" in columns
    cli("run", "study.yaml", "--set", "outputs=json")
    assert not any(own["reliable"] for item in stored()["analyses"] for own in item["estimates"])


def test_an_event_log_becomes_entities_and_their_durations(init, tmp_path):
    wide = visits()
    log = wide.melt(["run", "patient"], var_name="event", value_name="time").sort_values(["run", "time"])
    _, spec = init(log)
    assert values(spec) == ["start - arrival", "end - start", "end - arrival"]
    found = workbench.run(tmp_path / "study.yaml").analyses[0].headline
    assert found.estimate == pytest.approx((wide.start - wide.arrival).mean())


def test_scenarios_and_nodes_are_kept_apart_and_ids_and_clocks_are_not_averaged(init):
    parts = [visits().assign(k=k, node=node, server_id=np.arange(300) % 3) for k in (2, 5) for node in (1, 2)]
    frame = pd.concat(parts).sort_values(["k", "run", "arrival"]).eval("wait = start - arrival")
    text, spec = init(frame)
    source = spec["sources"]["data"]
    assert (source["replication"], source["scenario"], source["horizon"]) == ("run", ["k"], "terminating")
    assert values(spec) == ["wait", "end - start", "end - arrival", "left - entered"]
    assert spec["analyses"]["wait"]["by"] == ["node"]
    assert "server_id" in text


def test_draws_are_one_chain_and_no_measure_goes_unmentioned(init):
    columns = {f"theta{index}": rng(index).normal(size=40) for index in range(103)}
    text, spec = init({"Sample": np.arange(40) * 1000} | columns)
    assert spec["sources"]["data"] == {"path": "data.csv", "time": "Sample", "horizon": "steady_state"}
    assert (len(spec["analyses"]), "theta100, theta101, theta102" in text) == (100, True)


ROLES = ["run", "time", "step", "id", "event", "node", "scenario", "arrival", "end", "weight", "finished", "queue"]
ODD = [
    "a: b",
    "a b",
    "A_b",
    "<<",
    "#x",
    "null",
    "1e5",
    "max(x)",
    "a-b",
    "x`y",
    'q"r',
    "é²",
    "l\nm",
    "[z]",
    "if",
    "w" * 1100,
]


@pytest.mark.parametrize("seed", range(40))
def test_whatever_init_prints_is_valid(cli, tmp_path, seed):
    generator = rng(seed)
    size = int(generator.choice([1, 3, 24, 240]))
    rows, noise = np.arange(size), lambda: generator.normal(size=size)
    makers = [
        noise,
        lambda: rows // 6,
        lambda: rows % 3,
        lambda: np.abs(noise()).cumsum(),
        lambda: generator.choice(["a", "b c", 'd"'], size),
        lambda: np.where(noise() > 1, np.nan, noise()),
        lambda: noise() > 0,
        lambda: np.datetime64("2024-01-01", "ms") + rows * 3_600_000,
    ]
    names = [*generator.choice(ROLES, 4, replace=False), *generator.choice(ODD, 3, replace=False)]
    columns = {str(name): makers[generator.integers(len(makers))]() for name in names}
    pl.DataFrame(columns | {"y": noise()}).write_parquet(tmp_path / "data.parquet")
    done = cli("init", "data.parquet")
    assert done.code == 0, done.err
    (tmp_path / "study.yaml").write_text(done.out)
    assert load_spec(tmp_path / "study.yaml", []).analyses
    checked = cli("validate", "study.yaml", "--data")
    assert "has no column" not in checked.err + checked.out


def test_a_grid_is_found_in_whatever_order_its_runs_finished(init):
    grid = pd.DataFrame(
        {"iteration": [0, 1, 2, 3] * 6, "a": np.repeat([0.1, 0.2, 0.3], 8), "b": np.arange(24) // 4 % 2}
    )
    _, spec = init(grid.assign(y=Y).sample(frac=1, random_state=1).assign(RunId=range(24)))
    assert (spec["sources"]["data"]["scenario"], values(spec)) == (["a", "b"], ["y"])


def test_stays_with_dates_and_a_number_for_each(init):
    table = visits().drop(columns=["patient", "start"]).assign(Spell=np.arange(300) + np.arange(300) // 7)
    for name, column in (("Admit Date", "arrival"), ("Gone", "end")):
        stamps = pd.Timestamp("2025-01-13") + pd.to_timedelta(table.pop(column), "h")
        table[name] = stamps.dt.strftime("%d/%m/%Y %H:%M")
    (analysis,) = init(table)[1]["analyses"].values()
    assert (analysis["value"], analysis["unit"]) == ("Gone - `Admit Date`", "seconds")


def test_named_states_get_their_shares_of_the_time(init):
    log = visits().assign(machine=["Saw", "Press"] * 150, state=["Up", "Up", "Down", "Down"] * 75)
    _, spec = init(log[["run", "arrival", "machine", "state"]].rename(columns={"arrival": "t"}))
    assert values(spec) == ['state == "Up"', 'state == "Down"']
    assert all(item["time_weighted"] and item["by"] == ["machine"] for item in spec["analyses"].values())


def test_a_long_table_of_results_is_parted_by_all_its_labels(init):
    labels = {"Object": ["a", "a", "b"] * 8, "Output Type": ["wait", "busy", "wait"] * 8}
    _, spec = init({"run": np.arange(24) // 3, **labels, "Value": Y * np.resize([1, 5, 20], 24)})
    assert [item["by"] for item in spec["analyses"].values()] == [["Object", "Output Type"]]


def test_chains_whose_draws_are_called_states_are_a_steady_state(init):
    _, spec = init(
        {"chain": np.arange(400) // 200, "state": 1000 * (np.arange(400) % 200), "mu": rng().normal(size=400)}
    )
    source = spec["sources"]["data"]
    assert (source["time"], source["horizon"], values(spec)) == ("state", "steady_state", ["mu"])


def test_amounts_of_four_digits_are_no_dates(init):
    _, spec = init({"run": range(24), "cost": [f"£{500 * y:.2f}" for y in Y]})
    assert values(spec) == ["cost"]
