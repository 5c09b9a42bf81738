"""A list that must be cut keeps what matters, wherever that stands in it."""

import numpy as np
import pytest
from support import rng

import workbench
from workbench.presentation.blocks import Paragraph, Table
from workbench.report.view import build_report
from workbench.results.importance import Importance

STORES, RUNS = 32, 12
MISSING, IMPROVED = "s29", "s30"


@pytest.fixture(scope="module")
def stores():
    """Under the new plan one store misses its target and one improves. Both come late in the table."""
    names = np.tile(np.repeat([f"s{index:02}" for index in range(STORES)], RUNS), 2)
    plan, run = np.repeat(["old", "new"], STORES * RUNS), np.tile(range(RUNS), 2 * STORES)
    wait = np.tile(rng(1).normal(8, 0.3, RUNS), 2 * STORES) + np.tile(np.repeat(rng(2).random(STORES), RUNS), 2)
    wait += (plan == "new") * (np.tile([0.1, -0.1], STORES * RUNS) + 6 * (names == MISSING) - 4 * (names == IMPROVED))
    keys = {"by": ["store"], "label": "Wait", "target": {"at_most": 12}, "compare": {"baseline": "old"}}
    table = {"plan": plan, "store": names, "run": run, "wait": wait}
    return workbench.analyse(table, "wait", scenario="plan", replication="run", crosscheck="off", **keys)


def test_the_missed_target_and_the_largest_change_stay_with_their_baselines(stores):
    shown = Importance(stores).results(stores.analyses, 4)
    assert {(item.scenario["plan"], item.group["store"]) for item in shown} == {
        (plan, store) for plan in ("old", "new") for store in (MISSING, IMPROVED)
    }
    assert [item.group["store"] for item in Importance(stores).comparisons(stores.comparisons, 2)] == [
        MISSING,
        IMPROVED,
    ]


def test_the_lead_the_table_the_chart_and_the_terminal_all_show_the_miss(stores):
    report = build_report(stores)
    targets, changes, unchanged = (block.text for block in report.blocks[:3] if isinstance(block, Paragraph))
    assert f"is missed in 1 and met in 63 of the 64 cases. Missed: plan = new and store = {MISSING}," in targets
    assert MISSING in changes and IMPROVED in changes and "wait in 30 groups" in unchanged
    table = next(block for block in report.blocks if isinstance(block, Table))
    assert len(table.rows) == 10 and f"Wait, store = {MISSING}" in " ".join(row.cells[0] for row in table.rows)
    rows = report.figures[0].plot.rows
    assert rows[rows.index(f"old, {MISSING}") + 1] == f"new, {MISSING}"
    assert f"Missed: plan = new and store = {MISSING}" in str(stores) and f"[store = {IMPROVED}]" in str(stores)


def test_many_misses_crowd_out_neither_the_choice_nor_the_nearest_miss():
    staff = np.repeat(range(1, 21), RUNS)
    table = {"staff": staff, "run": np.tile(range(RUNS), 20), "wait": rng().normal(40 - 2 * staff, 0.1)}
    values = {"wait": {"target": {"at_most": 5}}}
    keys = {"scenario": "staff", "replication": "run", "decision": {"minimise": "staff"}, "crosscheck": "off"}
    study = workbench.analyse(table, values, compare={"baseline": 3}, **keys)
    importance = Importance(study)
    assert [own["staff"] for own in importance.scenarios([item.scenario for item in study.analyses], 3)] == [3, 17, 18]
    assert [item.scenario["staff"] for item in importance.contrasts(study.comparisons[0], 2)] == [17, 18]
