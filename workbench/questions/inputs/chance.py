"""The chance that the real system meets a target."""

import math
from dataclasses import replace

from workbench.numerics.draws import Draws
from workbench.questions.phrases import whole_percent
from workbench.results.choices import TargetResult
from workbench.results.estimate import Estimate

NEXT_STEP = 4  # times as many runs


def with_chance(result: TargetResult, draws: Draws, estimate: Estimate) -> TargetResult:
    """Add the share of draws in which the target is met. If it is undecided, say whether runs could decide it."""
    low = -math.inf if result.at_least is None else result.at_least
    high = math.inf if result.at_most is None else result.at_most
    chance = float(((low <= draws.true_means) & (draws.true_means <= high)).mean())
    result = replace(result, chance=chance)
    if result.verdict != "undecided" or not estimate.reliable or not draws.variance:
        return result
    result = replace(result, effort_factor=None, runs_needed=None, least_factor=None, most_factor=None)
    opening = f"The target of {result.wording} is undecided. It is met in {whole_percent(chance)} of the draws."
    if not draws.has_repeats:
        advice = "More draws will not decide it. If the model is random, several runs for each draw may."
    elif min(chance, 1 - chance) > (1 - estimate.confidence) / 2:
        advice = "More runs are unlikely to decide it: the inputs must be known better."
    else:
        result = replace(
            result, effort_factor=NEXT_STEP, least_factor=NEXT_STEP, runs_needed=NEXT_STEP * len(draws.values)
        )
        advice = f"More runs may decide it. As a next step, make {result.runs_needed:,} in all."
    return replace(result, message=f"{opening} {advice}")
