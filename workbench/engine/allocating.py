"""Which scenarios of a model still need runs: those that could change a verdict, a selection or the decision."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from workbench.chain.draws import draws_of, draws_of_difference
from workbench.chain.inputs import runs_would_help
from workbench.chain.runner import Case, Settings
from workbench.engine.cases import analyse
from workbench.errors import AnalysisError, DataError, WorkbenchError
from workbench.questions.best.answer import select
from workbench.questions.choosing.answer import Cases, Deciding
from workbench.questions.choosing.choice import still_contested
from workbench.questions.choosing.objective import key_of
from workbench.questions.comparison import comparable
from workbench.questions.groups import by_group
from workbench.questions.repeated_testing import curable
from workbench.questions.targets.judging import FEWEST_TO_TRUST, judged
from workbench.results.choices import TargetResult
from workbench.simulation.simulator import Effort, Simulator
from workbench.spec.load import PlannedAnalysis, precision_of


class Allocator:
    def __init__(
        self,
        simulator: Simulator,
        analyses: Sequence[PlannedAnalysis],
        deciding: Deciding,
        settings: Callable[[PlannedAnalysis], Settings],
    ) -> None:
        self.simulator, self.deciding, self.settings = simulator, deciding, settings
        self.analyses = [item for item in analyses if precision_of(item) or item.target or item.selects]
        self.allowance = deciding.allowance(simulator.name)
        self._cases: dict[int, Cases] = {}

    def look(self, index: int, effort: Effort) -> Sequence[Case]:
        simulator, scenario = self.simulator, self.simulator.points[index][0]
        try:
            table = simulator.table(index, effort)
        except WorkbenchError as error:  # the model itself fails, which the final analysis reports
            self._cases[index] = [(analysis, Case(scenario, error=DataError(str(error)))) for analysis in self.analyses]
            return []
        if index not in self._cases:
            self.deciding.learn(simulator.name, table, scenario)
        self._cases[index] = list(analyse(table, simulator.source, self.analyses, self.settings, scenario))
        return [case for analysis, case in self._cases[index] if precision_of(analysis)]

    def contested(self, sizes: Mapping[int, int]) -> set[int]:
        cases = [pair for index in sorted(self._cases) for pair in self._cases[index]]
        point = {key_of(case.scenario): index for index, own in self._cases.items() for _, case in own}
        wanted: set[int] = set()
        for analysis in self.analyses:
            own = [case for other, case in cases if other is analysis]
            if analysis.target and analysis not in self.deciding.constraints:
                risks = self.deciding.risks(analysis, cases)
                for case in own:
                    target, index = judged(case, analysis.target, risks), point[key_of(case.scenario)]
                    if self._could_decide(case, target) or (target.verdict == "met" and self._young(sizes[index])):
                        wanted.add(index)
            for group in by_group(own) if analysis.selects else ():
                wanted |= self._for_selection(analysis, group, [point[key_of(case.scenario)] for case in group], sizes)
        if any(analysis in self.analyses for analysis in self.deciding.constraints):
            with suppress(AnalysisError):  # the decision reports it
                options, _ = self.deciding.options(cases)
                points = [point[key_of(item.option.scenario)] for item in options]
                can_grow = [
                    sizes[index] < self.allowance.most
                    and any(
                        self._could_decide(case, target)
                        for (_, case), target in zip(item.option.cases, item.targets, strict=True)
                    )
                    for index, item in zip(points, options, strict=True)
                ]
                contested = {points[place] for place in still_contested(options, can_grow)}
                wanted |= contested
                met = [(item.cost, index) for index, item in zip(points, options, strict=True) if item.verdict == "met"]
                if met and not contested and self._young(sizes[choice := min(met)[1]]):
                    wanted.add(choice)
        return wanted

    def _young(self, size: int) -> bool:
        """A good result from a few runs may only mean that the bad day has not come yet."""
        return not self.allowance.lengthening and size < FEWEST_TO_TRUST

    def _curable(self, case: Case) -> bool:
        return curable(case, self.allowance.lengthening)

    def _could_decide(self, case: Case, target: TargetResult) -> bool:
        """Whether more runs could decide a target. They cannot if the uncertain inputs alone leave it open."""
        if target.verdict != "undecided" or not self._curable(case):
            return False
        draws = draws_of(case)
        return draws is None or target.effort_factor is not None or runs_would_help(draws)

    def _for_selection(
        self, analysis: PlannedAnalysis, cases: Sequence[Case], points: Sequence[int], sizes: Mapping[int, int]
    ) -> set[int]:
        """Of the leader and each rival, the one with fewer runs; and any whose result is in doubt."""
        keys = analysis.keys.compare
        assert keys and keys.indifference
        doubted = {
            index
            for index, case in zip(points, cases, strict=True)
            if (case.error or not case.outcomes[-1].estimate.reliable) and self._curable(case)
        }
        sound = [(index, case) for index, case in zip(points, cases, strict=True) if not case.error]
        try:
            field = comparable([case for _, case in sound], self.simulator.source.shares_seeds)
        except AnalysisError:
            return doubted
        found = select(
            field,
            keys.best == "highest",
            keys.indifference,
            self.deciding.confidence(analysis),
            len(self.allowance.looks),
        )
        leader, wanted = sound[found.leader][0], doubted
        if not found.rivals and self._young(sizes[leader]):
            wanted.add(leader)
        for place, (other, case) in enumerate(sound):
            gaps = draws_of_difference(case, sound[found.leader][1])
            if gaps and not runs_would_help(gaps):
                continue
            if place in found.rivals or (other != leader and field.doubted(place, found.leader)):
                wanted |= {index for index in (leader, other) if sizes[index] <= min(sizes[leader], sizes[other])}
        return wanted
