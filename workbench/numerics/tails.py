"""How heavy the upper tail of some values is."""

import math

import numpy as np

from workbench.numerics.arrays import Floats

_LARGEST_SHARE, _ROOTS = 0.2, 3  # the size of a tail in Vehtari and others (2024)
_LEAST_GRID, _PRIOR_SCALE = 30, 3  # of Zhang and Stephens' quadrature
_LONG, _STRIDE = 200_000, 61


def upper_tail(values: Floats) -> Floats:
    """Return the largest min(n/5, 3√n) values in rising order, after the one that is their threshold."""
    size = int(min(_LARGEST_SHARE * len(values), _ROOTS * math.sqrt(len(values)))) + 1
    if len(values) > _LONG:  # one comparison is far quicker than partitioning them all
        thinned, rank = values[::_STRIDE], 2 * size // _STRIDE
        cutoff = np.partition(thinned, -rank)[-rank]
        above = values[values > cutoff]
        if len(above) >= size:
            values = above
    return np.sort(np.partition(values, -size)[-size:])


def excesses(tail: Floats) -> Floats:
    """Return how far each value of a tail exceeds its threshold. Those tied with it are no part of the tail."""
    return tail[tail > tail[0]] - tail[0]


def pareto_shape(rising: Floats) -> float:
    """Estimate the shape k of a generalised Pareto distribution from sorted, positive excesses.

    k is 0 for an exponential tail. The variance is infinite from 1/2, and the mean from 1. With θ = -k/σ, the likeliest
    k is the mean of log(1 - θx). θ is averaged over a grid, weighted by that likelihood: Zhang and Stephens (2009).
    """
    count, scaled = len(rising), rising / rising[-1]
    points = _LEAST_GRID + math.isqrt(count)
    quartile = scaled[int(count / 4 + 0.5) - 1]
    with np.errstate(all="ignore"):
        thetas = 1 + (1 - np.sqrt(points / (np.arange(points) + 0.5))) / (_PRIOR_SCALE * quartile)
        shapes = np.log1p(-thetas[:, None] * scaled).sum(axis=1) / count
        likelihoods = count * (np.log(-thetas / shapes) - shapes - 1)
        likelihoods[~np.isfinite(likelihoods)] = -np.inf
        weights = np.exp(likelihoods - likelihoods.max())
        return float(np.log1p(-(weights @ thetas) / weights.sum() * scaled).sum() / count)


def shape_error(shape: float, count: int) -> float:
    """Return the standard error of an estimate of this shape from so many excesses."""
    return (1 + shape) / math.sqrt(count)


def log_spacings(tail: Floats, centre: float) -> Floats:
    """Return i log(x_i / x_(i+1)) for the distances x from the centre, largest first.

    In a Pareto tail these are independent and exponential, and their mean is the shape. Ties are spread out evenly.
    """
    distances, counts = np.unique(tail[tail > centre] - centre, return_counts=True)
    if not len(distances):
        return distances
    logs = np.interp(np.arange(counts.sum()), counts.cumsum() - (counts + 1) / 2, np.log(distances))
    return np.diff(logs)[::-1] * np.arange(1, len(logs))


def tail_break(spacings: Floats) -> tuple[int, float]:
    """Find the rank below which a tail most clearly turns lighter, and the log likelihood ratio of that change."""
    count = len(spacings)
    if count < 2:
        return 0, 0.0
    ranks, sums, overall = np.arange(1, count), spacings.cumsum()[:-1], spacings.mean()
    above, below = sums / ranks, (spacings.sum() - sums) / (count - ranks)
    with np.errstate(all="ignore"):
        ratios = ranks * np.log(overall / above) + (count - ranks) * np.log(overall / below)
    ratios = np.where((above > below) & np.isfinite(ratios), ratios, 0)
    return int(ranks[ratios.argmax()]), float(ratios.max())
