"""YAML text to plain values, with the line of every key.

Scalars follow YAML 1.2, not PyYAML's 1.1: `1e5` is a number, `010` is ten, and `no`, `off` and dates stay text until a
key that takes true or false reads them.
"""

import re
from typing import Any

import yaml

from workbench import limits
from workbench.errors import SpecError
from workbench.spec.document import Document, Place

_WHOLE = re.compile(r"[-+]?[0-9][0-9_]{0,30}")
_DECIMAL = re.compile(r"[-+]?([0-9][0-9_]*\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False, ".inf": float("inf"), ".nan": float("nan")}
# What these keys hold is always text, so that `title: 1.10` keeps its zero.
_TEXT_KEYS = {
    "title",
    "description",
    "label",
    "unit",
    "path",
    "command",
    "value",
    "where",
    "source",
    "minimise",
    "maximise",
}
_PLAIN_TAGS = re.compile(r"tag:yaml.org,2002:(str|int|float|bool|null|timestamp|seq|map|merge|value|yaml)")


def parse_yaml(text: str, name: str, place: Place = ()) -> Document:
    """`place` is where in a spec the text will stand, if it is not a whole spec."""
    document = Document(name)
    text = re.sub(r"(?<=[:-])\u00a0", " ", text)  # as pasted from a web page
    try:
        _check_depth(text, name)
        root = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark else 1
        shown = "".join(text.splitlines()[line - 1 : line])
        hint = (
            "Indent with spaces, not tabs." if "\t" in shown else "Check the indentation, and quote text with : or #."
        )
        cause = " ".join(part for part in (error.context, error.problem) if part)
        raise SpecError(f"{name}, line {line}: not valid YAML ({cause}). {hint}\n    {shown[:200]}") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise SpecError(f"{name} is not a YAML text file ({str(error).splitlines()[0]}).") from None
    if root is not None:
        document.lines[()] = root.start_mark.line + 1
        document.value = _Builder(document).build(root, place, 0)
    return document


def _check_depth(text: str, name: str) -> None:
    """PyYAML composes by recursion, so the depth is checked on its events first."""
    depth = 0
    for event in yaml.parse(text, Loader=yaml.SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > limits.SPEC_DEPTH:
            raise SpecError(f"{name} nests more than {limits.SPEC_DEPTH} levels deep, which is the limit.")


class _Builder:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.nodes = 0

    def build(self, node: yaml.Node, place: Place, depth: int) -> Any:
        self.nodes += 1
        if self.nodes > limits.SPEC_NODES or depth > limits.SPEC_DEPTH:
            raise SpecError(
                f"{self.document.name}, line {node.start_mark.line + 1}: with its aliases expanded, the spec passes "
                f"the limit of {limits.SPEC_NODES:,} values or {limits.SPEC_DEPTH} levels. Use fewer aliases."
            )
        if not _PLAIN_TAGS.fullmatch(node.tag):
            self.document.complain(place, f"the YAML tag {node.tag} is not allowed. Remove it")
            return None
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, place, depth)
        if isinstance(node, yaml.SequenceNode):
            self.document.lines |= {(*place, i): item.start_mark.line + 1 for i, item in enumerate(node.value)}
            return [self.build(item, (*place, index), depth + 1) for index, item in enumerate(node.value)]
        if not node.value.isascii() and re.search("[\ud800-\udfff]", node.value):
            return node.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        return node.value if getattr(node, "style", None) else _scalar(node.value, place)

    def _mapping(self, node: yaml.MappingNode, place: Place, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, line = key_node.value, key_node.start_mark.line + 1
            if not isinstance(key_node, yaml.ScalarNode):
                self.document.complain(place, "a key must be text. Put it in quotes", line)
            elif key == "<<":
                for part in value_node.value if isinstance(value_node, yaml.SequenceNode) else [value_node]:
                    if isinstance(inherited := self.build(part, place, depth + 1), dict):
                        merged = inherited | merged
                    else:
                        self.document.complain(place, "`<<` needs a mapping", line)
            elif key in own:
                first = self.document.lines[(*place, key)]
                self.document.complain((*place, key), f"duplicate key, first given on line {first}. Keep one", line)
            else:
                self.document.lines[(*place, key)] = line
                own[key] = self.build(value_node, (*place, key), depth + 1)
        return merged | own


def _scalar(text: str, place: Place) -> Any:
    key = next((part for part in reversed(place) if isinstance(part, str)), "")
    in_parameters = bool({"parameters", "baseline", "scenarios"} & set(place[:-1]))
    if text and key in _TEXT_KEYS and not in_parameters:
        return text
    if in_parameters and text in ("yes", "no", "on", "off"):
        return text in ("yes", "on")
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _WHOLE.fullmatch(text):
        return int(text.replace("_", ""))
    return float(text.replace("_", "")) if _DECIMAL.fullmatch(text) else text
