"""Groups and windows that some scenarios have and others lack."""

from collections.abc import Sequence
from typing import Any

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


def by_group(cases: Sequence[Case]) -> list[list[Case]]:
    """The scenarios of each group. One that failed before it had groups counts in all, and a lone one in none."""
    groups: dict[tuple[Any, ...], list[Case]] = {}
    for case in cases:
        groups.setdefault(tuple(case.group.items()), []).append(case)
    if len(groups) == 1:
        return list(groups.values())
    failed = groups.pop((), [])
    one_each = list({tuple(case.scenario.items()): case for case in cases if case.group}.values())
    shared = [own + failed + absent_cases(own, one_each) for own in groups.values() if len(own + failed) > 1]
    return shared or list(groups.values())[:1]
