import numpy as np

from workbench import analyse, load_results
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


def test_a_curve_does_not_widen_the_columns_of_the_choice(root):
    study = load_results(root / "reports/examples/day/results.json")
    _, head, *lines = next(
        own for own in versions_of_answers(measures_of(study, verbose=False)) if "the choice" in own.lines[1]
    ).lines
    assert head.split() == ["the", "choice", "change", "from", "3", "nurses", "and", "1", "doctor"]
    assert lines[-2] == "  Patients in the clinic"
    assert lines[-1].strip().startswith("highest 4.80 (4.08 to 5.90) from time 120 to 180; lowest")
