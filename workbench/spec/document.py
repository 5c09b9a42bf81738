"""A spec's plain values, with the line of every key and the problems found so far."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from workbench.errors import SpecError

Place = tuple[str | int, ...]
Fault = tuple[Place, str]  # the keys below some entry, and what is wrong there


@dataclass
class Document:
    name: str
    value: Any = None
    lines: dict[Place, int] = field(default_factory=dict)
    problems: list[tuple[int, str]] = field(default_factory=list)

    def line_of(self, place: Place) -> int:
        """The line of a key, or of the nearest key above it; 0 if the spec did not come from a file."""
        return next((self.lines[place[:end]] for end in range(len(place), -1, -1) if place[:end] in self.lines), 0)

    def complain(self, place: Place, message: str, line: int | None = None) -> None:
        line = self.line_of(place) if line is None else line
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
        where = ", ".join(part for part in (self.name, f"line {line}" if line else "", key) if part)
        ending = "" if message.endswith((".", "?")) else "."
        self.problems.append((line, (f"{where}: " if where else "") + message + ending))

    def complain_of(self, place: Place, faults: Iterable[Fault]) -> None:
        for keys, message in faults:
            self.complain((*place, *keys), message)

    def raise_problems(self) -> None:
        if self.problems:
            ordered = dict.fromkeys(message for _, message in sorted(self.problems, key=lambda problem: problem[0]))
            raise SpecError("\n".join(ordered))


@dataclass(frozen=True)
class Given:
    """An object that the caller passed in Python, which a spec holds as it is."""

    content: Any = field(repr=False)
