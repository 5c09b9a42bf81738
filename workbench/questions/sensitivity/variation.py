"""The study as it would be with one input changed."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from workbench.chain.runner import Case
from workbench.spec.varying import Change

if TYPE_CHECKING:
    from workbench.questions.asking import Asking

Place = tuple[str, tuple[Any, ...], tuple[Any, ...]]  # an analysis, a scenario and a group


def place_of(analysis: str, case: Case) -> Place:
    return analysis, tuple(case.scenario.items()), tuple(case.group.items())


@dataclass
class Variation:
    """`asking` has the cases of this source with the change made, and no R.

    `settings` has each scenario of the model, with the input's base level there and the level that is tried.
    """

    source: str
    change: Change
    asking: "Asking"
    settings: list[tuple[dict[str, Any], Any, Any]] = field(default_factory=list)
    cases: dict[Place, Case] = field(default_factory=dict)

    def levels_in(self, base: Case) -> tuple[Any, Any]:
        """Give the input's base level and the one that is tried, in the scenario of this case."""
        return next((old, new) for scenario, old, new in self.settings if scenario.items() <= base.scenario.items())

    def counterpart(self, analysis: str, base: Case) -> Case | None:
        """Find the case that stands for this one, or else the failure of its whole scenario."""
        if found := self.cases.get(place_of(analysis, base)):
            return found
        failed = (case for case in self.asking.cases[analysis] if case.error and not case.group)
        return next((case for case in failed if case.scenario.items() <= base.scenario.items()), None)
