"""Overlapping batch means, plain or jackknifed."""

from dataclasses import replace

from workbench.errors import require
from workbench.methods.fit import Fit
from workbench.methods.variance import Variance, each_run, fit_mean
from workbench.numerics.arrays import Floats
from workbench.numerics.batches import shorter_size, whole_batch_size
from workbench.numerics.memory import Blocks
from workbench.numerics.overlapping import jackknifed_overlapping, overlapping_df, overlapping_variance
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import Scaling
from workbench.numerics.series import autocovariances

_MOST_CORRELATION = 0.999  # keeps the optimal size finite


def overlapping_batch_means(
    sample: Sample, *, confidence: float, batch_size: int | str | None, overlap: float, jackknife: float | None
) -> Fit:
    """The steady-state mean, with σ² = nm/((n - m + 1)(n - m)) Σ (batch mean - mean)² over all n - m + 1 batches.

    Alexopoulos (2007), section 3.6. The denominator and the jackknife are those of Dingeç et al. (2015), section 3.3.
    """

    def estimator(series: Sample, _: Scaling) -> Variance:
        size = _optimal_size(series) if isinstance(batch_size, str) else whole_batch_size(series, batch_size, 1)
        stride = max(1, round(size * (1 - overlap)))
        return each_run(series, lambda run: _variance(run, size, stride, jackknife))

    return fit_mean(sample, confidence, estimator)


def _variance(run: Floats, size: int, stride: int, jackknife: float | None) -> Variance:
    df = overlapping_df(len(run), size, stride)
    tuning = {"batch_size": size, "stride": stride}
    plain = Variance(overlapping_variance(run, size, stride), max(1, round(df)), tuning, batch_size=size)
    if jackknife is None:
        return plain
    short = shorter_size(size, jackknife)
    ratio = short / size
    return replace(
        plain,
        value=jackknifed_overlapping(run, plain.value, size, short, stride),
        df=max(1, round(df / (1 + 2 * ratio))),  # the jackknife multiplies the variance by 1 + 2r
        tuning={**tuning, "jackknife": ratio, "short_batch_size": short},
        fallback=plain,
    )


def _optimal_size(series: Sample) -> int:
    """m* = (3γ²n / 2σ⁴)^(1/3) (Song and Schmeiser 1995), with γ/σ² from the measured memory."""
    shortest = int(series.lengths.min())
    require(shortest, 4, "observations in a run", "Run longer.")
    # Memory shorter than a block does not show among blocks, so it is taken from the lag-1 correlation.
    variance, lagged = autocovariances(series.values, 1)
    correlation = min(abs(lagged / (variance or 1)), _MOST_CORRELATION)
    blocks = Blocks.of(series.values)
    ratio = max(2 * correlation / (1 - correlation**2), blocks.reach * blocks.size / 2)
    return int(min(max(1, round((1.5 * ratio**2 * shortest) ** (1 / 3))), shortest // 2))
