"""Estimators of σ² from batch means that may still be correlated. The constants are our own, on published outlines."""

import math
from dataclasses import dataclass

import numpy as np

from workbench.methods.fit import Fit
from workbench.methods.variance import Variance, fit_each_run
from workbench.numerics.arrays import Floats, last_batches
from workbench.numerics.hypotheses import normality_p
from workbench.numerics.sample import Sample
from workbench.numerics.series import lag_one_correlation, periodogram
from workbench.results.findings import warning

MOST_BATCHES, FEWEST_BATCHES = 256, 32
NORMALITY_LEVEL = 0.05
MOST_FOR_AUTOREGRESSION = 0.8  # lag-1 correlation that AR(1) can correct for, as in ASAP3
MOST_FOR_SPECTRUM = 0.5  # beyond this the spectrum falls too steeply at zero to be smoothed
LARGEST_PHI = 0.95  # after the correction for bias, which could pass 1
SMOOTHING = 3  # periodogram ordinates on each side
WAVELET_LEVELS = 2


@dataclass(frozen=True)
class _Batches:
    means: Floats  # centred
    size: int
    correlation: float
    most_correlation: float

    @classmethod
    def near_normal(cls, run: Floats, most_correlation: float) -> "_Batches":
        """Halve 256 batches, down to 32, until the means pass for normal and are not too correlated."""
        count = min(MOST_BATCHES, 1 << (len(run).bit_length() - 1))
        while True:
            means = last_batches(run, count, len(run) // count).mean(axis=1)
            correlation = lag_one_correlation(means)
            passes = correlation <= most_correlation and (normality_p(means) or 1) >= NORMALITY_LEVEL
            if passes or count == FEWEST_BATCHES:
                return cls(means - means.mean(), len(run) // count, correlation, most_correlation)
            count //= 2

    def variance(self, of_batches: float, df: float) -> Variance:
        """σ² for each observation, from that for each batch."""
        count = len(self.means)
        message = (
            f"Even {count} batches have lag-1 correlation {self.correlation:.2f}, too much to correct for. Run longer."
        )
        return Variance(
            self.size * of_batches,
            df,
            {"batches": count, "observations_per_batch": self.size},
            {"batch_correlation": self.correlation},
            [warning("correlated_batches", message)] if self.correlation > self.most_correlation else [],
        )


def correlated_batch_means(sample: Sample, *, confidence: float) -> Fit:
    """σ² from k batch means taken as AR(1): m s² (1 + φ)/(1 - φ), after the outline of ASAP3 in Alexopoulos (2007).

    φ is corrected for its bias -(1 + 4φ)/k. The t quantile on k(1 - φ)/(3 + φ) degrees of freedom, which match the
    variance of this estimate, takes the place of ASAP3's Cornish-Fisher expansion.
    """

    def of_run(run: Floats) -> Variance:
        batches = _Batches.near_normal(run, MOST_FOR_AUTOREGRESSION)
        count = len(batches.means)
        unbiased = batches.correlation + (1 + 4 * batches.correlation) / count
        phi = min(max(unbiased, -LARGEST_PHI), LARGEST_PHI)
        variance = float(batches.means.var(ddof=1)) * (1 + phi) / (1 - phi)
        return batches.variance(variance, max(1.0, count * (1 - phi) / (3 + phi)))

    return fit_each_run(sample, confidence, FEWEST_BATCHES, of_run)


def wavelet_spectrum(sample: Sample, *, confidence: float) -> Fit:
    """σ² from the log-smoothed periodogram of batch means, denoised by wavelets, after the outline of WASSP.

    Smooths over 7 ordinates, removes the bias of the log, soft-thresholds two levels of Haar coefficients at the
    universal threshold, and reads the value at zero, on 6 degrees of freedom.
    """

    def of_run(run: Floats) -> Variance:
        batches = _Batches.near_normal(run, MOST_FOR_SPECTRUM)
        return batches.variance(_denoised_at_zero(batches.means), 2 * SMOOTHING)

    return fit_each_run(sample, confidence, FEWEST_BATCHES, of_run)


def _denoised_at_zero(means: Floats) -> float:
    from scipy.special import digamma, polygamma

    width = 1 << WAVELET_LEVELS
    # The window of frequency j reflects at zero, and so holds ordinate i this many times.
    offsets = np.abs(np.arange(width)[:, None] + np.arange(-SMOOTHING, SMOOTHING + 1))
    counts = np.array([np.bincount(row, minlength=width + SMOOTHING)[1:] for row in offsets])
    shares = counts / counts.sum(axis=1, keepdims=True)
    smooth = shares @ periodogram(means, shares.shape[1])
    if smooth.min() <= 0:
        return 0.0
    shape = 1 / (shares**2).sum(axis=1)
    coarse = np.log(smooth) - digamma(shape) + np.log(shape)
    threshold = math.sqrt(2 * math.log(len(means)) * polygamma(1, 2 * SMOOTHING + 1))
    correction = 0.0
    for level in range(1, WAVELET_LEVELS + 1):
        detail = (coarse[0] - coarse[1]) / 2
        correction += math.copysign(max(0, abs(detail) - threshold / 2 ** (level / 2)), detail)
        coarse = coarse.reshape(-1, 2).mean(axis=1)
    return math.exp(coarse[0] + correction)
