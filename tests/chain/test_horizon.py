"""The question that is answered, and the verdicts that depend on it."""

import numpy as np
import pytest
from scipy import signal, stats
from support import ar1, assert_covers, assert_rate_at_least, codes, interval, rng, waits

from workbench import AnalysisError, SpecError, estimate, run

ENDS, STEADY, ROWS = {"horizon": "terminating"}, {"horizon": "steady_state"}, {"replication": {"per": "row"}}


def days(seed=0, count=30, length=150, **keys):
    return [waits(rng(seed, day), length + day % 7, **{"load": 0.7, "waiting": 20} | keys) for day in range(count)]


def test_whole_runs_give_the_ratio_estimator_and_delete_nothing():
    runs, result = days(), estimate(days(), **ENDS)
    sums, sizes = np.array([(own.sum(), len(own)) for own in runs]).T
    ratio = sums.sum() / sizes.sum()
    assert (result.estimate, result.std_error) == pytest.approx((ratio, stats.sem(sums - ratio * sizes) / sizes.mean()))
    assert (result.n_deleted, result.df, result.reliable, result.horizon) == (0, 29, True, "terminating")
    assert result.estimand == "the mean of value per row, over whole runs"
    assert estimate(runs, "quantile", p=0.9, **ENDS).estimate == np.quantile(
        np.concatenate(runs), 0.9, method="inverted_cdf"
    )
    variance = estimate(runs, "function_of_means", variance="value", point="classical", **ENDS)
    assert (variance.estimate, variance.df) == (pytest.approx(np.concatenate(runs).var()), 29)


@pytest.mark.parametrize("keys", [{}, {"method": "quantile", "p": 0.9}])
def test_an_undeclared_horizon_shows_both_answers_and_either_key_settles_it(keys):
    (doubt,) = [finding for finding in estimate(days(), **keys).findings if finding.code == "undeclared_horizon"]
    assert doubt.severity == "warning"
    whole = float(doubt.message.split("answer is ")[1].split(";")[0])
    assert whole == pytest.approx(estimate(days(), **keys, **ENDS).estimate, rel=0.01)
    assert "undeclared_horizon" not in codes(estimate(days(), **keys, **STEADY))


def test_no_horizon_is_needed_where_it_makes_no_difference_or_the_runs_are_long():
    assert estimate([ar1(rng(run), 200, 0.3) for run in range(30)]).reliable
    assert estimate(days(count=8, length=6000, waiting=200)).reliable


def test_steps_imply_a_horizon_or_refuse_one():
    assert "warmup_too_short" not in codes(estimate(days(), "replications"))
    assert "warmup_too_short" in codes(estimate(days(), "replications", **STEADY))
    assert estimate(days(), [{"warmup": {"observations": 5}}, "auto"]).horizon == "steady_state"
    with pytest.raises(SpecError, match="is for a steady state"):
        estimate(days(), "batch_means", **ENDS)
    assert codes(estimate(days()[0], **ENDS), "warning") == {"one_run"}
    with pytest.raises(AnalysisError, match="one run gives no interval"):
        estimate(days()[0], "quantile", p=0.5, **ENDS)


def test_runs_too_short_to_settle_are_flagged_however_many_and_longer_ones_cover():
    assert "runs_too_short" in codes(estimate(days(count=300, load=0.9, waiting=0), **STEADY), "warning")
    longer = [estimate(days(seed, 40, 600, load=0.8, waiting=0), **STEADY) for seed in range(60)]
    assert_covers(longer, 4, 0.93)
    assert_rate_at_least((result.reliable for result in longer), 0.9)


def test_short_runs_from_a_stationary_start_are_sound():
    assert estimate([ar1(rng(run), 20, 0.95) for run in range(100)], "replications", **STEADY).reliable


def test_experiments_and_stopping_follow_the_horizon():
    queue = {"model": {"name": "mm1", "arrival_rate": 0.5, "waiting": 30}, "length": 100, **ENDS}
    spec = {
        "version": 1,
        "crosscheck": "off",
        "sources": {"a": queue | {"budget": {"replications": 500}}, "b": queue | {"replications": 20}},
    }
    spec["analyses"] = {"wait": {"source": "a", "precision": {"relative": 0.2}}}
    truth = np.mean([waits(rng(day), 100, 0.5, 30) for day in range(5000)])
    study = run(spec | {"experiments": {"e": {"source": "b", "truth": truth, "macroreplications": 20}}}, workers=1)
    assert (study.analyses[0].headline.n_deleted, study.analyses[0].status) == (0, "ok")
    assert study.experiments[0].performances[0].measures["coverage"].value >= 0.8


