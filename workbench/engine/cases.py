"""One analysis on one table: a case for each scenario in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from workbench.errors import AnalysisError, DataError, WorkbenchError
from workbench.results.estimate import Finding
from workbench.sources.shaping import Request, prepare
from workbench.sources.table import Table
from workbench.spec.keys import Shaping
from workbench.spec.load import PlannedAnalysis
from workbench.steps.chain import expressions_of
from workbench.steps.runner import Outcome, Settings, run_chain


@dataclass
class Case:
    scenario: dict[str, Any]
    outcomes: list[Outcome] = field(default_factory=list)
    labels: Sequence[Any] = ()
    error: WorkbenchError | None = None


def request_of(analysis: PlannedAnalysis) -> Request:
    return Request(analysis.value, expressions_of(analysis.chain), analysis.keys.time_weighted)


def analyse(
    table: Table,
    shaping: Shaping,
    analysis: PlannedAnalysis,
    settings: Settings,
    scenario: dict[str, Any],
    findings: Sequence[Finding] = (),
) -> list[Case]:
    """A failure is kept in its case, so that it does not stop the others."""
    try:
        samples = prepare(table, shaping, request_of(analysis))
    except DataError as error:
        return [Case(scenario, error=error)]
    cases = []
    for prepared in samples:
        case = Case(scenario | prepared.scenario, labels=prepared.labels)
        try:
            for outcome in run_chain(prepared.sample, analysis.chain, settings, [*prepared.findings, *findings]):
                case.outcomes.append(outcome)
        except AnalysisError as error:
            case.error = AnalysisError(f"{table.origin}: {error}")
        cases.append(case)
    return cases
