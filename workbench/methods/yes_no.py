"""The binomial interval, for independent runs that each give a yes or a no."""

import numpy as np

from workbench.diagnostics.checks import rare_outcomes
from workbench.diagnostics.plots import units_plot
from workbench.methods.fit import Fit, Witness
from workbench.numerics.intervals import Interval, binomial_interval
from workbench.numerics.sample import Sample
from workbench.numerics.units import Units
from workbench.results.findings import note

FEWEST_TO_INFER = 12  # fewer results may well have two values by chance


def yes_no_fit(sample: Sample, confidence: float) -> Fit | None:
    """Fit the binomial interval, if the runs' results are yes or no, or a test is the same in all their rows."""
    outcomes = _outcomes(sample)
    if outcomes is None:
        return None
    (no, yes), count, results = outcomes, sample.runs, sample.run_means()
    successes = int(np.count_nonzero(results == yes))

    def at(level: float) -> Interval:
        share, step = binomial_interval(successes, count, level), yes - no
        estimate, lower, upper = (no + step * end for end in (share.estimate, share.lower, share.upper))
        return Interval(estimate, step * share.std_error, lower, upper, None)

    message = f"{successes:,} of {count:,} runs gave {yes:g} and the others {no:g}, so the interval is binomial."
    if successes in (0, count):
        message = f"All {count:,} runs gave {results[0]:g} throughout. The interval bounds how often others might not."
    # Two values that are not known to be the only ones may be the start of a long tail.
    is_known = sample.meaning.outcomes or outcomes == (0, 1)
    doubts = [] if is_known else rare_outcomes(results, sample.unit_name, leaning=True)
    interval = at(confidence)
    return Fit(
        interval,
        sample,
        lambda: Units.equal(results, sample.labels),
        tuning={"variance_from": "binomial", "outcomes": [no, yes]},
        diagnostics={"replications": count, "successes": successes},
        findings=[*doubts, note("binomial", message)],
        plots=lambda: [units_plot(results, interval, sample.unit_name)],
        by_runs=True,
        averages_rows=True,
        skew=0.0,
        exact_interval=at,
        bounds_the_unseen=successes in (0, count),
        discrete=True,
        witness=Witness(routine="yes_no"),
    )


def _outcomes(sample: Sample) -> tuple[float, float] | None:
    values, known = sample.values, sample.meaning.outcomes
    if sample.runs < 2 or sample.row != "observation":
        return None
    low, high = float(values.min()), float(values.max())
    if not sample.independent_rows:
        return (min(known), max(known)) if known and low == high and sample.horizon != "steady_state" else None
    if known:
        return min(known), max(known)
    two_values = low < high and bool(((values == low) | (values == high)).all())
    return (low, high) if two_values and sample.runs >= FEWEST_TO_INFER else None
