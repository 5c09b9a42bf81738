"""The JSON Schema of a spec, for completion and checking in editors."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from workbench.chain.table import STEPS
from workbench.spec.keys import Analysis, Experiment, Header, Source
from workbench.spec.models import MODELS

Schema = dict[str, Any]


def json_schema() -> Schema:
    models: set[type[BaseModel]] = {Header, Source, Analysis, Experiment, *MODELS.values()}
    models |= {step.options for step in STEPS.values()}
    _, bundle = models_json_schema([(model, "validation") for model in sorted(models, key=lambda m: m.__name__)])
    definitions = {name: _with_short_forms(schema) for name, schema in bundle["$defs"].items()}

    def reference(model: type[BaseModel]) -> Schema:
        return {"$ref": f"#/$defs/{model.__name__}"}

    with_options = {
        name: {"description": step.summary, "anyOf": [reference(step.options), {"type": "null"}]}
        for name, step in STEPS.items()
    }
    one_key = {"type": "object", "additionalProperties": False, "minProperties": 1, "maxProperties": 1}
    definitions["Step"] = {"anyOf": [{"enum": list(STEPS)}, one_key | {"properties": with_options}]}
    chain = _one_or_list({"$ref": "#/$defs/Step"})
    definitions["Analysis"]["properties"]["chain"] = chain | {"description": Analysis.model_fields["chain"].description}
    del definitions["Source"]["properties"]["data"]
    definitions["Analysis"]["properties"]["witness"]["anyOf"].append({"type": "string"})
    definitions["Analysis"]["properties"]["compare"]["anyOf"].append({"const": True})
    definitions["Experiment"]["properties"]["chains"]["additionalProperties"] = chain
    definitions["Source"]["properties"]["model"]["anyOf"] = [reference(model) for model in MODELS.values()]
    for name, model in MODELS.items():
        schema = definitions[model.__name__]
        listed = {key: _one_or_list(value) for key, value in schema["properties"].items()}
        schema |= {"properties": {"name": {"const": name}} | listed, "required": ["name", *schema.get("required", [])]}
    top = definitions.pop("Header")
    top["properties"]["crosscheck"] = {"enum": ["auto", "require", "off", False], "default": "auto"}
    for section, keys in (("sources", Source), ("analyses", Analysis), ("experiments", Experiment)):
        top["properties"][section]["additionalProperties"] = reference(keys)
    about = {"title": "Simulation Workbench spec", "description": "Version 1.", "$defs": definitions}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | top | about


def _one_or_list(item: Schema) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item}]}


def _with_short_forms(schema: Any) -> Any:
    """A list of names may be written as one name, and a number stands for its text in a command."""
    if isinstance(schema, list):
        return [_with_short_forms(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    bounds = {"ge": "minimum", "le": "maximum", "gt": "exclusiveMinimum", "lt": "exclusiveMaximum"}
    result = {bounds.get(key, key): _with_short_forms(value) for key, value in schema.items()}
    if result.get("type") == "array" and isinstance(item := result.get("items"), dict) and "type" in item:
        item = {"type": ["string", "number"]} if item == {"type": "string"} else item
        return {key: result[key] for key in ("description", "default") if key in result} | _one_or_list(item)
    return result
