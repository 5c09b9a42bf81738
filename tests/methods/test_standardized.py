import numpy as np
import pytest
from scipy import linalg
from support import ar1, assert_covers, assert_rate_at_least, rng

from workbench import analyse, estimate

X, M = ar1(rng(), 333, 0.6), 32
WEIGHTS = {
    "constant": lambda t: np.sqrt(12),
    "quadratic": lambda t: np.sqrt(840) * (3 * t * t - 3 * t + 0.5),
    "cosine": lambda t, j=1: np.sqrt(8) * np.pi * j * np.cos(2 * np.pi * j * t),
}


def bridge(batch):
    return [0, *(k * (np.mean(batch) - np.mean(batch[:k])) / np.sqrt(len(batch)) for k in range(1, len(batch) + 1))]


def area(path, weight):
    m = len(path) - 1
    return (sum(weight(k / m) * path[k] for k in range(1, m + 1)) / m) ** 2


def batches(overlapping=False):
    return [X[end - M : end] for end in range(len(X), M - 1, -1 if overlapping else -M)]


def sigma2(method, x=X, **options):
    return estimate(x, method, **{"batch_size": M} | options).details["variance_parameter"]


@pytest.mark.parametrize("overlapping", [False, True])
@pytest.mark.parametrize("weight", WEIGHTS)
def test_area_matches_a_loop(weight, overlapping):
    expected = np.mean([area(bridge(batch), WEIGHTS[weight]) for batch in batches(overlapping)])
    assert sigma2("area", weight=weight, overlapping=overlapping) == pytest.approx(expected)


def test_cosine_orders_are_averaged_and_each_adds_degrees_of_freedom():
    areas = [area(bridge(b), lambda t, j=j: WEIGHTS["cosine"](t, j)) for b in batches() for j in (1, 2, 3)]
    result = estimate(X, "area", batch_size=M, weight="cosine", orders=3)
    assert (result.details["variance_parameter"], result.df) == pytest.approx((np.mean(areas), 30))


def test_folded_and_cramer_von_mises_match_loops():
    folded = [[path[k // 2] - path[int(M - k / 2)] for k in range(M + 1)] for path in map(bridge, batches())]
    assert sigma2("folded_area", levels=1) == pytest.approx(
        np.mean([area(path, WEIGHTS["quadratic"]) for path in folded])
    )
    t = np.arange(M + 1) / M
    for name, g in (("constant", 6), ("quadratic", -24 + 150 * t - 150 * t**2)):
        assert sigma2("cramer_von_mises", weight=name) == pytest.approx(
            np.mean([np.sum(g * np.square(bridge(b))) / M for b in batches()])
        )


@pytest.mark.parametrize(("weight", "order"), [("constant", 1), ("quadratic", 2)])
def test_jackknife_is_equation_11_for_any_r(weight, order):
    r, f = 0.25, WEIGHTS[weight]
    expected = [(area(bridge(b), f) - r**order * area(bridge(b[:8]), f)) / (1 - r**order) for b in batches()]
    assert sigma2("area", weight=weight, jackknife=r) == pytest.approx(np.mean(expected))


def test_degrees_of_freedom_and_the_interval_for_the_variance_match_the_papers():
    x = ar1(rng(), 20_000)
    results = [estimate(x, "area", batch_size=1000, weight=w, overlapping=True, confidence=0.9) for w in WEIGHTS]
    assert [result.df for result in results] == [56, 47, 48]
    assert estimate(x, "overlapping_batch_means", batch_size=1000).df == 28
    found = results[1].details
    factors = [found[f"variance_parameter_{end}"] / found["variance_parameter"] for end in ("lower", "upper")]
    assert factors == pytest.approx([0.7343, 1.4566], abs=1e-4)  # the paper cuts 0.73436 short
    # Dingeç, Table 1: b Var/σ⁴ = 2b/df.
    for weight, orders, spread in (("constant", 1, 9), ("constant", [1, 3], 90 / 7), ("quadratic", 2, 3.764)):
        df = estimate(x, "area", batch_size=20, weight=weight, jackknife=0.5, orders=orders).df
        assert 2 * 1000 / df == pytest.approx(spread, rel=0.01)


TABLE_2 = [
    ("batch_means", {}, -3.0901, -1.55),
    ("batch_means", {"jackknife": 0.5}, -0.2159, -0.004),
    ("overlapping_batch_means", {}, -3.1417, -1.58),
    ("overlapping_batch_means", {"jackknife": 0.5}, -0.2105, -0.001),
    ("area", {"weight": "constant"}, -7.7152, -4.13),
    ("area", {"weight": "constant", "jackknife": 0.5, "orders": [1, 3]}, -2.2102, -0.19),
]


@pytest.mark.parametrize(("method", "options", "at_64", "at_128"), TABLE_2)
def test_dingec_table_2_exactly(method, options, at_64, at_128):
    """Each estimator is a quadratic form, so its expectation is its sum over the columns of a Cholesky factor."""
    for m, bias, rounding in ((64, at_64, 5e-5), (128, at_128, 5e-3 if at_128 < -0.01 else 5e-4)):
        factor = linalg.cholesky(linalg.toeplitz(0.9 ** np.arange(10 * m)), lower=True)
        assert sum(sigma2(method, column, batch_size=m, **options) for column in factor.T) - 19 == pytest.approx(
            bias, abs=rounding
        )


@pytest.mark.parametrize(
    ("method", "options"), [("area", {"overlapping": True}), ("folded_area", {}), ("cramer_von_mises", {})]
)
def test_coverage_of_the_mean_and_of_the_variance_parameter(method, options):
    results = [estimate(ar1(rng(t), 4000, 0.5), method, **options) for t in range(200)]
    assert_covers(results, 0)
    assert_rate_at_least(
        (r.details["variance_parameter_lower"] < 3 < r.details["variance_parameter_upper"] for r in results), 0.94
    )


def test_analyse_gives_weight_to_a_method_that_has_that_option():
    values = rng().normal(size=4000)
    found = analyse({"value": values}, method="area", weight="constant").analyses[0].headline
    assert found.upper == estimate(values, [{"area": {"weight": "constant"}}]).upper
