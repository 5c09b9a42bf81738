"""A curve is judged once, and tests of chance share their level over a study."""

import numpy as np
import pytest
from scipy.signal import lfilter
from support import assert_rate_at_least, codes, rng

import workbench
from workbench.data_checks.run_order import STUDY_LEVEL, correlated_runs
from workbench.engine.thin_curves import THIN
from workbench.numerics.sample import Sample
from workbench.questions.table import FINDINGS
from workbench.results.study import curve_verdict

DAYS = {"replication": "run", "time": "day", "horizon": "terminating"}
DAILY = {"window": {"width": 1}}


def table(y):
    runs, days = y.shape
    return {"run": np.repeat(np.arange(runs), days), "day": np.tile(np.arange(days), runs), "y": y.ravel()}


def points(y, value="y", **keys):
    return workbench.analyse(table(y), value, **DAYS | keys).analyses


def outbreak(runs=30):
    """Ten cases on the first day of every run, then a wave that dies away."""
    cases = rng().poisson(60 * np.exp(-(((np.arange(40) - 12) / 7) ** 2)), (runs, 40))
    cases[:, 0] = 10
    return cases


def test_the_codes_of_thin_points_exist():
    assert set(THIN) <= set(FINDINGS)


@pytest.mark.parametrize("keys", [DAILY, {"by": "day"}, DAILY | {"method": "replications"}])
def test_quiet_ends_do_not_condemn_an_outbreak(keys):
    curve = points(outbreak(), **keys)
    assert curve_verdict(curve).reliable and all(point.status == "ok" for point in curve)
    assert ["rough_points" in codes(curve[day].headline) for day in (0, 12, 39)] == [True, False, True]


def test_a_rough_point_on_its_own_is_warned_of():
    (point,) = points(outbreak(), where="day == 39")
    assert codes(point.headline, "warning") == {"constant"}


def test_a_curve_that_is_thin_throughout_is_flagged_until_its_windows_are_wider():
    rare = rng().poisson(0.03, (30, 40))
    assert not curve_verdict(points(rare, **DAILY)).reliable
    assert curve_verdict(points(rare, window={"width": 40})).reliable
    assert not curve_verdict(points(np.ones((30, 40)), **DAILY)).reliable


def test_a_clinic_that_is_closed_half_the_time_is_sound():
    arrivals = rng().poisson(np.repeat([0, 5], 12), (30, 24))
    assert curve_verdict(points(arrivals, **DAILY)).reliable


def test_each_scenario_has_its_own_verdict():
    both = table(np.vstack([outbreak(), rng().poisson(0.03, (30, 40))]))
    both |= {"plan": both["run"] // 30, "run": both["run"] % 30}
    found = workbench.analyse(both, "y", scenario="plan", **DAYS, **DAILY).analyses
    assert [curve_verdict(found[start : start + 40]).reliable for start in (0, 40)] == [True, False]


def test_a_thin_point_keeps_its_warning_near_a_target():
    assert points(outbreak(), target={"at_most": 0.01}, **DAILY)[-1].status == "warning"
    assert points(outbreak(), target={"at_most": 100}, **DAILY)[-1].status == "ok"


def test_a_curve_of_runs_that_follow_on_is_warned_of_once():
    curve = points(lfilter([1], [1, -0.8], rng().normal(size=(60, 12)), axis=0), **DAILY)
    (reason,) = curve_verdict(curve).reasons
    assert "resembles the one before" in reason and not any(point.headline.reliable for point in curve)


def lone_samples(results):
    return [[Sample(row, np.arange(len(row) + 1))] for row in results]


def test_many_sound_results_share_one_risk():
    studies = rng().normal(size=(40, 150, 50))
    assert_rate_at_least((not any(correlated_runs(lone_samples(study))) for study in studies), 1 - STUDY_LEVEL)


def test_a_fault_is_still_seen_among_many_results():
    results = rng().normal(size=(100, 50))
    results[7] = lfilter([1], [1, -0.9], results[7])
    assert correlated_runs(lone_samples(results))[7]


TOTALS = rng().poisson(5, (30, 40)).cumsum(axis=1)


def test_a_running_total_can_be_drawn_or_taken_at_one_time():
    curve = points(TOTALS - TOTALS[:, :1], **DAILY)
    assert curve_verdict(curve).reliable
    assert points(TOTALS, where="day == 20")[0].headline.reliable


def test_the_advice_on_a_running_total_leads_to_its_end():
    (reason,) = points(TOTALS)[0].verdict.reasons
    assert "`value: last(y)`" in reason and "`window`" in reason and "`time`" not in reason
    result = points(TOTALS, "last(y)")[0].headline
    assert result.reliable and result.lower < 200 < result.upper


def test_a_running_total_over_the_repeats_of_a_period_is_still_doubted():
    assert "cumulative_or_sorted" in codes(points(TOTALS, window={"width": 1, "period": 2})[0].headline, "warning")


@pytest.mark.parametrize(("value", "horizon"), [("y", "terminating"), ("mean(y)", None)])
def test_a_stock_that_only_falls_has_an_honest_mean_over_whole_runs(value, horizon):
    result = points(1000 - TOTALS, value, horizon=horizon)[0].headline
    assert result.reliable and "cumulative_or_sorted" in codes(result, "note")
    assert result.lower < 1000 - 5 * 20.5 < result.upper


def test_a_wave_that_fades_is_no_running_average():
    days = np.arange(1, 301)
    waves = days * np.exp(-days / rng().uniform(15, 20, (10, 1)))
    assert "cumulative_or_sorted" not in codes(points(waves)[0].headline)
    averages = rng().normal(size=(10, 300)).cumsum(axis=1) / days
    assert "cumulative_or_sorted" in codes(points(averages)[0].headline, "note")
    assert "cumulative_or_sorted" in codes(points(averages, horizon="steady_state")[0].headline, "warning")
    assert "cumulative_or_sorted" in codes(points(averages, "avg_y", derive={"avg_y": "y"})[0].headline, "warning")


def test_a_stock_that_only_falls_has_no_steady_state():
    assert "cumulative_or_sorted" in codes(points(1000 - TOTALS, horizon="steady_state")[0].headline, "warning")
