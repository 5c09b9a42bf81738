"""A validation in sentences: the verdict, the numbers, and what would decide it."""

from workbench.questions.phrases import unit_of_change
from workbench.results.digits import plain, span, to_precision
from workbench.results.estimate import Estimate
from workbench.results.naming import given_amount, with_unit, within_sentence
from workbench.results.validation import Validation
from workbench.spec.load import PlannedAnalysis


def sentences(result: Validation, model: Estimate | None, analysis: PlannedAnalysis) -> str:
    """Give the verdict and the numbers behind it. `model` is None if a side has no result."""
    subject, real = within_sentence(analysis.subject), result.observed
    unjudged = f"The model cannot be judged against what was observed for {subject}."
    if model is None or real is None:
        return unjudged
    gap_unit = unit_of_change(analysis.unit)
    ours, theirs = (with_unit(_figure(side, result), analysis.unit) for side in (model, real))
    gap = with_unit(to_precision(result.estimate, result.std_error), gap_unit)
    numbers = (
        f"It gives {ours} against {theirs}, a difference of {gap} "
        f"({span(result.lower, result.upper, result.std_error)})."
    )
    if not result.reliable:
        return f"{unjudged} {numbers}"
    margin = given_amount(result.margin, gap_unit) if result.margin else ""
    if result.verdict == "agrees":
        return f"The model agrees with what was observed for {subject}, to within {margin}. {numbers}"
    if result.verdict == "differs":
        side = "high" if result.lower > 0 else "low"
        if margin:
            return f"The model is too {side} for {subject}, by more than the margin of {margin}. {numbers}"
        return f"The model is too {side} for {subject}. {numbers} Give a `margin` to say how much would matter."
    if not margin:
        return (
            f"The data show no clear difference between the model and what was observed for {subject}. {numbers} "
            "That does not prove that they agree: give a `margin` to test it."
        )
    return (
        f"It is undecided whether the model is within {margin} of what was observed for {subject}. {numbers} "
        f"{_remedy(model, real)}"
    )


def _figure(side: Estimate, result: Validation) -> str:
    """Round a side by its own error if that is smaller, so that a vague model does not blur what was observed."""
    if not side.std_error:
        return plain(side.estimate, 6)
    return to_precision(side.estimate, min(side.std_error, result.std_error or side.std_error))


def _remedy(model: Estimate, real: Estimate) -> str:
    if real.upper - real.lower >= model.upper - model.lower:
        return "Most of the uncertainty is in the observed figure, so more observations would help more than more runs."
    return "Most of the uncertainty is in the model's figure, so narrow its interval first."
