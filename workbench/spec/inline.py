"""The arguments of `workbench.analyse`, as a spec."""

import os
from collections.abc import Mapping
from typing import Any

from workbench.chain.links import DEFAULT_VALUE
from workbench.chain.table import STEPS
from workbench.errors import SpecError, suggest
from workbench.expressions.syntax import parsed_or_none
from workbench.expressions.tree import names_in
from workbench.options import as_list
from workbench.spec.keys import Analysis, Source
from workbench.spec.load import Spec, load_inline

_TOP_KEYS = (
    "title", "description", "confidence", "seed", "simultaneous", "crosscheck", "decision", "labels", "figures",
)  # fmt: skip
_OBSERVED = "observed"  # the name of its source
_SHARED_WITH_OBSERVED = (
    "replication",
    "time",
    "since",
    "until",
    "entities",
    "observation",
    "derive",
    "missing",
    "horizon",
)


def _option_names(method: Any) -> list[str]:
    return list(STEPS[method].options.model_fields) if isinstance(method, str) and method in STEPS else []


def own_options(method: Any) -> set[str]:
    """Name the arguments that go to this method although an analysis has a key of that name, as `area`'s `weight`."""
    return {"weight"}.intersection(_option_names(method))


def inline_spec(data: Any, value: Any, method: Any, keys: Mapping[str, Any]) -> Spec:
    """Make a spec of one source and one analysis. Keys that are of neither are the method's options."""
    if "chain" in keys:
        if method != "auto":
            raise SpecError("`chain` and `method` are two names for one thing. Give the chain as `method` alone.")
        chain = as_list(keys["chain"])
        return inline_spec(data, value, chain, {key: item for key, item in keys.items() if key != "chain"})
    taken = {*_TOP_KEYS, *own_options(method)}
    analysis = {key: item for key, item in keys.items() if key in Analysis.model_fields.keys() - taken}
    source = {key: item for key, item in keys.items() if key in Source.model_fields and key not in analysis}
    top = {key: keys[key] for key in _TOP_KEYS if key in keys}
    options = {key: item for key, item in keys.items() if key not in analysis | source | top}
    known = [*Source.model_fields, *Analysis.model_fields, *_TOP_KEYS, *_option_names(method)]
    if unknown := [key for key in options if key not in known]:
        raise SpecError(f'There is no argument "{unknown[0]}". {suggest(unknown[0], known)}')
    if _chooses_scenarios(keys):
        source["where"] = analysis.pop("where")
    if "witness" in keys:
        top.setdefault("crosscheck", "auto")
    name = value if isinstance(value, str) else "result"
    if isinstance(top.get("figures"), Mapping) and isinstance(value, list | tuple | Mapping):
        top["figures"] = {key: _with_full_names(figure, name, list(value)) for key, figure in top["figures"].items()}
    analysis |= {"source": "data", "chain": [{method: options}] if isinstance(method, str) else method}
    if not (isinstance(value, str) and value == DEFAULT_VALUE):
        analysis["value"] = value
    sources = {"data": source | _held(data)}
    observed = analysis.get("observed")
    real = observed.get("source") if isinstance(observed, Mapping) else None
    if real is not None and not (isinstance(real, str) and real in sources):
        sources[_OBSERVED] = _observed_source(real, keys)
        analysis["observed"] = {**analysis["observed"], "source": _OBSERVED}
    return load_inline({"version": 1, "crosscheck": "off", **top, "sources": sources, "analyses": {name: analysis}})


def _held(data: Any) -> dict[str, Any]:
    """Give the key of a source that holds these data, or their paths."""
    first = data[0] if isinstance(data, list | tuple) and data else data
    return {"path" if isinstance(first, str | os.PathLike) else "data": data}


def _observed_source(real: Any, keys: Mapping[str, Any]) -> dict[str, Any]:
    """Make the source of what was observed. It is laid out as the model's data are, but for the keys that it gives."""
    has_keys = isinstance(real, Mapping) and ("data" in real or "path" in real)
    own = dict(real) if has_keys else _held(real)
    shared = {key: keys[key] for key in _SHARED_WITH_OBSERVED if key in keys}
    columns = list(getattr(own.get("data"), "columns", ()))
    if factors := [name for name in as_list(keys.get("scenario") or []) if name in columns]:
        shared["scenario"] = factors
    return {key: item for key, item in (shared | own).items() if item is not None}


def _chooses_scenarios(keys: Mapping[str, Any]) -> bool:
    """Whether `where` reads only the scenarios' factors, so that it keeps or drops each scenario whole."""
    where = keys.get("where")
    node = parsed_or_none(where) if isinstance(where, str) else None
    names = names_in(node) if node else []
    return bool(names) and all(name in as_list(keys.get("scenario") or []) for name in names)


def _with_full_names(figure: Any, analysis: str, values: list[Any]) -> Any:
    """Let a figure name the caller's values, since the caller gave no analysis a name."""
    if not isinstance(figure, Mapping) or figure.get("analyses") is None:
        return figure
    names = [f"{analysis}[{name}]" if name in values else name for name in as_list(figure["analyses"])]
    return {**figure, "analyses": names}
