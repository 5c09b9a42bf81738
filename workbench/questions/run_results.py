"""Each run's own result, for the questions that show or explain how runs differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from workbench.chain.question import is_function_of_means
from workbench.chain.runner import Case
from workbench.numerics.arrays import Floats
from workbench.spec.load import PlannedAnalysis, Spec


@dataclass(frozen=True, eq=False)
class RunResults:
    """A value for each run that has one. The labels pair runs across analyses, windows and scenarios."""

    labels: Sequence[Any]
    values: Floats


def run_results(spec: Spec, analysis: PlannedAnalysis, case: Case) -> RunResults | None:
    """Give what each run alone gave for the quantity that is estimated, after any warm-up.

    There is none for a single run, or where the estimate is not a mean of the runs' results. A quantile is not.
    Nor is a weighted mean or a function of means across runs, whose rows are linearised and no run's own.
    """
    if case.error or not case.outcomes or analysis.keys.weight:
        return None
    outcome = case.outcomes[-1]
    per = spec.sources[analysis.keys.source].per
    if outcome.link.step.estimates != "mean" or is_function_of_means(outcome.original, per):
        return None
    # The latest form of the data in which the runs are still runs, and not batches or cycles.
    stages = (outcome.fit.sample, *(done.sample for _, done in reversed(outcome.transforms)), outcome.original)
    sample = next((own for own in stages if own.row == "observation" and own.runs > 1), None)
    if sample is None or outcome.original.runs < 2:
        return None
    return RunResults(sample.run_labels, sample.run_means())
