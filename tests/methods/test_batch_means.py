import numpy as np
import pytest
from scipy import stats
from support import ar1, assert_covers, codes, rng, waits

from workbench import estimate

X = ar1(rng(), 2013, 0.5)


def sigma2(x, method, **options):
    return estimate(x, method, **options).details["variance_parameter"]


def test_the_mean_uses_everything_and_the_variance_the_last_whole_batches():
    means = X[13:].reshape(20, 100).mean(axis=1)
    for options in ({"batches": 20}, {"batch_size": 100}):
        result = estimate(X, "batch_means", **options)
        assert (result.estimate, result.std_error**2) == pytest.approx((X.mean(), 100 * means.var(ddof=1) / 2013))
        assert (result.df, result.n_used, result.details["remainder"]) == (19, 2013, 13)
    gamma = np.sqrt(399 / 18) * (1 - np.sum(np.diff(means) ** 2) / (2 * np.sum((means - means.mean()) ** 2)))
    assert result.details["von_neumann"] == pytest.approx(gamma)
    assert result.details["normality_p"] == pytest.approx(stats.shapiro(means).pvalue)


def test_replicated_batch_means_pool_the_batches_of_all_runs():
    runs = [ar1(rng(i), 500, 0.5) for i in range(3)]
    result = estimate(runs, "batch_means", batches=5)
    assert (result.std_error, result.df) == pytest.approx((stats.sem(np.reshape(runs, (15, 100)).mean(axis=1)), 14))


def test_short_batches_skew_and_transients_are_warnings():
    assert {"correlated_batches", "short_batches"} <= codes(
        estimate(ar1(rng(), 20_000), "batch_means", batch_size=5), "warning"
    )
    assert "not_normal" in codes(estimate(np.r_[X[:500], 400, X[500:]], "batch_means"), "warning")
    assert "warmup_too_short" in codes(estimate(waits(rng(), 20_000, 0.5, 400), "batch_means"), "warning")


def test_time_weighted_batches_are_equal_stretches_of_time():
    table = {"value": [1, 3, 0, 5], "t": [0, 1, 5, 7]}
    result = estimate(table, "batch_means", batches=2, time="t", until=8, time_weighted=True)
    assert (result.estimate, result.std_error) == pytest.approx((18 / 8, stats.sem([10 / 4, 8 / 4])))


def reviews(rule, **options):
    return estimate(ar1(rng(), 2**16, 0.995), "batch_means", rule=rule, **options).details["reviews"]


def test_fixed_and_square_root_rules():
    assert {review["batches"] for review in reviews("fnb")} == {20}
    assert (reviews("sqrt")[-1]["batches"], reviews("sqrt")[-1]["batch_size"]) == (256, 256)
    assert {review["batches"] for review in reviews("abatch", test_level=1)} == {8}
    assert [review["batches"] for review in reviews("abatch", test_level=0)][:5] == [8, 11, 16, 23, 32]


def test_abatch_keeps_testing_and_lbatch_stops_at_the_first_acceptance():
    for rule in ("abatch", "lbatch"):
        rows = reviews(rule)
        accepted = np.array([row["von_neumann_p"] >= 0.1 for row in rows[:-1]])
        grew = np.diff([row["batches"] for row in rows]) > 0
        assert list(grew) == list(accepted if rule == "abatch" else np.maximum.accumulate(accepted))
        assert [row["observations"] for row in rows] == [2**power for power in range(6, 17)]
    assert reviews("abatch") != reviews("lbatch")


@pytest.mark.parametrize(("overlap", "stride"), [(1, 1), (0.75, 16), (0, 64)])
def test_overlapping_matches_a_loop(overlap, stride):
    n, m = len(X), 64
    squares = [(X[end - m : end].mean() - X.mean()) ** 2 for end in range(n, m - 1, -stride)]
    assert sigma2(X, "overlapping_batch_means", batch_size=m, overlap=overlap) == pytest.approx(
        n * m / (n - m) * np.mean(squares)
    )


def test_the_optimal_batch_size_is_near_dingec_table_3():
    sizes = [
        estimate(ar1(rng(t), 65_536), "overlapping_batch_means", batch_size="optimal").details["batch_size"]
        for t in range(9)
    ]
    assert np.median(sizes) == pytest.approx(207, rel=0.15)


def test_a_negative_jackknifed_variance_is_shown_and_not_used():
    x = np.tile([1.0, 1, -1, -1], 100) + rng().normal(0, 0.1, 400)
    result = estimate(x, "batch_means", batch_size=4, jackknife=0.5)
    assert result.details["variance_parameter"] < 0
    assert "negative_variance" in codes(result, "warning")
    assert result.std_error == estimate(x, "batch_means", batch_size=4).std_error


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("batch_means", {}),
        ("batch_means", {"rule": "abatch"}),
        ("batch_means", {"jackknife": 0.3}),
        ("overlapping_batch_means", {"overlap": 0.5}),
        ("overlapping_batch_means", {"jackknife": 0.5}),
    ],
)
def test_coverage(method, options):
    assert_covers([estimate(ar1(rng(t), 4000, 0.7), method, **options) for t in range(200)], 0, 0.94)
