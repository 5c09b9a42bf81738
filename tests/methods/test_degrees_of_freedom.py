"""Coverage hardly notices wrong degrees of freedom, so each method's are worked out here from their definition."""

import numpy as np
import pytest
from scipy import linalg, stats
from support import METHODS, ar1, every_method_table, rng

from workbench import estimate

N, M = 800, 20
X = ar1(rng(), N, 0.5)


# Each of these gives the matrix A for which the estimate of σ² is x'Ax with x centred, up to a constant factor.
def batches(size, stride):
    rows = np.array([np.arange(N) - start for start in range(0, N - size + 1, stride)])
    members = ((rows >= 0) & (rows < size)).astype(float)
    return members.T @ members / (size * len(members))


def jackknifed(long, short, r):
    return (long - r * short) / (1 - r)


def lag_window(weight):
    return linalg.toeplitz([weight(lag / M) if lag < M else 0 for lag in range(N)]) / N


def cramer_von_mises(weight, size=100):
    k = np.arange(1, size + 1)
    bridge = (k[:, None] / size - np.tri(size)) / np.sqrt(size)
    return np.kron(np.eye(N // size), bridge.T @ np.diag(weight(k / size)) @ bridge) / N


WINDOWS = {
    "bartlett": lambda u: 1 - u,
    "parzen": lambda u: 1 - 6 * u**2 + 6 * u**3 if u <= 0.5 else 2 * (1 - u) ** 3,
    "tukey_hanning": lambda u: np.cos(np.pi * u / 2) ** 2,
}
BY_M, BY_100 = {"batch_size": M}, {"batch_size": 100}
QUADRATIC_FORMS = [
    ("batch_means", BY_M, lambda: batches(M, M)),
    ("batch_means", BY_M | {"jackknife": 0.5}, lambda: jackknifed(batches(M, M), batches(10, 10), 0.5)),
    ("batch_means", BY_M | {"jackknife": 0.25}, lambda: jackknifed(batches(M, M), batches(5, 5), 0.25)),
    ("overlapping_batch_means", BY_M, lambda: batches(M, 1)),
    ("overlapping_batch_means", BY_M | {"overlap": 0.5}, lambda: batches(M, 10)),
    ("overlapping_batch_means", BY_M | {"overlap": 0.75}, lambda: batches(M, 5)),
    ("overlapping_batch_means", BY_M | {"jackknife": 0.5}, lambda: jackknifed(batches(M, 1), batches(10, 1), 0.5)),
    ("overlapping_batch_means", BY_M | {"jackknife": 0.25}, lambda: jackknifed(batches(M, 1), batches(5, 1), 0.25)),
    ("cramer_von_mises", BY_100 | {"weight": "constant"}, lambda: cramer_von_mises(lambda t: 6 + 0 * t)),
    ("cramer_von_mises", BY_100 | {"weight": "quadratic"}, lambda: cramer_von_mises(lambda t: 150 * t * (1 - t) - 24)),
    *(("spectral", {"lags": M, "window": name}, lambda w=w: lag_window(w)) for name, w in WINDOWS.items()),
]


@pytest.mark.parametrize(("method", "options", "matrix"), QUADRATIC_FORMS)
def test_a_quadratic_form_has_satterthwaites_degrees_of_freedom(method, options, matrix):
    """On white noise 2E²/Var is tr(A)²/tr(A²). The methods use its limit for long runs, and some round it."""
    form = matrix()
    form = form - form.mean(axis=0) - form.mean(axis=1, keepdims=True) + form.mean()
    assert estimate(X, method, **options).df == pytest.approx(np.trace(form) ** 2 / np.sum(form**2), rel=0.05)


@pytest.mark.parametrize("window", WINDOWS)
def test_each_lag_window_is_its_quadratic_form(window):
    found = estimate(X, "spectral", window=window, lags=M).details["variance_parameter"]
    assert found == pytest.approx((X - X.mean()) @ lag_window(WINDOWS[window]) @ (X - X.mean()))


@pytest.mark.parametrize("sequence", ["positive", "monotone", "convex"])
def test_an_initial_sequence_matches_a_loop_and_counts_the_lags_it_sums(sequence):
    x = ar1(rng(1), 2000, 0.5) + np.cos(np.arange(2000) / 2) / 3 + ar1(rng(2), 2000, 0.97) / 2
    covariances = np.correlate(x - x.mean(), x - x.mean(), "full")[1999:] / 2000
    pairs = []
    while (pair := covariances[2 * len(pairs)] + covariances[2 * len(pairs) + 1]) > 0:
        pairs.append(pair)
    count = len(pairs)
    falling = [*(min(pairs[: k + 1]) for k in range(count)), 0]
    lowest_chords = [
        min(np.interp(k, [i, j], [falling[i], falling[j]]) for i in range(k + 1) for j in range(k + 1, count + 1))
        for k in range(count)
    ]
    sums = {"positive": sum(pairs), "monotone": sum(falling), "convex": sum(lowest_chords)}
    assert sums["positive"] > 1.01 * sums["monotone"] > 1.01**2 * sums["convex"], "the data must tell them apart"
    result = estimate(x, "initial_sequence", sequence=sequence)
    assert result.details["variance_parameter"] == pytest.approx(2 * sums[sequence] - covariances[0])
    assert result.df == pytest.approx(2000 / len(range(1 - 2 * count, 2 * count)))


@pytest.mark.parametrize(
    ("method", "options", "n"), [("autoregressive", {"max_order": 1}, 2000), ("correlated_batch_means", {}, 256)]
)
def test_a_fitted_autoregression_has_the_degrees_of_freedom_that_its_scatter_shows(method, options, n):
    results = [estimate(ar1(rng(trial), n, 0.3), method, **options) for trial in range(300)]
    # Trials that batch further have other degrees of freedom.
    alike = [result for result in results if result.details.get("batches", n) == n]
    variances = [result.details["variance_parameter"] for result in alike]
    expected = 2 * np.mean(variances) ** 2 / np.var(variances)
    assert np.mean([result.df for result in alike]) == pytest.approx(expected, rel=0.25)  # three standard errors


def test_unequal_runs_are_pooled_by_length():
    """With batches of one size, that is the same as counting the batches of all runs together."""
    runs = [ar1(rng(n), n, 0.5) for n in (200, 600, 1200)]
    pooled, *alone = (estimate(data, "area", batch_size=100, weight="constant") for data in (runs, *runs))
    variances = [result.details["variance_parameter"] for result in alone]
    assert [result.df for result in (*alone, pooled)] == pytest.approx([2, 6, 12, 20])
    assert pooled.details["variance_parameter"] == pytest.approx(np.average(variances, weights=[2, 6, 12]))


TABLE = every_method_table(runs=12, length=400)
CYCLES = int(TABLE["empty"].sum()) - 12  # the last of each run is unfinished
COUNTED = [
    ("replications", {}, 12 - 1),
    ("replication_deletion", {}, 12 - 1),
    ("fishman", {"short": 150}, 12 - 2),
    ("control_variates", {"remedy": "linear"}, 12 - 2),
    ("control_variates", {"remedy": "bootstrap"}, 12 - 2),
    ("control_variates", {"remedy": "known_covariance", "covariance": [[1 / 400]]}, 12 - 2),
    ("control_variates", {"remedy": "jackknife"}, 12 - 1),
    ("control_variates", {"remedy": "splitting"}, 12 - 1),
    ("control_variates", {"remedy": "batch", "batches": 6}, 6 - 2),
    *(("regenerative", {"estimator": name}, CYCLES - 1) for name in ("classical", "beale", "tin", "jackknife")),
    ("batch_means", {"batches": 5}, 12 * 5 - 1),
    ("function_of_means", {"batches": 5}, 12 * 5 - 1),
    ("area", {"batch_size": 100}, 12 * 4),
    ("heidelberger_welch", {}, 12 * 7),
    ("wavelet_spectrum", {}, 12 * 6),
]


@pytest.mark.parametrize(("method", "options", "df"), COUNTED)
def test_counted_degrees_of_freedom_give_the_t_interval(method, options, df):
    result = estimate(TABLE, method, replication="run", confidence=0.9, **METHODS[method] | options)
    assert result.df == pytest.approx(df)
    assert (result.lower, result.upper) == pytest.approx(stats.t.interval(0.9, df, result.estimate, result.std_error))
