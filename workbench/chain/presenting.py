"""What reports say of a stored estimate. Only the step that wrote an entry of `details` knows what it means."""

import math
from collections.abc import Sequence
from typing import Any

from workbench.chain.table import STEPS
from workbench.methods.citations import Citation
from workbench.methods.step import Presenter, SideEstimate, SideTable
from workbench.results.digits import plain
from workbench.results.estimate import Estimate

_TRANSFORMS = "transforms"  # the entry in which the runner lists the steps before the estimator
_DETAIL_NAMES = {"skewness": "skewness of the mean (not of single values)"}


def presenter_of(method: str) -> Presenter:
    """Results may come from a later release, with a method that this one lacks."""
    return STEPS[method].presenter if method in STEPS else Presenter()


def statistic_of(result: Estimate) -> str:
    """What is estimated, where that is not a mean."""
    return presenter_of(result.method).statistic(result.details)


def is_mean(result: Estimate) -> bool:
    return result.method in STEPS and STEPS[result.method].estimates == "mean"


def precision_need(result: Estimate) -> tuple[bool, float]:
    """Whether any precision asked for is met, and the runs or observations that it needs."""
    plan = result.details.get("precision", {"met": True})
    return plan["met"], 0 if plan["met"] else plan.get("replications_needed", plan.get("observations_needed", math.inf))


def method_text(result: Estimate) -> tuple[str, tuple[Citation, ...]]:
    """How the estimate was made, and the works behind that."""
    presenter, step = presenter_of(result.method), STEPS.get(result.method)
    text, cites = presenter.description(result.details), presenter.cites(result.details)
    if step and not text:
        text, cites = step.description, step.cites
    if result.lower == result.upper and result.df is None and result.details.get("variance_parameter") == 0:
        return "Every value was the same, so the estimate is that value and no variance was estimated.", ()
    if result.runs == 1 and result.horizon == "terminating" and math.isinf(result.std_error):
        return "The value is that of a single run, which gives no interval.", ()
    if result.details.get("interval") == "adjusted":
        text += " The interval was then adjusted for the skew of the output."
    return text, cites


def data_sentences(result: Estimate) -> list[str]:
    """What the chain did to the data on their way to this estimate."""
    steps = [(details["step"], details) for details in result.details.get(_TRANSFORMS, ())]
    steps.append((result.method, result.details))
    return [sentence for name, details in steps for sentence in presenter_of(name).sentences(details)]


def side_estimates(result: Estimate) -> list[SideEstimate]:
    return presenter_of(result.method).side_estimates(result)


def side_tables(result: Estimate) -> list[SideTable]:
    return presenter_of(result.method).side_tables(result.details)


def listed_details(result: Estimate) -> dict[str, Any]:
    """Give the details that a table can show, under the names that a reader needs."""
    hidden = (_TRANSFORMS, *presenter_of(result.method).bulky)
    shown = {key: value for key, value in result.details.items() if value is not None and key not in hidden}
    return {_DETAIL_NAMES.get(key, key): value for key, value in shown.items()}


def distinct_name(result: Estimate, chain: Sequence[Estimate]) -> str:
    """The method's name. Where a chain has it several times, with the first setting that tells this one apart."""
    alike = [other.details for other in chain if other.method == result.method]
    if len(alike) > 1:
        for key, setting in result.details.items():
            if isinstance(setting, str | int | float) and sum(other.get(key) == setting for other in alike) == 1:
                return f"{result.method} ({key}: {plain(setting)})"
    return result.method
