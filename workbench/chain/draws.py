"""The draws behind an estimate, where the inputs are uncertain."""

import numpy as np

from workbench.chain.runner import Case, Outcome
from workbench.numerics.draws import Draws, difference, grouped, shared_labels


def draws_of(case: Case) -> Draws | None:
    """Give a case's result in each draw: `labels`, `true_means`, `inputs` and more.

    There are none if the inputs are taken as exact, or if the estimate is no mean of the runs' results.
    """
    return None if case.error or not case.outcomes else _draws(case.outcomes[-1])


def draws_of_difference(one: Case, other: Case) -> Draws | None:
    """Give the same for one case minus another, paired by draw."""
    first, second = draws_of(one), draws_of(other)
    if first is None or second is None or len(shared_labels([first, second])) < 2:
        return None
    return difference(first, second)


def _draws(outcome: Outcome) -> Draws | None:
    sampling, fit = outcome.original.meaning.sampling, outcome.fit
    if sampling is None or outcome.link.step.estimates != "mean" or fit.sample.row != "observation":
        return None
    sample = fit.sample
    weights = np.ones(sample.runs) if fit.runs_count_equally else sample.run_weights()
    return grouped(sampling, sample.run_labels, sample.run_means(), weights)
