"""Ratio estimators over regenerative cycles."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.diagnostics.checks import HARMFUL_SKEWNESS, no_variation
from workbench.errors import AnalysisError
from workbench.methods.fit import Fit, Transformed, VarianceParameter
from workbench.methods.regenerative.cycles import cycles
from workbench.numerics.arrays import Floats
from workbench.numerics.distributions import t_critical
from workbench.numerics.hypotheses import von_neumann
from workbench.numerics.intervals import Interval, fieller_bounds, t_interval
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import Scaling, standardise
from workbench.numerics.series import skew_of_mean
from workbench.numerics.units import Units
from workbench.results.findings import Finding, note, warning

CORRELATION_LEVEL = 0.0005  # low, since the test's normal approximation is poor on skewed cycles


def regenerative(sample: Sample, *, confidence: float, start: str | None, estimator: str) -> Fit:
    """The steady-state mean E[Y]/E[Z], from n independent cycles with sums Y and lengths Z (Iglehart 1975).

    With r = mean(Y)/mean(Z), D = Y - rZ and sample covariances s, the standard error is √(s_DD/n)/mean(Z). Tin adds
    s_DZ/(n mean(Z)²) to r, and Beale s_DZ/(n mean(Z)² + s_ZZ). The jackknife uses the pseudovalues of r. Fieller's
    interval holds the values that a t test on Y - rZ accepts. All use n - 1 degrees of freedom.
    """
    cut = Transformed(sample) if start is None else cycles(sample, start=start)
    lengths = cut.sample.cycle_lengths
    if lengths is None:
        raise AnalysisError("`regenerative` needs `start`, an expression that is true at each regeneration.")
    residuals, scaling = standardise(cut.sample.values)
    interval = _ratio_interval(residuals, lengths / lengths.mean(), scaling, estimator, confidence)
    parameter = VarianceParameter(scaling.variance(residuals.var(ddof=1) * lengths.mean()))
    return Fit(
        interval,
        cut.sample,
        lambda: Units(range(len(lengths)), lengths, interval.estimate + scaling.scale * residuals),
        tuning={"estimator": estimator},
        diagnostics={"cycles": len(lengths), **cut.diagnostics, "variance_parameter": parameter.value},
        findings=[*cut.findings, *_findings(interval, residuals)],
        plots=cut.plots,
        variance_parameter=parameter,
    )


def _ratio_interval(
    residuals: Floats, lengths: Floats, scaling: Scaling, estimator: str, confidence: float
) -> Interval:
    """The cycles are scaled so that r = 0 and mean(Z) = 1."""
    count = len(lengths)
    (residual_variance, covariance), (_, length_variance) = np.cov(residuals, lengths) / count
    shift, std_error = 0.0, math.sqrt(residual_variance)
    if estimator == "tin":
        shift = covariance
    elif estimator == "beale":
        shift = covariance / (1 + length_variance)
    elif estimator == "jackknife":
        pseudovalues = (count - 1) * residuals / (count - lengths)
        shift, std_error = pseudovalues.mean(), pseudovalues.std(ddof=1) / math.sqrt(count)
    interval = t_interval(scaling.level(shift), scaling.spread(std_error), count - 1, confidence)
    if estimator != "fieller":
        return interval
    low, high = fieller_bounds(0, 1, residual_variance, covariance, length_variance, t_critical(confidence, count - 1))
    return replace(interval, lower=scaling.level(low), upper=scaling.level(high))


def _findings(interval: Interval, residuals: Floats) -> Iterator[Finding]:
    if math.isinf(interval.upper):
        message = "Fieller's interval is unbounded: the cycle lengths vary too much for their number. Run longer."
        yield warning("unbounded_interval", message)
    if not interval.std_error:
        yield no_variation("Every cycle has the same mean")
    _, p_value = von_neumann(residuals)
    if p_value < CORRELATION_LEVEL:
        message = (
            f"Successive cycles are correlated (p = {p_value:.2g}), so the model does not start afresh at these "
            "points and the interval is too narrow. Choose another `start`, or use `auto`."
        )
        yield warning("correlated_cycles", message)
    skew = skew_of_mean(residuals)
    if abs(skew) > HARMFUL_SKEWNESS:
        side = "low" if skew > 0 else "high"
        message = f"The cycles are skewed, so this interval tends to lie too {side}. Set `interval: adjusted`."
        yield note("skewed_cycles", message)
