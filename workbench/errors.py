"""The errors a user can meet. Each message names the place, the cause and the remedy."""

from collections.abc import Iterable


class WorkbenchError(Exception):
    """Base of every error that the user's input or machine causes."""


class SpecError(WorkbenchError):
    """The spec, or an option, is wrong."""


class DataError(WorkbenchError):
    """The data cannot be read, or hold something that is not usable."""


class AnalysisError(WorkbenchError):
    """The data were read, but the method cannot work with them."""


def suggest(word: object, known: Iterable[object], *, most: int = 12) -> str:
    """A sentence with the nearest spellings of `word`, or else what there is to choose from."""
    import difflib

    names = {str(name).casefold(): str(name) for name in known}
    near = difflib.get_close_matches(str(word).casefold()[:100], names, n=3, cutoff=0.6)
    if near:
        return "Did you mean " + " or ".join(f'"{names[name]}"' for name in near) + "?"
    return f"Choose from: {listing(names.values(), most=most)}." if names else "There is nothing to choose from."


def listing(items: Iterable[object], *, most: int = 12) -> str:
    names = [str(item) for item in items]
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def plural(noun: str) -> str:
    return noun[:-1] + "ies" if noun.endswith("ty") else noun + "s"


def counted(count: int, noun: str, several: str = "") -> str:
    return f"{count:,} {noun if count == 1 else several or plural(noun)}"


def require(count: float, fewest: int, what: str, remedy: str) -> None:
    if count < fewest:
        raise AnalysisError(f"Too few {what}: there are {int(count):,} and at least {fewest:,} are needed. {remedy}")
