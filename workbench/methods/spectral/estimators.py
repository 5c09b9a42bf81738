"""Estimators of σ² as the spectrum at frequency zero."""

import math
from collections.abc import Callable

import numpy as np

from workbench.methods.fit import Fit
from workbench.methods.variance import Variance, fit_each_run
from workbench.numerics.arrays import Floats
from workbench.numerics.batches import DEFAULT_BATCHES
from workbench.numerics.sample import Sample
from workbench.numerics.series import autocovariances, initial_pairs, periodogram

LAG_WINDOWS: dict[str, Callable[[Floats], Floats]] = {
    "bartlett": lambda u: 1 - u,
    "parzen": lambda u: np.where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * (1 - u) ** 3),
    "tukey_hanning": lambda u: (1 + np.cos(np.pi * u)) / 2,
}
FEWEST_VALUES = 8
ORDERS_PER_DECADE = 10  # of the run's length, as in R's ar()
FIRST_LAGS = 2048  # Geyer's sequence nearly always ends within these
LAG_GROWTH = 32
# Of the log of a mean of two unit exponentials, rounded as Heidelberger and Welch (1981) print them.
LOG_PAIR_MEAN, LOG_PAIR_VARIANCE = -0.270, 0.645
_EXACT_FIT = 1e-14  # the share of the variance below which what an order leaves is rounding


def spectral(sample: Sample, *, confidence: float, window: str, lags: int | None) -> Fit:
    """σ² = Σ w(|j|/M) R_j over |j| < M, on n/Σ w² degrees of freedom. M is a twentieth of the run unless given."""

    def of_run(run: Floats) -> Variance:
        width = lags or max(2, len(run) // DEFAULT_BATCHES)
        covariances = autocovariances(run, width - 1)

        def windowed(name: str, fallback: Variance | None) -> Variance:
            weights = LAG_WINDOWS[name](np.arange(width) / width)
            value = 2 * weights @ covariances - covariances[0]
            df = len(run) / (2 * weights @ weights - 1)
            return Variance(float(value), float(df), {"window": window, "lags": width}, fallback=fallback, lags=width)

        return windowed(window, windowed("bartlett", None))

    return fit_each_run(sample, confidence, 2 * lags if lags else FEWEST_VALUES, of_run)


def autoregressive(sample: Sample, *, confidence: float, max_order: int | None) -> Fit:
    """σ² = v/(1 - Σφ)² from the Yule-Walker AR(p) fit with the least AIC. Degrees of freedom by the delta method."""
    from scipy.linalg import toeplitz

    def of_run(run: Floats) -> Variance:
        count = len(run)
        highest = min(max_order or int(ORDERS_PER_DECADE * math.log10(count)), count // 2)
        covariances = autocovariances(run, highest)
        coefficients, innovation = _least_aic(covariances, count)
        order, gap = len(coefficients), 1 - coefficients.sum()
        variance_of_sum = (
            innovation * np.linalg.solve(toeplitz(covariances[:order]), np.ones(order)).sum() if order else 0
        )
        df = max(1.0, count / (1 + 2 * variance_of_sum / gap**2))
        value = innovation * count / (count - order - 1) / gap**2
        return Variance(float(value), float(df), {"order": order, "max_order": highest})

    return fit_each_run(sample, confidence, FEWEST_VALUES, of_run)


def _least_aic(covariances: Floats, count: int) -> tuple[Floats, float]:
    """The coefficients and the innovation variance of the best order."""
    from statsmodels.tsa.stattools import levinson_durbin

    if not covariances[0]:
        return np.empty(0), 0.0
    with np.errstate(all="ignore"):  # orders beyond an exact fit, which are left out below
        *_, innovations, coefficients = levinson_durbin(covariances, len(covariances) - 1, isacov=True)
    innovations[0] = covariances[0]
    exact = np.flatnonzero(innovations <= _EXACT_FIT * covariances[0])
    usable = innovations[: exact[0]] if len(exact) else innovations
    order = int(np.argmin(np.log(usable) + 2 * np.arange(len(usable)) / count))
    return coefficients[1 : order + 1, order], float(usable[order])


def initial_sequence(sample: Sample, *, confidence: float, sequence: str) -> Fit:
    """σ² = 2 Σ Γ_k - R_0, over the initial positive Γ_k = R_2k + R_2k+1, made monotone or convex (Geyer 1992).

    The degrees of freedom are those of a rectangular lag window: n over the number of lags summed.
    """

    def of_run(run: Floats) -> Variance:
        variance, pairs, reached_zero = _positive_pairs(run)
        if sequence != "positive":
            pairs = np.minimum.accumulate(pairs)
        if sequence == "convex" and len(pairs):
            pairs = _convex_minorant(np.append(pairs, 0) if reached_zero else pairs)[: len(pairs)]
        df = max(1.0, len(run) / max(1, 4 * len(pairs) - 1))
        value = float(2 * pairs.sum() - variance)
        return Variance(value, df, {"sequence": sequence}, {"pairs": len(pairs)}, fallback=Variance(variance, df))

    return fit_each_run(sample, confidence, FEWEST_VALUES, of_run)


def _positive_pairs(run: Floats) -> tuple[float, Floats, bool]:
    """R_0, the initial positive Γ_k, and whether they end before the run does."""
    lags = FIRST_LAGS
    while True:
        covariances = autocovariances(run, min(lags, len(run)) - 1)
        pairs, reached_zero = initial_pairs(covariances)
        if reached_zero or lags >= len(run):
            return float(covariances[0]), pairs, reached_zero
        lags *= LAG_GROWTH


def _convex_minorant(values: Floats) -> Floats:
    from scipy.optimize import isotonic_regression

    slopes = isotonic_regression(np.diff(values)).x if len(values) > 1 else np.empty(0)
    return values[0] + np.concatenate(([0], np.cumsum(slopes)))


def heidelberger_welch(sample: Sample, *, confidence: float, points: int, degree: int) -> Fit:
    """σ² from a polynomial through the log of the first `points` pair-averaged periodogram ordinates (1981)."""
    frequencies = (4 * np.arange(1, points + 1) - 1) / (4 * points)
    at_zero = np.linalg.pinv(np.vander(frequencies, degree + 1))[-1]
    log_variance = LOG_PAIR_VARIANCE * float(at_zero @ at_zero)
    df = max(1, round(2 / math.expm1(log_variance)))

    def of_run(run: Floats) -> Variance:
        averages = periodogram(run, 2 * points).reshape(points, 2).mean(axis=1)
        value = 0.0
        if averages.min() > 0:
            value = math.exp(at_zero @ (np.log(averages) - LOG_PAIR_MEAN) - log_variance / 2)
        return Variance(value, df, {"points": points, "degree": degree})

    return fit_each_run(sample, confidence, 4 * points, of_run)
