import numpy as np

from workbench import analyse
from workbench.report.terminal_answers import measures_of
from workbench.report.terminal_table import WIDEST_TABLE, versions_of_answers


def test_the_table_of_measures_folds_its_rows_to_fit():
    plans = [f"a rather long plan {number}" for number in range(4)]
    table = {"plan": np.repeat(plans, 20), "run": np.tile(range(20), 4)}
    table["total_daily_cost_of_staff"] = np.random.default_rng(1).normal(np.repeat([10, 20, 30, 40], 20)) * 1000
    keys = {"replication": "run", "scenario": "plan", "horizon": "terminating", "target": {"at_most": 25000}}
    study = analyse(table, "total_daily_cost_of_staff", **keys)
    *_, summary = versions_of_answers(measures_of(study, verbose=False))
    assert max(map(len, summary.lines)) <= WIDEST_TABLE
    assert "target missed in 2 (such as plan = a rather long plan 3), met in 2" in summary.lines[-1]
