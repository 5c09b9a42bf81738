"""results.json: strict JSON, the same bytes for the same results, laid out for reading in a diff."""

import json
import math
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from typing import Any

from workbench.errors import DataError
from workbench.results.curve_text import is_long
from workbench.results.study import SCHEMA_VERSION, StudyResult

_on_one_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode


class _OneLine(dict[str, Any]):
    """A record that is not indented, since there are hundreds like it."""


def to_json(study: StudyResult) -> str:
    stored = {"schema_version": SCHEMA_VERSION} | _plain(study)
    long = {curve.analysis for curve in study.curves if is_long(curve)}
    for key, name in (("analyses", "name"), ("comparisons", "analysis")):
        stored[key] = [_OneLine(item) if item[name] in long else item for item in stored[key]]
    return _layout(stored, "") + "\n"


def dumps(value: Any) -> str:
    return _layout(_plain(value), "") + "\n"


def load(path: Path) -> StudyResult:
    from pydantic import TypeAdapter, ValidationError

    remedy = "Make it again with `workbench run`."
    try:
        stored = json.loads(path.read_bytes(), object_hook=_restore_infinities)
    except OSError as error:
        raise DataError(f"{path}: {error.strerror}. {remedy}") from error
    except (ValueError, RecursionError) as error:
        raise DataError(f"{path} is not valid JSON ({error}). {remedy}") from error
    version = stored.get("schema_version") if isinstance(stored, dict) else None
    if not isinstance(version, int):
        raise DataError(f"{path} has no `schema_version`, so it is not a results file. {remedy}")
    if version > SCHEMA_VERSION:
        raise DataError(f"{path} has schema version {version}, which is newer than this workbench. Upgrade it.")
    try:
        study = TypeAdapter(StudyResult).validate_python(stored)
    except ValidationError as error:
        first = error.errors()[0]
        raise DataError(f"{path}, {'.'.join(map(str, first['loc']))}: {first['msg']}. {remedy}") from error
    if any(not analysis.estimates and not analysis.error for analysis in study.analyses):
        raise DataError(f"{path} has an analysis with neither an estimate nor an error. {remedy}")
    return study


def _restore_infinities(record: dict[str, Any]) -> dict[str, Any]:
    if {"estimate", "lower", "upper"} <= record.keys():
        for key, infinity in (("lower", -math.inf), ("upper", math.inf), ("std_error", math.inf)):
            if record.get(key, 0) is None:
                record[key] = infinity
    return record


def _plain(value: Any) -> Any:
    """Turn results into dicts and lists, with None for a number that is not finite."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if is_dataclass(value):
        return {name: _plain(getattr(value, name)) for name in _field_names(value.__class__)}
    return value


@cache
def _field_names(kind: Any) -> list[str]:
    return [item.name for item in fields(kind)]


def _layout(value: Any, indent: str) -> str:
    """Indented JSON, but a list of numbers, a layer of a plot or a point of a long curve stays on one line."""
    inner = indent + " "
    if type(value) is dict and value and not {"kind", "x", "low"} <= value.keys():
        lines = [f"{_on_one_line(key)}: {_layout(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    return _on_one_line(value)
