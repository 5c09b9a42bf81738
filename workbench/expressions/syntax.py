"""Text to a tree that holds only what the language allows."""

import ast
import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import islice

from workbench import limits
from workbench.errors import SpecError, suggest
from workbench.expressions.tree import (
    ALWAYS,
    Active,
    Aggregate,
    Call,
    Constant,
    Name,
    Node,
    as_text,
    names_in,
    nesting_fault,
    rewritten,
    spans_rows,
    walk,
)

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
TIMES_OF = ("time_of_max", "time_of_min")  # the aggregates that give a row's time, and not its value
AGGREGATES = (
    "count", "sum", "mean", "min", "max", "first", "last", "median", "quantile", "sd", "any", "all", *TIMES_OF,
)  # fmt: skip
_STATES = ("active",)
_CALL = re.compile(rf"\s*({'|'.join((*AGGREGATES, *_STATES))})\(")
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
# Signs of other languages, such as R, that Python cannot parse at all.
_FOREIGN_SIGNS = {
    r"%in%": 'Write `in` and a list for %in%, as in ward in ["A", "B"].',
    r"\bis\.(na|nan|null)\(": "Write is_missing(x) to test for a missing value.",
    r"!(?!=)\s*[\w(]": "Write `not` for !.",
    r"&&": "Write `and` for &&.",
    r"\|\|": "Write `or` for ||.",
    r"%%": "Write % for a remainder.",
    r"%/%": "Write // to divide and round down.",
    r"\w\$[^\W\d]": "Name a column by itself, without its table and the $.",
    r"(?<![=!<>])=(?!=)": "Write == to compare.",
}
_QUOTED = re.compile(r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`([^`]*)`""")

# A name, unless it is that of a function or a keyword. Text in quotes is matched so that it is passed over.
_NAME_OR_TEXT = re.compile(rf"{_QUOTED.pattern}|(?<![\w.])([^\W\d]\w*)\b(?!\s*(?:\(|=(?!=)))")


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
        node = _convert(tree.body, quoted_names, 0)
        if fault := nesting_fault(node):
            raise SpecError(fault)
        return node
    except (SyntaxError, ValueError, OverflowError, RecursionError, MemoryError) as error:
        raise SpecError(f'"{text}" is not a valid expression. {_syntax_hints(text)}') from error
    except SpecError as error:
        raise SpecError(f'In "{text}": {error}') from None


def _syntax_hints(text: str) -> str:
    code = re.sub(r"\bwhere\s*=(?!=)", "", _QUOTED.sub("x", text))
    hints = [hint for sign, hint in _FOREIGN_SIGNS.items() if re.search(sign, code)]
    return " ".join(hints) or "Put backticks around a column name with spaces or signs."


def _convert(node: ast.AST, quoted_names: dict[str, str], depth: int) -> Node:
    if depth > limits.EXPRESSION_DEPTH:
        raise SpecError(f"it nests more than {limits.EXPRESSION_DEPTH} deep. Split it with `derive`.")

    def call(function: str, *arguments: ast.AST) -> Call:
        return Call(function, tuple(_convert(argument, quoted_names, depth + 1) for argument in arguments))

    match node:
        case ast.Constant(value=bool() | str() as value):
            str(value).encode()  # refuses lone surrogates
            return Constant(unicodedata.normalize("NFC", value) if isinstance(value, str) else value)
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
            return _comparison(node, call)
        case ast.Call(func=ast.Name(id=name)):
            return _function(name, node, call)
    raise _refusal(node)


def _comparison(node: ast.Compare, call: Callable[..., Call]) -> Call:
    """Convert a comparison, which may be chained. `call` applies a function to operands that it converts."""

    def compare(left: ast.AST, operator: ast.AST, right: ast.AST) -> Call:
        if not isinstance(operator, ast.In | ast.NotIn):
            return call(_symbol(operator), left, right)
        if not isinstance(right, ast.List | ast.Tuple) or not right.elts:
            raise SpecError('`in` needs a list, as in ward in ["A", "B"].')
        member = Call("or", tuple(call("==", left, item) for item in right.elts))
        return member if isinstance(operator, ast.In) else Call("not", (member,))

    lefts = [node.left, *node.comparators[:-1]]
    repeats_operands = len(node.ops) > 1 or isinstance(node.ops[0], ast.In | ast.NotIn)
    if repeats_operands and any(isinstance(part, ast.Compare) for side in lefts for part in ast.walk(side)):
        # Nesting would grow the tree exponentially.
        raise SpecError("a comparison inside a chained comparison is not allowed. Use `and` or `derive`.")
    parts = tuple(map(compare, lefts, node.ops, node.comparators))
    return parts[0] if len(parts) == 1 else Call("and", parts)


def _function(name: str, node: ast.Call, call: Callable[..., Call]) -> Node:
    """Convert a call of a state, an aggregate or a function of one row."""
    if name in _STATES or (name in AGGREGATES and (name not in FUNCTIONS or len(node.args) < 2)):
        if [keyword.arg for keyword in node.keywords] not in ([], ["where"]):
            raise SpecError(f"the only keyword of {name}() is `where`, as in count(where=wait > 0).")
        test = call("and", *(keyword.value for keyword in node.keywords)).arguments or (ALWAYS,)
        return _over_rows(name, call(name, *node.args).arguments, test[0])
    if node.keywords:
        raise _refusal(node)
    if name not in FUNCTIONS:
        raise SpecError(f'there is no function "{name}". {suggest(name, [*FUNCTIONS, *AGGREGATES, *_STATES], most=40)}')
    fewest, most = FUNCTIONS[name]
    if not fewest <= len(node.args) <= most:
        expected = str(fewest) if fewest == most else f"{fewest} to {most}"
        raise SpecError(f"{name}() takes {expected} argument(s), not {len(node.args)}.")
    return call(name, *node.args)


def _over_rows(name: str, arguments: tuple[Node, ...], test: Node) -> Node:
    match name, arguments:
        case "active", (start, end):
            return Active(start, end, test)
        case "active", _:
            raise SpecError("active() takes a start and an end, as in active(arrival, start).")
        case "quantile", (argument, Constant(value=float() as level)) if 0 <= level <= 1:
            return Aggregate(name, argument, test, level)
        case "quantile", _:
            raise SpecError("quantile() takes a value and a number from 0 to 1, as in quantile(wait, 0.9).")
        case "count", ():
            return Aggregate(name, ALWAYS, test)
        case _, (argument,):
            return Aggregate(name, argument, test, 0.5 if name == "median" else None)
    raise SpecError(f"{name}() takes one argument, as in {name}(wait), and perhaps where=test.")


def _symbol(operator: ast.AST) -> str:
    if type(operator) not in _OPERATORS:
        raise _refusal(operator)
    return _OPERATORS[type(operator)]


def _refusal(node: ast.AST) -> SpecError:
    allowed = "Use numbers, columns, arithmetic, comparisons, and, or, not and functions such as abs()."
    return SpecError(f"this is not part of the expression language. {_HINTS.get(type(node), allowed)}")


def as_name(text: str) -> str:
    """Write a column or an expression so that it can stand inside another expression."""
    return text if parsed_or_none(text) else f"`{text}`"


def parsed_or_none(text: str) -> Node | None:
    """Parse text, or give None if it is no expression, and so may be a column with an odd name."""
    try:
        return parse(text)
    except SpecError:
        return None


def starts_with_aggregate(text: str) -> bool:
    """Whether text is meant as an expression, even if it is not a valid one."""
    return bool(_CALL.match(text))


def with_constants(text: str, constants: Mapping[str, float]) -> str:
    """Write a number in place of each of these names. Text that is no expression stays as it is."""

    def written(match: re.Match[str]) -> str:
        if (number := constants.get(match[1] or match[2])) is None:
            return match[0]
        return f"({number!r})" if number < 0 else repr(number)

    changed = _NAME_OR_TEXT.sub(written, text)
    return changed if parsed_or_none(changed) or starts_with_aggregate(text) else text


def expanded(node: Node, derive: Mapping[str, str]) -> Node:
    """Write out each derived name that holds an aggregate or `active`."""
    spanning: dict[str, Node] = {}

    def written_out(part: Node) -> Node | None:
        return spanning.get(part.name) if isinstance(part, Name) else None

    for place, (name, text) in enumerate(derive.items()):
        own = rewritten(parse(text), written_out)
        if spans_rows(own):
            if later := [used for used in names_in(own) if used in list(derive)[place:]]:
                raise SpecError(f'`derive` uses "{later[0]}" in an aggregate and then defines it anew. Rename one.')
            if len(list(islice(walk(own), limits.EXPRESSION_CHARACTERS + 1))) > limits.EXPRESSION_CHARACTERS:
                raise SpecError(f'"{name}" is too long once its derived aggregates are written out. Simplify it.')
            spanning[name] = own
    result = rewritten(node, written_out)
    if fault := nesting_fault(result):
        raise SpecError(f'In "{as_text(node)}": {fault}')
    return result
