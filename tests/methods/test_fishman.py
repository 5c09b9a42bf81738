import numpy as np
import pytest
from scipy import stats
from support import ar1, assert_covers, codes, rng

from workbench import AnalysisError, estimate

K, N1, N2, M = 5, 60, 240, 12


def design(seed, mean=5.0, start=-8, phi=0.8):
    return [mean + ar1(rng(seed, i), K + (N2 if i % 2 else N1), phi, start) for i in range(M)]


def groups(runs):
    means = np.array([run[K:].mean() for run in runs])
    return means[::2], means[1::2]


def test_follows_procedure_m():
    runs, half = design(1), M // 2
    short, long = groups(runs)
    mu = (N2 * long.sum() - N1 * short.sum()) / (half * (N2 - N1))
    g = N1 * N2 * (short.sum() - long.sum()) / (half * (N2 - N1))
    sigma2 = (half - 1) * (N1 * short.var(ddof=1) + N2 * long.var(ddof=1)) / (M - 2)
    variance = 2 * sigma2 * (N1 + N2) / (M * (N2 - N1) ** 2)
    result = estimate(runs, "fishman", delete=K)
    found = result.details
    assert found["estimator"] == "regression"
    assert (result.estimate, result.std_error**2, result.df) == pytest.approx((mu, variance, M - 2))
    assert (found["bias_coefficient"], found["variance_parameter"]) == pytest.approx((g, sigma2))
    assert found["bias_coefficient_std_error"] ** 2 == pytest.approx(N1 * N2 * variance)
    ends = [run[-1] for run in runs]
    assert found["end_point_p"] == pytest.approx(stats.ttest_rel(ends[::2], ends[1::2]).pvalue / 2)
    ratio = N1 * short.var(ddof=1) / (N2 * long.var(ddof=1))
    assert found["variance_test_p"] == pytest.approx(stats.f.cdf(ratio, half - 1, half - 1))
    covariance = -4 * N1 * N2 * sigma2 / (M * (N2 - N1) ** 2)
    for r in (N1 * found["relative_bias_lower"], N1 * found["relative_bias_upper"]):
        t = abs(g - r * mu) / np.sqrt(N1 * N2 * variance - 2 * r * covariance + r**2 * variance)
        assert 2 * stats.t.sf(t, M - 2) == pytest.approx(0.05)


def test_any_lengths_give_equations_14_and_18():
    f = np.array([50, 70, 90, 140, 200, 330, 400])
    runs = [ar1(rng(n), n, 0.5, 6) for n in f]
    y, d = np.array([run.mean() for run in runs]), f.sum() * (1 / f).sum() - len(f) ** 2
    mu, g = (f * (1 / f).sum() - len(f)) @ y / d, (f.sum() - len(f) * f) @ y / d
    sigma2 = f @ (y - mu - g / f) ** 2 / (len(f) - 2)
    found = estimate(runs, "fishman").details
    assert (found["regression_estimate"], found["bias_coefficient"]) == pytest.approx((mu, g))
    assert found["regression_std_error"] ** 2 == pytest.approx(sigma2 * (1 / f).sum() / d)
    assert (found["relative_bias_lower"], found["relative_bias_upper"]) == (-np.inf, np.inf)


def test_negligible_bias_switches_to_the_pooled_mean():
    runs = design(2, mean=1000, start=None)
    short, long = groups(runs)
    result = estimate(runs, "fishman", delete=K)
    roots = np.sqrt(N1) + np.sqrt(N2)
    assert result.details["estimator"] == "pooled"
    assert result.estimate == pytest.approx((np.sqrt(N1) * short.mean() + np.sqrt(N2) * long.mean()) / roots, abs=1e-9)
    assert result.std_error**2 == pytest.approx(4 * result.details["variance_parameter"] / (M * roots**2))
    assert result.details["length_weighted_mean"] == pytest.approx((N1 * short.mean() + N2 * long.mean()) / (N1 + N2))


def test_a_rejected_f_test_falls_back_to_equation_32():
    runs = [4 + (run - 5) * (1 if i % 2 else 0.05) + i % 2 for i, run in enumerate(design(3, start=None))]
    short, long = groups(runs)
    result = estimate(runs, "fishman", delete=K)
    expected = np.sqrt(2 / M * (N1**2 * short.var(ddof=1) + N2**2 * long.var(ddof=1))) / (N2 - N1)
    assert (result.std_error, result.df) == pytest.approx((expected, M / 2 - 1))
    assert "unequal_variances" in codes(result, "warning")


def test_short_runs_that_end_in_the_transient_fail_the_end_point_test():
    assert "end_point_test" in codes(estimate(design(4, start=-30, phi=0.98), "fishman", delete=K), "warning")


def test_equal_runs_need_short():
    runs = [ar1(rng(i), 100) for i in range(6)]
    with pytest.raises(AnalysisError, match="short: 25"):
        estimate(runs, "fishman")
    result = estimate(runs, "fishman", short=30, delete=5)
    assert (result.n_used, result.n_deleted) == (360, 240)


def test_covers_where_deletion_does_not():
    designs = [design(t, start=-25) for t in range(200)]
    assert_covers([estimate(runs, "fishman", delete=K) for runs in designs], 5)
    assert np.mean([estimate(runs, "replications", delete=K).estimate for runs in designs]) < 4.75
