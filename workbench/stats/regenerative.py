"""Ratio estimators over regenerative cycles."""

import math
from dataclasses import replace

import numpy as np

from workbench.errors import AnalysisError
from workbench.results.estimate import note, warning
from workbench.stats.checks import no_variation, von_neumann
from workbench.stats.distributions import t_critical
from workbench.stats.fit import Fit, Transformed, t_interval
from workbench.stats.sample import Sample, standardise
from workbench.stats.series import skewness
from workbench.stats.transforms import cycles


def regenerative(sample: Sample, *, confidence: float, start: str | None, estimator: str) -> Fit:
    """The steady-state mean E[Y]/E[Z], from n independent cycles with sums Y and lengths Z (Iglehart 1975).

    With r = mean(Y)/mean(Z), D = Y - rZ and sample covariances s, the standard error is √(s_DD/n)/mean(Z). Tin adds
    s_DZ/(n mean(Z)²) to r, and Beale s_DZ/(n mean(Z)² + s_ZZ). The jackknife uses the pseudovalues of r. Fieller's
    interval holds the values that a t test on Y - rZ accepts. All use n - 1 degrees of freedom.
    """
    cut = Transformed(sample) if start is None else cycles(sample, start=start)
    if cut.sample.cycle_lengths is None:
        raise AnalysisError("`regenerative` needs `start`, an expression that is true at each regeneration.")
    # In these units r = 0 and mean(Z) = 1.
    residuals, units = standardise(cut.sample.values)
    lengths = cut.sample.cycle_lengths / cut.sample.cycle_lengths.mean()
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
    interval = t_interval(units.level(shift), units.spread(std_error), count - 1, confidence)
    findings = list(cut.findings)
    if estimator == "fieller":
        critical = t_critical(confidence, count - 1)
        low, high = fieller_bounds(0, 1, residual_variance, covariance, length_variance, critical)
        interval = replace(interval, lower=units.level(low), upper=units.level(high))
        if math.isinf(high):
            message = "Fieller's interval is unbounded: the cycle lengths vary too much for their number. Run longer."
            findings.append(warning("unbounded_interval", message))
    if not std_error:
        findings.append(no_variation("Every cycle has the same mean"))
    if (p_value := von_neumann(residuals)[1]) < 0.0005:
        message = (
            f"Successive cycles are correlated (p = {p_value:.2g}), so the model does not start afresh at these "
            "points and the interval is too narrow. Choose another `start`, or use `auto`."
        )
        findings.append(warning("correlated_cycles", message))
    if abs(skew := skewness(residuals) / math.sqrt(count)) > 0.3:
        side = "low" if skew > 0 else "high"
        findings.append(note("skewed_cycles", f"The cycles are skewed, so this interval tends to lie too {side}."))
    details = {"estimator": estimator, "cycles": count} | cut.details
    details["variance_parameter"] = units.variance(residual_variance * cut.sample.cycle_lengths.sum())
    return Fit(interval, cut.sample, details, findings, cut.plots)


def fieller_bounds(
    top: float, bottom: float, top_variance: float, covariance: float, bottom_variance: float, critical: float
) -> tuple[float, float]:
    """The ratios r for which |top - r bottom| is within `critical` standard errors; infinite if not an interval."""
    leading = bottom**2 - critical**2 * bottom_variance
    if leading <= 0:
        return -math.inf, math.inf
    # Solved for the distance from top/bottom, which avoids cancellation when the interval is narrow.
    ratio = top / bottom
    tilt = critical**2 * (ratio * bottom_variance - covariance)
    spread = critical**2 * max(0.0, top_variance - 2 * ratio * covariance + ratio**2 * bottom_variance)
    root = math.sqrt(tilt**2 + leading * spread)
    return float(ratio + (tilt - root) / leading), float(ratio + (tilt + root) / leading)
