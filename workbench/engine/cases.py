"""The analyses of one table: a case for each scenario and group in it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from typing import Any

from workbench.chain.links import Chain
from workbench.chain.runner import Case, Settings, run_chain, with_plots
from workbench.data_checks.table import checked_samples
from workbench.engine.thin_curves import judge_as_one
from workbench.errors import AnalysisError, DataError
from workbench.readers.table import Table
from workbench.results.curve_text import MOST_LISTED_POINTS
from workbench.results.findings import Finding
from workbench.shaping.curves import axis_of, curves_among
from workbench.shaping.dataset import Dataset
from workbench.shaping.request import Prepared, Request, Unusable
from workbench.shaping.samples import limit_results
from workbench.spec.keys import Shaping
from workbench.spec.load import PlannedAnalysis


@dataclass
class ShapedCase(Case):
    """A case with where its sample came from, so that R can make that too."""

    dataset: Dataset | None = None
    prepared: Prepared | None = None
    fit_in_r: int | None = None

    def release_data(self) -> None:
        """Forget where the sample came from, so that the table can be freed."""
        self.dataset = self.prepared = None


def request_of(analysis: PlannedAnalysis) -> Request:
    return Request.of(analysis.value, analysis.chain, analysis.keys)


def analyse(
    table: Table,
    shaping: Shaping,
    analyses: Sequence[PlannedAnalysis],
    settings: Callable[[PlannedAnalysis], Settings],
    scenario: dict[str, Any],
    findings: Callable[[PlannedAnalysis], Sequence[Finding]] = lambda _: (),
    tables: int = 1,
) -> Iterator[tuple[PlannedAnalysis, Case]]:
    """A failure is kept in its case, so that it does not stop the others. A model has so many `tables` in all."""
    dataset = None
    for analysis in analyses:
        try:
            dataset = dataset or _shared_dataset(table, shaping, analyses)
            request = request_of(analysis)
            own = dataset or Dataset(table, shaping, [request])
            found = checked_samples(own, request, len(analyses))
            limit_results(tables, len(found))
        except DataError as error:
            yield analysis, Case(scenario, error=error)
            continue
        chosen = _for_grid(settings(analysis), analysis, found)
        fit = partial(_cases, dataset=own, chain=analysis.chain, scenario=scenario, findings=findings(analysis))
        if axis := axis_of(request, own.time):
            unplotted = partial(fit, settings=replace(chosen, plots=False))
            cases = _cases_on_curves(found, unplotted, axis, _limits(analysis), plots=chosen.plots)
        else:
            cases = fit(found, settings=chosen)
        yield from ((analysis, case) for case in cases)


def _cases_on_curves(
    found: Sequence[Prepared | Unusable],
    fit: Callable[[Sequence[Prepared | Unusable]], Iterator[Case]],
    axis: str,
    limits: Sequence[float],
    *,
    plots: bool,
) -> Iterator[Case]:
    """Fit the points of one scenario after another, and judge each of its curves as a whole."""
    for of_scenario in (list(items) for _, items in groupby(found, lambda item: item.scenario)):
        cases = list(fit(of_scenario))
        for curve in curves_among(of_scenario, axis):
            points = [cases[place] for place in curve]
            judge_as_one(points, limits)
            for point in _worth_plotting(points, axis) if plots else ():
                point.outcomes = list(map(with_plots, point.outcomes))
        yield from cases


def _worth_plotting(points: Sequence[Case], axis: str) -> Sequence[Case]:
    """Choose the points that get diagnostic plots. Of a long curve, only the first few in doubt are ever drawn."""
    on_curve = [point for point in points if not point.error and type(point.group.get(axis)) in (int, float)]
    if len(on_curve) <= MOST_LISTED_POINTS:
        return points
    doubted = [point for point in points if not all(outcome.estimate.reliable for outcome in point.outcomes)]
    return doubted[:MOST_LISTED_POINTS]


def _for_grid(settings: Settings, analysis: PlannedAnalysis, found: Sequence[Prepared | Unusable]) -> Settings:
    """Where effects are asked of one value for each scenario, that value is the result of a whole run."""
    asks_effects = analysis.keys.compare and analysis.keys.compare.effects
    if asks_effects and all(len(item.sample.values) == 1 for item in found if isinstance(item, Prepared)):
        return replace(settings, horizon=settings.horizon or "terminating")
    return settings


def _cases(
    found: Sequence[Prepared | Unusable],
    dataset: Dataset,
    chain: Chain,
    settings: Settings,
    scenario: dict[str, Any],
    findings: Sequence[Finding],
) -> Iterator[Case]:
    for item in found:
        case = ShapedCase(scenario | item.scenario, group=item.group)
        if isinstance(item, Unusable):
            case.error = item.error
        else:
            case.dataset, case.prepared = dataset, item
            _run(case, item, chain, settings, findings, dataset.table.origin)
        yield case


def _limits(analysis: PlannedAnalysis) -> list[float]:
    target = analysis.target
    return [limit for limit in (target.at_least, target.at_most) if limit is not None] if target else []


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
