"""Fishman's (1980) regression on runs of unequal length, which removes the bias that deletion leaves."""

import math
from typing import Any

import numpy as np

from workbench.errors import AnalysisError
from workbench.results.estimate import Finding, Plot, note, warning
from workbench.stats.checks import no_variation
from workbench.stats.distributions import f_tail, t_critical, t_tail
from workbench.stats.fit import Fit, Interval, require, t_interval
from workbench.stats.plots import evenly, layer, trace_plot
from workbench.stats.regenerative import fieller_bounds
from workbench.stats.replications import ONE_RUN_REMEDY
from workbench.stats.sample import Floats, Sample, standardise
from workbench.stats.transforms import delete_observations

Mask = np.ndarray


def fishman(sample: Sample, *, confidence: float, delete: int, tolerance: float, short: int | None) -> Fit:
    """The steady-state mean μ by Procedure M: a run that keeps f observations has mean μ + g/f and variance σ²/f.

    μ and g are fitted by GLS (eq. 14, 18, 19). If Fieller's interval puts the relative bias g/(μ min f) within
    `tolerance`, the pooled mean of eq. 22 is used. If not, and the F test of eq. 28 rejects σ²/f, short and long runs
    get separate variances (eq. 32). Assumes that the shortest run outlasts the transient, which eq. 25 to 27 test.
    """
    from statsmodels.regression.linear_model import GLS

    require(sample.runs, 3, "runs", ONE_RUN_REMEDY if sample.runs == 1 else "Make more runs.")
    kept = delete_observations(_shortened(sample, short), delete)
    lengths, runs = kept.run_weights(), kept.runs
    means, units = standardise(kept.run_means())
    shortest = lengths.min()
    design = np.column_stack([np.ones(runs), shortest / lengths])  # so the slope is the bias of the shortest run
    model = GLS(means, design, sigma=1 / lengths).fit()
    (level, slope), covariance = model.params, model.cov_params()
    critical = t_critical(confidence, runs - 2)
    bias_bounds = fieller_bounds(
        slope, level + units.centre / units.scale, covariance[1, 1], covariance[0, 1], covariance[0, 0], critical
    )
    is_short = _short_half(lengths)
    end_p = _end_point_p(kept.values[kept.bounds[1:] - 1], is_short)
    variance_p = _variance_p(model.wresid, is_short)
    findings = _test_findings(end_p, lengths, 1 - confidence)

    roots = np.sqrt(lengths)
    if max(map(abs, bias_bounds)) <= tolerance:
        estimator, df = "pooled", runs - 2
        centre, variance = roots @ means / roots.sum(), runs * model.scale / roots.sum() ** 2
        findings.append(_pooled_finding(tolerance, model.pvalues[1], abs(centre - level) ** 2 > variance))
    elif variance_p is not None and variance_p < 1 - confidence:
        estimator, df = "separate_variances", int(min(is_short.sum(), (~is_short).sum())) - 1
        shares = model.model.pinv_wexog[0] ** 2
        centre = level
        variance = sum(shares[group].sum() * _mean_square(model.wresid[group]) for group in (is_short, ~is_short))
        message = (
            f"The short runs vary less than their length implies (F test, p = {variance_p:.2g}), so the interval uses "
            "separate variances and is only approximate. Make the short runs longer."
        )
        findings.append(warning("unequal_variances", message))
    else:
        estimator, df, centre, variance = "regression", runs - 2, level, covariance[0, 0]
    if not means.any():
        findings.append(no_variation("Every run has the same mean"))

    interval = t_interval(units.level(centre), units.spread(math.sqrt(variance)), df, confidence)
    details: dict[str, Any] = {
        "estimator": estimator,
        "replications": runs,
        "delete": delete,
        "short": short,
        "tolerance": tolerance,
        "regression_estimate": units.level(level),
        "regression_std_error": units.spread(model.bse[0]),
        "bias_coefficient": units.spread(slope * shortest),
        "bias_coefficient_std_error": units.spread(model.bse[1] * shortest),
        "relative_bias_lower": bias_bounds[0],
        "relative_bias_upper": bias_bounds[1],
        "pooled_estimate": units.level(roots @ means / roots.sum()),
        "length_weighted_mean": units.level(lengths @ means / lengths.sum()),
        "end_point_p": end_p,
        "variance_test_p": variance_p,
        "variance_parameter": units.variance(model.scale),
    }

    def plots() -> list[Plot]:
        line = _regression_plot(lengths, units.levels(means), details, interval)
        return [line, trace_plot(sample, cut=delete, mean=interval.estimate)]

    return Fit(interval, kept, details, findings, plots, replications=runs)


