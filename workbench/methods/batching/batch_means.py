"""Disjoint batch means: plain, replicated, by rule, and jackknifed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.diagnostics.checks import independence_findings, shape_findings
from workbench.diagnostics.plots import layer, qq_plot
from workbench.errors import require
from workbench.methods.fit import Fit
from workbench.methods.variance import Variance, fit_mean
from workbench.numerics.arrays import last_batches
from workbench.numerics.batches import DEFAULT_BATCHES, Batching, shorter_size
from workbench.numerics.hypotheses import normality_p, von_neumann
from workbench.numerics.overlapping import without_bias
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import Scaling
from workbench.results.plots import Plot

FIRST_REVIEW_BATCHES = 8  # also the least batch size at the first review
_REMEDY = "Use fewer, longer batches, or `auto`."


@dataclass(frozen=True)
class Review:
    observations: int
    batches: int
    batch_size: int
    mean: float
    sigma: float
    von_neumann_p: float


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

    def estimator(series: Sample, scaling: Scaling) -> Variance:
        if rule is None:
            batching = Batching.plan(series, batches, batch_size)
            variance = _plain(sample, batching, scaling)
        else:
            reviews = _reviews(series, scaling, rule, batches, test_level)
            batching = replace(Batching.plan(series, reviews[-1].batches, None), size=reviews[-1].batch_size)
            variance = _with_reviews(_plain(sample, batching, scaling), reviews, rule, test_level)
        return variance if jackknife is None else _jackknifed(variance, batching, jackknife)

    return fit_mean(sample, confidence, estimator, multiple_of=1 if batch_size or rule else batches or DEFAULT_BATCHES)


def _plain(sample: Sample, batching: Batching, scaling: Scaling) -> Variance:
    means = batching.means()
    statistic, independence_p = von_neumann(means)
    normal_p = normality_p(means)
    return Variance(
        batching.size * float(means.var(ddof=1)),
        len(means) - 1,
        batching.tuning(sample),
        {"von_neumann": statistic, "von_neumann_p": independence_p, "normality_p": normal_p},
        independence_findings(means, _REMEDY)
        + shape_findings(means, normal_p, "batches", "use fewer, longer batches."),
        plots=lambda: [qq_plot(scaling.levels(means), "batch means")],
        batch_size=batching.size,
    )


def _jackknifed(plain: Variance, batching: Batching, ratio: float) -> Variance:
    """Its bias and variance are those of Dingeç et al. (2015), section 3.2, with b batches and r as rounded."""
    short = shorter_size(batching.size, ratio)
    fine = Batching(batching.series, short, batching.counts * batching.size // short)
    long_bias, short_bias = ((part.count + 1) / (part.count * part.size) for part in (batching, fine))
    b, r = batching.count, short / batching.size
    inflation = ((1 + r - r**2) * b**2 + (r + r**2) * b + r**2) / ((1 - r) * b * (b - r))
    return replace(
        plain,
        value=without_bias(plain.value, short * float(fine.means().var(ddof=1)), long_bias, short_bias),
        df=max(1, plain.df / inflation),
        tuning={**plain.tuning, "jackknife": r, "short_batch_size": short},
        fallback=plain,
    )


def _reviews(series: Sample, scaling: Scaling, rule: str, batches: int | None, level: float) -> list[Review]:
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
        sigma = scaling.spread(means.std(ddof=1) * math.sqrt(size))
        reviews.append(Review(length, count, size, scaling.level(means.mean()), sigma, p_value))
        accepted = (level < 1 and p_value >= level) or (accepted and rule == "lbatch")
        growths += accepted and rule != "fnb"
    return reviews


def _with_reviews(variance: Variance, reviews: Sequence[Review], rule: str, level: float) -> Variance:
    return replace(
        variance,
        tuning={**variance.tuning, "rule": rule, "test_level": level},
        diagnostics={**variance.diagnostics, "reviews": [vars(review) for review in reviews]},
        plots=lambda: [*variance.plots(), _review_plot(reviews)],
    )


def _review_plot(reviews: Sequence[Review]) -> Plot:
    x, y = [review.observations for review in reviews], [review.sigma for review in reviews]
    caption = "The square root of the variance estimate at each review. It should have settled by the last few."
    layers = (layer("line", x=x, y=y), layer("points", x=x, y=y))
    return Plot("Interim reviews", "Observations", "Estimate of σ", caption, layers, True)
