"""Groups and windows that some scenarios have and others lack."""

from collections.abc import Sequence

from workbench.chain.runner import Case
from workbench.errors import DataError


class AbsentGroupError(DataError):
    """Stands for the result that a scenario lacks."""


def absent_cases(own: Sequence[Case], everywhere: Sequence[Case]) -> list[Case]:
    """For one analysis: a failed case for each group of `own` in each scenario of `everywhere` that lacks it."""
    groups = {tuple(case.group.items()): case.group for case in own if case.group}
    scenarios = {tuple(case.scenario.items()): case.scenario for case in everywhere if case.group}
    present = {(tuple(case.scenario.items()), tuple(case.group.items())) for case in own}
    return [
        Case(scenario, error=AbsentGroupError("no result"), group=group)
        for scenario_key, scenario in scenarios.items()
        for group_key, group in groups.items()
        if (scenario_key, group_key) not in present
    ]


def is_absent(case: Case) -> bool:
    return isinstance(case.error, AbsentGroupError)