def _shortened(sample: Sample, short: int | None) -> Sample:
    lengths = sample.lengths
    if short is not None:
        if short >= lengths[1::2].min():
            raise AnalysisError(f"`short` is {short:,}, but the runs to cut have {lengths[1::2].min():,}. Lower it.")
        lengths[1::2] = short
        sample = sample.keep(np.zeros_like(lengths), lengths)
    if lengths.min() == lengths.max():
        raise AnalysisError(
            f"Fishman's method needs runs of different lengths, but all {sample.runs:,} have {lengths[0]:,} "
            f"observations. Set `short: {max(lengths[0] // 4, 1)}` to cut every second run."
        )
    return sample


def _short_half(lengths: Floats) -> Mask:
    """The runs below the threshold that divides them most evenly. With two lengths, these are the short ones."""
    distinct, counts = np.unique(lengths, return_counts=True)
    return lengths <= distinct[np.abs(2 * np.cumsum(counts)[:-1] - len(lengths)).argmin()]


def _end_point_p(last_values: Floats, is_short: Mask) -> float | None:
    """P(T > |t|), as in eq. 27: paired if there are as many short runs as long ones, else Welch's test."""
    standard, _ = standardise(last_values)
    early, late = standard[is_short], standard[~is_short]
    if min(len(early), len(late)) < 2:
        return None
    groups = [early - late] if len(early) == len(late) else [early, late]
    variances = [group.var(ddof=1) / len(group) for group in groups]
    gap = abs(early.mean() - late.mean())
    if sum(variances) < 1e-24:
        return 0.0 if gap > 1e-12 else 0.5
    df = sum(variances) ** 2 / sum(v**2 / (len(group) - 1) for v, group in zip(variances, groups, strict=True))
    return t_tail(gap / math.sqrt(sum(variances)), df)


def _mean_square(weighted_residuals: Floats) -> float:
    return float(weighted_residuals @ weighted_residuals) / (len(weighted_residuals) - 1)


def _variance_p(weighted_residuals: Floats, is_short: Mask) -> float | None:
    """The lower tail of eq. 28: a fixed start makes short runs vary too little, not too much."""
    early, late = weighted_residuals[is_short], weighted_residuals[~is_short]
    if min(len(early), len(late)) < 2 or not _mean_square(early):
        return None
    return f_tail(_mean_square(late) / _mean_square(early), len(late) - 1, len(early) - 1)


def _test_findings(end_p: float | None, lengths: Floats, level: float) -> list[Finding]:
    findings = []
    if end_p is None:
        message = "The end-point and F tests need two short and two long runs, so the assumptions are untested."
        findings.append(warning("untested", f"{message} Make more runs."))
    elif end_p < level:
        message = (
            f"Short and long runs end at different levels (end-point test, p = {end_p:.2g}): the short runs stop "
            "before the transient is over, so bias remains. Make the short runs longer."
        )
        findings.append(warning("end_point_test", message))
    if lengths.max() < 2 * lengths.min():
        message = (
            f"The runs keep {lengths.min():,.0f} to {lengths.max():,.0f} observations. Such similar lengths make the "
            "interval wide: let the long runs be at least twice the short ones."
        )
        findings.append(note("similar_lengths", message))
    return findings


def _pooled_finding(tolerance: float, bias_p: float, bias_exceeds_error: bool) -> Finding:
    message = f"The bias is within the tolerance of {100 * tolerance:g}% of the mean, so the runs were pooled."
    if bias_p < 0.01 and bias_exceeds_error:
        remedy = "It is still larger than the standard error, so the interval may miss. Lower `tolerance`."
        return warning("pooled_with_bias", f"{message} {remedy}")
    return note("pooled", message)


def _regression_plot(lengths: Floats, means: Floats, details: dict[str, Any], interval: Interval) -> Plot:
    shown, ends = evenly(len(means)), np.array([0, 1000 / lengths.min()])
    layers = (
        layer("points", "Run means", x=1000 / lengths[shown], y=means[shown]),
        layer("line", "Fit", x=ends, y=details["regression_estimate"] + details["bias_coefficient"] * ends / 1000),
        layer("ranges", "Estimate", x=[0], y=[interval.estimate], low=[interval.lower], high=[interval.upper]),
    )
    caption = "Short runs (right) carry more of the starting bias. The line reaches an endless run at zero."
    return Plot("Fishman's regression", "1000 / observations kept", "{value}", caption, layers)
