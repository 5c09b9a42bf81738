"""How a study's experiment was set up, as plain data for results.json. The fits tell of runs, horizon and warm-up."""

import json
import math
import reprlib
from typing import Any

from workbench.methods.warmup.steps import Warmup
from workbench.options import Strict
from workbench.spec.keys import Source
from workbench.spec.load import PlannedAnalysis, Spec
from workbench.spec.sources import scenarios_of_model

# The keys that bear on what was run and on what was measured. How a file is read does not.
_SOURCE_KEYS = {
    *("replication", "time", "since", "until", "where", "derive", "entities", "missing"),
    *("length", "budget", "seeds", "uncertain", "repeats", "vary"),
}
_MEASURE_KEYS = {"where", "weight", "time_weighted", "initial", "after_end", "by", "window", "sweep", "observed"}
_LONGEST_VALUE = 2000  # characters of one parameter, which may be a whole table


def design_of(spec: Spec) -> dict[str, Any]:
    """Record each source that is analysed or observed, and the definition of each measure."""
    used = [analysis.keys.source for analysis in spec.analyses]
    used += [own.source for analysis in spec.analyses if (own := analysis.keys.observed) and own.source]
    return {
        "sources": {name: _source(spec.sources[name]) for name in dict.fromkeys(used)},
        "measures": {analysis.name: _measure(analysis) for analysis in spec.analyses},
    }


def _measure(analysis: PlannedAnalysis) -> dict[str, Any]:
    """Record a measure's keys, and a warm-up that opens its chain. Shaping may delete that, unseen by the fit."""
    first = analysis.chain[0].options
    warmup = {"warmup": _given(first, set(Warmup.model_fields))} if isinstance(first, Warmup) else {}
    return _given(analysis.keys, _MEASURE_KEYS) | warmup


def _source(source: Source) -> dict[str, Any]:
    record = {"simulated": source.simulated, "common_random_numbers": source.shares_seeds}
    if not source.simulated:
        return record | _given(source, _SOURCE_KEYS)
    scenarios = [
        {"scenario": _plain(scenario), "parameters": {name: _abridged(value) for name, value in parameters.items()}}
        for scenario, parameters in scenarios_of_model(source)
    ]
    return record | _given(source, _SOURCE_KEYS) | {"model": _model(source), "scenarios": scenarios}


def _model(source: Source) -> str:
    if source.model:
        return f"the built-in model {source.model['name']}"
    if source.command:
        return f"the program {source.command[0]}"
    function = source.r or source.python
    return f"the model {function}" if isinstance(function, str) else "a Python function"


def _given(keys: Strict, names: set[str]) -> dict[str, Any]:
    """Pick those of the keys that the spec sets."""
    given = keys.model_dump(include=names, exclude_defaults=True, by_alias=True, warnings=False)
    return {name: _plain(value) for name, value in given.items()}


def _plain(value: Any) -> Any:
    """Turn a value into one that JSON can hold."""
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else str(value)
    return value if isinstance(value, int | str | None) else reprlib.repr(value)


def _abridged(value: Any) -> Any:
    plain = _plain(value)
    return plain if len(json.dumps(plain)) <= _LONGEST_VALUE else reprlib.repr(plain)
