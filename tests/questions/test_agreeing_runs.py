"""Results that seldom or never vary, and ratios of positive results."""

import numpy as np
import pytest
from scipy import stats
from support import assert_covers, codes, rng

from workbench import analyse

ROWS = {"replication": {"per": "row"}}
DAYS = {"replication": "run", "horizon": "terminating"}


def losses(runs, bad, value="x", **keys):
    x = np.zeros((runs, 56))
    x[:bad, 7] = 2
    return analyse({"run": np.repeat(range(runs), 56), "x": x.ravel()}, value, **DAYS, **keys).analyses[0]


def peaks(values, **keys):
    return analyse({"value": np.asarray(values, float)}, **ROWS, **keys).analyses[0]


def ratio(first, second, **keys):
    table = {"plan": np.repeat([0, 1], len(first)), "value": np.r_[first, second]}
    compare = {"baseline": {"plan": 0}, "measure": "ratio"}
    return analyse(table, scenario="plan", common_random_numbers=True, compare=compare, **ROWS, **keys).comparisons[0]


@pytest.mark.parametrize(("width", "need"), [(0.03, 122), (0.005, 736)])
def test_the_forecast_for_an_unseen_event_is_just_enough(width, need):
    def plan(runs):
        return losses(runs, 0, "any(x > 5)", precision={"absolute": width}).headline.details["precision"]

    assert plan(20)["replications_needed"] == need
    assert plan(need)["met"] and not plan(need - 1)["met"]


@pytest.mark.parametrize(("other", "span"), [(1260, "0 to 2,520"), (1200, "0 to 1,260"), (1300, "1,260 to 2,520")])
def test_the_note_on_agreeing_runs_names_the_results_that_the_interval_allows_for(other, span):
    days = np.c_[rng().integers(0, 1000, 40), np.full(40, 1260), np.ones(40)]
    days[17, 1] = other
    [message] = [item.message for item in ward(days).findings if item.code == "runs_agree"]
    assert "exactly 1,260," in message and f"anything from {span}." in message


def test_a_forecast_says_when_it_needs_the_event_to_stay_absent():
    none, some = (losses(20, bad, "any(x > 0)", target={"at_most": 0.15}).target.message for bad in (0, 1))
    assert "only if" in none and "only if" not in some


def test_a_quantile_is_doubted_only_near_the_edge_of_its_atom():
    assert losses(10, 3, method="quantile", p=0.9).headline.reliable
    assert "few_events" in codes(losses(10, 3, method="quantile", p=0.99).headline, "warning")


@pytest.mark.parametrize("bad", [0, 1, 3])
def test_a_target_on_an_atom_stays_met_as_runs_are_added(bad):
    found = [losses(runs, bad, method="quantile", p=0.98, target={"at_most": 0}) for runs in (20, 29, 80)]
    assert [item.target.verdict for item in found] == ["undecided", "met", "met"]
    assert found[1].headline.reliable


@pytest.mark.parametrize(("value", "runs"), [("x > 0", 20), ("x", 20), ("x > 0", 40)])
@pytest.mark.parametrize("bad", [0, 1])
def test_one_bad_day_passes_no_sooner_than_none(value, runs, bad):
    assert losses(runs, bad, value, target={"at_most": 0.02}).target.verdict == "undecided"


def test_a_constant_meets_no_target_while_it_keeps_its_warning():
    zero, repeated = losses(40, 0, target={"at_most": 1}), peaks([21] * 40, target={"at_most": 30})
    assert (zero.target.verdict, zero.headline.reliable, codes(zero.headline)) == ("met", True, {"runs_agree"})
    assert (repeated.target.verdict, repeated.headline.reliable) == ("undecided", False)


def ward(days):
    table = {"run": np.repeat(range(len(days)), days.shape[1]), "x": days.ravel()}
    return analyse(table, "max(x)", **DAYS).analyses[0].headline


def test_a_repeated_seed_is_not_taken_for_a_full_ward():
    days = rng().poisson(17, (40, 28)).clip(max=16)
    assert ward(days).reliable and not ward(np.tile(days[0], (40, 1))).reliable


@pytest.mark.parametrize("runs", [30, 200, 1000])
def test_a_ward_that_nearly_always_fills_is_reliable_and_covered(runs):
    draws = (rng(trial).choice([16, 15, 12], runs, p=[0.988, 0.008, 0.004]) for trial in range(20))
    found = [ward(np.c_[rng().integers(0, 12, (runs, 3)), np.zeros(runs) + values, np.ones(runs)]) for values in draws]
    assert all(item.reliable for item in found)
    assert_covers(found, 15.976)


def test_agreement_is_bounded_by_the_share_of_runs_that_could_differ():
    found = peaks([16] * 98 + [15, 13], target={"at_least": 12})
    assert (found.headline.lower, found.headline.upper) == pytest.approx((16 - 16 * stats.beta.ppf(0.975, 3, 98), 16))
    assert found.target.verdict == "met"


@pytest.mark.parametrize("values", [[16] * 10, [0] * 100, [3.217] * 100])
def test_few_runs_zeros_and_fractions_keep_the_warning(values):
    assert codes(peaks(values).headline, "warning") == {"constant"}


def test_a_ratio_of_positive_results_is_bounded_despite_one_large_day():
    first = np.array([1.39, 0.4, 0.59, 0.38, 0.76, 0.59, 0.41, 0.74, 9.34, 0.76])
    second = first * [0.17, 0.16, 0.34, 0.32, 0.25, 0.43, 0.2, 0.31, 0.18, 0.1]
    logs = [np.log(np.delete(second, day).sum() / np.delete(first, day).sum()) for day in range(10)]
    reach = stats.t.ppf(0.975, 9) * 3 * np.std(logs)
    reach /= 1 - min(abs(stats.skew(logs)) / np.sqrt(10) * stats.t.ppf(0.975, 9) / 2, 0.57)
    (found,) = ratio(first, second).contrasts
    assert [found.lower, found.upper] == pytest.approx(second.sum() / first.sum() * np.exp([-reach, reach]))
    assert found.distinct
