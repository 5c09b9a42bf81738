"""A source's scenarios, and the rules on which of its keys go together."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any

from workbench import limits
from workbench.errors import suggest
from workbench.spec.document import Document, Given, Place
from workbench.spec.keys import Reading, Source
from workbench.spec.model_inputs import SUPPLIED, faults_of_uncertain, is_unused_by_command, with_draws
from workbench.spec.models import MODELS
from workbench.spec.problems import validated
from workbench.spec.seeds import fault_of
from workbench.spec.varying import faults_of_vary


def grid(parameters: Mapping[str, Any]) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """List every combination of the parameters given as lists: the scenario, and all parameters in it."""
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
    return {key: value for key, value in source.settings.items() if not (source.model and key == "name")}


def scenarios_of_model(source: Source) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """List each named scenario at each point of the grid: its factors, and all its parameters."""
    points = grid(model_parameters(source))
    named = [
        ({"scenario": name} | levels, parameters | (changes or {}))
        for name, changes in source.scenarios.items()
        for levels, parameters in points
    ]
    return named or points


def _foreign_keys(source: Source) -> set[str]:
    """Name the keys that do not apply to this kind of source."""
    foreign = set() if source.runs_code else {"parameters", "seeds", "timeout", "depends"}
    if source.simulated:
        foreign |= {"replication", "draw"}
        return foreign if source.command else foreign | Reading.model_fields.keys()
    foreign |= {"replications", "length", "budget", "scenarios", "repeats", "vary"}
    return foreign if source.path else foreign | (Reading.model_fields.keys() - {"date_format", "decimal"})


def _conflicts(source: Source) -> Iterator[str]:
    """Yield each way in which the keys, though sound one by one, do not make a source."""
    if misplaced := _foreign_keys(source) & source.model_fields_set:
        yield f"`{min(misplaced)}` does not apply to a source with `{source.kind}`. Remove it"
    if source.path is not None and not (source.path and all(source.path)):
        yield "`path` is empty. Name a file"
    if isinstance(source.python, str) and not (source.model_file or "").endswith(".py"):
        yield "`python` must be `file.py:function`"
    budget = source.budget
    if budget and budget.length and (source.length is None or source.length > budget.length):
        yield "`budget.length` needs a `length` to start from, no larger than itself"
    if budget and budget.replications and (source.replications or 2) > budget.replications:
        yield "`budget.replications` is smaller than the replications to start with"
    yield from _conflicts_of_parameters(source)


def _conflicts_of_parameters(source: Source) -> Iterator[str]:
    changed = source.changed_by_scenarios
    axes = {name: levels for name, levels in source.settings.items() if isinstance(levels, list)}
    if source.scenarios and (twice := (changed | {"scenario"}) & axes.keys()):
        yield f"`{min(twice)}` has a list of values and is also set by `scenarios`. Keep one"
    if unused := [name for name in sorted(changed) if is_unused_by_command(source, name)]:
        yield f"`scenarios` sets `{unused[0]}`, but the command has no {{{unused[0]}}}. Check its spelling"
    if reserved := (source.parameters.keys() | changed).intersection(SUPPLIED):
        yield f"the parameter `{min(reserved)}` is supplied by the workbench. Remove or rename it"
    count = math.prod(map(len, axes.values())) * max(1, len(source.scenarios))
    has_repeats = any(len(set(map(repr, levels))) < len(levels) for levels in axes.values())
    if has_repeats or not 1 <= count <= limits.SCENARIOS:
        yield f"lists of parameter values must give 1 to {limits.SCENARIOS:,} scenarios, without repeats"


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
        document.complain_of(place, faults_of_uncertain(source))
    elif source.simulated and source.uncertain:
        example = "{distribution: normal, mean: 5, sd: 1} or {source: timings, value: mean(minutes)}"
        document.complain((*place, "uncertain"), f"say what is known of each input of a model, as in name: {example}")
    elif source.repeats:
        document.complain((*place, "repeats"), "this is for a model with `uncertain` inputs. Use `replications`")
    return source


def check_source(raw: Any, document: Document, place: Place) -> Source | None:
    """Build a source, and complain of its faults. None if they leave it unfit for checking its analyses."""
    source = validated(Source, raw, document, place)
    if source is None:
        return None
    if conflict := next(_conflicts(source), None):
        document.complain(place, conflict)
        return None
    if source.data is not None and not isinstance(source.data, Given):
        document.complain((*place, "data"), "this is for a DataFrame in Python. In a file, use `path`")
    source = _with_uncertain_checked(source, document, place)
    if source.vary is not None:
        document.complain_of(
            place, faults_of_vary(source, [parameters for _, parameters in scenarios_of_model(source)])
        )
    if source.seeds is not None:
        return _with_seeds_checked(source, document, (*place, "seeds"))
    return source if source.model is None else _with_model_checked(source, document, place)


def _with_model_checked(source: Source, document: Document, place: Place) -> Source | None:
    """Check the name, the parameters and the size of a built-in model."""
    assert source.model is not None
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
