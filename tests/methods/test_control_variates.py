import numpy as np
import pytest
from scipy import stats
from support import assert_covers, codes, interval, queue, rng

from workbench import AnalysisError, SpecError, estimate

KNOWN = {"a": 0, "b": 2}


def table(n, seed=0):
    a, b, noise = rng(seed, n).normal(size=(3, n))
    return {"value": 7 + 2 * a - b + noise, "a": a, "b": b + 2}


def controlled(data, controls=KNOWN, **options):
    return estimate(data, "control_variates", controls=controls, **options)


def arrays(data):
    return data["value"], np.column_stack([np.ones(len(data["a"])), data["a"], data["b"] - 2])


def fit(y, x):
    return np.linalg.lstsq(x, y)[0]


def test_linear_is_the_regression_intercept_beside_the_crude_mean():
    y, x = arrays(data := table(25))
    variance = np.sum((y - x @ fit(y, x)) ** 2) / 22 * np.linalg.inv(x.T @ x)[0, 0]
    result = controlled(data, remedy="linear")
    assert (result.estimate, result.std_error**2, result.df) == pytest.approx((fit(y, x)[0], variance, 22))
    assert (result.details["crude_estimate"], result.details["crude_std_error"]) == pytest.approx(
        (y.mean(), stats.sem(y))
    )
    assert result.details["variance_reduction"] == pytest.approx(1 - variance / stats.sem(y) ** 2)
    assert result.details["break_even_r_squared"] == 2 / 23


def test_jackknife_and_splitting_match_plain_refits():
    y, x = arrays(data := table(25))
    without = np.array([fit(np.delete(y, i), np.delete(x, i, 0)) for i in range(25)])
    rows = {"jackknife": 25 * fit(y, x)[0] - 24 * without[:, 0], "splitting": y - (x * without)[:, 1:].sum(axis=1)}
    for remedy, values in rows.items():
        result = controlled(data, remedy=remedy)
        assert (result.estimate, result.std_error, result.df) == pytest.approx((values.mean(), stats.sem(values), 24))


def test_known_covariance_follows_section_4():
    y, x = arrays(data := table(25))
    known, s = np.array([[1, 0.1], [0.1, 1.2]]), np.cov(y, x[:, 1:].T)
    conditional = 24 / 22 * (s[0, 0] - s[0, 1:] @ np.linalg.solve(s[1:, 1:], s[0, 1:]))
    result = controlled(data, remedy="known_covariance", covariance=known)
    assert result.estimate == pytest.approx(y.mean() - x[:, 1:].mean(axis=0) @ np.linalg.solve(known, s[0, 1:]))
    assert result.std_error**2 == pytest.approx((23 * conditional + 3 * s[0, 0]) / (25 * 24))
    with pytest.raises(SpecError, match="positive definite"):
        controlled(data, remedy="known_covariance", covariance=[[1, 2], [2, 1]])


def test_batching_is_linear_on_batch_means():
    data = table(120)
    means = {name: column.reshape(30, 4).mean(axis=1) for name, column in data.items()}
    assert interval(controlled(data, remedy="batch", batches=30)) == pytest.approx(
        interval(controlled(means, remedy="linear"))
    )


def test_bootstrap_is_seeded_and_near_the_linear_answer():
    data = table(200)
    first, again, other = (controlled(data, remedy="bootstrap", seed=seed) for seed in (1, 1, 2))
    assert first == again != other
    assert first.std_error == pytest.approx(controlled(data, remedy="linear").std_error, rel=0.15)


@pytest.mark.parametrize(("n", "remedy"), [(10, "linear"), (30, "splitting"), (60, "linear"), (600, "batch")])
def test_auto_follows_nelson(n, remedy):
    result = controlled(table(n))
    assert (result.details["remedy"], result.reliable) == (remedy, n > 10)


def test_a_wrong_declared_mean_is_named():
    result = controlled(table(60), {"a": 0, "b": 1})
    assert [f.message.split('"')[1] for f in result.findings if f.code == "control_mean"] == ["b"]
    assert not result.reliable


def test_constant_and_collinear_controls_are_named_and_left_out():
    data = table(30) | {"fixed": np.full(30, 0.1)}
    result = controlled(data, KNOWN | {"fixed": 0.1, "a + b": 2})
    messages = " ".join(finding.message for finding in result.findings)
    assert '"fixed" is constant' in messages
    assert '"a + b" is collinear with "a" and "b"' in messages
    assert interval(result) == pytest.approx(interval(controlled(data)))
    with pytest.raises(AnalysisError, match="Every control is constant: fixed"):
        controlled(data, {"fixed": 0.1})


def test_each_diagnostic_fires_on_its_own_fault():
    data = table(300)
    a, noise = data["a"], rng(9).normal(size=300)
    faults = {
        "nonlinear": {"value": a + a**2 + noise},
        "unequal_variances": {"value": a + np.exp(a) * noise},
        "not_normal": {"value": a + noise**2},
        "weak_controls": {"value": noise - arrays(data)[1] @ fit(noise, arrays(data)[1])},
        "high_vif": {"b": 2 + a + 0.05 * noise},
        "influential_row": {"a": np.r_[25, a[1:]]},
    }
    assert codes(controlled(data, remedy="linear")) == {"variance_reduction"}
    for code, change in faults.items():
        assert code in codes(controlled(data | change, remedy="linear"))


def test_composes_on_one_long_run_and_refuses_to_trust_unbatched_rows():
    step = {"control_variates": {"controls": {"service": 1, "gap": 2}}}
    chain = [{"warmup": {"observations": 200}}, {"batch": {"batches": 60}}, step]
    results = [estimate(queue(rng(t), 20_000, 0.5), chain, value="wait") for t in range(100)]
    assert_covers(results, 1, 0.94)
    assert np.median([result.details["variance_reduction"] for result in results]) > 0.4
    unbatched = controlled(queue(rng(), 5000), {"service": 1}, value="wait", remedy="linear")
    assert "correlated_rows" in codes(unbatched, "warning")


def test_theorem_1_coverage_is_exact_under_normality():
    assert_covers([controlled(table(12, t), remedy="linear") for t in range(300)], 7)


def test_the_adjusted_interval_covers_when_the_slope_hides_the_skew():
    def trial(seed):
        generator = rng(seed)
        c = generator.exponential(size=20)
        data = {"value": c * generator.gamma(4, 0.25, 20) + 0.2 * c**2, "c": c}
        return controlled(data, {"c": 1}, interval="adjusted")

    assert_covers(list(map(trial, range(1000))), 1.4, 0.94)
