"""The key `observed`: what is wrong with it, and how its source is measured."""

from collections.abc import Iterator, Mapping
from typing import Any

from workbench.chain.links import Chain
from workbench.errors import suggest
from workbench.spec.document import Fault
from workbench.spec.keys import Analysis, Source
from workbench.spec.sources import scenarios_of_model


def observed_faults(keys: Analysis, sources: Mapping[str, Source | None]) -> Iterator[Fault]:
    """Give the key within `observed` and the cause of each fault that shows without data."""
    assert keys.observed
    name, model = keys.observed.source, sources.get(keys.source)
    if name is None:
        has_several_values = not isinstance(keys.value, str) and len(keys.value) > 1
        if keys.by or keys.window or keys.sweep or has_several_values:
            remedy = "Give a `source`, or an analysis for each"
            yield ("mean",), f"one figure cannot stand for several values or groups. {remedy}"
    elif name not in sources:
        yield ("source",), f'there is no source "{name}". {suggest(name, sources)}'
    elif name == keys.source:
        yield ("source",), "this is the analysis's own source. Name the one with the real system's data"
    elif (source := sources[name]) and source.simulated:
        yield ("source",), f'"{name}" is a model. Name a source with the real system\'s data, from a file or a table'
    if model and model.simulated and not model.scenario:
        factors = list(dict.fromkeys(factor for levels, _ in scenarios_of_model(model) for factor in levels))
        for factor in (factor for factor in keys.observed.scenario if factor not in factors):
            yield ("scenario",), f'the model has no factor "{factor}". {suggest(factor, factors)}'


def observed_steps(keys: Analysis, chain: Chain, source: Source) -> list[Any]:
    """Give the entries of a chain that estimates the same quantity from the observed data.

    A model's warm-up, batches and controls say nothing of the real system, so a mean is left to `auto`.
    """
    assert keys.observed
    if keys.observed.chain is not None:
        return keys.observed.chain
    step = chain[-1].step
    if step.estimates != "mean":
        return keys.chain[-1:]
    has_runs = source.replication is not None
    return [step.name if step.needs_runs and step.any_horizon and has_runs else "auto"]  # runs may count equally


def observed_keys(keys: Analysis, source: Source) -> Analysis:
    """Give the keys that measure the observed source, without those that ask something of the model."""
    assert keys.observed
    unasked = dict.fromkeys(("precision", "target", "witness", "compare"))
    return keys.model_copy(update=unasked | {"source": keys.observed.source, "horizon": source.horizon or keys.horizon})
