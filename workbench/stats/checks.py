"""Tests of the assumptions behind a t interval on means that should be independent and normal."""

import warnings

import numpy as np

from workbench.results.estimate import Finding, note, warning
from workbench.stats.distributions import normal_tail
from workbench.stats.sample import Floats, Sample, standardise
from workbench.stats.series import skewness

SHAPIRO_LIMIT = 5000
# Skewness of the overall mean at which a 95% t interval misses on one side about twice as often as it should.
HARMFUL_SKEWNESS = 0.3
FEWEST_EVENTS = 10


def von_neumann(means: Floats) -> tuple[float, float]:
    """Von Neumann's statistic for serial correlation (Alexopoulos 2007, section 3.4) and its one-sided p-value."""
    count = len(means)
    deviations, _ = standardise(means)
    if count < 3 or not deviations.any():
        return 0.0, 0.5
    steps = np.diff(deviations)
    statistic = float(np.sqrt((count**2 - 1) / (count - 2)) * (1 - steps @ steps / (2 * deviations @ deviations)))
    return statistic, normal_tail(statistic)


def normality_p(values: Floats) -> float | None:
    """Shapiro and Wilk's p-value, on the first 5,000 values at most. None where the test is not defined."""
    from scipy.stats import shapiro

    deviations, _ = standardise(values[:SHAPIRO_LIMIT])
    if len(deviations) < 3 or not deviations.any():
        return None
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return float(shapiro(deviations).pvalue)


def shape_findings(means: Floats, p_value: float | None, what: str, remedy: str) -> list[Finding]:
    """A warning if the means are so skewed that a symmetric interval misleads, a note if only not normal."""
    if p_value is None or p_value >= 0.01:
        return []
    skew = skewness(standardise(means)[0])
    if abs(skew) / np.sqrt(len(means)) < HARMFUL_SKEWNESS:
        message = f"The means of the {what} are not normal (p = {p_value:.2g}), but too mildly to matter much."
        return [note("not_normal", message)]
    side = "above" if skew > 0 else "below"
    message = (
        f"The means of the {what} are strongly skewed (skewness {skew:.1f}, normality p = {p_value:.2g}), so the true "
        f"mean lies {side} this interval more often than it should. {remedy}"
    )
    return [warning("not_normal", message)]


def few_events(events: int, what: str) -> list[Finding]:
    if events >= FEWEST_EVENTS:
        return []
    message = (
        f"The output leaves its usual value in only {events} {what}, too few events to trust the interval. "
        f"Simulate at least {int(np.ceil(2 * FEWEST_EVENTS / max(events, 1)))} times as much."
    )
    return [warning("few_events", message)]


def unusual(values: Floats) -> np.ndarray | None:
    """Which values differ from the lowest or highest one, if over half of them sit there."""
    for extreme in (values.min(), values.max()):
        away = values != extreme
        if 0 < 2 * np.count_nonzero(away) < len(values):
            return away
    return None


def rare_outcomes(values: Floats, unit: str) -> list[Finding]:
    away = unusual(values)
    return [] if away is None else few_events(int(away.sum()), f"of {len(values):,} {unit}")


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
    for index, run in enumerate(sample.split()):
        glimpse = run[:: len(run) // 1000 + 1]
        changes = np.count_nonzero(np.diff(glimpse))
        telling = changes >= 20 or (changes >= 3 and (glimpse % 1).any())  # a few whole numbers may match by chance
        if telling and (first := seen.setdefault(glimpse.tobytes(), index)) != index:
            twins.append((first, index))
    if not twins:
        return []
    message = (
        f"Runs {twins[0][0] + 1} and {twins[0][1] + 1} are identical ({len(twins):,} of {sample.runs:,} repeat an "
        "earlier one), so the interval is too narrow. Give every run its own seed."
    )
    return [warning("identical_runs", message)]
