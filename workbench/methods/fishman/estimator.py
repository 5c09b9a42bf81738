"""Fishman's (1980) regression on runs of unequal length, which removes the bias that deletion leaves."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.diagnostics.checks import TEST_LEVEL, no_variation
from workbench.diagnostics.plots import evenly, layer, trace_plot
from workbench.errors import AnalysisError, require
from workbench.methods.fit import Fit, VarianceParameter
from workbench.methods.replications.estimator import ONE_RUN_REMEDY
from workbench.numerics.arrays import Floats, Mask
from workbench.numerics.cutting import delete_observations
from workbench.numerics.distributions import f_tail, t_critical, t_tail
from workbench.numerics.intervals import Interval, fieller_bounds, t_interval
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import Scaling, standardise
from workbench.numerics.units import Units
from workbench.results.findings import Finding, note, warning
from workbench.results.plots import Plot

FEWEST_RUNS = 3  # two coefficients and a variance
ADVISED_LENGTH_RATIO = 2
_ROUNDING = 1e-12  # of standardised values
_PER_THOUSAND = 1000  # the plot's axis


@dataclass(frozen=True)
class _Regression:
    """Standardised run means on [1, min f/f], so that the slope is the bias of the shortest run."""

    means: Floats
    lengths: Floats
    scaling: Scaling
    gls: Any  # statsmodels' results

    @classmethod
    def fit(cls, kept: Sample) -> "_Regression":
        from statsmodels.regression.linear_model import GLS

        means, scaling = standardise(kept.run_means())
        lengths = kept.run_weights()
        design = np.column_stack([np.ones(kept.runs), lengths.min() / lengths])
        return cls(means, lengths, scaling, GLS(means, design, sigma=1 / lengths).fit())

    @property
    def df(self) -> int:
        return len(self.means) - 2

    @property
    def regression_shares(self) -> Floats:
        """The weight of each run in the intercept (eq. 14)."""
        return self.gls.model.pinv_wexog[0] * np.sqrt(self.lengths)

    @property
    def pooled_shares(self) -> Floats:
        """Eq. 22."""
        return np.sqrt(self.lengths) / np.sqrt(self.lengths).sum()

    def relative_bias(self, confidence: float) -> tuple[float, float]:
        """Fieller's interval for g/(μ min f)."""
        (level, slope), covariance = self.gls.params, self.gls.cov_params()
        mean = level + self.scaling.centre / self.scaling.scale
        critical = t_critical(confidence, self.df)
        return fieller_bounds(slope, mean, covariance[1, 1], covariance[0, 1], covariance[0, 0], critical)


def fishman(sample: Sample, *, confidence: float, delete: int, tolerance: float, short: int | None) -> Fit:
    """The steady-state mean μ by Procedure M: a run that keeps f observations has mean μ + g/f and variance σ²/f.

    μ and g are fitted by GLS (eq. 14, 18, 19). If Fieller's interval puts the relative bias g/(μ min f) within
    `tolerance`, the pooled mean of eq. 22 is used. If not, and the F test of eq. 28 rejects σ²/f, short and long runs
    get separate variances (eq. 32). Assumes that the shortest run outlasts the transient, which eq. 25 to 27 test.
    """
    require(sample.runs, FEWEST_RUNS, "runs", ONE_RUN_REMEDY if sample.runs == 1 else "Make more runs.")
    kept = delete_observations(_shortened(sample, short), delete)
    model = _Regression.fit(kept)
    is_short = _short_half(model.lengths)
    bias_bounds = model.relative_bias(confidence)
    end_p = _end_point_p(kept.values[kept.bounds[1:] - 1], is_short)
    variance_p = _variance_p(model.gls.wresid, is_short)

    estimator = "regression"
    if max(map(abs, bias_bounds)) <= tolerance:
        estimator = "pooled"
    elif variance_p is not None and variance_p < 1 - confidence:
        estimator = "separate_variances"
    shares = model.pooled_shares if estimator == "pooled" else model.regression_shares
    interval = _interval(model, shares, is_short if estimator == "separate_variances" else None, confidence)

    findings = _test_findings(end_p, model.lengths, 1 - confidence)
    if estimator == "pooled":
        findings.append(_pooled_finding(model, interval, tolerance))
    elif estimator == "separate_variances":
        message = (
            f"The short runs vary less than their length implies (F test, p = {variance_p:.2g}), so the interval uses "
            "separate variances and is only approximate. Make the short runs longer."
        )
        findings.append(warning("unequal_variances", message))
    if not model.means.any():
        findings.append(no_variation("Every run has the same mean"))

    def units() -> Units:
        influence = model.scaling.scale * kept.runs * shares * model.gls.resid
        return Units(kept.run_labels, model.lengths, interval.estimate + influence - influence.mean())

    tests = {"relative_bias_lower": bias_bounds[0], "relative_bias_upper": bias_bounds[1]}
    return Fit(
        interval,
        kept,
        units,
        tuning={"estimator": estimator, "delete": delete, "short": short, "tolerance": tolerance},
        diagnostics={**_coefficients(model), **tests, "end_point_p": end_p, "variance_test_p": variance_p},
        findings=findings,
        plots=lambda: [_regression_plot(model, interval), trace_plot(sample, cut=delete, mean=interval.estimate)],
        by_runs=True,
        allows_for_start=True,
        runs_count_equally=True,
        variance_parameter=VarianceParameter(model.scaling.variance(model.gls.scale)),
    )


