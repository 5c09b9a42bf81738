"""Batch means: plain, replicated, by rule, overlapping, and jackknifed."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.errors import AnalysisError
from workbench.results.estimate import Plot
from workbench.stats.checks import normality_p, shape_findings, von_neumann
from workbench.stats.fit import Fit, require
from workbench.stats.memory import Blocks
from workbench.stats.overlapping import jackknifed_overlapping, overlapping_df, overlapping_variance, without_bias
from workbench.stats.plots import layer, qq_plot
from workbench.stats.sample import Floats, Sample, Units, last_batches
from workbench.stats.series import autocovariances
from workbench.stats.transforms import (
    DEFAULT_BATCHES,
    batch_plan,
    batching_details,
    independence_findings,
    means_of_batches,
)
from workbench.stats.variance import Variance, each_run, fit_mean

FIRST_REVIEW_BATCHES = 8


def batch_means(
    sample: Sample,
    *,
    confidence: float,
    batches: int | None,
    batch_size: int | None,
    rule: str | None,
    test_level: float,
    jackknife: float | None,
) -> Fit:
    """The steady-state mean, with σ² = m s²(batch means) on k - 1 degrees of freedom. Alexopoulos (2007), eq. 6 and 7.

    Assumes batches long enough for their means to be independent and normal. Several runs pool their batches
    (replicated batch means). `jackknife` combines batch sizes m and rm as in Dingeç et al. (2015), eq. 8.
    """

    def estimator(series: Sample, units: Units) -> Variance:
        reviews = _reviews(series, units, rule, batches, test_level) if rule else []
        size, counts = batch_plan(series, reviews[-1]["batches"] if rule else batches, batch_size)
        if rule:
            size = reviews[-1]["batch_size"]
        means = means_of_batches(series, series.values, size, counts)
        count, p_value = len(means), normality_p(means)
        statistic, independence_p = von_neumann(means)
        details = {
            **batching_details(sample, series, size, counts),
            "von_neumann": statistic,
            "von_neumann_p": independence_p,
            "normality_p": p_value,
            **({"rule": rule, "test_level": test_level, "reviews": reviews} if rule else {}),
        }
        remedy = "Use fewer, longer batches, or `auto`."
        findings = independence_findings(means, remedy) + shape_findings(means, p_value, "batches", remedy)

        def plots() -> list[Plot]:
            return [qq_plot(units.levels(means), "batch means"), *([_review_plot(reviews)] if rule else [])]

        plain = Variance(size * float(means.var(ddof=1)), count - 1, details, findings, plots=plots)
        if jackknife is None:
            return plain
        short = shorter_size(size, jackknife)
        fine = means_of_batches(series, series.values, short, counts * size // short)
        biases = (count + 1) / (count * size), (len(fine) + 1) / (len(fine) * short)
        value = without_bias(plain.value, short * float(fine.var(ddof=1)), *biases)
        r = short / size
        inflation = ((1 + r - r**2) * count**2 + (r + r**2) * count + r**2) / ((1 - r) * count * (count - r))
        details = details | {"jackknife": r, "short_batch_size": short}
        return replace(plain, value=value, df=max(1, plain.df / inflation), details=details, fallback=plain)

    return fit_mean(sample, confidence, estimator, multiple_of=1 if batch_size or rule else batches or DEFAULT_BATCHES)


def shorter_size(batch_size: int, ratio: float, fewest: int = 1) -> int:
    short = round(batch_size * ratio)
    if not fewest <= short < batch_size:
        raise AnalysisError(
            f"Batches of {batch_size:,} cannot be shortened by the jackknife ratio {ratio:g}. "
            "Use longer batches, or a ratio nearer 0.5."
        )
    return short


def _reviews(series: Sample, units: Units, rule: str, batches: int | None, level: float) -> list[dict[str, Any]]:
    """Batch the first n/2^j, ..., n/2, n observations in turn (Alexopoulos 2007, section 3.4).

    Each review either keeps the number of batches or multiplies it by √2. FNB always keeps it, and SQRT takes √n.
    ABATCH keeps it while von Neumann's test rejects independence, and LBATCH until that test first accepts.
    """
    shortest = int(series.lengths.min())
    first = batches or (DEFAULT_BATCHES if rule == "fnb" else FIRST_REVIEW_BATCHES)
    require(shortest, 4 if rule == "sqrt" else first, "observations", "Use fewer batches, or run longer.")
    doublings = max(0, (shortest // (first * FIRST_REVIEW_BATCHES)).bit_length() - 1)
    reviews, growths, accepted = [], 0, False
    for halvings in range(doublings, -1, -1):
        length = shortest >> halvings
        count = length // math.isqrt(length) if rule == "sqrt" else round(first * 2 ** (growths / 2))
        size = math.isqrt(length) if rule == "sqrt" else length // count
        means = np.concatenate([last_batches(run[:length], count, size).mean(axis=1) for run in series.split()])
        p_value = von_neumann(means)[1]
        std_error = units.spread(means.std(ddof=1) / math.sqrt(len(means)))
        reviews.append(
            {"observations": length, "batches": count, "batch_size": size, "mean": units.level(means.mean())}
            | {"sigma": std_error * math.sqrt(len(means) * size), "von_neumann_p": p_value}
        )
        accepted = (level < 1 and p_value >= level) or (accepted and rule == "lbatch")
        growths += accepted and rule != "fnb"
    return reviews


def _review_plot(reviews: list[dict[str, Any]]) -> Plot:
    x, y = [review["observations"] for review in reviews], [review["sigma"] for review in reviews]
    caption = "The square root of the variance estimate at each review. It should have settled by the last few."
    layers = (layer("line", x=x, y=y), layer("points", x=x, y=y))
    return Plot("Interim reviews", "Observations", "Estimate of σ", caption, layers, True)


def overlapping_batch_means(
    sample: Sample, *, confidence: float, batch_size: int | str | None, overlap: float, jackknife: float | None
) -> Fit:
    """The steady-state mean, with σ² = nm/((n - m + 1)(n - m)) Σ (batch mean - mean)² over all n - m + 1 batches.

    Alexopoulos (2007), section 3.6. The denominator and the jackknife are those of Dingeç et al. (2015), section 3.3.
    """

    def estimator(series: Sample, _: Units) -> Variance:
        size = _optimal_size(series) if isinstance(batch_size, str) else whole_batch_size(series, batch_size, 1)
        stride = max(1, round(size * (1 - overlap)))

        def of_run(run: Floats) -> Variance:
            df = overlapping_df(len(run), size, stride)
            details: dict[str, Any] = {"batch_size": size, "stride": stride}
            plain = Variance(overlapping_variance(run, size, stride), max(1, round(df)), details)
            if jackknife is None:
                return plain
            short = shorter_size(size, jackknife)
            value = jackknifed_overlapping(run, plain.value, size, short, stride)
            details = details | {"jackknife": short / size, "short_batch_size": short}
            return Variance(value, max(1, round(df / (1 + 2 * short / size))), details, fallback=plain)

        return each_run(series, of_run)

    return fit_mean(sample, confidence, estimator)


def whole_batch_size(series: Sample, batch_size: int | None, smallest: int, *, fewest_batches: int = 2) -> int:
    """The batch size asked for, or a twentieth of the shortest run."""
    shortest = int(series.lengths.min())
    size = batch_size or max(smallest, shortest // DEFAULT_BATCHES)
    if size < smallest:
        raise AnalysisError(f"This method needs batches of at least {smallest} observations. Raise `batch_size`.")
    require(shortest, fewest_batches * size, "observations in a run", "Use smaller batches, or run longer.")
    return size


def _optimal_size(series: Sample) -> int:
    """m* = (3γ²n / 2σ⁴)^(1/3) (Song and Schmeiser 1995), with γ/σ² from the measured memory."""
    shortest = int(series.lengths.min())
    require(shortest, 4, "observations in a run", "Run longer.")
    # Memory shorter than a block does not show among blocks, so it is taken from the lag-1 correlation.
    variance, lagged = autocovariances(series.values, 1)
    correlation = min(abs(lagged / (variance or 1)), 0.999)
    blocks = Blocks.of(series.values)
    ratio = max(2 * correlation / (1 - correlation**2), blocks.reach * blocks.size / 2)
    return int(min(max(1, round((1.5 * ratio**2 * shortest) ** (1 / 3))), shortest // 2))
