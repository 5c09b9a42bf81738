"""The t interval on the means of independent runs."""

from workbench.diagnostics.checks import FEWEST_RUNS_FOR_SKEW, no_variation, rare_outcomes, shape_findings
from workbench.diagnostics.plots import cut_plot, profile_plot, qq_plot, units_plot
from workbench.diagnostics.starts import unsettled_runs
from workbench.errors import require
from workbench.methods.fit import Fit
from workbench.numerics.cutting import delete_observations
from workbench.numerics.hypotheses import normality_p
from workbench.numerics.intervals import mean_interval
from workbench.numerics.sample import Sample
from workbench.numerics.units import Units
from workbench.results.findings import note
from workbench.results.plots import Plot

ONE_RUN_REMEDY = (
    "Name the column of run numbers with `replication`, set `replication: {per: row}` if each value is the result of "
    "one run, or use `auto` for a single long run."
)


def replications(sample: Sample, *, confidence: float, delete: int) -> Fit:
    """The mean of a run, over k independent runs: mean(Y) ± t(k - 1) s(Y)/√k, with Y the run means.

    Runs count equally whatever their length. Assumes that run means are near normal. Alexopoulos (2007), eq. 1 and 5.
    For a steady state it also tests whether the warm-up, and the runs, were long enough.
    """
    require(sample.runs, 2, "runs", ONE_RUN_REMEDY)
    kept = delete_observations(sample, delete)
    means, unit = kept.run_means(), kept.unit_name
    interval = mean_interval(means, confidence)
    p_value = normality_p(means)
    findings = rare_outcomes(means, unit) or shape_findings(means, p_value, unit, f"use more {unit}.")
    if not interval.std_error:
        findings.append(no_variation(f"All {len(means):,} {unit} have the same mean"))
    elif len(means) < FEWEST_RUNS_FOR_SKEW and kept.row == "observation":
        message = (
            f"With only {len(means)} replications the interval is wide and skew cannot be seen. "
            f"Use {FEWEST_RUNS_FOR_SKEW} or more."
        )
        findings.append(note("few_replications", message))

    findings += unsettled_runs(kept, interval.std_error)

    def plots() -> list[Plot]:
        shown = [units_plot(means, interval, unit), qq_plot(means, unit)]
        if sample.whole_runs and not delete:
            return [profile_plot(sample, interval.estimate), *shown]
        return shown if sample.independent_rows else [cut_plot(sample, kept, delete, interval.estimate), *shown]

    units = Units.equal(means, kept.labels)
    return Fit(
        interval,
        kept,
        lambda: units,
        tuning={"delete": delete},
        diagnostics={"replications": len(means), "normality_p": p_value, "skewness": units.skew},
        findings=findings,
        plots=plots,
        by_runs=True,
        averages_rows=True,
        runs_count_equally=True,
    )
