"""Targets, decisions, selection and effects, on files and on models."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from support import assert_rate_at_least, codes, rng

from workbench import SpecError, analyse, run

ROWS = {"replication": {"per": "row"}}
SCORES = stats.norm.ppf(np.arange(1, 21) / 21)


def shop(means, spread=1.0):
    """Twenty tidy runs for each number of machines."""
    machines = np.repeat(range(1, len(means) + 1), 20)
    return pd.DataFrame(
        {"machines": machines, "rent": machines**2, "parts": np.add.outer(means, spread * SCORES).ravel()}
    )


def decided(table, objective="100 * machines", **keys):
    keys = {"scenario": "machines", "target": {"at_least": 50}, "decision": {"minimise": objective}} | keys
    return analyse(table, "parts", **ROWS, **keys)


def test_a_target_is_met_or_missed_by_the_interval_shown_and_the_advised_runs_decide_it():
    study = decided(shop([40, 50.3, 60]))
    assert [item.target.verdict for item in study.analyses] == ["missed", "undecided", "met"]
    needed = study.analyses[1].target.runs_needed
    trials = [rng(trial).normal(50.3, SCORES.std(ddof=1), needed) for trial in range(100)]
    table = {"machines": np.repeat(range(100), needed), "parts": np.concatenate(trials)}
    more = analyse(table, "parts", scenario="machines", target={"at_least": 50}, **ROWS).analyses
    assert_rate_at_least((found.target.verdict == "met" for found in more), 0.8)
    band = decided(shop([40, 52, 60]), target={"at_least": 50, "at_most": 55})
    assert [item.target.verdict for item in band.analyses] == ["missed", "met", "missed"]


def test_an_unreliable_estimate_meets_no_target():
    table = shop([60, 70]).assign(parts=lambda rows: rows.parts.mask(rows.index == 3))
    study = decided(table, missing="drop")
    assert [item.target.verdict for item in study.analyses] == ["undecided", "met"]
    assert (study.decision.settled, study.decision.open) == (False, ({"machines": 1},))


def test_the_cheapest_scenario_that_meets_the_target_is_chosen():
    decision = decided(shop([40, 45, 55, 70])).decision
    assert (decision.choice, decision.settled) == ({"machines": 3}, True)
    assert decision.summary.startswith("Choose 3 machines. With 95% confidence, it is the cheapest")
    assert decided(shop([60, 55, 45]), decision={"maximise": "rent"}).decision.choice == {"machines": 2}
    none = decided(shop([40, 45])).decision
    assert (none.choice, none.settled) == (None, True)


def test_an_open_choice_names_what_to_run():
    decision = decided(shop([40, 50.3, 60])).decision
    assert (decision.choice, decision.settled, decision.open) == ({"machines": 3}, False, ({"machines": 2},))
    assert f"about {decision.candidates[1].runs_needed} runs in all for 2 machines" in decision.summary


def test_a_choice_holds_as_a_whole_however_many_scenarios_just_miss():
    def wrong(trial):
        table = {"machines": np.repeat(range(30), 10), "parts": rng(trial).normal(49.99, 1, 300)}
        return decided(table, method="replications").decision.choice is not None

    assert_rate_at_least((not wrong(trial) for trial in range(40)), 0.95)


def test_an_objective_that_is_not_a_setting_is_an_error():
    assert '"absent" is no factor' in decided(shop([40, 60]), "absent").decision.error
    assert decided(shop([40, 60]), "parts").decision.measured == ("parts",)
    with pytest.raises(SpecError, match="no target to meet"):
        decided(shop([40, 60]), target=None)


def model(levels, analyses, seed=1, budget=500, **top):
    source = {"model": {"name": "extended_kl", "controls": 1} | levels, "budget": {"replications": budget}}
    analyses = {name: {"source": "s"} | keys for name, keys in analyses.items()}
    return run({"version": 1, "seed": seed, "crosscheck": "off", "sources": {"s": source}, "analyses": analyses} | top)


def test_a_budget_goes_to_the_scenarios_that_could_change_the_decision():
    analysis = {"value": "psi + c1", "target": {"at_least": 3.6}}
    study = model({"psi": list(range(1, 13))}, {"y": analysis}, decision={"minimise": "psi"})
    runs = [item.headline.runs for item in study.analyses]
    assert (study.decision.choice, study.decision.settled) == ({"psi": 4}, True)
    assert runs[3] == max(runs) > 30
    assert runs[5:] == [10] * 7


def test_repeated_looks_at_skewed_output_do_not_settle_on_luck():
    analysis = {"value": "psi * exp(c1 - 0.5)", "target": {"at_most": 1}}
    verdicts = [model({"psi": [1.001]}, {"y": analysis}, seed, 120).analyses[0].target.verdict for seed in range(100)]
    assert_rate_at_least((verdict != "met" for verdict in verdicts), 0.95)


def test_selection_stops_within_the_indifference_and_rests_the_hopeless():
    analysis = {"value": "psi + 0.3 * sin(1000 * psi * c1)", "compare": {"best": "highest", "indifference": 0.05}}
    study = model({"psi": [0.2, 2.0, 2.01, 1.9]}, {"y": analysis})
    assert study.comparisons[0].selected["psi"] in (2.0, 2.01)
    assert study.analyses[0].headline.runs <= 15 < study.analyses[2].headline.runs


def test_named_scenarios_change_parameters_that_expressions_and_the_objective_see():
    def simulate(seed, nurses, rooms):
        return 60 / (nurses * rooms) + np.random.default_rng(seed).normal(0, 0.1)

    source = {"python": simulate, "parameters": {"nurses": 4, "rooms": 2}, "replications": 10}
    source["scenarios"] = {"base": {}, "more_rooms": {"rooms": 3}, "more_nurses": {"nurses": 8}}
    wait = {
        "source": "s",
        "label": "Wait",
        "unit": "minutes",
        "target": {"at_most": 6},
        "compare": {"baseline": "base"},
    }
    spec = {
        "version": 1,
        "crosscheck": "off",
        "sources": {"s": source},
        "labels": {"scenario": {"more_rooms": "a third room"}},
    }
    spec["analyses"] = {"wait": wait, "staff": {"source": "s", "value": 'nurses + (scenario == "base")'}}
    study = run(spec | {"decision": {"minimise": "300 * nurses + 120 * rooms"}}, workers=1)
    assert [item.headline.estimate for item in study.analyses[3:]] == [5, 4, 8]
    assert (study.decision.choice, study.decision.candidates[1].objective) == ({"scenario": "more_rooms"}, 1560)
    assert "A third room cut the wait by 2.5 minutes" in study.comparisons[0].summary
    with pytest.raises(SpecError, match='"room", which is no factor or parameter'):
        run(spec | {"decision": {"minimise": "room"}})


GRID = pd.DataFrame(np.ndindex(2, 2, 2, 12), columns=["a", "b", "c", "run"])


def effects(table, paired):
    keys = {
        "scenario": ["a", "b", "c"],
        "replication": "run",
        "common_random_numbers": paired,
        "method": "replications",
    }
    (comparison,) = analyse(table, "y", compare={"effects": True}, **keys).comparisons
    return comparison, {tuple(effect.levels): effect for effect in comparison.effects}


def test_effects_are_those_of_a_regression_and_come_ranked():
    table = GRID.assign(y=3 * GRID.a - GRID.b + 2 * GRID.a * GRID.b + rng().normal(0, 0.5 + GRID.a))
    comparison, found = effects(table, paired=False)
    fit = smf.ols("y ~ a * b * c", table.assign(**{name: table[name] - 0.5 for name in "abc"})).fit(cov_type="HC2")
    for term, effect in found.items():
        assert (effect.estimate, effect.std_error) == pytest.approx(
            (fit.params[":".join(term)], fit.bse[":".join(term)])
        )
    assert [term for term, effect in found.items() if effect.distinct] == [("a",), ("a", "b")]
    assert (comparison.contrasts, "matters most is a" in comparison.summary) == ((), True)


def test_effects_are_paired_run_by_run():
    table = GRID.assign(y=0.1 * GRID.c + 10 * rng().normal(size=12)[GRID.run] + rng(1).normal(0, 0.02, len(GRID)))
    by_run = table.groupby(["c", "run"]).y.mean()
    expected = stats.ttest_rel(by_run[1], by_run[0]).confidence_interval(1 - 0.05 / 6)
    effect = effects(table, paired=True)[1]["c",]
    assert (effect.lower, effect.upper) == pytest.approx(tuple(expected))
    assert "no_effects" in codes(effects(table[table.a + table.b + table.c < 3], paired=True)[0])


def test_the_best_of_many_needs_no_list_of_pairs():
    means = np.r_[np.zeros(240), 12, 12.01]
    table = {"plan": np.repeat(range(242), 10), "value": rng().normal(np.repeat(means, 10))}
    (comparison,) = analyse(table, scenario="plan", compare={"best": "highest"}, **ROWS).comparisons
    assert [item.scenario["plan"] for item in comparison.standings if item.could_be_best] == [240, 241]
    assert comparison.contrasts == ()
    assert all(item.lower <= -12 for item in comparison.standings[:240])


def test_verify_notices_a_changed_conclusion(cli, write_spec, tmp_path):
    shop([40, 60]).to_csv(tmp_path / "x.csv")
    analysis = {"value": "parts", "target": {"at_least": 50}, "compare": True}
    spec = write_spec({"path": "x.csv", "scenario": "machines", **ROWS}, analysis, decision={"minimise": "machines"})
    assert "Choose 2 machines" in cli("run", spec).out
    assert cli("verify", spec).code == 0
    stored = tmp_path / "reports/study/results.json"
    text = stored.read_text()
    for old, new in (
        ('"settled": true', '"settled": false'),
        ('"missed"', '"met"'),
        ('"distinct": true', '"distinct": false'),
    ):
        stored.write_text(text.replace(old, new))
        assert cli("verify", spec).code == 1


def test_a_group_that_a_scenario_lacks_is_not_met():
    table = pd.concat([shop([60, 60]).assign(kind="a"), shop([60, 60]).assign(kind="b").query("machines == 2")])
    table["run"] = np.arange(len(table)) % 20
    keys = {
        "scenario": "machines",
        "replication": "run",
        "by": "kind",
        "target": {"at_least": 50},
        "horizon": "terminating",
    }
    decision = analyse(table, "parts", **keys, decision={"minimise": "machines"}).decision
    assert (decision.choice, decision.settled) == ({"machines": 2}, False)
    assert "has no result for kind = b" in decision.summary
    shared = analyse(table, "parts", **keys, where="kind == 'a'", decision={"minimise": "machines"}).decision
    assert (shared.choice, shared.settled) == ({"machines": 1}, True)
    third = pd.concat([table, table.query("machines == 2").assign(machines=3)])
    compared = analyse(third, "parts", **keys, compare={"best": "highest"}).comparisons
    assert ["absent_group" in codes(item) for item in compared] == [False, True]


def test_a_result_that_never_varies_is_judged_once_many_runs_agree():
    def with_runs(runs):
        parts = np.r_[np.zeros(runs), rng().normal(60, 1, runs)]
        return decided({"machines": np.repeat([0, 1], runs), "parts": parts}).decision

    few = with_runs(12)
    assert not few.settled
    enough = with_runs(few.candidates[0].runs_needed)
    assert (enough.choice, enough.settled) == ({"machines": 1}, True)


def test_a_budget_does_not_settle_before_one_bad_day_in_ten_has_had_its_chance():
    analysis = {
        "value": f"1 + 0.1 * sin(1000 * c1) + 100 * (psi == 1 and c1 > {stats.norm.ppf(0.9)})",
        "target": {"at_most": 5},
    }
    studies = (model({"psi": [1, 2]}, {"y": analysis}, seed, 60, decision={"minimise": "psi"}) for seed in range(40))
    assert_rate_at_least((study.decision.choice != {"psi": 1} for study in studies), 0.95)


def test_the_runs_that_a_strict_test_needs_are_not_overstated():
    def decision(runs, seed):
        parts = rng(seed).normal(52, 2, (40, runs)) - 20 * (np.arange(40) > 0)[:, None]
        table = pd.DataFrame({"machines": np.repeat(range(40), runs), "parts": parts.ravel()})
        return decided(table, crosscheck="off").decision

    open_ones = [found for found in (decision(5, seed) for seed in range(8)) if not found.settled]
    advised = int(np.median([found.candidates[0].runs_needed or 1000 for found in open_ones]))
    assert advised < 50
    assert_rate_at_least((decision(advised, seed).settled for seed in range(8, 20)), 0.8)