@pytest.mark.parametrize("yeses", [0, 1, 7, 30])
def test_yes_no_results_get_the_binomial_interval(yeses):
    result = estimate(np.arange(30) < yeses, **ROWS)
    assert (result.lower, result.upper) == pytest.approx(stats.binomtest(yeses, 30).proportion_ci())
    assert result.reliable
    percent = estimate({"x": np.arange(30)}, value=f"100 * (x < {yeses})", **ROWS)
    assert interval(percent) == pytest.approx(100 * np.array(interval(result)))


def test_a_test_that_never_holds_has_a_bound_but_a_constant_number_has_none():
    never = estimate([own > 1000 for own in days()], **ENDS)
    assert (never.upper, never.reliable) == (pytest.approx(1 - 0.025 ** (1 / 30)), True)
    assert not estimate(np.zeros(30), **ROWS).reliable


@pytest.mark.parametrize("keys", [{"method": "batch_means"}, {"method": "regenerative", "start": "value == 0"}])
def test_adjusted_keeps_the_estimate_and_leans_with_the_skew(keys):
    x = waits(rng(), 20_000)
    textbook, adjusted = estimate(x, **keys), estimate(x, **keys, interval="adjusted")
    assert adjusted.estimate == textbook.estimate
    assert textbook.lower < adjusted.lower < textbook.upper < adjusted.upper


def test_adjusted_intervals_cover_where_textbook_ones_do_not():
    samples = rng().lognormal(size=(1200, 25))
    adjusted = [estimate(x, "replications", interval="adjusted", **ROWS) for x in samples]
    assert_covers(adjusted, np.exp(0.5), 0.93)
    assert "not_normal" not in set().union(*map(codes, adjusted))
    textbook = estimate(samples[np.argmax(samples.max(axis=1))], "replications", **ROWS)
    assert "interval: adjusted" in textbook.verdict.reasons[0]


def test_a_tail_quantile_counts_excursions_and_not_values():
    burst = rng().exponential(size=20_000)
    for start in range(1000, 20_000, 4000):
        burst[start : start + 100] += 50
    assert "separate excursions" in " ".join(estimate(burst, "quantile", p=0.99).verdict.reasons)
    assert estimate(rng().exponential(size=20_000), "quantile", p=0.99).reliable


def test_tail_quantiles_of_a_queue_seldom_miss_silently():
    results = [estimate(waits(rng(trial), 10_000), "quantile", p=0.95) for trial in range(500)]
    assert_covers(results, np.log(16) / 0.2, 0.94)


def test_the_verdict_on_a_series_survives_batching():
    chain = [{"batch": {"batches": 20}}, "auto"]
    assert "too_short" in codes(estimate(ar1(rng(), 2000, 0.99), chain), "warning")
    assert estimate(ar1(rng(), 20_000, 0.9), chain).reliable


def test_a_faint_start_is_seen_and_the_advised_cut_removes_it():
    flagged, mended = [], []
    for trial in range(60):
        noise = ar1(rng(trial), 8000, 0.2)
        result = estimate(noise + 0.5 * np.exp(-np.arange(8000) / 600), "batch_means")
        flagged.append(not result.reliable)
        for advice in (reason for reason in result.verdict.reasons if "observations: " in reason):
            cut = int(advice.split("observations: ")[1].split("}")[0])
            mended.append(estimate((noise + 0.5 * np.exp(-np.arange(8000) / 600))[cut:]))
        assert "warmup_too_short" not in codes(estimate(noise))
    assert_rate_at_least(flagged, 0.9)
    assert len(mended) >= 5
    assert_covers(mended, 0, 0.93)


def test_long_memory_is_told_from_slow_short_memory():
    weights = np.r_[1, np.cumprod((np.arange(50_000) + 0.25) / np.arange(1, 50_001))]
    long = [estimate(signal.fftconvolve(rng(trial).normal(size=70_000), weights, "valid")) for trial in range(40)]
    assert_rate_at_least((not result.reliable for result in long), 0.75)
    assert any("long_memory" in codes(result) for result in long)
    assert not any("long_memory" in codes(estimate(ar1(rng(trial), 20_000, 0.97))) for trial in range(40))


@pytest.mark.parametrize(
    ("runs", "length", "time", "height"), [(25, 500, 150, 3), (25, 500, 300, 0.7), (8, 1000, 150, 4), (60, 100, 30, 3)]
)
def test_a_start_that_outlasts_the_cut_of_many_runs_is_foreseen_and_longer_runs_cure_it(runs, length, time, height):
    def trials(length):
        drift = height * np.exp(-np.arange(length) / time)
        noise = ([ar1(generator, length, 0.5) for _ in range(runs)] for generator in map(rng, range(40)))
        return [estimate(list(own - drift), horizon="steady_state") for own in noise]

    assert_rate_at_least((not result.reliable for result in trials(length)), 0.95)
    assert_rate_at_least((result.reliable and result.lower < 0 < result.upper for result in trials(16 * length)), 0.85)
