"""One analysis on one table: a case for each scenario in it."""

from collections.abc import Sequence
from typing import Any

from workbench.chain.links import expressions_of
from workbench.chain.runner import Case, Settings, run_chain
from workbench.errors import AnalysisError, DataError
from workbench.readers.table import Table
from workbench.results.findings import Finding
from workbench.shaping.samples import Request, prepare
from workbench.spec.keys import Shaping
from workbench.spec.load import PlannedAnalysis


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
        case = Case(scenario | prepared.scenario)
        try:
            for outcome in run_chain(prepared.sample, analysis.chain, settings, [*prepared.findings, *findings]):
                case.outcomes.append(outcome)
        except AnalysisError as error:
            case.error = AnalysisError(f"{table.origin}: {error}")
        cases.append(case)
    return cases
