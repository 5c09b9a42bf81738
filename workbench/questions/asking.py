"""What the engine hands to a question."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Protocol, TypeVar

from workbench.chain.runner import Case
from workbench.results.crosschecks import Crosscheck
from workbench.results.findings import Finding
from workbench.spec.load import PlannedAnalysis, Spec

if TYPE_CHECKING:
    from workbench.crosscheck.job import Job
    from workbench.questions.choosing.answer import Deciding
    from workbench.questions.sensitivity.variation import Variation

T = TypeVar("T")
Begun = Callable[[], T]  # work that R has been given; the call waits for it, and gives the result


def one_ahead(begun: Iterable[Begun[T]]) -> Iterator[T]:
    """Finish each piece of work only once the next is begun, so that R and Python work at the same time."""
    return (finish() for finish, _ in pairwise(chain(begun, [None])) if finish)


class RChecker(Protocol):
    def fit_of(self, case: Case) -> int | None: ...

    def check(self, title: str, job: "Job") -> tuple[Crosscheck, ...]: ...

    def begin(self, jobs: Sequence[tuple[str, "Job"]]) -> Begun[list[tuple[Crosscheck, ...]]]: ...

    def with_checks(self, checks: Sequence[Crosscheck], findings: Sequence[Finding]) -> tuple[Finding, ...]: ...


@dataclass(frozen=True)
class Axis:
    """What an analysis forms curves along. `key` is in each point's group, and `name` is what a reader calls it."""

    key: str
    name: str
    is_time: bool = False
    in_seconds: bool = False
    on_clock: bool = False  # counted from a midnight


class Asking:
    """The spec, R unless it is off, and the cases of each analysis that a question is asked of."""

    def __init__(self, spec: Spec, checker: RChecker | None) -> None:
        self.spec, self.checker = spec, checker
        self.cases: dict[str, list[Case]] = {analysis.name: [] for analysis in spec.analyses}
        self.observed: dict[str, list[Case]] = {}  # of the real system, by the name of the analysis
        self.variations: list[Variation] = []  # the study with each change that `vary` asks for
        self.observations: dict[str, dict[str, int]] = {}  # for each model, how many each resampled input rests on
        self.axes: dict[str, Axis] = {}  # of the analyses that form curves

    @cached_property
    def deciding(self) -> "Deciding":
        from workbench.questions.choosing.answer import Deciding  # it is heavy, and a quick look does without

        return Deciding(self.spec)

    @property
    def targeted(self) -> list[tuple[PlannedAnalysis, Case]]:
        return [(item, case) for item in self.spec.analyses if item.target for case in self.cases[item.name]]
