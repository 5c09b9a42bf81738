"""The analyses of one table: a case for each scenario and group in it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from workbench.chain.links import Chain
from workbench.chain.runner import Case, Settings, run_chain
from workbench.data_checks.table import checked_samples
from workbench.errors import AnalysisError, DataError
from workbench.readers.table import Table
from workbench.results.findings import Finding
from workbench.shaping.dataset import Dataset
from workbench.shaping.request import Prepared, Request, Unusable
from workbench.spec.keys import Shaping
from workbench.spec.load import PlannedAnalysis


@dataclass
class ShapedCase(Case):
    """A case with where its sample came from, so that R can make that too."""

    dataset: Dataset | None = None
    prepared: Prepared | None = None
    fit_in_r: int | None = None


def request_of(analysis: PlannedAnalysis) -> Request:
    return Request.of(analysis.value, analysis.chain, analysis.keys)


def analyse(
    table: Table,
    shaping: Shaping,
    analyses: Sequence[PlannedAnalysis],
    settings: Callable[[PlannedAnalysis], Settings],
    scenario: dict[str, Any],
    findings: Callable[[PlannedAnalysis], Sequence[Finding]] = lambda _: (),
) -> Iterator[tuple[PlannedAnalysis, Case]]:
    """A failure is kept in its case, so that it does not stop the others."""
    dataset = None
    for analysis in analyses:
        try:
            dataset = dataset or _shared_dataset(table, shaping, analyses)
            request = request_of(analysis)
            own = dataset or Dataset(table, shaping, [request])
            found = checked_samples(own, request)
        except DataError as error:
            yield analysis, Case(scenario, error=error)
            continue
        for item in found:
            case = ShapedCase(scenario | item.scenario, group=item.group)
            if isinstance(item, Unusable):
                case.error = item.error
            else:
                case.dataset, case.prepared = own, item
                _run(case, item, analysis.chain, settings(analysis), findings(analysis), table.origin)
            yield analysis, case


def _shared_dataset(table: Table, shaping: Shaping, analyses: Sequence[PlannedAnalysis]) -> Dataset | None:
    """None if it fails for entities, where the columns of one analysis may be to blame."""
    try:
        return Dataset(table, shaping, list(map(request_of, analyses)))
    except DataError:
        if shaping.entities and len(analyses) > 1:
            return None
        raise


def _run(
    case: Case, prepared: Prepared, chain: Chain, settings: Settings, findings: Sequence[Finding], origin: str
) -> None:
    try:
        for outcome in run_chain(
            prepared.sample, prepared.steps_left(chain), settings, [*prepared.findings, *findings]
        ):
            case.outcomes.append(outcome)
    except AnalysisError as error:
        case.error = AnalysisError(f"{origin}: {error}")
