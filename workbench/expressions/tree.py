"""A parsed expression, and what can be told from its shape."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, TypeVar

TESTS = ("==", "!=", "<", "<=", ">", ">=", "and", "or", "not", "is_missing", "contains", "startswith", "endswith")
_PREFIXES = {"negative": "-", "positive": "+", "not": "not "}


@dataclass(frozen=True)
class Constant:
    value: float | str | bool


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Call:
    """An operator or a function, with its arguments."""

    function: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Aggregate:
    """One value from the rows of a run or an entity in which `test` holds. `level` is that of a quantile."""

    function: str
    argument: "Node"
    test: "Node"
    level: float | None = None


@dataclass(frozen=True)
class Active:
    """The number of rows with start ≤ t < end in which `test` holds, as a state over time."""

    start: "Node"
    end: "Node"
    test: "Node"


Node = Constant | Name | Call | Aggregate | Active
ALWAYS = Constant(True)
Term = TypeVar("Term", Aggregate, Active)


def parts(node: Node) -> tuple[Node, ...]:
    match node:
        case Call():
            return node.arguments
        case Aggregate():
            return node.argument, node.test
        case Active():
            return node.start, node.end, node.test
    return ()


def walk(node: Node) -> Iterator[Node]:
    yield node
    for part in parts(node):
        yield from walk(part)


def names_in(node: Node) -> list[str]:
    """The column names that an expression mentions, in order."""
    return list(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))


def terms_in(node: Node, kind: type[Term]) -> list[Term]:
    return list(dict.fromkeys(part for part in walk(node) if isinstance(part, kind)))


def spans_rows(node: Node) -> bool:
    """Whether it has an aggregate or `active`, and so no value in a single row."""
    return any(isinstance(part, Aggregate | Active) for part in walk(node))


def rewritten(node: Node, change: Callable[[Node], Node | None]) -> Node:
    """With each outermost part for which `change` gives something replaced by that."""
    if (changed := change(node)) is not None:
        return changed
    inner = tuple(rewritten(part, change) for part in parts(node))
    match node:
        case Call():
            return Call(node.function, inner)
        case Aggregate():
            return replace(node, argument=inner[0], test=inner[1])
        case Active():
            return Active(*inner)
    return node


def conditions(node: Node) -> list[Node]:
    """The tests that `and` joins."""
    if isinstance(node, Call) and node.function == "and":
        return [test for part in node.arguments for test in conditions(part)]
    return [node]


def nesting_fault(node: Node) -> str | None:
    for part in walk(node):
        if isinstance(part, Active) and any(map(spans_rows, parts(part))):
            return "active() takes two columns of times, not an aggregate or another active()."
        if isinstance(part, Aggregate) and any(terms_in(inner, Aggregate) for inner in parts(part)):
            return (
                "an aggregate cannot stand inside another. For one over each entity and then one over the run, use "
                "`entities` on the source. For the time of a peak, use time_of_max(x)."
            )
        if isinstance(part, Aggregate) and part.function == "count" and terms_in(part, Active):
            return "count() counts rows, and active() is a state. For the share of time, use mean(active(a, b) > 0)."
    return None


def as_text(node: Node, *, inner: bool = False) -> str:
    """For messages."""
    if isinstance(node, Name):
        return node.name if node.name.isidentifier() or not inner else f"`{node.name}`"
    if isinstance(node, Constant):
        return f"{node.value:g}" if isinstance(node.value, float) else json.dumps(node.value, ensure_ascii=False)
    texts = [as_text(part, inner=True) for part in parts(node)]
    if not isinstance(node, Call):
        texts[-1:] = [] if node.test == ALWAYS else [f"where={texts[-1]}"]
        if isinstance(node, Active):
            return f"active({', '.join(texts)})"
        texts[1:1] = [f"{node.level:g}"] if node.function == "quantile" else []
        return f"{node.function}({', '.join(texts[node.argument == ALWAYS :])})"
    if node.function in _PREFIXES:
        return _PREFIXES[node.function] + texts[0]
    if node.function.isidentifier() and node.function not in ("and", "or"):
        return f"{node.function}({', '.join(texts)})"
    text = f" {node.function} ".join(texts)
    return f"({text})" if inner else text


def as_tree(node: Node, names: list[str]) -> dict[str, Any]:
    """An expression as data, with each name as its place in `names`, so that R can walk it and see no user's text."""
    if isinstance(node, Call):
        return {"call": node.function, "arguments": [as_tree(argument, names) for argument in node.arguments]}
    if isinstance(node, Name):
        return {"term": names.index(node.name) + 1}
    assert isinstance(node, Constant)
    return {"number": math.nan if isinstance(node.value, str) else float(node.value)}
