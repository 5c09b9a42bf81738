"""Targets, effects and decisions."""

from dataclasses import dataclass, field
from typing import Any, Literal

from workbench.results.crosschecks import Crosscheck
from workbench.results.digits import as_given
from workbench.results.findings import Finding

Scenario = dict[str, Any]
Met = Literal["met", "missed", "undecided"]


@dataclass(frozen=True)
class TargetResult:
    """`effort_factor` is how many times as much simulation would likely decide an undecided target.

    The need may well be anywhere from `least_factor` to `most_factor`. Without a `most_factor` the estimate is too
    rough for a forecast, and `effort_factor` and `runs_needed` are only a next step.
    """

    at_most: float | None
    at_least: float | None
    verdict: Met
    message: str = ""
    effort_factor: float | None = None
    runs_needed: int | None = None
    crosschecks: tuple[Crosscheck, ...] = ()
    least_factor: float | None = None
    most_factor: float | None = None
    chance: float | None = None  # with uncertain inputs: the share of their draws in which it is met

    @property
    def wording(self) -> str:
        bounds = {"at least": self.at_least, "at most": self.at_most}
        return " and ".join(f"{words} {as_given(bound)}" for words, bound in bounds.items() if bound is not None)


@dataclass(frozen=True)
class Effect:
    """The largest change that one factor makes, or that a second makes to the effect of the first.

    `levels` has, for each factor, the level that it goes from and the one that it goes to.
    """

    levels: dict[str, tuple[Any, Any]]
    estimate: float
    std_error: float
    lower: float
    upper: float
    df: float
    distinct: bool


@dataclass(frozen=True)
class Bounds:
    """An estimate with its interval."""

    estimate: float
    std_error: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Increment:
    """`scenario` against `reference`: the `change` in one measure for each unit of `per_change` in another.

    The `ratio` is None if the other measure did not change, and has no bounds if that change may be zero.
    `on_both` says whether the scenario is surely better or surely worse on both measures, where the ratio says nothing.
    `outdone_by` is a scenario, the reference or another, that is surely better on both. `cloud` has the changes in each
    draw of uncertain inputs: first those of the other measure, then those of this one.
    """

    scenario: Scenario
    reference: Scenario
    change: Bounds
    per_change: Bounds
    ratio: Bounds | None
    on_both: Literal["better", "worse"] | None = None
    outdone_by: Scenario | None = None
    reliable: bool = True
    cloud: tuple[tuple[float, ...], ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Tradeoff:
    """The increments of a comparison that has `per`. `better` says which way is good, for its measure and the other."""

    per: str
    better: tuple[Literal["lowest", "highest"], Literal["lowest", "highest"]]
    increments: tuple[Increment, ...] = ()


@dataclass(frozen=True)
class Candidate:
    """A scenario in a decision. `misses` names the analyses whose targets it surely misses.

    An objective that names analyses has an `interval`, and `behind` is how much worse it is than that of the choice.
    With uncertain inputs, `chance_best` and `expected_loss` are among the scenarios that are not ruled out by a target.
    """

    scenario: Scenario
    objective: float
    verdict: Met
    misses: tuple[str, ...] = ()
    runs: int | None = None
    runs_needed: int | None = None
    interval: Bounds | None = None
    behind: Bounds | None = None
    chance_best: float | None = None
    expected_loss: float | None = None


@dataclass(frozen=True)
class Decision:
    """`choice` is the best scenario that surely meets every target. It is `settled` if all better ones surely miss one.

    Candidates are in order of their objective, the best first, and `open` are those that could still change the choice.
    `accepted` has, by analysis, the accepted findings that would otherwise have kept a scenario from being chosen.
    """

    choice: Scenario | None
    settled: bool
    summary: str
    sense: Literal["minimise", "maximise"]
    objective: str
    subject_to: tuple[str, ...]
    confidence: float
    candidates: tuple[Candidate, ...] = ()
    open: tuple[Scenario, ...] = ()
    error: str | None = None
    crosschecks: tuple[Crosscheck, ...] = ()
    accepted: dict[str, tuple[Finding, ...]] = field(default_factory=dict)
    measured: tuple[str, ...] = ()  # the analyses that the objective names
    value_of_information: float | None = None  # the least expected loss
    label: str = ""  # of the objective, unless it is an expression that was given none
    unit: str = ""
