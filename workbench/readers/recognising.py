"""A format, and ways to tell one by its content."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from workbench.readers.base import File
from workbench.results.estimate import Horizon


@dataclass(frozen=True)
class Format:
    """`reader` is "module:function" in this package."""

    name: str
    reader: str
    recognises: Callable[[File], object]
    horizon: Horizon | None = None  # what such output implies
    binary: bool = False  # so it has no encoding to report


def starts(*marks: bytes) -> Callable[[File], bool]:
    return lambda file: file.start.startswith(marks)


def has(pattern: str) -> Callable[[File], object]:
    return lambda file: re.search(pattern, file.head, re.MULTILINE)
