"""What a step hands back. Every later layer works from this, and never from the name of a method."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

from workbench.numerics.arrays import Floats
from workbench.numerics.intervals import Interval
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
class Witness:
    """What R needs beyond the tuning. `columns` are the expressions read, if not all that the options name."""

    columns: Sequence[str] | None = None
    givens: Mapping[str, Any] = field(default_factory=dict)
    resampling: Resampling | None = None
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
    variance_parameter: VarianceParameter | None = None
    witness: Witness = field(default_factory=Witness)

    @cached_property
    def units(self) -> Units:
        return self.linearise()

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
