"""When a decision settles, and what is advised when a target is undecided."""

import re

import numpy as np
import pytest
import yaml
from scipy import stats
from support import assert_rate_at_least, codes, rng

from workbench import analyse

ROWS = {"replication": {"per": "row"}}
DAYS = {"replication": "run", "horizon": "terminating"}
SCORES = stats.zscore(stats.norm.ppf(np.arange(1, 21) / 21), ddof=1) * np.sqrt(20)  # a standard error of 1


def decision(runs_of_plans, objective="plan"):
    count, runs = runs_of_plans.shape
    table = {"plan": np.repeat(range(count), runs), "value": runs_of_plans.ravel()}
    keys = {"target": {"at_least": 0}, "decision": {"minimise": objective}, "method": "replications"}
    return analyse(table, scenario="plan", **keys, **ROWS).decision


@pytest.mark.parametrize(
    ("before", "objective", "risk"),
    [(-9, "plan", 0.05 / 3), (-9, "plan > 2", 0.05 / 3 / 3), (0, "plan", 0.05 / 6 / 5)],
    ids=["first in line", "one of three ties", "behind an open one"],
)
def test_the_share_of_the_risk_that_a_scenario_gets(before, objective, risk):
    edge = stats.t.isf(risk, 19)
    for mean, choice in ((edge + 0.01, {"plan": 1}), (edge - 0.01, None)):
        assert decision(np.add.outer([before, mean, -9, -9, -9], SCORES), objective).choice == choice


@pytest.mark.parametrize("shared", [0, 0.9, -0.9])
def test_a_line_of_scenarios_that_just_miss_is_seldom_settled_wrongly(shared):
    def wrong(trial):
        signs = np.sign(shared) ** np.arange(6)
        common = np.outer(signs, rng(trial).normal(size=10))
        found = decision(shared * common + np.sqrt(1 - shared**2) * rng(trial, 1).normal(size=(6, 10)) - 0.05)
        return found.settled and found.choice is not None

    assert_rate_at_least((not wrong(trial) for trial in range(60)), 0.95)


def target_at(mean):
    return analyse({"value": mean + SCORES}, target={"at_least": 0}, method="replications", **ROWS).analyses[0].target


def test_a_forecast_has_a_range_and_a_rough_estimate_gets_a_next_step():
    near = target_at(1.8)
    assert near.least_factor < near.effort_factor < near.most_factor
    assert near.most_factor == pytest.approx(2 * (1.96 / 0.8) ** 2, rel=0.12)
    assert "it could take from 40 to" in near.message
    rough = target_at(0.2)
    assert (rough.most_factor, rough.runs_needed < 150) == (None, True)
    assert f"As a next step, make about {rough.runs_needed} runs" in rough.message


def days(runs):
    return {"run": np.repeat(range(runs), 50), "wait": rng().gamma(2, 3, 50 * runs)}


def test_the_runs_advised_for_an_event_that_never_happens_decide_it():
    def target(runs):
        return analyse(days(runs), "wait > 90", target={"at_most": 0.02}, **DAYS).analyses[0].target

    advised = target(30).runs_needed
    assert advised == 190  # 0.98 ** 183 < 0.025, rounded up
    assert [target(runs).verdict for runs in (182, advised)] == ["undecided", "met"]


def test_the_runs_advised_for_a_share_of_runs_decide_it_four_times_in_five():
    def target(events):
        return analyse({"x": events + rng().random(40)}, "x > 1", target={"at_most": 0.2}, **ROWS).analyses[0].target

    advised = target(np.arange(40) < 4).runs_needed
    power = stats.binom.cdf(stats.binom.ppf(0.025, advised, 0.2) - 1, advised, 0.1)
    assert 0.7 < power < 0.92


@pytest.mark.parametrize(
    ("value", "target"), [("wait > 90", {"at_most": 0.02}), ("wait <= 90", {"at_least": 0.98})], ids=str
)
def test_an_unseen_event_points_to_a_quantile_that_decides(value, target):
    table = days(30) | {"nurses": np.full(1500, 6)}
    keys = {"scenario": "nurses", "decision": {"minimise": "nurses"}, **DAYS}
    study = analyse(table, value, target=target, **keys)
    assert "how bad a bad run would be" in study.analyses[0].target.message
    advised = yaml.safe_load("\n".join(re.findall(r"`(\w+: .*?)`", study.decision.summary)))
    assert advised == {"chain": [{"quantile": {"p": 0.98}}], "target": {"at_most": 90}}
    followed = analyse(table, "wait", method=advised["chain"], target=advised["target"], **keys).decision
    assert (followed.choice, followed.settled) == ({"nurses": 6}, True)


def test_a_loss_that_only_the_decision_sees_is_not_accepted_in_vain():
    table = {"run": np.tile(np.repeat(range(20), 50), 2), "nurses": np.repeat([1, 2], 1000)}
    table["wait"] = rng().gamma(2, 10 / table["nurses"] ** 2)
    keys = {"scenario": "nurses", "target": {"at_most": 15}, "decision": {"minimise": "nurses"}, **DAYS}
    keys["accept"] = {"uneven_loss": "Meant."}
    used = analyse(table, "wait", where="wait <= 20", **keys)
    assert "accepted limitation" in used.decision.summary
    assert "unused_acceptance" not in codes(used.analyses[0].headline)
    assert "unused_acceptance" in codes(analyse(table, "wait", **keys).analyses[0].headline)
