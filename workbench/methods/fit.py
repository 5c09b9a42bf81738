"""What a step hands back. Every later layer works from this, and never from the name of a method."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

from workbench.numerics.arrays import Floats
from workbench.numerics.intervals import Interval, leaning_interval
from workbench.numerics.sample import Sample
from workbench.numerics.units import Units
from workbench.results.findings import Finding
from workbench.results.plots import Plot

Plots = Callable[[], Iterable[Plot]]


@dataclass(frozen=True)
class VarianceParameter:
    """σ² = lim n Var(mean), with its interval if the method gives one."""

    value: float
    lower: float = math.nan
    upper: float = math.nan


@dataclass(frozen=True)
class Resampling:
    """The rows that a resampling method drew, numbered from 0, so that R can repeat them."""

    count: int
    draw: Callable[[], Floats]


@dataclass(frozen=True)
class Skew:
    """The skewness that an estimate shows, and how it was measured. `base` is the interval to lean, if not its own."""

    shown: float
    tuning: Mapping[str, Any]
    allowance: float = 1.0
    base: Interval | None = None

    @property
    def value(self) -> float:
        return self.shown * self.allowance


@dataclass(frozen=True)
class Witness:
    """What R needs beyond the tuning. `columns` are the expressions read, if not all that the options name."""

    columns: Sequence[str] | None = None
    givens: Mapping[str, Any] = field(default_factory=dict)
    resampling: Resampling | None = None
    routine: str | None = None  # the R function, if not the step's own
    degenerate: bool = False  # the data leave no error at all, which R's tests refuse


@dataclass(frozen=True)
class Fit:
    """An estimator's answer. Units and plots are worked out only when something asks for them.

    `tuning` holds the choices that were made, in our own words, and is all that R learns of them. `diagnostics` holds
    every other figure. Together they are written out as `details`.
    """

    interval: Interval
    sample: Sample  # what was really used, after any deletion of the method's own
    linearise: Callable[[], Units]
    _: KW_ONLY
    tuning: Mapping[str, Any] = field(default_factory=dict)
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    plots: Plots = tuple
    by_runs: bool = False  # the variance comes from the scatter between the sample's runs, not from within them
    averages_rows: bool = False  # the estimate is a plain average of the sample's rows or run means
    runs_count_equally: bool = False  # whatever their length
    skew: float | None = None  # by which the interval leans; None for a textbook interval
    measure_skew: Callable[[], Skew] | None = None  # for `interval: adjusted`, if the units do not show it
    exact_interval: Callable[[float], Interval] | None = None  # at any level, if not from a standard error
    allows_for_start: bool = False  # by other means than deleting it
    bounds_the_unseen: bool = False  # the width allows for runs unlike those seen, and so shrinks as 1/n
    discrete: bool = False  # the estimate moves in jumps
    variance_parameter: VarianceParameter | None = None
    witness: Witness = field(default_factory=Witness)

    @cached_property
    def units(self) -> Units:
        return self.linearise()

    def interval_at(self, confidence: float) -> Interval:
        """The interval for this estimate alone, at another level."""
        if self.exact_interval:
            return self.exact_interval(confidence)
        own = self.interval
        return leaning_interval(own.estimate, own.std_error, own.df or math.inf, self.skew or 0, confidence)

    @property
    def replications(self) -> int | None:
        """How many independent runs the interval rests on, unless it rests on their length."""
        return self.sample.runs if self.by_runs else None


@dataclass(frozen=True)
class Transformed:
    """A transform's answer. `tuning` and `diagnostics` are as in a Fit."""

    sample: Sample
    _: KW_ONLY
    tuning: Mapping[str, Any] = field(default_factory=dict)
    diagnostics: Mapping[str, Any] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    plots: Plots = tuple
