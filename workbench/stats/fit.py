"""What a step hands back. Plots are drawn up only when a report asks for them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from workbench.errors import AnalysisError
from workbench.results.estimate import Finding, Plot
from workbench.stats.distributions import t_critical
from workbench.stats.sample import Floats, Sample

Plots = Callable[[], Iterable[Plot]]


@dataclass(frozen=True)
class Interval:
    estimate: float
    std_error: float
    lower: float
    upper: float
    df: float | None


def t_interval(estimate: float, std_error: float, df: float, confidence: float) -> Interval:
    half_width = t_critical(confidence, df) * std_error
    return Interval(estimate, std_error, estimate - half_width, estimate + half_width, df)


@dataclass(frozen=True)
class Fit:
    """An estimator's answer. `sample` is what it really used, after any deletion of its own.

    `replications` is set when the interval rests on that many independent units, not on the length of the runs.
    `random_choices` gives the draws of a resampling method, so that R can repeat them.
    """

    interval: Interval
    sample: Sample
    details: dict[str, Any] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    plots: Plots = tuple
    replications: int | None = None
    random_choices: Callable[[], Floats] | None = None


@dataclass(frozen=True)
class Transformed:
    sample: Sample
    details: dict[str, Any] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    plots: Plots = tuple


def require(count: float, fewest: int, what: str, remedy: str) -> None:
    if count < fewest:
        raise AnalysisError(f"Too few {what}: there are {int(count):,} and at least {fewest:,} are needed. {remedy}")