def _interval(model: _Regression, shares: Floats, is_short: Mask | None, confidence: float) -> Interval:
    """For Σ share × run mean. Given `is_short`, short and long runs each have a σ² of their own."""
    df, variance_parameters = model.df, np.full(len(shares), model.gls.scale)
    if is_short is not None:
        df = int(min(is_short.sum(), (~is_short).sum())) - 1
        for group in (is_short, ~is_short):
            variance_parameters[group] = _mean_square(model.gls.wresid[group])
    std_error = math.sqrt(shares**2 @ (variance_parameters / model.lengths))
    return t_interval(model.scaling.level(float(shares @ model.means)), model.scaling.spread(std_error), df, confidence)


def _coefficients(model: _Regression) -> dict[str, float]:
    scaling, gls, shortest = model.scaling, model.gls, model.lengths.min()
    return {
        "replications": len(model.means),
        "regression_estimate": scaling.level(gls.params[0]),
        "regression_std_error": scaling.spread(gls.bse[0]),
        "bias_coefficient": scaling.spread(gls.params[1] * shortest),
        "bias_coefficient_std_error": scaling.spread(gls.bse[1] * shortest),
        "pooled_estimate": scaling.level(float(model.pooled_shares @ model.means)),
        "length_weighted_mean": scaling.level(np.average(model.means, weights=model.lengths)),
        "variance_parameter": scaling.variance(gls.scale),
    }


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
    if sum(variances) < _ROUNDING**2:
        return 0.0 if gap > _ROUNDING else 0.5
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
    if lengths.max() < ADVISED_LENGTH_RATIO * lengths.min():
        message = (
            f"The runs keep {lengths.min():,.0f} to {lengths.max():,.0f} observations. Such similar lengths make the "
            "interval wide: let the long runs be at least twice the short ones."
        )
        findings.append(note("similar_lengths", message))
    return findings


def _pooled_finding(model: _Regression, interval: Interval, tolerance: float) -> Finding:
    message = f"The bias is within the tolerance of {100 * tolerance:g}% of the mean, so the runs were pooled."
    bias = interval.estimate - model.scaling.level(model.gls.params[0])
    if model.gls.pvalues[1] < TEST_LEVEL and abs(bias) > interval.std_error:
        remedy = "It is still larger than the standard error, so the interval may miss. Lower `tolerance`."
        return warning("pooled_with_bias", f"{message} {remedy}")
    return note("pooled", message)


def _regression_plot(model: _Regression, interval: Interval) -> Plot:
    shown, (level, slope) = evenly(len(model.means)), model.gls.params
    ends = model.scaling.levels(np.array([level, level + slope]))
    layers = (
        layer(
            "points", "Run means", x=_PER_THOUSAND / model.lengths[shown], y=model.scaling.levels(model.means[shown])
        ),
        layer("line", "Fit", x=[0, _PER_THOUSAND / model.lengths.min()], y=ends),
        layer("ranges", "Estimate", x=[0], y=[interval.estimate], low=[interval.lower], high=[interval.upper]),
    )
    caption = "Short runs (right) carry more of the starting bias. The line reaches an endless run at zero."
    return Plot("Fishman's regression", f"{_PER_THOUSAND} / observations kept", "{value}", caption, layers)
