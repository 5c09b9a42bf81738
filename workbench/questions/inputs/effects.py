"""The effects of a grid's factors, where the inputs are uncertain."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.errors import AnalysisError
from workbench.numerics.draws import FEWEST_DRAWS, combined, real_interval, shared_labels
from workbench.questions.comparison import Field
from workbench.questions.effects.answer import MOST_LEVELS
from workbench.questions.effects.grid import Grid
from workbench.results.choices import Effect, Scenario


def effects_over_draws(
    effects: Sequence[Effect], scenarios: Sequence[Scenario], field: Field, confidence: float
) -> list[Effect]:
    """Work out each effect in each draw, and give it the interval for the real system. They hold together."""
    sides = [side.outcome.draws for side in field.sides if side.outcome.draws]
    if len(shared_labels(sides)) < FEWEST_DRAWS:
        raise AnalysisError(f"Effects need {FEWEST_DRAWS} draws of the inputs that every scenario shares. Set `draw`.")
    grid = Grid.of(scenarios, MOST_LEVELS)

    def widened(effect: Effect) -> Effect:
        found = real_interval(combined(sides, grid.weights(effect.levels).tolist()), grid.level_for(confidence, 2))
        return replace(effect, **vars(found), distinct=not found.lower <= 0 <= found.upper)

    return list(map(widened, effects))
