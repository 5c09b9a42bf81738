import numpy as np

from workbench import analyse
from workbench.engine.study import Policy, run_study
from workbench.spec.load import load_inline

TABLE = {"run": np.tile(range(20), 3), "staff": np.repeat([1, 2, 3], 20), "x": np.random.default_rng(1).normal(size=60)}


def test_a_where_on_the_factors_chooses_scenarios():
    study = analyse(TABLE, "x", replication="run", scenario="staff", horizon="terminating", where="staff >= 2")
    assert [(item.scenario, item.status) for item in study.analyses] == [({"staff": 2}, "ok"), ({"staff": 3}, "ok")]


def test_a_spec_is_told_to_move_such_a_where_to_the_source():
    source = {"data": TABLE, "replication": "run", "scenario": "staff"}
    analysis = {"source": "data", "value": "x", "where": "staff >= 2"}
    spec = load_inline({"version": 1, "crosscheck": "off", "sources": {"data": source}, "analyses": {"x": analysis}})
    assert "from the analysis to the source" in run_study(spec, Policy()).study.analyses[0].error


def test_a_where_on_other_columns_hides_no_scenario():
    study = analyse(TABLE, "x", replication="run", scenario="staff", where="staff >= 2 and x < 99")
    assert "no run has a value" in study.analyses[0].error
