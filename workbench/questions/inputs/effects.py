"""The effects of a grid's factors, where the inputs are uncertain."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.errors import AnalysisError
from workbench.numerics.draws import FEWEST_DRAWS, combined, real_interval, shared_labels
from workbench.questions.comparison import Field
from workbench.results.choices import Effect, Scenario


def effects_over_draws(
    effects: Sequence[Effect], scenarios: Sequence[Scenario], field: Field, confidence: float
) -> list[Effect]:
    """Work out each effect in each draw, and give it the interval for the real system. They hold together."""
    sides = [side.outcome.draws for side in field.sides if side.outcome.draws]
    if len(shared_labels(sides)) < FEWEST_DRAWS:
        raise AnalysisError(f"Effects need {FEWEST_DRAWS} draws of the inputs that every scenario shares. Set `draw`.")
    pairs = {name: math.comb(len({scenario[name] for scenario in scenarios}), 2) for name in scenarios[0]}
    family = sum(math.prod(pairs[name] for name in effect.levels) for effect in effects)

    def widened(effect: Effect) -> Effect:
        signs = np.array([_sign(effect, scenario) for scenario in scenarios])
        weights = signs * 2 ** len(effect.levels) / np.count_nonzero(signs)
        found = real_interval(combined(sides, weights.tolist()), 1 - (1 - confidence) / family)
        return replace(effect, **vars(found), distinct=not found.lower <= 0 <= found.upper)

    return list(map(widened, effects))


def _sign(effect: Effect, scenario: Scenario) -> int:
    return math.prod((scenario[name] == to) - (scenario[name] == start) for name, (start, to) in effect.levels.items())
