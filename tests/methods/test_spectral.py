import numpy as np
import pytest
from support import ar1, assert_covers, rng

from workbench import estimate
from workbench.numerics.series import autocovariances

METHODS = [
    "spectral",
    "autoregressive",
    "heidelberger_welch",
    "initial_sequence",
    "correlated_batch_means",
    "wavelet_spectrum",
]


def covariance(x, lag):
    return np.dot(x[: len(x) - lag] - x.mean(), x[lag:] - x.mean()) / len(x)


@pytest.mark.parametrize(("n", "lags"), [(50, 10), (500, 200), (70_001, 100)])
def test_every_route_to_autocovariances_matches_the_sum(n, lags):
    x = ar1(rng(), n)
    assert autocovariances(x, lags) == pytest.approx([covariance(x, lag) for lag in range(lags + 1)], abs=1e-12)


def test_bartlett_window_matches_a_loop():
    x = ar1(rng(), 400)
    expected = sum((1 - abs(j) / 30) * covariance(x, abs(j)) for j in range(-29, 30))
    assert estimate(x, "spectral", window="bartlett", lags=30).details["variance_parameter"] == pytest.approx(expected)


def test_heidelberger_welch_has_seven_degrees_of_freedom_by_default():
    assert estimate(ar1(rng(), 1000), "heidelberger_welch").df == 7


@pytest.mark.parametrize("method", METHODS)
def test_recovers_the_variance_parameter_and_covers(method):
    results = [estimate(ar1(rng(t), 4096, 0.7), method) for t in range(200)]
    assert np.mean([result.details["variance_parameter"] for result in results]) == pytest.approx(1.7 / 0.3, rel=0.15)
    assert_covers(results, 0)
