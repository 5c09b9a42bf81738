"""Tests of the assumptions behind a t interval on means that should be independent and normal."""

import numpy as np

from workbench.expressions.syntax import as_name
from workbench.numerics.arrays import Floats
from workbench.numerics.hypotheses import von_neumann
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.numerics.series import skewness
from workbench.results.findings import Finding, note, warning

# Skewness of the overall mean at which a 95% t interval misses on one side about twice as often as it should.
HARMFUL_SKEWNESS = 0.3
DOMINATED_SKEWNESS = 0.75  # of the mean; it cannot pass 1, which a single outlier gives
FAR_PULL = 8  # typical distances from the median; a peak that pulls the mean less far is covered by the lean
TEST_LEVEL = 0.01  # of tests that run on every result, so that few sound ones are doubted
FEWEST_RUNS_FOR_SKEW = 10
# Two runs count as twins if a glimpse of them matches, and has more changes than chance could repeat.
_GLIMPSE = 1000
_TELLING_CHANGES = 20
_TELLING_FRACTIONAL_CHANGES = 3
FEWEST_EVENTS = 10  # the textbook floor for a normal approximation to a count
# So many runs show, 19 times in 20, something that happens in one run of ten.
FEWEST_TO_TRUST = 29
UNDERSTATED = 3  # how many times too short the arms of an interval from too few events may be
FEWEST_EVENTS_IF_LEANING = 5  # from here an interval that leans with the skew covers as it should


def shape_findings(means: Floats, p_value: float | None, what: str, remedy: str) -> list[Finding]:
    """A warning if the means are so skewed that a symmetric interval misleads, a note if only not normal."""
    if p_value is None or p_value >= TEST_LEVEL:
        return []
    skew = skewness(standardise(means)[0])
    if abs(skew) / np.sqrt(len(means)) < HARMFUL_SKEWNESS:
        message = f"The means of the {what} are not normal (p = {p_value:.2g}), but too mildly to matter much."
        return [note("not_normal", message)]
    side = "above" if skew > 0 else "below"
    message = (
        f"The means of the {what} are strongly skewed: a few lie far {side} the rest. So the true mean lies {side} "
        f"this interval more often than it should. Set `interval: adjusted` on this step, or {remedy}"
    )
    return [warning("not_normal", message)]


def few_events(events: int, what: str, fewest: int = FEWEST_EVENTS) -> list[Finding]:
    if events >= fewest:
        return []
    message = (
        f"The output nearly always has the same value, and differs in only {events} {what}, too few events to trust "
        f"the interval. Simulate at least {int(np.ceil(2 * FEWEST_EVENTS / max(events, 1)))} times as much."
    )
    return [warning("few_events", message)]


def dominated(skew: float, results: Floats | None = None) -> list[Finding]:
    """Say if one peak makes up most of the variance. Among independent `results` only a vast one is a warning."""
    if abs(skew) <= DOMINATED_SKEWNESS:
        return []
    if results is not None and not _is_pulled_far(results):
        message = "One result makes up most of the variance, so the interval reaches far to its side."
        return [note("dominant_event", message)]
    message = "One rare peak makes up most of the variance, so larger ones may be unseen. Simulate 4 times as much."
    return [warning("dominant_event", message)]


def _is_pulled_far(results: Floats) -> bool:
    deviations = results - np.median(results)
    distances = np.abs(deviations[deviations != 0])
    return len(distances) < FEWEST_EVENTS_IF_LEANING or bool(abs(deviations.mean()) > FAR_PULL * np.median(distances))


def repeated_value(sample: Sample) -> list[Finding]:
    """A run's result that is written on each of its rows, and so weighs as much as the run has rows."""
    if sample.runs == 1 or sample.independent_rows or sample.durations is not None:
        return []
    firsts, lengths = sample.values[sample.bounds[:-1]], sample.lengths
    if not np.ptp(lengths) or (firsts != sample.values[sample.bounds[1:] - 1]).any():
        return []
    # A test or a count that merely stays at its usual value in every run is not a run's result.
    if not np.ptp(firsts) or (np.repeat(firsts, lengths) != sample.values).any():
        return []
    name = sample.meaning.name
    message = (
        f"`{name}` is the same on every row of a run, so runs with more rows weigh more: its mean is "
        f"{sample.pooled_mean():.4g} over rows, but {firsts.mean():.4g} over runs. If it is a result of the run, use "
        f"`value: first({as_name(name)})`."
    )
    return [warning("repeated_value", message)]


def unusual(values: Floats) -> np.ndarray | None:
    """Which values differ from the lowest or highest one, if over half of them sit there."""
    for extreme in (values.min(), values.max()):
        away = values != extreme
        if 0 < 2 * np.count_nonzero(away) < len(values):
            return away
    return None


def rare_outcomes(values: Floats, unit: str, *, leaning: bool = False) -> list[Finding]:
    """Warn if too few independent results leave the usual value. An interval that is `leaning` needs fewer."""
    away = unusual(values)
    fewest = FEWEST_EVENTS_IF_LEANING if leaning else FEWEST_EVENTS
    return [] if away is None else few_events(int(away.sum()), f"of {len(values):,} {unit}", fewest)


def no_variation(what: str) -> Finding:
    return warning(
        "constant",
        f"{what}, so the interval has zero width. If the quantity is meant to vary, the simulation is too short to "
        "show it, or its seed or the column is wrong.",
    )


def identical_runs(sample: Sample) -> list[Finding]:
    """Runs that repeat each other value for value, which chance cannot explain."""
    if sample.runs == 1 or sample.independent_rows:
        return []
    seen: dict[bytes, int] = {}
    twins = []
    # A state that is only ever on or off differs between runs in nothing but its times.
    durations = [] if sample.durations is None else list(sample.split(sample.durations))
    for index, run in enumerate(sample.split()):
        stride = len(run) // _GLIMPSE + 1
        glimpse = run[::stride]
        changes = np.count_nonzero(np.diff(glimpse))
        telling = changes >= (_TELLING_FRACTIONAL_CHANGES if (glimpse % 1).any() else _TELLING_CHANGES)
        held = durations[index][::stride].tobytes() if durations else b""
        if telling and (first := seen.setdefault(glimpse.tobytes() + held, index)) != index:
            twins.append((first, index))
    if not twins:
        return []
    message = (
        f"Runs {twins[0][0] + 1} and {twins[0][1] + 1} are identical ({len(twins):,} of {sample.runs:,} repeat an "
        "earlier one), so the interval is too narrow. Give every run its own seed."
    )
    return [warning("identical_runs", message)]


def independence_findings(means: Floats, remedy: str) -> list[Finding]:
    _, p_value = von_neumann(means)
    if p_value >= TEST_LEVEL:
        return []
    message = (
        f"Neighbouring batches are correlated (von Neumann's test, p = {p_value:.2g}), so the interval is too narrow."
    )
    return [warning("correlated_batches", f"{message} {remedy}")]


def not_a_number() -> Finding:
    message = "The method gave no number for these data. Check their size and scale, or use another method."
    return warning("not_a_number", message)
