"""What an expression does with timestamps, and the notes that this calls for."""

from collections.abc import Collection, Sequence

from workbench.errors import DataError, listing
from workbench.expressions.tree import TESTS, Aggregate, Call, Name, Node, as_text, names_in, spans_rows, walk
from workbench.readers.clocks import SECONDS_IN_A_DAY
from workbench.results.findings import Finding, note
from workbench.shaping.uses import OF_TESTS, PICKS_A_ROW

IN_SECONDS = note("timestamps", "The difference of two timestamps is in seconds. Divide it by 60 to get minutes.")
_SECONDS_IN_AN_HOUR = 3600
_CUTTING = ("%", "//", "floor", "ceil", "round")  # these cut time into days or hours
_RELATING = ("-", "<", "<=", ">", ">=", "==", "!=", "min", "max")
_SCALING = ("*", "/", "//")
_TYPICAL = ("mean", "median", "quantile", *PICKS_A_ROW)  # of timestamps, these give a timestamp


def reads_the_clock(node: Node, timestamps: Collection[str]) -> bool:
    """Whether it takes a date or a time of day from a timestamp, which depends on the time zone."""
    cuts = (part for part in walk(node) if isinstance(part, Call) and part.function in _CUTTING)
    return any(_is_moment(cut.arguments[0], timestamps) for cut in cuts)


def leaves_seconds(node: Node, timestamps: Collection[str], elapsed: Collection[str] = ()) -> bool:
    """Whether it has a difference of timestamps that no constant has scaled. `elapsed` columns hold such a one."""
    match node:
        case Name(name):
            return name in elapsed
        case Aggregate():
            return any(leaves_seconds(part, timestamps, elapsed) for part in (node.argument, node.test))
        case Call("-", (end, start)) if is_timestamp(end, timestamps) and is_timestamp(start, timestamps):
            return True
        case Call(function, arguments) if function not in _SCALING or not any(map(_is_constant, arguments)):
            return any(leaves_seconds(part, timestamps, elapsed) for part in arguments)
    return False


def _is_constant(node: Node) -> bool:
    return not (names_in(node) or spans_rows(node))


def is_timestamp(node: Node, timestamps: Collection[str]) -> bool:
    """Whether its value is a point in time, still in seconds since 1970."""
    match node:
        case Name(name):
            return name in timestamps
        case Aggregate():
            return node.function in _TYPICAL and is_timestamp(node.argument, timestamps)
        case Call("-", (end, start)):
            return is_timestamp(end, timestamps) and not _is_moment(start, timestamps)
        case Call("+" | "min" | "max", choices):
            return any(is_timestamp(own, timestamps) for own in choices)
        case Call("where", (_, *outcomes)):
            return any(is_timestamp(own, timestamps) for own in outcomes)
    return False


def _is_moment(node: Node, timestamps: Collection[str]) -> bool:
    """Whether it rests on a point in time, in any unit, rather than on a length of time."""
    match node:
        case Name(name):
            return name in timestamps
        case Aggregate():
            return node.function not in OF_TESTS and _is_moment(node.argument, timestamps)
        case Call("-", (end, start)):
            return _is_moment(end, timestamps) != _is_moment(start, timestamps)
        case Call(function, arguments):
            return function not in TESTS and any(_is_moment(own, timestamps) for own in arguments)
    return False


def refuse_mixed_clocks(node: Node, zoned: Collection[str], zoneless: Collection[str]) -> None:
    """Raise if a timestamp with a time zone is set against one without, since that is wrong by the zone's offset."""
    for part in (part for part in walk(node) if isinstance(part, Call) and part.function in _RELATING):
        one, other = ([side for side in part.arguments if is_timestamp(side, kind)] for kind in (zoned, zoneless))
        if one and other:
            raise DataError(
                f"`{as_text(one[0])}` has a time zone and `{as_text(other[0])}` has none, so they are not on one "
                "clock. Write both with their zone, or both without."
            )


def clock_is_utc(offsets: Sequence[float]) -> Finding:
    """Note that the clock is UTC. A formula for the local time is offered only if one holds for every row."""
    if len(offsets) == 1:
        remedy = f"For the local time of day, write (x + {offsets[0] % SECONDS_IN_A_DAY:g}) % {SECONDS_IN_A_DAY}."
    else:
        remedy = "No one shift gives the local time in every row. For that, add it to the data as a column."
    fact = "A date or a time of day that is worked out from a timestamp is that of UTC, not of the local clock"
    return note("time_zone", f"{fact} ({_named(offsets)}). {remedy}")


def several_zones(offsets: Sequence[float]) -> Finding:
    message = f"The timestamps are on several clocks ({_named(offsets)}). Windows follow the first of them."
    return note("time_zone", message)


def _named(offsets: Sequence[float]) -> str:
    return listing(f"UTC{offset / _SECONDS_IN_AN_HOUR:+g}" if offset else "UTC" for offset in offsets)
