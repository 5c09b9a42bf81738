"""Quantiles and tail areas, from scipy.special, which imports three times as fast as scipy.stats."""

from scipy import special


def t_critical(confidence: float, df: float) -> float:
    """The two-sided critical value of Student's t."""
    return float(special.stdtrit(df, (1 + confidence) / 2))


def t_tail(statistic: float, df: float) -> float:
    return float(special.stdtr(df, -statistic))


def normal_tail(statistic: float) -> float:
    return float(special.ndtr(-statistic))


def f_tail(statistic: float, numerator_df: float, denominator_df: float) -> float:
    return float(special.fdtrc(numerator_df, denominator_df, statistic))


def f_quantile(share: float, numerator_df: float, denominator_df: float) -> float:
    return float(special.fdtri(numerator_df, denominator_df, share))


def chi_square_quantile(share: float, df: float) -> float:
    return float(special.chdtri(df, 1 - share))
