"""What an expression does with timestamps, and the notes that this calls for."""

from collections.abc import Collection, Sequence

from workbench.errors import listing
from workbench.expressions.tree import TESTS, Aggregate, Call, Name, Node, walk
from workbench.readers.clocks import SECONDS_IN_A_DAY
from workbench.results.findings import Finding, note

IN_SECONDS = note("timestamps", "The difference of two timestamps is in seconds. Divide it by 60 to get minutes.")
_SECONDS_IN_AN_HOUR = 3600
_CUTTING = ("%", "//", "floor", "ceil", "round")  # these cut time into days or hours
_COUNTING = ("count", "any", "all")


def reads_the_clock(node: Node, timestamps: Collection[str]) -> bool:
    """Whether it takes a date or a time of day from a timestamp, which depends on the time zone."""
    cuts = (part for part in walk(node) if isinstance(part, Call) and part.function in _CUTTING)
    return any(_is_moment(cut.arguments[0], timestamps) for cut in cuts)


def is_duration(node: Node, timestamps: Collection[str]) -> bool:
    """Whether it is one timestamp less another, or a typical or extreme value of that."""
    match node:
        case Aggregate("mean" | "median" | "quantile" | "min" | "max" | "first" | "last" | "sum"):
            return is_duration(node.argument, timestamps)
        case Call("-", (end, start)):
            return _is_plain_moment(end, timestamps) and _is_plain_moment(start, timestamps)
    return False


def _is_plain_moment(node: Node, timestamps: Collection[str]) -> bool:
    """Whether it is a timestamp that no arithmetic can have given another unit."""
    inner = node.argument if isinstance(node, Aggregate) else node
    return isinstance(inner, Name) and _is_moment(node, timestamps)


def _is_moment(node: Node, timestamps: Collection[str]) -> bool:
    match node:
        case Name(name):
            return name in timestamps
        case Aggregate():
            return node.function not in _COUNTING and _is_moment(node.argument, timestamps)
        case Call("-", (end, start)):
            return _is_moment(end, timestamps) != _is_moment(start, timestamps)
        case Call(function, arguments):
            return function not in TESTS and any(_is_moment(own, timestamps) for own in arguments)
    return False


def clock_is_utc(offsets: Sequence[float]) -> Finding:
    """Offer a formula for the local time only if one holds for every row."""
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
