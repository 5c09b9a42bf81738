"""pydantic's validation errors, as sentences with the nearest valid spelling."""

import re
import typing
from collections.abc import Iterator
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from workbench.errors import suggest
from workbench.spec.document import Document, Place

Validated = TypeVar("Validated", bound=BaseModel)
_EXPECTED = {
    **dict.fromkeys(["model_type", "dict_type", "model_attributes_type"], "keys with values, as in {key: value}"),
    **dict.fromkeys(["int_type", "int_parsing", "int_from_float"], "a whole number"),
    **dict.fromkeys(["float_type", "float_parsing", "finite_number"], "a number"),
    **dict.fromkeys(["bool_type", "bool_parsing"], "true or false"),
    **dict.fromkeys(["list_type", "tuple_type"], "a list"),
    "string_type": "text",
}


def validated(model: type[Validated], value: Any, document: Document, place: Place) -> Validated | None:
    """The model built from `value`, or None after adding every problem to the document."""
    try:
        return model.model_validate(value)
    except ValidationError as failure:
        found: dict[Place, str] = {}
        suggested = set()
        for error in sorted(failure.errors(), key=lambda error: error["type"] == "missing"):
            inner = _real_place(error["loc"], value, error["type"] == "missing")
            message = _message(error, _keys_beside(model, inner))
            suggested |= {(*inner[:-1], key) for key in re.findall(r'Did you mean "(\w+)"', message)}
            # A misspelt key is one problem, not also a missing one.
            if error["type"] != "missing" or inner not in suggested:
                found.setdefault(inner, message)
        for inner, message in found.items():
            if not any(other[: len(inner)] == inner != other for other in found):
                document.complain((*place, *inner), message)
        return None


def _message(error: Any, keys: list[str]) -> str:
    kind, given = error["type"], error["input"]
    shown = "nothing" if given is None else repr(given)[:60]
    if kind == "extra_forbidden":
        return f"unknown key. {suggest(error['loc'][-1], keys, most=40)}"
    if kind == "missing":
        return "this key is required. Add it"
    if kind == "literal_error":
        choices = [choice.strip("'") for choice in re.split(", | or ", error["ctx"]["expected"])]
        return f"{shown} is not allowed. {suggest(given, choices, most=40)}"
    if kind in _EXPECTED:
        return f"expected {_EXPECTED[kind]}, but found {shown}"
    if kind == "value_error":
        return str(error["ctx"]["error"])
    return f"{error['msg'].replace('Input should', 'it must')}, but found {shown}"


def _real_place(location: Place, value: Any, missing: bool) -> Place:
    """pydantic's location without the names of union members, which are not keys of the spec."""
    place = []
    for index, part in enumerate(location):
        if (isinstance(value, dict) and part in value) or (isinstance(value, list) and part in range(len(value))):
            value = value[part]  # type: ignore[index]
            place.append(part)
        elif missing and index == len(location) - 1:
            place.append(part)
    return tuple(place)


def _keys_beside(model: type[BaseModel], place: Place) -> list[str]:
    for part in place[:-1]:
        if part in model.model_fields:
            model = next(_models_in(model.model_fields[str(part)].annotation), model)
    return list(model.model_fields)


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in typing.get_args(annotation):
        yield from _models_in(argument)
