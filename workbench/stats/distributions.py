"""Quantiles and tail areas, from scipy.special, which imports three times as fast as scipy.stats."""

import math
from typing import Any


def _special() -> Any:
    """Imported on first use: that takes as long as reading a few million rows."""
    from scipy import special

    return special


def t_critical(confidence: float, df: float) -> float:
    """The two-sided critical value of Student's t."""
    if not (20 <= df <= 200 and confidence <= 0.999):
        return float(_special().stdtrit(df, (1 + confidence) / 2))
    # A long run under `auto` lands here, and then needs no scipy at all. Newton's method on
    # P(|T| ≤ t) = 2t f(t) ₂F₁((df + 1)/2, 1; 3/2; t²/(df + t²)), which is concave, rises to the root from zero.
    peak, t, step = math.exp(math.lgamma((df + 1) / 2) - math.lgamma(df / 2)) / math.sqrt(math.pi * df), 0.0, 1.0
    while step > 1e-9:
        series, term, k = 0.0, t, 0
        while term > 1e-17 * series:
            series, term, k = series + term, term * (df + 1 + 2 * k) / (3 + 2 * k) * t * t / (df + t * t), k + 1
        step = confidence / (2 * peak * (1 + t * t / df) ** (-(df + 1) / 2)) - series
        t += step
    return t


def t_tail(statistic: float, df: float) -> float:
    return float(_special().stdtr(df, -statistic))


def normal_tail(statistic: float) -> float:
    return float(_special().ndtr(-statistic))


def f_tail(statistic: float, numerator_df: float, denominator_df: float) -> float:
    return float(_special().fdtrc(numerator_df, denominator_df, statistic))


def f_quantile(share: float, numerator_df: float, denominator_df: float) -> float:
    return float(_special().fdtri(numerator_df, denominator_df, share))


def chi_square_quantile(share: float, df: float) -> float:
    return float(_special().chdtri(df, 1 - share))
