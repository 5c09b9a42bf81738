"""The t interval on the means of independent runs."""

from dataclasses import replace

import numpy as np

from workbench.results.estimate import Plot, note
from workbench.stats.checks import no_variation, normality_p, rare_outcomes, shape_findings
from workbench.stats.fit import Fit, Interval, require, t_interval
from workbench.stats.plots import qq_plot, units_plot
from workbench.stats.sample import Floats, Sample, standardise
from workbench.stats.series import skewness
from workbench.stats.transforms import delete_observations
from workbench.stats.warmup import cut_plot, leftover_transient

ONE_RUN_REMEDY = (
    "Name the column of run numbers with `replication`, set `replication: {per: row}` if each value is the result of "
    "one run, or use `auto` for a single long run."
)


def mean_interval(values: Floats, confidence: float) -> Interval:
    standard, units = standardise(values)
    std_error = units.spread(standard.std(ddof=1) / np.sqrt(len(values)))
    return t_interval(units.centre, std_error, len(values) - 1, confidence)


def replications(sample: Sample, *, confidence: float, delete: int) -> Fit:
    """The mean of a run, over k independent runs: mean(Y) ± t(k - 1) s(Y)/√k, with Y the run means.

    Runs count equally whatever their length. Assumes that run means are near normal. Alexopoulos (2007), eq. 1 and 5.
    """
    require(sample.runs, 2, "runs", ONE_RUN_REMEDY)
    kept = delete_observations(sample, delete)
    means, unit = kept.run_means(), kept.unit_name
    interval = mean_interval(means, confidence)
    p_value = normality_p(means)
    findings = rare_outcomes(means, unit) or shape_findings(
        means, p_value, unit, f"Use more {unit}, or `auto`, which allows for skew."
    )
    if not interval.std_error:
        findings.append(no_variation(f"All {len(means):,} {unit} have the same mean"))
    elif len(means) < 10 and kept.row == "observation":
        message = f"With only {len(means)} replications the interval is wide and skew cannot be seen. Use 10 or more."
        findings.append(note("few_replications", message))

    def plots() -> list[Plot]:
        welch = [] if sample.independent_rows else [cut_plot(sample, kept, delete, interval.estimate)]
        return [*welch, units_plot(means, interval, unit), qq_plot(means, unit)]

    details = {"replications": len(means), "delete": delete, "normality_p": p_value}
    details["skewness"] = skewness(standardise(means)[0]) / np.sqrt(len(means))
    return Fit(interval, kept, details, findings, plots, replications=len(means))


def replication_deletion(sample: Sample, *, confidence: float, delete: int) -> Fit:
    """The steady-state mean: `replications` after a warm-up, with a test that the warm-up was long enough."""
    fit = replications(sample, confidence=confidence, delete=delete)
    return replace(fit, findings=[*fit.findings, *leftover_transient(fit.sample, fit.interval.std_error)])
