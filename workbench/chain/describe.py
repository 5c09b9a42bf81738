"""The keys of an options model in words, for `workbench methods` and the reference pages."""

import json
import typing
from collections.abc import Iterator
from typing import Any, Literal

from pydantic import BaseModel


def option_rows(model: type[BaseModel]) -> Iterator[tuple[str, str, str]]:
    """Each key with its default and its meaning."""
    for key, field in sorted(model.model_fields.items(), key=lambda item: item[0] == "precision"):
        default = (
            "required"
            if field.is_required()
            else ""
            if field.default in (None, "", [], {})
            else json.dumps(field.default).replace('"', "")
        )
        choices = list(_choices(field.annotation))
        listed = f" One of {', '.join(f'`{choice}`' for choice in choices)}." if len(choices) > 1 else ""
        yield key, default, f"{field.description}{listed}"


def _choices(annotation: Any) -> Iterator[Any]:
    if typing.get_origin(annotation) is Literal:
        yield from typing.get_args(annotation)
    else:
        for argument in typing.get_args(annotation):
            yield from _choices(argument)
