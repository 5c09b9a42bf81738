"""A list that must be cut keeps what matters, wherever that stands in it."""

import numpy as np
import pytest
from support import rng

import workbench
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


def test_many_misses_crowd_out_neither_the_choice_nor_the_nearest_miss():
    staff = np.repeat(range(1, 21), RUNS)
    table = {"staff": staff, "run": np.tile(range(RUNS), 20), "wait": rng().normal(40 - 2 * staff, 0.1)}
    values = {"wait": {"target": {"at_most": 5}}}
    keys = {"scenario": "staff", "replication": "run", "decision": {"minimise": "staff"}, "crosscheck": "off"}
    study = workbench.analyse(table, values, compare={"baseline": 3}, **keys)
    importance = Importance(study)
    assert [own["staff"] for own in importance.scenarios([item.scenario for item in study.analyses], 3)] == [3, 17, 18]
    assert [item.scenario["staff"] for item in importance.contrasts(study.comparisons[0], 2)] == [17, 18]
