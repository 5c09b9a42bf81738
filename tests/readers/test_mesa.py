"""Mesa's tables, written by scripts/fixtures/mesa and checked against pandas."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import read, samples

REAL = Path(__file__).parent / "real/mesa"
FINAL, STEPS, AGENTS = (pd.read_csv(REAL / f"{name}.csv", index_col=0) for name in ("final", "steps", "agents"))


def warnings_of(found):
    return [finding.code for finding in found.findings if finding.severity == "warning"]


def runs_by_scenario(folder, frame, value, **keys):
    found = samples(folder, frame.to_csv(), value, **keys)
    return [(item.scenario, [run.tolist() for run in item.sample.split()]) for item in found]


def by_pandas(frame, factors, value):
    return [
        (dict(zip(factors, levels, strict=True)), [run[value].tolist() for _, run in rows.groupby("RunId")])
        for levels, rows in frame.groupby(factors)
    ]


@pytest.mark.parametrize(
    ("frame", "factors", "value"),
    [
        (FINAL, ["people", "wage"], "Total"),
        (STEPS, ["people"], "Luck"),
        (AGENTS, ["people"], "Wealth"),
        (FINAL[FINAL.iteration == 0], ["people", "wage"], "Total"),
        (FINAL[:-1], ["people", "wage"], "Total"),
        (FINAL.assign(iteration=FINAL.RunId), ["people", "wage"], "Total"),
        (FINAL.assign(RunId=FINAL.RunId // 2).sort_values(["wage", "RunId"]), ["people", "wage"], "Total"),
    ],
    ids=["final", "steps", "agents", "one iteration", "unfinished", "iterations counted through", "two batches"],
)
def test_parameters_are_scenarios_and_reporters_are_not(tmp_path, frame, factors, value):
    assert runs_by_scenario(tmp_path, frame, value) == by_pandas(frame, factors, value)
    assert not warnings_of(read(tmp_path, frame.to_csv()))


def test_one_scenario_is_not_split_by_a_reporter(tmp_path):
    frame = FINAL.assign(iteration=FINAL.RunId, people=2, wage=9, Total=(FINAL.Luck > 0.5).astype(int))
    assert runs_by_scenario(tmp_path, frame, "Luck") == [({}, [[luck] for luck in frame.Luck])]


def test_a_spec_that_names_the_structure_gets_what_plain_csv_gives(tmp_path):
    keys = {"replication": "iteration", "scenario": ["people"]}
    assert runs_by_scenario(tmp_path, AGENTS, "Total", **keys) == runs_by_scenario(
        tmp_path, AGENTS, "Total", format="csv", **keys
    )
    assert read(tmp_path, AGENTS.to_csv()).frame.equals(read(tmp_path, AGENTS.to_csv(), format="csv").frame)


def test_a_spec_that_parts_the_scenarios_itself_is_warned_only_if_it_mixes_them(tmp_path):
    keys = {"replication": "iteration", "where": "people == 2 and wage == 9"}
    (found,) = samples(tmp_path, FINAL.to_csv(), "Total", **keys)
    assert (found.scenario, warnings_of(found)) == ({}, [])
    assert found.sample.values.tolist() == FINAL.query(keys["where"]).Total.tolist()
    mixed = samples(tmp_path, FINAL.to_csv(), "Total / people", replication="iteration")
    assert [warnings_of(item) for item in mixed] == [["mixed_signals"]] * 2
    parted = samples(tmp_path, FINAL.to_csv(), "Total / people", replication="iteration", scenario=["people", "wage"])
    assert [warnings_of(item) for item in parted] == [[]] * 4


def test_seeds_repeat_a_scenario_unless_they_are_used_again(tmp_path):
    seeded = FINAL.assign(iteration=0)
    seeded.insert(3, "seed", FINAL.iteration + 100)
    assert runs_by_scenario(tmp_path, seeded, "Total") == by_pandas(seeded, ["people", "wage"], "Total")
    assert not warnings_of(read(tmp_path, seeded.to_csv()))
    again = seeded.assign(iteration=1, RunId=seeded.RunId + len(seeded))
    assert warnings_of(read(tmp_path, pd.concat([seeded, again]).to_csv())) == ["identical_runs"]
    assert not warnings_of(read(tmp_path, pd.concat([seeded, again.assign(Luck=again.Luck / 2)]).to_csv()))


@pytest.mark.parametrize("frame", [FINAL.drop(columns="wage"), FINAL[:1]], ids=["parameter dropped", "one row"])
def test_parameters_that_cannot_be_found(tmp_path, frame):
    assert warnings_of(read(tmp_path, frame.to_csv())) == ["unknown_scenarios"]
    assert not warnings_of(read(tmp_path, frame.to_csv(), scenario=["people"]))


def test_batches_that_share_run_numbers(tmp_path):
    both = pd.concat([FINAL, FINAL.assign(Total=FINAL.Total + 1, Luck=FINAL.Luck / 2)])
    assert "undeclared_replication" in warnings_of(read(tmp_path, both.to_csv()))
    numbered = both.assign(run=np.arange(len(both)))
    assert not warnings_of(read(tmp_path, numbered.to_csv(), replication="run", scenario=["people", "wage"]))


def test_a_models_reporter_is_not_weighted_by_its_agents_in_silence(tmp_path):
    assert not warnings_of(samples(tmp_path, AGENTS.to_csv(), "Luck")[0])
    dwindling = AGENTS[(AGENTS.Step < 2) | (AGENTS.AgentID == 1)]
    assert warnings_of(samples(tmp_path, dwindling.to_csv(), "Luck")[0]) == ["repeated_for_agents"]
    assert "repeated_for_agents" not in warnings_of(samples(tmp_path, dwindling.to_csv(), "Wealth")[0])
    assert not warnings_of(samples(tmp_path, dwindling.to_csv(), "Luck", table="agents")[0])
    once = AGENTS[AGENTS.AgentID == 1]
    assert runs_by_scenario(tmp_path, dwindling, "Luck", table="model") == by_pandas(once, ["people"], "Luck")


def test_a_data_collectors_agents_are_the_steps_of_one_run(tmp_path):
    (found,) = samples(tmp_path, (REAL / "collected_agents.csv").read_text(), "Wealth")
    assert (found.sample.runs, found.sample.times.tolist()) == (1, np.repeat(range(5), 3).tolist())


def test_a_comment_about_mesa_does_not_make_a_batch(tmp_path):
    table = read(tmp_path, "# means over RunId and iteration for each Step\nStep,x\n2,1.5\n1,2.5\n")
    assert (table.format, table.time) == ("delimited", None)
