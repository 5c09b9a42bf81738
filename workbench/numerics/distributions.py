"""Quantiles and tail areas, from scipy.special, which imports three times as fast as scipy.stats."""

import math
from functools import lru_cache
from typing import Any

# A long run under `auto` falls within these, and then needs no scipy at all.
_QUICK_DF = (20, 200)
_QUICK_CONFIDENCE = 0.999
_LAST_STEP = 1e-9  # Newton's method squares the error, so the next step would be below rounding
_LAST_TERM = 1e-17


def _special() -> Any:
    """Imported on first use: that takes as long as reading a few million rows."""
    from scipy import special

    return special


@lru_cache(maxsize=1024)
def t_critical(confidence: float, df: float) -> float:
    """The two-sided critical value of Student's t."""
    if _QUICK_DF[0] <= df <= _QUICK_DF[1] and confidence <= _QUICK_CONFIDENCE:
        return _t_by_newton(confidence, df)
    return float(_special().stdtrit(df, (1 + confidence) / 2))


def _t_by_newton(confidence: float, df: float) -> float:
    """Solves P(|T| ≤ t) = 2t f(t) ₂F₁((df + 1)/2, 1; 3/2; t²/(df + t²)). It is concave, so t rises from zero."""
    peak = math.exp(math.lgamma((df + 1) / 2) - math.lgamma(df / 2)) / math.sqrt(math.pi * df)
    t, step = 0.0, 1.0
    while step > _LAST_STEP:
        series, term, k = 0.0, t, 0
        while term > _LAST_TERM * series:
            series += term
            term *= (df + 1 + 2 * k) / (3 + 2 * k) * t * t / (df + t * t)
            k += 1
        density = peak * (1 + t * t / df) ** (-(df + 1) / 2)
        step = confidence / (2 * density) - series
        t += step
    return t


def t_tail(statistic: float, df: float) -> float:
    return float(_special().stdtr(df, -statistic))


def normal_tail(statistic: float) -> float:
    return math.erfc(statistic / math.sqrt(2)) / 2


def f_tail(statistic: float, numerator_df: float, denominator_df: float) -> float:
    return float(_special().fdtrc(numerator_df, denominator_df, statistic))


def f_quantile(share: float, numerator_df: float, denominator_df: float) -> float:
    return float(_special().fdtri(numerator_df, denominator_df, share))


def chi_square_quantile(share: float, df: float) -> float:
    return float(_special().chdtri(df, 1 - share))


def beta_quantile(share: float, first: float, second: float) -> float:
    return float(_special().betaincinv(first, second, share))
