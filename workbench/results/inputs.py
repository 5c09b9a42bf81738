"""What uncertain inputs do to a result."""

from dataclasses import dataclass

from workbench.results.crosschecks import Crosscheck


@dataclass(frozen=True)
class InputShare:
    """The share of a result's variance over the draws that one input explains alone, with its interval.

    `matters` is true if the input clearly moves the result. The tests of all the inputs share one risk. `poor_fit`
    is true if no smooth curve follows its effect, so that the share may be well above its estimate.
    """

    name: str
    share: float
    lower: float
    upper: float
    matters: bool
    poor_fit: bool = False


@dataclass(frozen=True)
class Uncertainty:
    """How the width of an interval divides between the inputs and the runs.

    `monte_carlo_error` is the standard error of the mean over the draws. `inputs_part` is the share of the width that
    no number of runs would remove. It is None with one run for each draw, since the two cannot then be told apart.
    """

    draws: int
    runs: int
    monte_carlo_error: float
    inputs_part: float | None
    summary: str = ""
    crosschecks: tuple[Crosscheck, ...] = ()
