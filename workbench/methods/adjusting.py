"""`interval: adjusted`: a textbook estimate, with its interval leaned by the skew as that of `auto` is."""

from dataclasses import replace

from workbench.diagnostics.checks import dominated, rare_outcomes
from workbench.methods.fit import Fit, Skew
from workbench.methods.yes_no import yes_no_fit
from workbench.numerics.intervals import leaned
from workbench.numerics.long_run import LongRunTuning
from workbench.numerics.memory import Blocks, end_to_end
from workbench.numerics.sample import Sample
from workbench.results.findings import Finding

ASKS_FOR_ADJUSTMENT = ("not_normal", "skewed_cycles")  # the findings that ask for this adjustment


def adjusted(fit: Fit, confidence: float) -> Fit:
    sample = fit.sample
    if fit.averages_rows and sample.independent_rows and (binomial := yes_no_fit(sample, confidence)):
        return binomial
    skew = (
        fit.measure_skew()
        if fit.measure_skew
        else Skew(fit.units.skew, {"from": "units", "skewness_allowance": sample.skew_allowance}, sample.skew_allowance)
    )
    interval = leaned(skew.base or fit.interval, skew.value, confidence)
    return replace(
        fit,
        interval=interval,
        tuning={**fit.tuning, "interval": "adjusted", "adjustment": dict(skew.tuning)},
        diagnostics={
            **fit.diagnostics,
            **{f"textbook_{key}": getattr(fit.interval, key) for key in ("std_error", "lower", "upper", "df")},
            "adjusted_for_skewness": skew.value,
        },
        findings=_judged_as_leaning(fit, skew),
        skew=skew.value,
    )


def _judged_as_leaning(fit: Fit, skew: Skew) -> list[Finding]:
    """Drop the doubts that the lean answers, and add those that it cannot."""
    sample = fit.sample
    findings = [finding for finding in fit.findings if finding.code not in ASKS_FOR_ADJUSTMENT]
    if not (fit.by_runs and sample.row == "observation"):
        return [*dominated(skew.shown), *findings]
    if fit.runs_count_equally and not rare_outcomes(sample.run_means(), sample.unit_name, leaning=True):
        findings = [finding for finding in findings if finding.code != "few_events"]
    return [*dominated(skew.shown, sample.run_means()), *findings]


def series_skew(series: Sample, blocks: Blocks | None = None) -> Skew:
    """Measure the skew of the mean of long runs by moving averages, allowing for peaks that a short run missed."""
    blocks = blocks or Blocks.of(end_to_end(series))
    chosen = LongRunTuning.choose(blocks)
    return Skew(chosen.skew(blocks), {"from": "series", **chosen.skew_details(series, blocks)}, chosen.skew_allowance)
