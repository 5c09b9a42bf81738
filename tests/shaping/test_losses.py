"""Losses that show only between scenarios, caps, and filters as part of the question."""

import numpy as np
import pandas as pd
import pytest
import yaml
from support import clinic, codes, rng

from workbench import analyse, estimate, run

DAYS = {"value": "wait", "replication": "run", "time": "arrival", "horizon": "terminating"}
RUNS = {"replication": {"per": "row"}}
STAFFED = pd.concat([clinic(runs=30, nurses=nurses, seed=nurses) for nurses in (1, 3)], ignore_index=True)
STAFFED = STAFFED.assign(status=np.where(STAFFED.wait > 20, "reneged", "seen"), calm=STAFFED.wait <= 20)


def doubts(rows, **keys):
    (comparison,) = analyse(rows, **DAYS | {"scenario": "nurses", "compare": True} | keys).comparisons
    assert comparison.error is None
    return [item.message for item in comparison.findings if (item.code, item.severity) == ("uneven_loss", "warning")]


@pytest.mark.parametrize(
    "keys",
    [
        {"where": 'status == "seen"'},
        {"where": "wait <= 20"},
        {"where": "calm"},
        {"value": "mean(wait, where=calm)"},
        {"value": "max(wait)", "where": "calm"},
    ],
)
def test_a_filter_on_an_outcome_puts_the_comparison_in_doubt(keys):
    (message,) = doubts(STAFFED, **keys)
    lost = 1 - STAFFED.groupby("nurses").calm.mean()
    assert f"{lost[1]:.1%} of the rows with 1 nurse, but {lost[3]:.1%} with 3 nurses" in message


def test_the_share_is_of_the_rows_that_the_other_tests_admit():
    own = STAFFED[(STAFFED.kind == "a") & (STAFFED.nurses == 1)]
    assert f"{1 - own.calm.mean():.1%} of the rows" in doubts(STAFFED, where='calm and kind == "a"')[0]


def test_a_group_of_an_outcome_is_a_filter_too():
    study = analyse(STAFFED, **DAYS, scenario="nurses", compare=True, by=["status"])
    assert "uneven_loss" in codes(next(own for own in study.comparisons if own.group == {"status": "seen"}))


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"where": 'kind == "a"'},
        {"where": "arrival < 200"},
        {"where": "calm", "value": "count()"},
        {"value": 'status == "seen"'},
        {"where": "calm", "accept": {"uneven_loss": "Only those who stay matter."}},
    ],
)
def test_classes_times_counts_and_the_advice_are_quiet(keys):
    assert not doubts(STAFFED, **keys)


def test_an_outcome_that_takes_equal_shares_and_a_changed_mix_of_classes_are_quiet():
    chance = rng().random(len(STAFFED))
    assert not doubts(STAFFED.assign(status=np.where(chance < 0.2, "reneged", "seen")), where='status == "seen"')
    assert not doubts(STAFFED.assign(priority=chance < STAFFED.nurses / 5), where="priority")


def test_runs_that_a_filter_takes_unevenly_are_a_loss():
    days = rng().exponential(np.repeat([20, 60], 100))
    rows = pd.DataFrame({"plan": np.repeat(["a", "b"], 100), "cost": days, "extinct": days < 50})
    study = analyse(rows, value="cost", scenario="plan", where="extinct", compare=True, **RUNS)
    assert "uneven_loss" in codes(study.comparisons[0], "warning")


@pytest.mark.parametrize("time", ["arrival", "end", None])
def test_fewer_finishers_on_the_same_demand_are_doubted(time):
    assert doubts(STAFFED[STAFFED.end < 300], time=time)


def test_gaps_in_the_ids_show_those_who_were_never_written():
    numbered = STAFFED.assign(patient=STAFFED.groupby(["nurses", "run"]).cumcount())
    assert 'gaps in "patient"' in doubts(numbered[numbered.calm].drop(columns=["status", "calm"]))[0]
    assert not doubts(numbered)


@pytest.mark.parametrize(
    "less", [lambda rows: rows.sample(frac=0.7, random_state=1), lambda rows: rows.query("arrival < 200")]
)
def test_less_demand_is_no_loss(less):
    rows = pd.concat([clinic(nurses=2), less(clinic(nurses=2, seed=1)).sort_index().assign(nurses=3)])
    assert not doubts(rows)


def test_a_blocked_stream_is_doubted_unless_the_scenarios_say_that_demand_differs():
    full = clinic(nurses=3)
    rows = pd.concat([full, full[full.kind == "a"].assign(nurses=4)]).drop(columns="kind")
    assert doubts(rows)
    assert not doubts(rows.rename(columns={"nurses": "demand"}), scenario="demand")
    assert not doubts(pd.concat([full, full[full.arrival < 200].assign(nurses=4)]))


