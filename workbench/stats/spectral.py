"""Estimators of σ² as the spectrum at frequency zero."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from workbench.results.estimate import Finding, warning
from workbench.stats.checks import normality_p
from workbench.stats.fit import Fit, require
from workbench.stats.sample import Floats, Sample, Units, last_batches
from workbench.stats.series import autocovariances, initial_pairs
from workbench.stats.variance import Variance, each_run, fit_mean

LAG_WINDOWS: dict[str, Callable[[Floats], Floats]] = {
    "bartlett": lambda u: 1 - u,
    "parzen": lambda u: np.where(u <= 0.5, 1 - 6 * u**2 + 6 * u**3, 2 * (1 - u) ** 3),
    "tukey_hanning": lambda u: (1 + np.cos(np.pi * u)) / 2,
}
MOST_BATCHES, FEWEST_BATCHES = 256, 32
SMOOTHING = 3  # periodogram ordinates on each side
WAVELET_LEVELS = 2


def _per_run(sample: Sample, confidence: float, fewest: int, of_run: Callable[[Floats], Variance]) -> Fit:
    def estimator(series: Sample, _: Units) -> Variance:
        require(series.lengths.min(), fewest, "observations in a run", "Run longer.")
        return each_run(series, of_run)

    return fit_mean(sample, confidence, estimator)


def spectral(sample: Sample, *, confidence: float, window: str, lags: int | None) -> Fit:
    """σ² = Σ w(|j|/M) R_j over |j| < M, on n/Σ w² degrees of freedom. M is a twentieth of the run unless given."""

    def of_run(run: Floats) -> Variance:
        width = lags or max(2, len(run) // 20)
        covariances = autocovariances(run, width - 1)

        def windowed(name: str, fallback: Variance | None) -> Variance:
            weights = LAG_WINDOWS[name](np.arange(width) / width)
            value, df = 2 * weights @ covariances - covariances[0], len(run) / (2 * weights @ weights - 1)
            return Variance(float(value), float(df), {"window": window, "lags": width}, fallback=fallback)

        return windowed(window, windowed("bartlett", None))

    return _per_run(sample, confidence, 2 * (lags or 4), of_run)


def autoregressive(sample: Sample, *, confidence: float, max_order: int | None) -> Fit:
    """σ² = v/(1 - Σφ)² from the Yule-Walker AR(p) fit with the least AIC. Degrees of freedom by the delta method."""

    def of_run(run: Floats) -> Variance:
        count = len(run)
        highest = min(max_order or int(10 * math.log10(count)), count // 2)
        covariances = autocovariances(run, highest)
        coefficients, innovation = np.empty(0), float(covariances[0])
        best = (math.log(innovation or 1), coefficients, innovation)
        for order in range(1, highest + 1):  # Levinson-Durbin
            if innovation <= 1e-14 * covariances[0]:
                break
            last = (covariances[order] - coefficients @ covariances[order - 1 : 0 : -1]) / innovation
            coefficients = np.append(coefficients - last * coefficients[::-1], last)
            innovation *= 1 - last**2
            best = min(best, (math.log(innovation) + 2 * order / count, coefficients, innovation), key=lambda b: b[0])
        _, coefficients, innovation = best
        order, gap = len(coefficients), 1 - coefficients.sum()
        lags = np.arange(order)
        toeplitz = covariances[np.abs(lags - lags[:, None])]
        sum_variance = innovation * np.linalg.solve(toeplitz, np.ones(order)).sum()
        df = max(1.0, count / (1 + 2 * sum_variance / gap**2))
        value = innovation * count / (count - order - 1) / gap**2
        return Variance(float(value), float(df), {"order": order, "max_order": highest})

    return _per_run(sample, confidence, 8, of_run)


def initial_sequence(sample: Sample, *, confidence: float, sequence: str) -> Fit:
    """σ² = 2 Σ Γ_k - R_0, over the initial positive Γ_k = R_2k + R_2k+1, made monotone or convex (Geyer 1992)."""

    def of_run(run: Floats) -> Variance:
        lags, ended = 2048, False
        while not ended:
            covariances = autocovariances(run, min(lags, len(run)) - 1)
            pairs, ended = initial_pairs(covariances)
            reached_zero, ended, lags = ended, ended or lags >= len(run), 32 * lags
        if sequence != "positive":
            pairs = np.minimum.accumulate(pairs)
        if sequence == "convex" and len(pairs):
            pairs = _convex_minorant(np.append(pairs, 0) if reached_zero else pairs)[: len(pairs)]
        df = max(1.0, len(run) / max(1, 4 * len(pairs) - 1))
        details = {"sequence": sequence, "pairs": len(pairs)}
        return Variance(float(2 * pairs.sum() - covariances[0]), df, details, fallback=Variance(covariances[0], df))

    return _per_run(sample, confidence, 8, of_run)


def _convex_minorant(values: Floats) -> Floats:
    from scipy.optimize import isotonic_regression

    slopes = isotonic_regression(np.diff(values)).x if len(values) > 1 else np.empty(0)
    return values[0] + np.concatenate(([0], np.cumsum(slopes)))


def heidelberger_welch(sample: Sample, *, confidence: float, points: int, degree: int) -> Fit:
    """σ² from a polynomial through the log of the first `points` pair-averaged periodogram ordinates (1981)."""

    def of_run(run: Floats) -> Variance:
        averages = _periodogram(run)[: 2 * points].reshape(points, 2).mean(axis=1)
        details = {"points": points, "degree": degree}
        frequencies = (4 * np.arange(1, points + 1) - 1) / (4 * points)
        at_zero = np.linalg.pinv(np.vander(frequencies, degree + 1))[-1]
        # The log of a mean of two exponentials has mean -0.270 and variance 0.645.
        variance = 0.645 * float(at_zero @ at_zero)
        df = max(1, round(2 / math.expm1(variance)))
        if averages.min() <= 0:
            return Variance(0, df, details)
        return Variance(math.exp(at_zero @ (np.log(averages) + 0.270) - variance / 2), df, details)

    return _per_run(sample, confidence, 4 * points, of_run)


def _periodogram(values: Floats) -> Floats:
    """At frequencies 1/n, 2/n, ..., scaled so that white noise has its variance as the mean."""
    transform = np.fft.rfft(values)[1:1024]
    return (transform.real**2 + transform.imag**2) / len(values)


def _near_normal_batches(run: Floats, most_correlation: float) -> tuple[Floats, dict[str, Any], list[Finding]]:
    """Halve 256 batches, down to 32, until the means pass for normal and are not too correlated."""
    count = min(MOST_BATCHES, 1 << (len(run).bit_length() - 1))
    while True:
        size = len(run) // count
        means = last_batches(run, count, size).mean(axis=1)
        variance, lagged = autocovariances(means, 1)
        correlation = float(lagged / variance) if variance > 1e-28 else 0.0
        if count == FEWEST_BATCHES or (correlation <= most_correlation and (normality_p(means) or 1) >= 0.05):
            break
        count //= 2
    message = f"Even {count} batches have lag-1 correlation {correlation:.2f}, too much to correct for. Run longer."
    findings = [warning("correlated_batches", message)] if correlation > most_correlation else []
    details = {"batches": count, "observations_per_batch": size, "batch_correlation": correlation}
    return means - means.mean(), details, findings


def correlated_batch_means(sample: Sample, *, confidence: float) -> Fit:
    """σ² from k batch means taken as AR(1): m s² (1 + φ)/(1 - φ), after the outline of ASAP3 in Alexopoulos (2007).

    φ is corrected for its bias -(1 + 4φ)/k. The t quantile on k(1 - φ)/(3 + φ) degrees of freedom, which match the
    variance of this estimate, takes the place of ASAP3's Cornish-Fisher expansion.
    """

    def of_run(run: Floats) -> Variance:
        means, details, findings = _near_normal_batches(run, 0.8)
        count, correlation = len(means), details["batch_correlation"]
        phi = min(max(correlation + (1 + 4 * correlation) / count, -0.95), 0.95)
        value = details["observations_per_batch"] * float(means.var(ddof=1)) * (1 + phi) / (1 - phi)
        return Variance(value, max(1.0, count * (1 - phi) / (3 + phi)), details, findings)

    return _per_run(sample, confidence, FEWEST_BATCHES, of_run)


def wavelet_spectrum(sample: Sample, *, confidence: float) -> Fit:
    """σ² from the log-smoothed periodogram of batch means, denoised by wavelets, after the outline of WASSP.

    Smooths over 7 ordinates, removes the bias of the log, soft-thresholds two levels of Haar coefficients at the
    universal threshold, and reads the value at zero, on 6 degrees of freedom.
    """
    from scipy.special import digamma, polygamma

    def of_run(run: Floats) -> Variance:
        means, details, findings = _near_normal_batches(run, 0.5)
        ordinates, width = _periodogram(means), 1 << WAVELET_LEVELS
        # The window of frequency j reflects at zero, and so holds ordinate i this many times.
        offsets = np.abs(np.arange(width)[:, None] + np.arange(-SMOOTHING, SMOOTHING + 1))
        counts = np.array([np.bincount(row, minlength=width + SMOOTHING)[1:] for row in offsets])
        shares = counts / counts.sum(axis=1, keepdims=True)
        smooth, shape = shares @ ordinates[: shares.shape[1]], 1 / (shares**2).sum(axis=1)
        if smooth.min() <= 0:
            return Variance(0, 2 * SMOOTHING, details)
        coarse, correction = np.log(smooth) - digamma(shape) + np.log(shape), 0.0
        threshold = math.sqrt(2 * math.log(len(means)) * polygamma(1, 2 * SMOOTHING + 1))
        for level in range(1, WAVELET_LEVELS + 1):
            detail = (coarse[0] - coarse[1]) / 2
            correction += math.copysign(max(0, abs(detail) - threshold / 2 ** (level / 2)), detail)
            coarse = coarse.reshape(-1, 2).mean(axis=1)
        value = details["observations_per_batch"] * math.exp(coarse[0] + correction)
        return Variance(value, 2 * SMOOTHING, details, findings)

    return _per_run(sample, confidence, FEWEST_BATCHES, of_run)
