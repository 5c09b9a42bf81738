"""How a method declares itself: its options, its row in the table of steps, and what reports say of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, ClassVar, Literal, NamedTuple, Self

from workbench.methods.citations import Citation
from workbench.options import Precision, Strict, option
from workbench.results.estimate import Estimate, Horizon

Details = Mapping[str, Any]
_SHORTEST_SCALED = 16  # enough for every weight function, so that scaling down causes no refusal


class Options(Strict):
    """The keys of one step. Every default is written in its options and nowhere else."""

    lengths: ClassVar[tuple[str, ...]] = ()  # the keys that count observations
    averages_value: ClassVar[bool] = False  # the value's mean is part of an estimate that is not just a mean
    ignores_value: ClassVar[bool] = False  # the step reads nothing but its own expressions

    def expressions(self) -> list[str]:
        """The columns and expressions that the step reads, besides the analysed value."""
        return []

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments of the step's function."""
        return {key: value for key, value in self if key not in ("precision", "interval")}

    def deleted(self) -> int:
        """The observations that the step itself deletes from each run."""
        return 0

    def subject(self, value: str) -> str | None:
        """What is estimated, in words, where that is not the mean of the value."""
        return None

    def needs_observations(self) -> bool:
        """Whether these options read within runs, even if the step need not."""
        return self.deleted() > 0

    def fault_after(self, rows_from: str | None) -> str | None:
        """Why these options cannot work, given the transform that last made independent rows."""
        return None

    def for_part(self, share: float) -> Self:
        """The options that suit this share of each run, for a cross-check on part of large data."""
        sizes = {key: size for key in self.lengths if isinstance(size := getattr(self, key), int) and size}
        scaled = {key: max(min(size, _SHORTEST_SCALED), int(size * share)) for key, size in sizes.items()}
        return self.model_copy(update=scaled)


class EstimatorOptions(Options):
    precision: Precision | None = option(None, "Report how much more simulation this half-width needs.")


class TextbookOptions(EstimatorOptions):
    interval: Literal["textbook", "adjusted"] = option(
        "textbook", "`adjusted` keeps the estimate, and lets the interval reach further toward the extreme values."
    )


class SideEstimate(NamedTuple):
    """A further interval that a method reports under its own."""

    name: str
    estimate: float
    std_error: float
    lower: float
    upper: float
    df: float | None


class SideTable(NamedTuple):
    caption: str
    head: Sequence[str]
    rows: Sequence[Sequence[object]]


class Presenter:
    """What reports say of a step. They are drawn from stored results, so this works from `details` alone."""

    bulky: ClassVar[tuple[str, ...]] = ()  # details too long for the table of tuning

    def statistic(self, details: Details) -> str:
        """What is estimated, where that is not the mean of the value."""
        return ""

    def description(self, details: Details) -> str:
        """How the estimate was made, where the step's own description and citations do not apply."""
        return ""

    def cites(self, details: Details) -> tuple[Citation, ...]:
        """The works behind that description."""
        return ()

    def sentences(self, details: Details) -> list[str]:
        """What was done to the data, for the paragraph on method."""
        return []

    def side_estimates(self, result: Estimate) -> list[SideEstimate]:
        return []

    def side_tables(self, details: Details) -> list[SideTable]:
        return []


@dataclass(frozen=True)
class Step:
    """`function` is "family.module:name" in this package, imported on first use.

    R's counterpart is `check_<name>` in the family's check.R, or `apply_<name>` for a transform.
    """

    name: str
    options: type[Options]
    function: str
    summary: str
    description: str = ""  # for the methods paragraph of a report
    cites: tuple[Citation, ...] = ()
    estimates: Literal["mean", "quantile", "other"] | None = "mean"  # None for a transform
    horizon: Horizon | None = "steady_state"  # what the step implies, if the spec does not say
    any_horizon: bool = False  # also works on runs that end naturally
    needs_runs: bool = False  # cannot work on a single run
    needs_observations: bool = False  # cannot follow a transform that leaves rows
    takes_run_results: bool = False  # despite `needs_observations`, works on one row for each run
    leaves_rows: bool = False  # a transform after which every row is independent
    time_weighted: bool = True
    random: bool = False  # takes the seed
    presenter: Presenter = field(default_factory=Presenter)

    def load(self) -> Callable[..., Any]:
        module, name = self.function.split(":")
        return getattr(import_module(f"{__package__}.{module}"), name)
