"""Decisions on an estimated objective, chances of being best, and one measure for each unit of another."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import workbench
from workbench.errors import SpecError
from workbench.questions.best import chances
from workbench.questions.best.report import chance_words
from workbench.questions.choosing import by_result, scoring
from workbench.questions.contrasts import answer as comparing
from workbench.questions.increments import ratios
from workbench.results.storage import load

PLANS = {"old": (100, 5.0), "new": (160, 5.6), "poor": (190, 4.5)}  # the mean cost and health of each
NET = {"maximise": "200 * health - cost"}


def trial(seed=0, plans=PLANS, runs=40, repeats=1, doubt=0.0, noise=0.2):
    """Runs share some noise across plans. With `doubt`, the health of "new" has an uncertain part."""
    rng = np.random.default_rng(seed)
    count = runs * repeats
    shared = rng.normal(size=(2, count))
    gain = np.repeat(stats.norm.ppf((rng.permutation(runs) + 0.5) / runs), repeats)
    parts = [
        {
            "plan": [name] * count,
            "run": np.arange(count),
            "sample": np.arange(count) // repeats,
            "gain": gain,
            "cost": cost + 5 * (shared[0] + rng.normal(size=count)),
            "health": health + doubt * gain * (name == "new") + noise * (shared[1] + rng.normal(size=count)),
        }
        for name, (cost, health) in plans.items()
    ]
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def study(data, decision=None, *, uncertain=False, paired=True, check="off", **analyses):
    source = {"data": data, "scenario": "plan", "replication": "run", "common_random_numbers": paired}
    source |= {"draw": "sample", "uncertain": ["gain"]} if uncertain else {}
    own = {
        name: {"source": "s", "value": name, **keys} for name, keys in ({"cost": {}, "health": {}} | analyses).items()
    }
    spec = {"version": 1, "crosscheck": check, "sources": {"s": source}, "analyses": own}
    return workbench.run(spec | ({"decision": decision} if decision else {}))


def of_plan(items, plan):
    return next(item for item in items if item.scenario == {"plan": plan})


def test_a_clear_lead_is_settled_without_targets():
    data = trial()
    decision = study(data, NET).decision
    assert (decision.choice, decision.settled, decision.measured) == ({"plan": "new"}, True, ("cost", "health"))
    assert decision.candidates[0].objective == pytest.approx((200 * data["health"] - data["cost"])[40:80].mean())
    assert decision.candidates[0].chance_best is None
    assert study(data, {"minimise": "cost"}).decision.choice == {"plan": "old"}


def test_an_objective_mixes_results_with_factors():
    decision = study(trial(), {"minimise": 'cost + where(plan == "old", 500, 0)'}).decision
    assert (decision.choice, decision.settled) == ({"plan": "new"}, True)


def test_a_target_rules_out_the_best():
    decision = study(trial(), NET, cost={"target": {"at_most": 130}}).decision
    assert (decision.choice, decision.settled) == ({"plan": "old"}, True)
    decision = study(trial(), NET, cost={"target": {"at_most": 160}}).decision
    assert (decision.choice, decision.open) == ({"plan": "old"}, ({"plan": "new"},))
    decision = study(trial(), NET, cost={"target": {"at_most": 50}}).decision
    assert (decision.choice, decision.settled) == (None, True)


def test_equal_scenarios_are_seldom_settled_until_a_gap_is_said_not_to_matter():
    level = dict.fromkeys("abc", (100, 5))
    settled = sum(study(trial(seed, level), NET).decision.settled for seed in range(60))
    assert stats.binomtest(settled, 60, 0.05, alternative="greater").pvalue > 0.01
    assert "indifference" in study(trial(1, level), NET).decision.summary
    assert study(trial(1, level), NET | {"indifference": 40}).decision.settled


def test_a_result_in_doubt_settles_nothing_but_a_fixed_price_does():
    data = trial(runs=10)
    data["cost"][:10] = 0
    assert "not reliable" in study(data, NET).decision.summary
    data = trial()
    data["cost"][:40] = 0
    assert study(data, NET).decision.settled


def in_step(runs, lead):
    """Two plans whose health differs by the same amount in every run."""
    data = trial(plans={"old": (100, 5), "new": (100, 5)}, runs=runs)
    data["health"][runs:] = data["health"][:runs] + lead
    return data


def test_scenarios_that_always_agree_are_equal_only_after_enough_runs():
    assert not study(in_step(20, 0), {"maximise": "health"}).decision.settled
    assert "the same objective" in study(in_step(40, 0), {"maximise": "health"}).decision.summary


def test_an_objective_that_bends_within_the_error_is_not_settled():
    assert study(trial(), {"minimise": "cost / health"}).decision.settled
    edge = trial()["health"][:40].mean() - 0.06
    decision = study(trial(), {"maximise": f"where(health > {edge}, 1000, 0) - cost"}).decision
    assert not decision.settled
    assert "bends" in decision.summary


def test_uncertain_inputs_keep_a_choice_open_however_many_draws():
    decision = study(trial(runs=300, repeats=3, doubt=0.3), NET, uncertain=True).decision
    assert (decision.choice, decision.settled) == ({"plan": "new"}, False)
    assert decision.candidates[0].chance_best == pytest.approx(stats.norm.cdf(1), abs=0.04)
    assert "More runs will not settle it" in decision.summary
    assert study(trial(runs=300, repeats=3, doubt=0.05), NET, uncertain=True).decision.settled


def test_the_value_of_information_is_that_of_the_closed_form_although_runs_are_noisy():
    """The lead is normal with mean 60 and sd 60. Counting the noisy draws would give about three times as much."""
    exact = 60 * (stats.norm.pdf(1) - stats.norm.sf(1))
    tables = (trial(seed, runs=1000, repeats=4, doubt=0.3, noise=0.5) for seed in range(6))
    found = [study(data, NET, uncertain=True).decision.value_of_information for data in tables]
    assert np.mean(found) == pytest.approx(exact, rel=0.2)


def test_chances_along_a_sweep_are_drawn_and_stored(tmp_path):
    net = {"value": "worth * health - cost", "sweep": {"worth": [0, 100, 200]}, "compare": {"best": "highest"}}
    data = trial(runs=800, repeats=2, doubt=0.3, noise=0.05)
    found = study(data, NET, uncertain=True, net=net, cost={"compare": {"baseline": "old", "per": "health"}})
    rows = [item.standings for item in found.comparisons if item.analysis == "net"]
    assert [of_plan(row, "new").chance_best for row in rows] == pytest.approx([0, 0.5, 0.84], abs=0.04)
    assert [sum(item.chance_best for item in row) for row in rows] == pytest.approx([1, 1, 1])
    found.write(tmp_path, ["json", "html"])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Acceptability curves" in page
    assert "Cost-effectiveness plane" in page
    stored = load(tmp_path / "results.json")
    assert (stored.decision, stored.comparisons) == (found.decision, found.comparisons)


def increments(data, per="health", **keys):
    compare = {"compare": {"baseline": "old", "per": per}}
    analyses = {"cost": compare | keys.pop("cost", {})}
    return study(data, **analyses, **keys).comparisons[0]


def test_the_ratio_has_fiellers_interval():
    data, textbook = trial(plans={key: PLANS[key] for key in ("old", "new")}), {"chain": ["replications"]}
    (found,) = increments(data, cost=textbook, health=textbook).tradeoff.increments
    top, bottom = (data[key][40:] - data[key][:40] for key in ("cost", "health"))
    scatter = np.cov(top, bottom) / 40 * stats.t.ppf(0.975, 39) ** 2
    a, b = top.mean(), bottom.mean()
    ends = np.roots([b * b - scatter[1, 1], -2 * (a * b - scatter[0, 1]), a * a - scatter[0, 0]])
    assert [found.ratio.lower, found.ratio.upper] == pytest.approx(sorted(ends))


def test_scenarios_that_are_worse_or_better_on_both_are_marked():
    comparison = increments(trial(plans=PLANS | {"fine": (80, 5.3), "dear": (200, 5.3)}))
    found = comparison.tradeoff.increments
    assert [item.on_both for item in found] == [None, "worse", "better", None]
    assert [item.outdone_by for item in found] == [None, {"plan": "old"}, None, {"plan": "new"}]
    turned = increments(trial(), health={"compare": {"best": "lowest"}}).tradeoff.increments
    assert [item.on_both for item in turned] == ["worse", None]


def test_a_fixed_price_excuses_no_other_doubt_of_its_contrast(monkeypatch, lent_r):
    data = trial(plans={"old": (0, 5.0), "new": (160, 5.6)})
    data["cost"][:40] = 0
    (increment,) = study(data, cost=PER).comparisons[0].tradeoff.increments
    assert increment.reliable
    real = comparing._contrast
    monkeypatch.setattr(comparing, "_contrast", lambda *given: replace(real(*given), lower=1.0))
    (increment,) = study(data, check="require", cost=PER).comparisons[0].tradeoff.increments
    assert not increment.reliable


def test_a_chance_is_rounded_to_none_or_all_only_if_it_is():
    words = list(map(chance_words, [0, 0.004, 0.01, 0.99, 0.996, 1]))
    assert words == ["0%", "under 1%", "1%", "99%", "over 99%", "100%"]


def test_a_change_that_may_be_zero_gives_no_bounds():
    comparison = increments(trial(plans={"old": (100, 5), "new": (150, 5)}))
    assert comparison.tradeoff.increments[0].ratio.upper == math.inf
    assert "no bounds" in comparison.summary


def test_per_may_be_a_value_and_inherits_its_doubts():
    assert increments(trial(), per="12 * health").tradeoff.increments[0].ratio.estimate == pytest.approx(100 / 12, 0.2)
    assert increments(trial()).reliable
    data = trial(runs=12)
    data["health"][:12] = 5
    comparison = increments(data)
    assert "unreliable_divisor" in [item.code for item in comparison.findings]
    assert not any(item.reliable for item in comparison.tradeoff.increments)


@pytest.mark.parametrize(
    ("decision", "analyses", "message"),
    [
        (NET, {"cost": {"by": "sample"}}, "one result for each scenario"),
        ({"minimise": "gain"}, {}, "no analysis in the objective"),
        ({"minimise": "gain", "indifference": 1}, {"cost": {"target": {"at_most": 1}}}, "it is exact"),
        (None, {"cost": {"compare": {"per": "cost"}}}, "itself"),
        (None, {"cost": {"compare": {"per": "health"}, "by": "sample"}}, "the same `source`"),
    ],
)
def test_bad_keys_are_refused(decision, analyses, message):
    with pytest.raises(SpecError, match=message):
        study(trial(), decision, **analyses)


UNCERTAIN = {"data": trial(runs=60, repeats=3, doubt=0.3), "uncertain": True}
PER = {"compare": {"baseline": "old", "per": "health", "best": "lowest"}}
OURS = ("Fieller's interval by uniroot", "gap to the leader", "the winner of each draw")


def our_checks(found):
    checks = [*found.decision.crosschecks, *(check for item in found.comparisons for check in item.crosschecks)]
    return {words: check.status for check in checks for words in OURS if words in check.call}


@pytest.mark.parametrize(
    "keys",
    [
        {"data": trial()},
        {"data": trial(), "paired": False},
        {"data": in_step(40, 0.3), "decision": {"maximise": "health / 3"}},
        {"data": trial(), "decision": {"minimise": "cost / health"}, "health": {"target": {"at_least": 4.8}}},
        {"data": trial(), "health": {"value": "health > 5"}},
        UNCERTAIN,
        UNCERTAIN | {"decision": {"minimise": "cost / health"}},
        UNCERTAIN | {"data": trial(runs=60, doubt=0.3)},
        UNCERTAIN | {"data": {key: column[1:] for key, column in UNCERTAIN["data"].items()}},
    ],
)
def test_r_agrees(keys, lent_r):
    statuses = our_checks(study(**{"decision": NET} | keys, check="require", cost=PER))
    assert statuses == dict.fromkeys(OURS[: 2 + keys.get("uncertain", False)], "agrees")


@pytest.mark.parametrize(
    ("owner", "name", "change", "caught_by"),
    [
        (ratios.Step, "ratio", lambda found: replace(found, upper=found.upper + 1, lower=found.estimate), OURS[:1]),
        (ratios.Step, "on_both", lambda found: -found, OURS[:1]),
        (by_result, "guarded", lambda found: replace(found, lower=found.lower + 0.1), OURS[1:2]),
        (scoring, "_formula", lambda formula: lambda rows: formula(rows) + 1, OURS[1:2]),
        (chances, "_noise", lambda noise: noise / 2, OURS[1:]),
    ],
)
def test_r_catches_a_planted_error(owner, name, change, caught_by, monkeypatch, lent_r):
    real = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given: change(real(*given)))
    data = trial(plans=PLANS | {"near": (103, 5.1)}, runs=60, repeats=3, doubt=0.3)
    found = study(data, NET, uncertain=True, check="require", cost=PER)
    assert {words for words, status in our_checks(found).items() if status == "disagrees"} == set(caught_by)
    assert (found.decision.error is not None) == (OURS[1] in caught_by)
