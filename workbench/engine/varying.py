"""The runs that `vary` asks for. They are analysed as the study's own are, and kept apart from its scenarios."""

from collections.abc import Callable, Mapping, Sequence

from workbench.chain.runner import Case, Settings
from workbench.engine.cases import ShapedCase, analyse
from workbench.errors import WorkbenchError
from workbench.questions.asking import Asking
from workbench.questions.sensitivity.variation import Variation, place_of
from workbench.simulation.simulator import Effort, Simulator
from workbench.spec.load import PlannedAnalysis, Spec
from workbench.spec.varying import changes_of


def planned_variations(spec: Spec) -> list[Variation]:
    used = dict.fromkeys(analysis.keys.source for analysis in spec.analyses)
    return [Variation(name, change, Asking(spec, None)) for name in used for change in changes_of(spec.sources[name])]


def run_variation(
    variation: Variation,
    simulator: Simulator,
    efforts: Mapping[int, Effort],
    analyses: Sequence[PlannedAnalysis],
    settings: Callable[[PlannedAnalysis], Settings],
) -> None:
    """Fill in its cases. Each scenario gets as many runs as it had, with the same seeds and draws."""
    change, points = variation.change, {}
    for index in efforts:
        scenario, parameters = simulator.points[index]
        base = parameters[change.input]
        variation.settings.append((scenario, base, level := change.level_from(base)))
        points[index] = index if level == base else simulator.with_change(index, change.input, level)
    simulator.simulate({points[index]: effort for index, effort in efforts.items()})
    for index, effort in efforts.items():
        scenario = simulator.points[index][0]
        try:
            table = simulator.table(points[index], effort)
        except WorkbenchError as error:
            found = [(analysis, Case(scenario, error=error)) for analysis in analyses]
        else:
            variation.asking.deciding.learn(variation.source, table, scenario)
            found = list(analyse(table, simulator.source, analyses, settings, scenario))
        for analysis, case in found:
            if isinstance(case, ShapedCase):
                case.release_data()
            variation.asking.cases[analysis.name].append(case)
            variation.cases[place_of(analysis.name, case)] = case
