"""Each run's result, where runs are few enough to be drawn one by one."""

from dataclasses import replace

from workbench.chain.runner import Case
from workbench.questions.asking import Asking
from workbench.questions.run_results import run_results
from workbench.results.study import AnalysisResult
from workbench.spec.load import PlannedAnalysis

MOST_RUNS = 100


def answer_one(asking: Asking, analysis: PlannedAnalysis, case: Case, result: AnalysisResult) -> AnalysisResult:
    """Add the runs' results to that of a scenario."""
    is_wanted = result.scenario and result.spread and result.spread.runs <= MOST_RUNS
    runs = run_results(asking.spec, analysis, case) if is_wanted else None
    return replace(result, run_values=tuple(runs.values.tolist())) if runs else result
