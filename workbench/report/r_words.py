"""Remedies that are worded as keys of a spec, reworded as the arguments of `wb_analyse()`."""

import json
import re
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from workbench.chain.table import STEPS
from workbench.errors import SpecError
from workbench.spec.keys import Analysis, Header, Source
from workbench.spec.yaml_text import parse_yaml

_HOLDERS: tuple[type[BaseModel], ...] = (Source, Analysis, Header, *(step.options for step in STEPS.values()))
_ARGUMENTS = {key for holder in _HOLDERS for key in holder.model_fields}
_KEY_AND_VALUE = re.compile(r"`([a-z_]+): ([^`\n]+)`(?: on the (?:source|analysis)\b(?!'))?")
_PLAIN_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.]*")


def as_arguments(text: str) -> str:
    """Turn each `missing: drop` into `missing = "drop"`. What is no key of a spec stays as it is."""

    def reworded(match: re.Match[str]) -> str:
        if match[1] not in _ARGUMENTS:
            return match[0]
        try:
            value = parse_yaml(f"{match[1]}: {match[2]}", "").value[match[1]]
        except SpecError:
            return match[0]
        return f"`{match[1]} = {_in_r(value)}`"

    return _KEY_AND_VALUE.sub(reworded, text)


def _in_r(value: Any) -> str:
    if isinstance(value, Mapping):
        items = (f"{key if _PLAIN_NAME.fullmatch(key) else _in_r(key)} = {_in_r(own)}" for key, own in value.items())
        return f"list({', '.join(items)})"
    if isinstance(value, list):
        return f"list({', '.join(map(_in_r, value))})"
    if value is None:
        return "NULL"
    return str(value).upper() if isinstance(value, bool) else json.dumps(value, ensure_ascii=False)
