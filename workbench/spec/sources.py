"""A source's scenarios, and the checks on a source that its keys alone cannot make."""

import itertools
import math
from collections.abc import Mapping
from typing import Any

from workbench import limits
from workbench.errors import suggest
from workbench.spec.document import Document, Given, Place
from workbench.spec.keys import Source
from workbench.spec.model_inputs import faults_of_uncertain, with_draws
from workbench.spec.models import MODELS
from workbench.spec.problems import validated
from workbench.spec.seeds import fault_of
from workbench.spec.varying import faults_of_vary


def grid(parameters: Mapping[str, Any]) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """Every combination of the parameters given as lists: the scenario, and all parameters in it."""
    axes = {name: levels for name, levels in parameters.items() if isinstance(levels, list)}
    points = [dict(zip(axes, levels, strict=True)) for levels in itertools.product(*axes.values())]
    return [
        (
            {name: str(level) if isinstance(level, list | dict) else level for name, level in point.items()},
            {**parameters, **point},
        )
        for point in points
    ]


def model_parameters(source: Source) -> dict[str, Any]:
    return {
        key: value for key, value in (source.model or source.parameters).items() if not (source.model and key == "name")
    }


def scenarios_of_model(source: Source) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """Each named scenario at each point of the grid: its factors, and all its parameters."""
    points = grid(model_parameters(source))
    named = [
        ({"scenario": name} | levels, parameters | (changes or {}))
        for name, changes in source.scenarios.items()
        for levels, parameters in points
    ]
    return named or points


def _with_seeds_checked(source: Source, document: Document, place: Place) -> Source:
    """Complain of seeds that do not suit the source. A list gives the number of replications, if no key does."""
    assert source.seeds is not None
    runs = (source.budget and source.budget.replications) or source.replications
    if fault := fault_of(source.seeds, runs or 1, in_r=bool(source.r)):
        document.complain(place, fault)
    if not source.shares_seeds:
        document.complain(place, "every scenario gets these seeds. Remove them, or `common_random_numbers: false`")
    if runs is None and isinstance(source.seeds, list):
        return source.model_copy(update={"replications": len(source.seeds)})
    return source


def _with_uncertain_checked(source: Source, document: Document, place: Place) -> Source:
    if source.drawn and not source.simulated:
        document.complain(
            (*place, "uncertain"), "a table's inputs were drawn already. List their columns, as in [a, b]"
        )
    elif source.drawn:
        source = with_draws(source)
        for key, fault in faults_of_uncertain(source):
            document.complain((*place, *key), fault)
    elif source.simulated and source.uncertain:
        example = "{distribution: normal, mean: 5, sd: 1} or {source: timings, value: mean(minutes)}"
        document.complain((*place, "uncertain"), f"say what is known of each input of a model, as in name: {example}")
    elif source.repeats:
        document.complain((*place, "repeats"), "this is for a model with `uncertain` inputs. Use `replications`")
    return source


def check_source(raw: Any, document: Document, place: Place) -> Source | None:
    source = validated(Source, raw, document, place)
    if source is None:
        return None
    if source.data is not None and not isinstance(source.data, Given):
        document.complain((*place, "data"), "this is for a DataFrame in Python. In a file, use `path`")
    axes = [levels for levels in model_parameters(source).values() if isinstance(levels, list)]
    if not 1 <= math.prod(map(len, axes)) * max(1, len(source.scenarios)) <= limits.SCENARIOS or any(
        len(set(map(repr, a))) < len(a) for a in axes
    ):
        message = f"lists of parameter values must give 1 to {limits.SCENARIOS:,} scenarios, without repeats"
        document.complain(place, message)
        return None
    source = _with_uncertain_checked(source, document, place)
    if source.vary is not None:
        for key, fault in faults_of_vary(source, [parameters for _, parameters in scenarios_of_model(source)]):
            document.complain((*place, *key), fault)
    if source.seeds is not None:
        return _with_seeds_checked(source, document, (*place, "seeds"))
    if source.model is None:
        return source
    name = source.model.get("name")
    if not isinstance(name, str) or name not in MODELS:
        document.complain((*place, "model", "name"), f"unknown model. {suggest(name, MODELS)}")
        return None
    model = MODELS[name]
    exact = [] if source.drawn else scenarios_of_model(source)  # the others are checked with their draws
    if not all(validated(model, values, document, (*place, "model")) for _, values in exact):
        return None
    budget = source.budget
    runs = (budget and budget.replications) or source.replications or 1
    size = runs * ((budget and budget.length) or source.length or 1)
    if model.terminating != (source.length is None):
        advice = "gives one row for each replication. Remove `length`" if model.terminating else "needs a `length`"
        document.complain((*place, "length"), f"the model `{name}` {advice}")
    elif size > limits.MODEL_VALUES:
        message = f"{size:,} values in one scenario pass the limit of {limits.MODEL_VALUES:,}. Simulate less"
        document.complain((*place, "length"), message)
    return source
