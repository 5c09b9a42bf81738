"""results.json: strict JSON, the same bytes for the same results, laid out for reading in a diff."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

from workbench.errors import DataError
from workbench.results.study import SCHEMA_VERSION, StudyResult


def to_json(study: StudyResult) -> str:
    return dumps({"schema_version": SCHEMA_VERSION} | asdict(study))


def dumps(value: Any) -> str:
    return _layout(_finite(value), "") + "\n"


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


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _layout(value: Any, indent: str) -> str:
    """Indented JSON, but a list of numbers or a layer of a plot stays on one line."""
    inner = indent + " "
    if isinstance(value, dict) and value and not {"kind", "x", "low"} <= value.keys():
        lines = [f"{json.dumps(key, ensure_ascii=False)}: {_layout(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(inner + line for line in lines) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
