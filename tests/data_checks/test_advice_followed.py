"""Faults that hide inside an expression, and advice that must lead to the right number."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml
from support import codes, rng

import workbench

RUNS = {"replication": "run", "horizon": "terminating"}
DAYS = RUNS | {"time": "day"}


def result(table, value, **keys):
    return workbench.analyse(table, value, **keys).analyses[0].headline


def advised(found, code, key):
    message = next(finding.message for finding in found.findings if finding.code == code)
    return yaml.safe_load(re.search(f"(?:set|with) `({key}: .*?)`", message)[1])


@pytest.fixture(scope="module")
def outbreaks():
    """Runs stop without a row that shows nobody ill."""
    rows = [(run, day) for run, length in enumerate(rng().integers(5, 60, 40)) for day in range(length)]
    return pd.DataFrame(rows, columns=["run", "day"]).assign(ill=1 + rng(1).poisson(20, len(rows)))


@pytest.mark.parametrize(
    ("value", "test"),
    [("steps / 30", "steps < 500"), ("log(steps + 1)", "steps < 500"), ("last(steps) / 7", "last(steps) < 500")],
)
def test_a_cap_is_tested_on_the_column(value, test):
    lives = pd.DataFrame({"run": range(200), "steps": rng().exponential(400, 200).round().clip(max=500)})
    keys = advised(result(lives, value, **RUNS), "capped_values", "value")
    assert keys == {"value": test}
    assert result(lives, **keys, **RUNS).estimate == pytest.approx((lives.steps < 500).mean())


@pytest.mark.parametrize(
    ("keys", "code"),
    [({}, "runs_end_early"), ({"after_end": 0}, "after_end_value"), ({"after_end": "last"}, "after_end_value")],
)
def test_every_way_leads_to_the_share_that_is_over(outbreaks, keys, code):
    keys = advised(result(outbreaks, "ill == 0", where="day == 30", **keys, **DAYS), code, "after_end")
    over = result(outbreaks, "ill == 0", where="day == 30", **keys, **DAYS)
    assert over.reliable and over.estimate == pytest.approx(1 - (outbreaks.day == 30).sum() / 40)


def test_a_test_cannot_be_carried_on_as_another_number(outbreaks):
    with pytest.raises(workbench.WorkbenchError, match="is 0 or 1"):
        result(outbreaks, "ill == 0", after_end=2, **DAYS)


def test_a_time_chosen_inside_an_aggregate(outbreaks):
    value = "mean(ill, where=day == 30)"
    keys = advised(result(outbreaks, value, **DAYS), "runs_end_early", "after_end")
    assert result(outbreaks, value, **keys, **DAYS).estimate == pytest.approx(
        outbreaks.query("day == 30").ill.sum() / 40
    )
    held = outbreaks.query("day <= 30").groupby("run").ill.last().mean()
    assert result(outbreaks, value, after_end="last", **DAYS).estimate == pytest.approx(held)
    for sound in ("mean(ill, where=day == 3)", "max(ill, where=day <= 30)", "mean(ill, where=ill > 15)"):
        assert "runs_end_early" not in codes(result(outbreaks, sound, **DAYS))
    with pytest.raises(workbench.WorkbenchError, match="with `window`"):
        result(outbreaks, value, after_end=0, time_weighted=True, **DAYS)


@pytest.mark.parametrize(
    ("value", "keys"),
    [
        ("mean(ill + 5, where=day >= 30 and day < 40)", {"after_end": 5}),
        ("mean(ill, where=day == 30)", {"after_end": "last"}),
        ("ill == 0", {"after_end": 1, "where": "day == 30"}),
        ("ill + 2", {"after_end": 2, "time_weighted": True}),
    ],
)
def test_r_carries_runs_on_alike(lent_r, outbreaks, value, keys):
    checks = result(outbreaks, value, crosscheck="require", **keys, **DAYS).crosschecks
    assert {check.status for check in checks} == {"agrees"} and "the columns as read" in str(checks)


@pytest.mark.parametrize(
    ("value", "keys", "warned"),
    [
        ("trip", {"weight": "ok"}, True),
        ("sum(trip, where=ok == 1) / count(ok == 1)", {}, True),
        ("sum(trip * ok) / sum(ok)", {}, True),
        ("count(ok == 1) / count()", {}, False),
        ("sum(trip) / count()", {}, False),
        ("trip", {"weight": "is_car"}, False),
        ("sum(trip * is_car) / sum(is_car)", {}, False),
    ],
)
def test_a_loss_by_a_weight_or_a_denominator(value, keys, warned):
    trips = pd.DataFrame({"plan": np.repeat(["a", "b"], 2000), "run": np.arange(4000) // 100 % 20})
    trips["trip"] = np.where((trips.plan == "b") & (rng().random(4000) < 0.4), 200, rng(1).gamma(4, 10, 4000))
    trips = trips.assign(ok=1 * (trips.trip < 150), is_car=rng(2).integers(0, 2, 4000))
    (comparison,) = workbench.analyse(trips, value, scenario="plan", compare=True, **keys, **RUNS).comparisons
    assert ("uneven_loss" in codes(comparison)) == warned


def test_a_ratio_of_means_is_the_same_however_single_rows_are_declared():
    runs = pd.DataFrame({"run": range(200), "cost": rng().normal(100, 10, 200), "gain": rng(1).uniform(0.5, 3, 200)})
    named, unnamed = (result(runs, "mean(cost) / mean(gain)", replication=key) for key in ("run", {"per": "row"}))
    assert named.estimate == pytest.approx(runs.cost.mean() / runs.gain.mean())
    assert (named.lower, named.upper) == (unnamed.lower, unnamed.upper)
    assert result(runs, "mean(cost) > 100", **RUNS).estimate == pytest.approx((runs.cost > 100).mean())


def test_the_count_of_one_class_is_no_exposure():
    mild = rng().integers(1, 50, 600)
    steps = pd.DataFrame({"run": np.arange(600) // 30, "mild_count": mild, "mean_score": 3 - mild / 25})
    assert "ignored_weights" in codes(result(steps, "mean_score", **RUNS))
    assert "ignored_weights" not in codes(result(steps.assign(severe_count=50 - mild), "mean_score", **RUNS))


def test_a_total_over_kinds_at_each_time():
    ages = pd.MultiIndex.from_product(
        [range(20), range(40), ["0-17", "18-64", "65+"]], names=["run", "day", "age_group"]
    )
    ages = ages.to_frame(index=False)
    ages["ill"] = rng().poisson(
        np.tile([20, 50, 9], 800) * np.exp(-(((ages.day - np.tile([12, 18, 25], 800)) / 8) ** 2))
    )
    totals = ages.groupby(["run", "day"]).ill.sum().unstack()
    keys = advised(result(ages, "max(ill)", **DAYS), "mixed_signals", "entities")
    peak = result(ages, "max(ill)", **keys, **DAYS)
    assert peak.reliable and peak.estimate == pytest.approx(totals.max(axis=1).mean())
    columns = {"total": "sum(ill)", "elderly": 'sum(ill, where=age_group == "65+")'}
    recipe = DAYS | {"entities": {"id": "day", "columns": columns}}
    assert result(ages, "time_of_max(total)", **recipe).estimate == pytest.approx(totals.idxmax(axis=1).mean())
    shares = ages[ages.age_group == "65+"].groupby("run").ill.sum() / totals.sum(axis=1)
    assert result(ages, "sum(elderly) / sum(total)", **recipe).estimate == pytest.approx(shares.mean())
    curve = workbench.analyse(ages, "total", window={"width": 1}, **recipe).analyses
    assert [point.headline.estimate for point in curve] == pytest.approx(list(totals.mean()))
