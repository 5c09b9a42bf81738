"""How results move when a model's inputs are changed one at a time."""

from dataclasses import dataclass, field
from typing import Any

from workbench.results.choices import Met, Scenario
from workbench.results.crosschecks import Crosscheck
from workbench.results.findings import Finding
from workbench.results.verdict import Verdict


@dataclass(frozen=True)
class Bar:
    """The change in a result when `input` goes from `base_level` to `level`. It is `distinct` if clear of zero.

    `altered_verdict` is what the target's verdict becomes, if a distinct change makes it another.
    """

    input: str
    level: Any
    base_level: Any
    estimate: float
    std_error: float
    lower: float
    upper: float
    distinct: bool
    reliable: bool = True
    altered_verdict: Met | None = None


@dataclass(frozen=True)
class Sensitivity:
    """One analysis in one scenario and group, whose estimate is `base`. All its bars hold together at `confidence`.

    The bars of the input that moves the result furthest come first.
    """

    analysis: str
    scenario: Scenario
    confidence: float
    base: float
    bars: tuple[Bar, ...] = ()
    summary: str = ""
    group: Scenario = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    crosschecks: tuple[Crosscheck, ...] = ()
    reliable: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "reliable", self.verdict.reliable)

    @property
    def verdict(self) -> Verdict:
        numbers = (number for bar in self.bars for number in (bar.estimate, bar.lower, bar.upper))
        return Verdict.of(self.findings, self.crosschecks, numbers)

    @property
    def conclusion(self) -> str:
        """The summary, marked if it cannot be relied on, or rests on an accepted limitation."""
        if self.reliable and not self.verdict.limitations:
            return self.summary
        in_part = not self.reliable and any(bar.reliable for bar in self.bars)
        return f"{self.verdict.word}{' in part' * in_part}: {self.summary}"


@dataclass(frozen=True)
class VariedDecision:
    """The decision, made again with one input changed in every scenario. `change` says how, in words.

    It is `altered` if the choice, or whether that is settled, differs by more than noise. With an `error` that is
    not known.
    """

    input: str
    change: str
    choice: Scenario | None
    settled: bool
    altered: bool
    error: str | None = None
