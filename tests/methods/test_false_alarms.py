"""Warnings stay quiet on sound studies, and their advice leads to a reliable, right answer."""

import re

import numpy as np
import pytest
from support import ar1, assert_covers, assert_rate_at_least, codes, rng, waits

from workbench import estimate

ROWS = {"replication": {"per": "row"}}


def message_of(result, code):
    return next(finding.message for finding in result.findings if finding.code == code)


def times_as_much(result, code):
    return int(re.search(r"(\d+) times as", message_of(result, code))[1])


def bad_days(generator, count, share):
    return (generator.random(count) < share) * generator.geometric(0.2, count)


def test_events_on_a_quarter_of_thirty_days_are_enough():
    results = [estimate(bad_days(rng(trial), 30, 0.25), **ROWS) for trial in range(200)]
    assert_rate_at_least((result.reliable for result in results), 0.85)
    assert_covers(results, 1.25)


def test_four_eventful_days_are_too_few_and_the_advice_cures_that():
    first = estimate(np.r_[np.zeros(26), 2, 3, 5, 9], **ROWS)
    assert "few_events" in codes(first, "warning")
    count = 30 * times_as_much(first, "few_events")
    results = [estimate(bad_days(rng(trial), count, 4 / 30), **ROWS) for trial in range(100)]
    assert_rate_at_least((result.reliable for result in results), 0.95)
    assert_covers(results, 5 * 4 / 30)


def test_an_adjusted_interval_needs_as_few_events_as_auto():
    days = np.r_[np.zeros(23), 1, 2, 2, 3, 5, 6, 9]
    assert "few_events" in codes(estimate(days, "replications", **ROWS), "warning")
    assert estimate(days, "replications", interval="adjusted", **ROWS).reliable


def test_one_large_result_is_a_note_since_the_interval_covers():
    results = [estimate(rng(trial).lognormal(0, 1.2, 15), **ROWS) for trial in range(400)]
    noted = [result for result in results if "dominant_event" in codes(result, "note")]
    assert len(noted) > 25 and all(result.reliable for result in noted)
    assert_covers(noted, np.exp(0.72))


def test_one_vast_result_is_a_warning():
    assert "dominant_event" in codes(estimate(np.append(rng().normal(50, 10, 29), 9999), **ROWS), "warning")


def costs(generator, large):
    return np.where(generator.random(len(large)) < 0.02, large, generator.exponential(100, len(large)))


@pytest.mark.parametrize("large", [lambda g: g.normal(10_000, 2000, 500), lambda g: g.exponential(10_000, 500)])
def test_a_few_large_costs_among_small_ones_are_no_heavy_tail(large):
    results = [estimate(costs(generator, large(generator)), **ROWS) for generator in map(rng, range(100))]
    assert_rate_at_least((result.reliable for result in results), 0.85)
    assert_covers(results, 298)


def test_large_costs_with_a_heavy_tail_of_their_own_are_doubted():
    results = [estimate(costs(g, 3000 * (1 + g.pareto(1.1, 3000))), **ROWS) for g in map(rng, range(30))]
    assert sum("heavy_tail" in codes(result, "warning") for result in results) >= 15


def test_hundreds_of_runs_with_the_same_settings_do_not_disagree():
    generator = rng()
    slow = [ar1(generator, 600, 0.5) + 0.25 * ar1(generator, 600, 0.99) for _ in range(300)]
    result = estimate(slow, horizon="steady_state")
    assert result.reliable and result.lower < 0 < result.upper


def seasonal_years(generator, phase):
    """Ten runs that settle within 100 days, and then go through a year whose mean is 50."""
    days = np.arange(-100, 365)
    level = 50 + 10 * np.sin(2 * np.pi * (days / 365 + phase)) - 50 * np.exp(-(days + 100) / 10)
    return [level + 5 * ar1(generator, len(days), 0.8) for _ in range(10)]


@pytest.mark.parametrize("phase", [0, 0.25, 0.6])
@pytest.mark.parametrize("method", ["auto", "replications"])
def test_a_seasonal_year_is_told_to_keep_its_warm_up(method, phase):
    chain = [{"warmup": {"observations": 100}}, method]
    doubted = estimate(seasonal_years(rng(), phase), chain)
    assert codes(doubted, "warning") == {"no_steady_state"}
    assert "`horizon: terminating` and keep any warm-up" in message_of(doubted, "no_steady_state")
    results = [estimate(seasonal_years(rng(trial), phase), chain, horizon="terminating") for trial in range(30)]
    assert_rate_at_least((result.reliable for result in results), 0.95)
    assert_covers(results, 50)


def test_a_slow_start_is_not_taken_for_seasons_and_its_advice_cures_it():
    def runs(generator):
        return list(generator.normal(size=(10, 3000)) + np.exp(-np.arange(3000) / 200))

    doubted = estimate(runs(rng()), [{"warmup": {"observations": 100}}, "replications"])
    assert codes(doubted, "warning") == {"warmup_too_short"}
    results = [estimate(runs(rng(t)), [{"warmup": {"observations": 1200}}, "replications"]) for t in range(40)]
    assert_rate_at_least((result.reliable for result in results), 0.95)
    assert_covers(results, 0)


@pytest.mark.parametrize(
    ("code", "study", "size", "truth"),
    [
        ("too_short", lambda g, n: estimate(ar1(g, n, 0.99)), 2000, 0),
        ("dominant_cycles", lambda g, n: estimate(waits(g, n, 0.7), "regenerative", start="value == 0"), 6000, 7 / 3),
        ("few_cycles", lambda g, n: estimate(g.poisson(1, n), "regenerative", start="value == 0"), 50, 1),
        ("few_events", lambda g, n: estimate(g.random(n) < 0.002), 2000, 0.002),
    ],
)
def test_running_as_much_longer_as_advised_cures_the_doubt(code, study, size, truth):
    doubted = next(result for t in range(20) if code in codes(result := study(rng(t), size), "warning"))
    results = [study(rng(100 + trial), size * times_as_much(doubted, code)) for trial in range(40)]
    assert_rate_at_least((code not in codes(result, "warning") for result in results), 0.85)
    assert_covers(results, truth)


def test_adjusting_as_advised_cures_skewed_run_means():
    samples = [rng(trial).exponential(size=20) for trial in range(200)]
    doubted = [x for x in samples if "not_normal" in codes(estimate(x, "replications", **ROWS), "warning")]
    results = [estimate(x, "replications", interval="adjusted", **ROWS) for x in doubted]
    assert len(results) > 20 and all(result.reliable for result in results)
    assert_covers(results, 1)


def test_batches_as_long_as_advised_cure_short_batches():
    doubted = estimate(ar1(rng(), 30_000, 0.95), "overlapping_batch_means", batch_size=20)
    size = int(re.search(r"at least ([\d,]+),", message_of(doubted, "short_batches"))[1].replace(",", ""))
    results = [estimate(ar1(rng(t), 30_000, 0.95), "overlapping_batch_means", batch_size=size) for t in range(40)]
    assert_rate_at_least((result.reliable for result in results), 0.9)
    assert_covers(results, 0)
