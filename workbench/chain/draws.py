"""The draws behind an estimate, where the inputs are uncertain."""

from workbench.chain.runner import Case
from workbench.numerics.draws import Draws, difference, shared_labels


def draws_of(case: Case) -> Draws | None:
    """Give a case's result in each draw: `labels`, `true_means`, `inputs` and more.

    There are none if the inputs are taken as exact, or if the estimate is no mean of the runs' results.
    """
    return None if case.error or not case.outcomes else case.outcomes[-1].draws


def draws_of_difference(one: Case, other: Case) -> Draws | None:
    """Give the same for one case minus another, paired by draw."""
    first, second = draws_of(one), draws_of(other)
    if first is None or second is None or len(shared_labels([first, second])) < 2:
        return None
    return difference(first, second)
