"""The units of time in a call from R.

A `difftime` is analysed in its own unit, as R would do it. Timestamps count in seconds. The workbench knows only
numbers, so whatever would mix two units is refused here.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from workbench.errors import SpecError
from workbench.expressions.syntax import TIMES_OF, parsed_or_none
from workbench.expressions.tree import TESTS, Aggregate, Call, Constant, Name, Node, as_text, parts, walk
from workbench.readers.table import find_column

_SECONDS_MARK = ".seconds"  # under which r/R/analyse.R sends an argument that is a difftime
_WORDING_KEYS = ("label", "labels", "unit", "title", "description", "caption", "accept", "observation")
_ABOUT_THE_VALUE = ("target", "precision", "compare", "observed", "initial", "after_end")
_ABOUT_THE_CLOCK = ("window", "since", "until")
_KEEPING_THE_UNIT = ("+", "-", "negative", "positive", "abs", "min", "max", "round", "floor", "ceil")
_OF_ANOTHER_UNIT = ("count", "any", "all", *TIMES_OF)


@dataclass(frozen=True)
class Unit:
    name: str
    in_r: str
    seconds: int
    abbreviations: tuple[str, ...]

    def is_called(self, word: str) -> bool:
        spellings = (self.name, self.in_r, *self.abbreviations)
        return any(word.strip(" .").casefold() in (own, own.removesuffix("s") or own) for own in spellings)


SECONDS = Unit("seconds", "secs", 1, ("s",))
UNITS = {
    unit.in_r: unit
    for unit in (
        SECONDS,
        Unit("minutes", "mins", 60, ()),
        Unit("hours", "hours", 3600, ("h", "hrs")),
        Unit("days", "days", 86_400, ("d",)),
        Unit("weeks", "weeks", 604_800, ("wks",)),
    )
}


@dataclass(frozen=True)
class Times:
    """The unit of each column that holds times. `moments` are those that hold timestamps, not lengths of time."""

    units: Mapping[str, Unit]
    moments: frozenset[str] = frozenset()

    def with_derived(self, derive: Any) -> "Times":
        times = self
        for name, text in derive.items() if isinstance(derive, Mapping) else ():
            node = times.node(text) if isinstance(text, str) else None
            unit = node and times.unit_of(node)
            others = {own: known for own, known in times.units.items() if own != name}
            is_moment = node is not None and times.is_moment(node)
            moments = times.moments | {name} if is_moment else times.moments - {name}
            times = Times(others | ({name: unit} if unit else {}), moments)
        return times

    def node(self, text: str) -> Node | None:
        return Name(text) if find_column(text, self.units) else parsed_or_none(text)

    def read_by(self, node: Node) -> dict[str, Unit]:
        """Give the columns whose units reach the value of an expression. Refuse it if it mixes two units."""
        if isinstance(node, Name):
            column = find_column(node.name, self.units)
            return {column: self.units[column]} if column else {}
        found = {name: unit for part in parts(node) for name, unit in self.read_by(part).items()}
        one_of_each = {unit: name for name, unit in found.items()}
        if len(one_of_each) > 1:
            (unit, name), (finer, other), *_ = sorted(one_of_each.items(), key=lambda pair: -pair[0].seconds)
            raise SpecError(
                f'In {as_text(node)}, "{name}" is in {unit.name} but "{other}" counts in {finer.name}. '
                f'Give them one unit, as with units(data[["{name}"]]) <- "{finer.in_r}".'
            )
        return {} if isinstance(node, Call) and node.function in TESTS else found

    def unit_of(self, node: Node) -> Unit | None:
        """Give the unit of an expression that is sure to have one. `wait / 60` has none."""
        match node:
            case Name():
                return next(iter(self.read_by(node).values()), None)
            case Aggregate() if node.function not in _OF_ANOTHER_UNIT:
                return self.unit_of(node.argument)
            case Call() if node.function in _KEEPING_THE_UNIT:
                units = {self.unit_of(part) for part in node.arguments if not isinstance(part, Constant)}
                return units.pop() if len(units) == 1 else None
        return None

    def is_moment(self, node: Node) -> bool:
        if isinstance(node, Name):
            return find_column(node.name, self.units) in self.moments
        moments = sum(map(self.is_moment, parts(node)))
        return moments == 1 if isinstance(node, Call) and node.function == "-" else moments > 0


def with_units(call: Mapping[str, Any], times: Times | None) -> dict[str, Any]:
    """Check the units of a call's arguments, name those of its values, and turn its difftimes into numbers.

    `times` is None for a file, whose times are all read as seconds.
    """
    if times is None:
        return dict(_in_unit(call, {SECONDS}))
    times = times.with_derived(call.get("derive"))
    nodes = [node for text in _expressions(call) if (node := times.node(text))]
    for node in nodes:
        times.read_by(node)
    columns = (part for node in nodes for part in walk(node) if isinstance(part, Name))
    used = set(map(times.unit_of, columns)) - {None}
    of_values = _units_of(call["value"], times)
    of_clock = _units_of(call["time"], times) if call.get("time") else used
    about = dict.fromkeys(_ABOUT_THE_VALUE, of_values) | dict.fromkeys(_ABOUT_THE_CLOCK, of_clock)
    converted = {key: _in_unit(given, about.get(key, of_clock | used), key) for key, given in call.items()}
    return _with_named_units(converted, times)


def _units_of(expressions: Any, times: Times) -> set[Unit | None]:
    texts = expressions if isinstance(expressions, list | Mapping) else [expressions]
    nodes = (times.node(text) if isinstance(text, str) else None for text in texts)
    return {times.unit_of(node) if node else None for node in nodes}


def _expressions(given: Any, key: str = "") -> Iterator[str]:
    """Go through all the text that may name columns."""
    if isinstance(given, str):
        yield given
    elif isinstance(given, list):
        yield from (text for item in given for text in _expressions(item))
    elif isinstance(given, Mapping):
        yield from given if key == "value" else ()
        yield from (text for own in given if own not in _WORDING_KEYS for text in _expressions(given[own], own))


def _in_unit(given: Any, used: set[Unit | None], key: str = "", divisor: int | None = None) -> Any:
    """Turn each difftime into a number in the unit of what it is about, if that has just one."""
    if isinstance(given, list):
        return [_in_unit(item, used, key, divisor) for item in given]
    if not isinstance(given, Mapping):
        return given / divisor if divisor else given
    if _SECONDS_MARK not in given:
        return {own: _in_unit(item, used, own, divisor) for own, item in given.items()}
    unit = next(iter(used)) if len(used) == 1 else None
    if unit is None:
        raise SpecError(
            f"`{key}` is a difftime, but the data do not show which unit it should have. "
            "Give it as a plain number, in the unit of the column or value that it is about."
        )
    return _in_unit(given[_SECONDS_MARK], used, key, unit.seconds)


def _with_named_units(call: dict[str, Any], times: Times) -> dict[str, Any]:
    """Give each value that is a length of time its `unit`."""
    value, for_all = call["value"], call.get("unit")
    if isinstance(value, str):
        return call | {"unit": _unit_name(value, for_all, times)}
    if isinstance(value, list) and all(isinstance(text, str) for text in value) and len(set(value)) == len(value):
        value = dict.fromkeys(value)
    if not isinstance(value, Mapping):
        return call
    named = dict(value)
    for text, keys in value.items():
        if isinstance(own := keys or {}, Mapping) and (unit := _unit_name(text, own.get("unit", for_all), times)):
            named[text] = {**own, "unit": unit}
    return call | {"value": named}


def _unit_name(text: str, given: Any, times: Times) -> Any:
    node = times.node(text)
    if node is None or (unit := times.unit_of(node)) is None or times.is_moment(node):
        return given
    claimed = next((own for own in UNITS.values() if isinstance(given, str) and own.is_called(given)), unit)
    if claimed != unit:
        larger = claimed.seconds > unit.seconds
        change = f"/ {claimed.seconds // unit.seconds}" if larger else f"* {unit.seconds // claimed.seconds}"
        raise SpecError(
            f'"{text}" is in {unit.name}, but its `unit` is "{given}", which is only a label. '
            f'Leave `unit` out, or analyse "{as_text(node, inner=True)} {change}".'
        )
    return unit.name if given is None else given
