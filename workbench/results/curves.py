"""How the runs differ from one another, and results that form a curve."""

from dataclasses import dataclass, field

from workbench.results.choices import Scenario
from workbench.results.crosschecks import Crosscheck
from workbench.results.findings import Finding
from workbench.results.verdict import Verdict

Points = tuple[float | None, ...]  # a number for each `x`, or None where there is none


@dataclass(frozen=True)
class Spread:
    """The results of single runs. A further run falls from `lower` to `upper` with at least the chance `share`."""

    runs: int
    minimum: float
    quartiles: tuple[float, float, float]
    maximum: float
    lower: float
    upper: float
    share: float
    crosschecks: tuple[Crosscheck, ...] = ()


@dataclass(frozen=True)
class CurveDifference:
    """A curve against that of `reference`. The bands of all an analysis's differences in a group hold together.

    `above` and `below` list the stretches, each by its first and last `x`, in which the band is clear of no change.
    """

    reference: Scenario
    measure: str  # "difference" or "ratio"
    x: tuple[float, ...]
    mean: Points
    mean_lower: Points
    mean_upper: Points
    above: tuple[tuple[float, float], ...] = ()
    below: tuple[tuple[float, float], ...] = ()
    reliable: bool = True


@dataclass(frozen=True)
class Curve:
    """One analysis along its windows, times or swept levels, in one scenario and group.

    Attributes
    ----------
    axis, x
        The key of the points' groups along which they lie, and its value at each point.
    along
        What `x` measures: the source's `time`, or the constant that is swept.
    is_time
        Whether that is the source's `time`.
    in_seconds, on_clock, period
        Whether `x` counts seconds, whether it does so from a midnight, and after how long the windows repeat.
    mean, mean_lower, mean_upper
        The estimates, and a band that holds the whole true curve at `confidence`. One run gives an empty band.
    runs_lower, runs_upper
        A further run lies wholly inside with at least the chance `runs_share`. Empty if runs have no curves.
    percentiles
        Of the runs at each point on its own, under "5", "25", "50", "75" and "95".
    differences
        Against other scenarios, if the analysis has `compare`.
    """

    analysis: str
    scenario: Scenario
    group: Scenario
    axis: str
    x: tuple[float, ...]
    mean: Points
    confidence: float
    mean_lower: Points = ()
    mean_upper: Points = ()
    runs_lower: Points = ()
    runs_upper: Points = ()
    runs_share: float | None = None
    percentiles: dict[str, Points] = field(default_factory=dict)
    runs: int | None = None
    along: str = ""
    in_seconds: bool = False
    on_clock: bool = False
    period: float | None = None
    differences: tuple[CurveDifference, ...] = ()
    findings: tuple[Finding, ...] = ()
    crosschecks: tuple[Crosscheck, ...] = ()
    error: str | None = None
    is_time: bool = False
    reliable: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "reliable", self.verdict.reliable)

    @property
    def verdict(self) -> Verdict:
        return Verdict.of(self.findings, self.crosschecks, error=self.error)
