import numpy as np
import pytest
from scipy import stats
from support import ar1, assert_covers, assert_rate_at_least, codes, interval, rng, waits

from workbench import AnalysisError, estimate
from workbench.numerics.transient import welch_average


def test_is_the_t_interval_on_run_means_whatever_their_lengths():
    runs = [waits(rng(i), 200 + 30 * i) for i in range(7)]
    means = [run[25:].mean() for run in runs]
    result = estimate(runs, "replication_deletion", delete=25, confidence=0.9)
    assert interval(result) == pytest.approx((np.mean(means), *stats.ttest_1samp(means, 0).confidence_interval(0.9)))
    assert (result.df, result.n_deleted, result.n_used) == (6, 175, sum(map(len, runs)) - 175)


def test_covers_and_is_not_flagged_on_sound_runs():
    results = [estimate([ar1(rng(t, i), 200) for i in range(10)], "replication_deletion") for t in range(300)]
    assert_covers(results, 0)
    assert_rate_at_least((result.reliable for result in results), 0.98)


def test_a_transient_that_outlasts_the_deletion_is_a_warning_only_for_a_steady_state():
    runs = [ar1(rng(i), 300, start=-12) for i in range(30)]
    assert "warmup_too_short" in codes(estimate(runs, "replication_deletion", delete=2), "warning")
    assert estimate(runs, "replication_deletion", delete=80).reliable
    assert estimate(runs, "replications").reliable


def test_strongly_skewed_and_rare_results_are_warnings():
    skewed = np.r_[rng().normal(size=14), 30]
    assert "not_normal" in codes(estimate(skewed, "replications", replication={"per": "row"}), "warning")
    assert "few_events" in codes(estimate(np.arange(100) < 3, "replications", replication={"per": "row"}), "warning")


def test_one_run_and_too_much_deletion_say_what_to_do():
    with pytest.raises(AnalysisError, match="per: row"):
        estimate([1.0, 2.0, 4.0], "replications")
    with pytest.raises(AnalysisError, match="leaves nothing of run 2 of 2, which has 3"):
        estimate([[1, 2, 3, 4], [2, 3, 5]], "replication_deletion", delete=3)


def test_welch_average_follows_the_definition():
    x, w = rng().normal(size=40), 5
    expected = [x[: 2 * j - 1].mean() if j <= w else x[j - 1 - w : j + w].mean() for j in range(1, 40 - w + 1)]
    assert welch_average(x, w) == pytest.approx(expected)
