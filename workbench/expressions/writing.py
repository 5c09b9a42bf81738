"""Names and values as a spec must have them, for advice that can be pasted."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from workbench.expressions.syntax import parsed_or_none
from workbench.expressions.tree import Name

_YAML_WORDS = ("true", "false", "null", "yes", "no", "on", "off")


def in_expression(name: str) -> str:
    """Write the name of a column, in backticks if it could be read as anything else."""
    return name if parsed_or_none(name) == Name(name) else f"`{name}`"


def as_level(value: Any) -> Any:
    """Turn a cell into a level of a factor, as results store it."""
    if isinstance(value, float):
        return int(value) if value.is_integer() else value if math.isfinite(value) else str(value)
    return value if value is None or isinstance(value, int | str) else str(value)


def literal(value: object) -> str:
    return json.dumps(as_level(value), ensure_ascii=False)


def in_yaml(value: Any) -> str:
    """Write a value on one line. JSON is YAML, but plain words go unquoted, for looks."""
    if isinstance(value, list):
        return f"[{', '.join(map(in_yaml, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{in_yaml(key)}: {in_yaml(item)}' for key, item in value.items())}}}"
    if isinstance(value, str) and re.fullmatch(r"[^\W\d][\w./-]*", value) and value.lower() not in _YAML_WORDS:
        return value
    return json.dumps(value, ensure_ascii=not str(value).isprintable())


def as_keys(keys: Mapping[str, Any]) -> str:
    """Write keys for a message, each in backticks."""
    return " and ".join(f"`{name}: {in_yaml(value)}`" for name, value in keys.items())
