"""Which scenarios can take part in a comparison, and what is said of the others."""

import math
from collections.abc import Sequence
from dataclasses import replace

from workbench.chain.runner import Case
from workbench.errors import AnalysisError
from workbench.results.findings import Finding, warning
from workbench.results.naming import Naming
from workbench.results.study import Comparison

_MORE_RUNS = "Make more runs. If the data already hold several, name the column that numbers them with `replication`."


def is_single_run(case: Case) -> bool:
    """Whether its result is that of one whole run, and so has no interval."""
    if case.error:
        return False
    fit = case.outcomes[-1].fit
    return fit.replications == 1 and math.isinf(fit.interval.std_error)


def are_single_runs(cases: Sequence[Case]) -> bool:
    """Whether there are several results, each of one run."""
    done = [case for case in cases if case.error is None]
    return len(done) > 1 and all(map(is_single_run, done))


def with_intervals(cases: Sequence[Case], naming: Naming) -> list[Case]:
    """Give the cases that can be compared. If they are too few although there are scenarios, raise the cause."""
    usable = [case for case in cases if case.error is None and not is_single_run(case)]
    failed = [case for case in cases if case.error]
    if len(usable) > 1:
        return usable
    if are_single_runs(cases):
        grid = " For a grid, `compare: {effects: true}` alone can say which factors matter." * (
            len(cases[0].scenario) > 1
        )
        raise AnalysisError(f"Each scenario has one run, so differences cannot be told from chance. {_MORE_RUNS}{grid}")
    if failed:
        where = f" for {naming.several([case.scenario for case in failed])}" if failed[0].scenario else ""
        raise AnalysisError(f"There are not two scenarios to compare, since the analysis failed{where}. See its error.")
    if len(cases) > 1:
        raise AnalysisError(f"There are not two scenarios to compare. {single_runs_left_out(cases, naming)[0].message}")
    return usable


def single_runs_left_out(cases: Sequence[Case], naming: Naming) -> list[Finding]:
    if not (single := [case.scenario for case in cases if is_single_run(case)]):
        return []
    message = f"One run gives no interval, so the comparison leaves out {naming.several(single)}. {_MORE_RUNS}"
    return [warning("one_run", message)]


def each_error_once(comparisons: Sequence[Comparison]) -> list[Comparison]:
    """Where every group of an analysis fails for the same cause, let one comparison say so for all."""
    first = comparisons[0] if len(comparisons) > 1 else None
    if first and first.error and all(item.error == first.error for item in comparisons):
        return [replace(first, group={})]
    return list(comparisons)
