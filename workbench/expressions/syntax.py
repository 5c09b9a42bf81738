"""Text to a tree that holds only what the language allows."""

import ast
import math
import re
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from workbench import limits
from workbench.errors import SpecError, suggest

# Name: (fewest arguments, most arguments)
FUNCTIONS = {
    **dict.fromkeys(["abs", "sqrt", "exp", "log", "log10", "floor", "ceil", "sin", "cos", "is_missing"], (1, 1)),
    "round": (1, 2),
    "min": (2, 50),
    "max": (2, 50),
    "where": (3, 3),
    "contains": (2, 2),
    "startswith": (2, 2),
    "endswith": (2, 2),
}
_OPERATORS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Pow: "**",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.And: "and",
    ast.Or: "or",
    ast.Not: "not",
    ast.USub: "negative",
    ast.UAdd: "positive",
}
_HINTS: dict[type, str] = {
    ast.BitXor: "Write ** for a power.",
    ast.BitAnd: "Write `and` for &.",
    ast.BitOr: "Write `or` for |.",
    ast.Attribute: "Put backticks around a column name that holds a dot.",
    ast.Subscript: "Put backticks around a column name that holds brackets.",
}
_QUOTED = re.compile(r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`([^`]*)`""")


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


Node = Constant | Name | Call


@lru_cache(maxsize=512)
def parse(text: str) -> Node:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise SpecError(
            f"An expression has {len(text):,} characters; the limit is {limits.EXPRESSION_CHARACTERS:,}. "
            "Split it with `derive`."
        )
    quoted_names: dict[str, str] = {}

    def stand_in(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        identifier = f"_backticked_{len(quoted_names)}_"
        quoted_names[identifier] = match[1]
        return f" {identifier} "

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tree = ast.parse(_QUOTED.sub(stand_in, text).replace("\n", " ").strip(), mode="eval")
        if "#" in _QUOTED.sub("", text):
            raise SyntaxError  # Python would drop the rest as a comment
        return _convert(tree.body, quoted_names, 0)
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError) as error:
        lone_equals = re.search(r"(?<![=!<>])=(?!=)", _QUOTED.sub("", text))
        hint = "Write == to compare." if lone_equals else "Put backticks around a column name with spaces or signs."
        raise SpecError(f'"{text}" is not a valid expression. {hint}') from error
    except SpecError as error:
        raise SpecError(f'In "{text}": {error}') from None


def names_in(node: Node) -> list[str]:
    """The column names that an expression mentions, in order."""
    if isinstance(node, Call):
        return list(dict.fromkeys(name for argument in node.arguments for name in names_in(argument)))
    return [node.name] if isinstance(node, Name) else []


def _convert(node: ast.AST, quoted_names: dict[str, str], depth: int) -> Node:
    if depth > limits.EXPRESSION_DEPTH:
        raise SpecError(f"it nests more than {limits.EXPRESSION_DEPTH} deep. Split it with `derive`.")

    def call(function: str, *arguments: ast.AST) -> Call:
        return Call(function, tuple(_convert(argument, quoted_names, depth + 1) for argument in arguments))

    def compare(left: ast.AST, operator: ast.AST, right: ast.AST) -> Call:
        if not isinstance(operator, ast.In | ast.NotIn):
            return call(_symbol(operator), left, right)
        if not isinstance(right, ast.List | ast.Tuple) or not right.elts:
            raise SpecError('`in` needs a list, as in ward in ["A", "B"].')
        member = Call("or", tuple(call("==", left, item) for item in right.elts))
        return member if isinstance(operator, ast.In) else Call("not", (member,))

    match node:
        case ast.Constant(value=bool() | str() as value):
            str(value).encode()  # refuses lone surrogates
            return Constant(value)
        case ast.Constant(value=int() | float() as number):
            return Constant(float(number))
        case ast.Name(id="true" | "TRUE" | "false" | "FALSE" as word):
            return Constant(word.lower() == "true")
        case ast.Name(id=name):
            return Name(quoted_names.get(name, name))
        case ast.BinOp():
            return call(_symbol(node.op), node.left, node.right)
        case ast.UnaryOp():
            return call(_symbol(node.op), node.operand)
        case ast.BoolOp():
            return call(_symbol(node.op), *node.values)
        case ast.IfExp():
            return call("where", node.test, node.body, node.orelse)
        case ast.Compare():
            lefts = [node.left, *node.comparators[:-1]]
            if any(isinstance(part, ast.Compare) for side in lefts for part in ast.walk(side)) and (
                len(node.ops) > 1 or isinstance(node.ops[0], ast.In | ast.NotIn)
            ):
                # Such an operand is repeated in the tree, so nesting would grow it exponentially.
                raise SpecError("a comparison inside a chained comparison is not allowed. Use `and` or `derive`.")
            parts = tuple(map(compare, lefts, node.ops, node.comparators))
            return parts[0] if len(parts) == 1 else Call("and", parts)
        case ast.Call(func=ast.Name(id=name), keywords=[]):
            if name not in FUNCTIONS:
                raise SpecError(f'there is no function "{name}". {suggest(name, FUNCTIONS, most=20)}')
            fewest, most = FUNCTIONS[name]
            if not fewest <= len(node.args) <= most:
                expected = str(fewest) if fewest == most else f"{fewest} to {most}"
                raise SpecError(f"{name}() takes {expected} argument(s), not {len(node.args)}.")
            return call(name, *node.args)
    raise _refusal(node)


def _symbol(operator: ast.AST) -> str:
    if type(operator) not in _OPERATORS:
        raise _refusal(operator)
    return _OPERATORS[type(operator)]


def _refusal(node: ast.AST) -> SpecError:
    allowed = "Use numbers, columns, arithmetic, comparisons, and, or, not and functions such as abs()."
    return SpecError(f"this is not part of the expression language. {_HINTS.get(type(node), allowed)}")


def as_tree(node: Node, names: list[str]) -> dict[str, Any]:
    """An expression as data, with each name as its place in `names`, so that R can walk it and see no user's text."""
    if isinstance(node, Call):
        return {"call": node.function, "arguments": [as_tree(argument, names) for argument in node.arguments]}
    if isinstance(node, Name):
        return {"mean": names.index(node.name) + 1}
    return {"number": math.nan if isinstance(node.value, str) else float(node.value)}
