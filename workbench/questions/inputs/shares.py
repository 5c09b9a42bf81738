"""The share of a result's variance that each input explains, after allowing for the others."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from workbench.numerics.arrays import Floats
from workbench.numerics.distributions import t_critical
from workbench.numerics.draws import Draws
from workbench.questions.inputs.curves import MOST_LEVELS, Curves, curve_terms
from workbench.questions.pairs import ROUNDING
from workbench.results.inputs import InputShare

CLEAR = 2  # standard errors, by which the inputs' variance must exceed zero for its shares to have bounds
LEAST_FREE = 0.5  # the share of the draws' degrees of freedom that the other inputs must leave
PATTERN_LIMIT = 3  # standard errors of a correlation between neighbouring residuals
MISFIT_FACTOR = 3  # a correlation of a third between them puts all that is left over in doubt
MATERIAL_MISFIT = 0.05  # of the variance
_DECIMALS = 9  # of standardised results, beyond which they differ only by rounding


def draws_differ(draws: Draws) -> bool:
    """Tell whether the draws' results differ by more than rounding, which no input should be said to explain."""
    return bool(draws.variance and np.ptp(draws.means) > ROUNDING * np.abs(draws.values).max())


def varying_inputs(draws: Draws) -> dict[str, Floats]:
    """Find the inputs that have a value in every draw, and not always the same one."""
    return {name: column for name, column in draws.inputs.items() if np.isfinite(column).all() and np.ptp(column)}


def shares_of(draws: Draws, confidence: float) -> tuple[InputShare, ...]:
    """Give each input's share, in the order of the inputs.

    Whether it matters is judged on ranks, so that a few extreme draws cannot make an idle input matter.
    """
    if not (inputs := varying_inputs(draws) if draws_differ(draws) else {}):
        return ()
    risk, ranks = (1 - confidence) / len(inputs), _ranks(draws.means)
    ranks /= ranks.std(ddof=1)
    on_ranks = {name: curve_terms(_ranks(column)) for name, column in inputs.items()}
    others = _worth_allowing_for(ranks, on_ranks, risk)
    matters = [_p_value(*fits) < risk for fits in _without_and_with(ranks, on_ranks, others)]
    deviations = (draws.means - draws.centre) / math.sqrt(draws.variance)
    on_values = {name: curve_terms(column) for name, column in inputs.items()}
    shares = []
    for name, is_clear, fits in zip(inputs, matters, _without_and_with(deviations, on_values, others), strict=True):
        share, lower, upper = _share(draws, *fits, confidence)
        misfit, has_pattern = _misfit(inputs[name], fits[1])
        upper = min(upper + misfit * draws.variance / (draws.input_variance or draws.variance), 1.0)
        is_poor = is_clear and has_pattern and misfit > MATERIAL_MISFIT
        shares.append(InputShare(name, share, lower if is_clear else 0.0, upper, is_clear, poor_fit=is_poor))
    return tuple(shares)


def _ranks(values: Floats) -> Floats:
    return np.array(pl.Series(values).rank(), dtype=np.float64)


def _worth_allowing_for(results: Floats, curves: Mapping[str, Floats], risk: float) -> list[str]:
    """Take the inputs from the strongest down, and keep each that clearly adds to those before it."""
    fit, kept = Curves.of(results), []
    alone = {name: round(fit.extended(terms).variance, _DECIMALS) for name, terms in curves.items()}
    for name in sorted(alone, key=alone.__getitem__):
        larger = fit.extended(curves[name])
        if larger.df >= LEAST_FREE * len(results) and _p_value(fit, larger) < risk:
            fit = larger
            kept.append(name)
    return kept


def _without_and_with(
    results: Floats, curves: Mapping[str, Floats], others: Sequence[str]
) -> Iterator[tuple[Curves, Curves]]:
    """For each input, fit the others without it, and then with it."""
    whole = Curves.of(results, (curves[name] for name in others))
    for name, terms in curves.items():
        if name in others:
            yield Curves.of(results, (curves[other] for other in others if other != name)), whole
        else:
            yield whole, whole.extended(terms)


def _p_value(without: Curves, fit: Curves) -> float:
    """Test what one fit adds to another, by the F test."""
    from scipy.special import fdtrc

    gain, terms = without.left - fit.left, without.df - fit.df
    if not terms or gain < 10**-_DECIMALS:
        return 1.0
    return float(fdtrc(terms, fit.df, gain / terms / fit.variance)) if fit.left else 0.0


def _share(draws: Draws, without: Curves, fit: Curves, confidence: float) -> tuple[float, float, float]:
    """Estimate the first-order Sobol' index (s₀² - s²)/(v - w/r), from the variances about the two fits.

    Its standard error is by the delta method, from each draw's part in the four variances. The interval is symmetric
    in the square root of the share, whose error varies much less with its size.
    """
    count, scale = len(draws), math.sqrt(draws.variance)
    deviations, of_inputs = (draws.means - draws.centre) / scale, draws.input_variance / draws.variance
    share = min(max(without.variance - fit.variance, 0.0) / of_inputs, 1.0) if of_inputs else 0.0
    if draws.input_variance <= CLEAR * draws.input_variance_error:
        return share, 0.0, 1.0
    within = np.bincount(draws.places, ((draws.values - draws.means[draws.places]) / scale) ** 2)
    noise = within * (1 - of_inputs) / within.mean() if within.any() else within
    influence = (without.residuals**2 - fit.residuals**2 - share * (deviations**2 - noise)) / of_inputs
    fitted = max((without.left - fit.left) / (count - 1), 1 / count) / of_inputs
    least_error = (1 - share) * math.sqrt(without.variance / of_inputs)
    error = max(influence.std(ddof=1) / (2 * math.sqrt(fitted)), least_error) / math.sqrt(fit.df)
    reach = float(t_critical(confidence, fit.df) * error)
    return share, max(math.sqrt(share) - reach, 0.0) ** 2, min(math.sqrt(share) + reach, 1.0) ** 2


def _misfit(column: Floats, fit: Curves) -> tuple[float, bool]:
    """Give the variance that the input's curve may have missed, and whether the residuals clearly show a pattern.

    Where a curve cannot follow the effect, draws with neighbouring values of the input have like residuals.
    """
    ranks = _ranks(fit.residuals.round(_DECIMALS))[np.argsort(column, kind="stable")]
    if len(np.unique(column)) <= MOST_LEVELS or not np.ptp(ranks):
        return 0.0, False
    ranks -= ranks.mean()
    likeness = max(float(ranks[1:] @ ranks[:-1] / (ranks @ ranks)), 0.0)
    return fit.variance * min(MISFIT_FACTOR * likeness, 1.0), likeness * math.sqrt(len(ranks)) > PATTERN_LIMIT
