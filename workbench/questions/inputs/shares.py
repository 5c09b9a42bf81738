"""The share of a result's variance that each input explains alone."""

import math

import numpy as np
import polars as pl

from workbench.numerics.arrays import Floats
from workbench.numerics.distributions import t_critical
from workbench.numerics.draws import Draws
from workbench.results.inputs import InputShare

DEGREE = 3
MOST_LEVELS = 8  # of an input that gets a mean for each of its values, and no curve
CLEAR = 2  # standard errors, by which the inputs' variance must exceed zero for its shares to have bounds


def varying_inputs(draws: Draws) -> dict[str, Floats]:
    """The inputs that have a value in every draw, and not always the same one."""
    return {name: column for name, column in draws.inputs.items() if np.isfinite(column).all() and np.ptp(column)}


def shares_of(draws: Draws, confidence: float) -> tuple[InputShare, ...]:
    """Give each input's share, in the order of the inputs."""
    inputs = varying_inputs(draws) if draws.variance else {}
    shares = []
    for name, column in inputs.items():
        share, lower, upper = _share(draws, column, confidence)
        matters = _p_value(column, draws.means) < (1 - confidence) / len(inputs)
        shares.append(InputShare(name, share, lower if matters else 0.0, upper, matters))
    return tuple(shares)


def _residuals(column: Floats, results: Floats) -> tuple[Floats, int]:
    """Fit a cubic, or a mean for each of a few values. Give what is left, and the terms used besides the mean."""
    levels, codes = np.unique(column, return_inverse=True)
    if len(levels) <= MOST_LEVELS:
        return results - (np.bincount(codes, results) / np.bincount(codes))[codes], len(levels) - 1
    powers = np.vander((column - column.mean()) / column.std(), DEGREE + 1)
    return results - powers @ np.linalg.lstsq(powers, results, rcond=None)[0], DEGREE


def _share(draws: Draws, column: Floats, confidence: float) -> tuple[float, float, float]:
    """Estimate the first-order Sobol' index (v - s²)/(v - w/r), where s² is the variance about the input's curve.

    Its standard error is by the delta method, from each draw's part in the three variances. The interval is symmetric
    in the square root of the share, whose error varies much less with its size.
    """
    count, scale = len(draws), math.sqrt(draws.variance)
    deviations, of_inputs = (draws.means - draws.centre) / scale, draws.input_variance / draws.variance
    residuals, terms = _residuals(column, deviations)
    left = float(residuals @ residuals)
    explained = max(1 - left / (count - terms - 1), 0.0)
    share = min(explained / of_inputs, 1.0) if of_inputs else 0.0
    if draws.input_variance <= CLEAR * draws.input_variance_error:
        return share, 0.0, 1.0
    within = np.bincount(draws.places, ((draws.values - draws.means[draws.places]) / scale) ** 2)
    noise = within * (1 - of_inputs) / within.mean() if within.any() else within
    influence = (deviations**2 - residuals**2 - share * (deviations**2 - noise)) / of_inputs
    fitted = max(1 - left / (count - 1), 1 / count) / of_inputs
    error = max(influence.std(ddof=1) / (2 * math.sqrt(fitted)), (1 - share) / math.sqrt(of_inputs)) / math.sqrt(count)
    reach = t_critical(confidence, count - terms - 1) * error
    return share, max(math.sqrt(share) - reach, 0.0) ** 2, min(math.sqrt(share) + reach, 1.0) ** 2


def _p_value(column: Floats, results: Floats) -> float:
    """The F test of the same curve on ranks, so that a few extreme draws cannot make an idle input matter."""
    from scipy.special import fdtrc

    places, ranks = (pl.Series(values).rank().to_numpy() for values in (column, results))
    residuals, terms = _residuals(places, ranks)
    left, total, df = residuals @ residuals, ranks.var() * len(ranks), len(ranks) - terms - 1
    return float(fdtrc(terms, df, max(total - left, 0.0) / terms / (left / df))) if left else 0.0