def test_rows_marked_unfinished_are_missed_wherever_they_lie():
    rows = clinic().assign(status=lambda own: np.where(own.index % 4, "arrived", "unfinished"))
    assert "lost_rows" in codes(estimate(rows, **DAYS, where='status == "arrived"'), "warning")


def studied(folder, rows, source, analysis, **header):
    rows.to_csv(folder / "rows.csv", index=False)
    spec = {"sources": {"own": {"path": "rows.csv", **source}}, "analyses": {"own": {"source": "own", **analysis}}}
    (folder / "spec.yaml").write_text(yaml.safe_dump({"version": 1, "crosscheck": "off", **spec, **header}))
    return run(folder / "spec.yaml")


def test_a_decision_cannot_rest_on_an_uneven_loss(tmp_path):
    source = {"replication": "run", "time": "arrival", "horizon": "terminating", "scenario": ["nurses"]}
    analysis = {"value": "wait", "target": {"at_most": 15}}

    def decision(**keys):
        return studied(tmp_path, STAFFED, source, analysis | keys, decision={"minimise": "nurses"}).decision

    doubted = decision(where="wait <= 20")
    assert (doubted.choice, doubted.settled) == ({"nurses": 3}, False)
    assert "losing its worst cases" in doubted.summary
    assert decision(where="wait <= 20", accept={"uneven_loss": "Meant."}).choice == {"nurses": 1}


LENGTHS = np.ceil(rng().exponential(900, 60))


@pytest.mark.parametrize(
    ("name", "values", "warned"),
    [
        ("ticks", LENGTHS.clip(max=500), True),
        ("time_to_extinction", LENGTHS.clip(max=1800), True),
        ("duration", np.where(LENGTHS > 500, 500 + rng(1).random(60), LENGTHS), True),
        ("days", np.ceil(LENGTHS / 100).clip(max=7), True),
        ("ticks", np.full(60, 500), True),
        ("ticks", LENGTHS, False),
        ("days", rng().binomial(7, 0.7, 200), False),
        ("occupied", np.ceil(LENGTHS / 10).clip(max=50), False),
        ("share_of_time", (LENGTHS / 500).clip(max=1), False),
        ("days_full", LENGTHS.clip(max=365), False),
    ],
)
def test_a_limit_on_the_run_is_a_cap_and_a_natural_bound_is_not(name, values, warned):
    result = estimate(pd.DataFrame({name: values}), value=name, **RUNS)
    assert ("capped_values" in codes(result, "warning")) == warned


def test_a_cap_is_found_by_the_clock_whatever_the_value_is_called():
    rows = pd.DataFrame({"step": LENGTHS.clip(max=500), "survived": LENGTHS.clip(max=500) / 10})
    assert "capped_values" in codes(estimate(rows, value="survived", **RUNS))


def test_a_cap_decides_no_target_but_leaves_a_low_quantile_and_a_share_sound(tmp_path):
    rows = pd.DataFrame({"ticks": np.ceil(rng().exponential(400, 300)).clip(max=500)})
    (result,) = studied(tmp_path, rows, RUNS, {"value": "ticks", "target": {"at_most": 450}}).analyses
    assert result.target.verdict == "undecided"
    share = estimate(rows, value="ticks < 500", **RUNS)
    assert (share.estimate, share.reliable) == (pytest.approx((rows.ticks < 500).mean()), True)
    for level, warned in ((0.5, False), (0.9, True)):
        found = estimate(rows, value="ticks", method="quantile", p=level, **RUNS)
        assert ("capped_values" in codes(found)) == warned


def test_the_estimand_says_both_filters(tmp_path):
    source = {"replication": "run", "horizon": "terminating", "where": "nurses == 3"}
    (result,) = studied(tmp_path, STAFFED, source, {"value": "wait", "where": "wait > 0 or calm"}).analyses
    assert result.headline.estimand.endswith(", where nurses == 3 and (wait > 0 or calm)")


def test_a_daily_audit_stays_regular_under_a_filter_but_a_log_of_changes_does_not():
    counts = rng().poisson(10, 2000)
    rows = pd.DataFrame({"run": np.repeat(range(20), 100), "day": np.tile(range(100), 20), "occupied": counts})
    keys = {
        "value": "occupied",
        "where": "occupied <= 9",
        "replication": "run",
        "time": "day",
        "horizon": "terminating",
    }
    audit = analyse(rows, **keys).analyses[0].headline
    assert "needs_time_weights" not in codes(audit)
    assert audit.estimate == pytest.approx(counts[counts <= 9].mean())
    log = rows.assign(day=rng(1).exponential(size=(20, 100)).cumsum(axis=1).ravel())
    assert "needs_time_weights" in codes(analyse(log, **keys).analyses[0].headline)
