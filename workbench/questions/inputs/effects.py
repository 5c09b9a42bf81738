"""The effects of a grid's factors, where the inputs are uncertain."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.errors import AnalysisError
from workbench.numerics.draws import FEWEST_DRAWS, combined, real_interval, shared_labels
from workbench.questions.comparison import Field
from workbench.questions.effects.answer import MOST_LEVELS, effects_of
from workbench.questions.effects.grid import Grid
from workbench.questions.pairs import ROUNDING
from workbench.results.choices import Effect, Scenario


def effects_over_draws(
    scenarios: Sequence[Scenario], field: Field, confidence: float
) -> tuple[list[Effect], dict[str, Any]]:
    """Work out each effect in each draw, and give it the interval for the real system. They hold together.

    The choices that were made come with them, for R.
    """
    effects, _ = effects_of(scenarios, field, confidence)
    if len(shared_labels(field.draws)) < FEWEST_DRAWS:
        raise AnalysisError(f"Effects need {FEWEST_DRAWS} draws of the inputs that every scenario shares. Set `draw`.")
    grid = Grid.of(scenarios, MOST_LEVELS)
    rounding = ROUNDING * max(np.abs(side.values).max() for side in field.draws)

    def widened(effect: Effect) -> Effect:
        draws = combined(field.draws, grid.weights(effect.levels).tolist())
        if np.abs(draws.values).max() <= rounding:
            draws = replace(draws, values=np.zeros_like(draws.values))
        found = real_interval(draws, grid.level_for(confidence, 2))
        return replace(effect, **vars(found), distinct=not found.lower <= 0 <= found.upper)

    return list(map(widened, effects)), {"units": "draws", **grid.for_r(effects)}
