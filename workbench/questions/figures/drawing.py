"""What a kind of figure is made from."""

from dataclasses import dataclass
from functools import cached_property

from workbench.chain.runner import Case
from workbench.errors import AnalysisError
from workbench.questions.asking import Asking
from workbench.questions.figures import FigureKeys
from workbench.questions.figures.selection import Selection
from workbench.questions.run_results import RunResults, run_results
from workbench.results.curve_text import Account
from workbench.results.naming import Naming
from workbench.results.study import AnalysisResult, StudyResult
from workbench.spec.figures import is_selected, names_shown, selection_fault, single_selectors
from workbench.spec.load import PlannedAnalysis

NOTHING_POSITIVE = "No value is above zero, so there can be no logarithmic axis. Remove `log`."


@dataclass(frozen=True)
class Drawing:
    """One entry of `figures`, with the study that it shows."""

    keys: FigureKeys
    asking: Asking
    study: StudyResult

    @cached_property
    def wanted(self) -> list[AnalysisResult]:
        """The results that the figure asks for, in its order, with any that failed."""
        names = names_shown(self.keys, self.asking.spec.analyses)
        results = [item for name in names for item in self.study.analyses if item.name == name]
        if self.keys.scenarios is None or all(item.error for item in results):
            return results
        if fault := selection_fault(self.keys.scenarios, [item.scenario for item in results]):
            raise AnalysisError(f"In `scenarios`, {fault}")
        chosen = (
            item
            for name in names
            for selector in single_selectors(self.keys.scenarios)
            for item in results
            if item.name == name and (not item.scenario or is_selected(item.scenario, selector))
        )
        return list({id(item): item for item in chosen}.values())

    @cached_property
    def selection(self) -> Selection:
        done = [item for item in self.wanted if item.headline]
        if not done:
            raise AnalysisError(f'"{self.wanted[0].name}" has no result. {self.wanted[0].error}')
        return Selection(done, Naming(self.study.labels), self.study.analyses)

    @property
    def x(self) -> str | None:
        """The factor that was asked for along the axis."""
        return None if self.keys.x is None else self.selection.factor(self.keys.x)

    @cached_property
    def reaches(self) -> dict[str, float]:
        """How far beyond its start a window ends, for each analysis shown that has windows."""
        shown = {item.name for item in self.selection.analyses}
        windows = {item.name: item.keys.window for item in self.asking.spec.analyses if item.name in shown}
        return {
            curve.analysis: Account(curve, self.selection.naming, width=window.width).reach
            for curve in self.study.curves
            if curve.axis == "window" and (window := windows.get(curve.analysis))
        }

    @cached_property
    def _origins(self) -> dict[int, tuple[PlannedAnalysis, Case]]:
        origins: dict[int, tuple[PlannedAnalysis, Case]] = {}
        for analysis in (item for item in self.asking.spec.analyses if item.is_drawn):
            results = [item for item in self.study.analyses if item.name == analysis.name]
            cases = self.asking.cases[analysis.name]
            origins |= {id(item): (analysis, case) for item, case in zip(results, cases, strict=True)}
        return origins

    def origin(self, result: AnalysisResult) -> tuple[PlannedAnalysis, Case]:
        return self._origins[id(result)]

    def runs(self, result: AnalysisResult) -> RunResults:
        """Give each run's own result, or say why there is none."""
        analysis, case = self.origin(result)
        if found := run_results(self.asking.spec, analysis, case):
            return found
        if case.outcomes[-1].original.runs < 2:
            rows = ", or show the single rows with `of: rows`" if self.keys.kind != "scatter" else ""
            raise AnalysisError(f'"{result.name}" has only one run. Make more runs{rows}.')
        raise AnalysisError(
            f'"{result.name}" is estimated from all runs together, so a run has no result of its own. '
            "Show an analysis whose `value` gives one for each run, such as quantile(wait, 0.9)."
        )
