"""The figures' font, and the room that text takes in it."""

import textwrap
import unicodedata
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

FAMILIES = "'DejaVu Sans', Verdana, Arial, sans-serif"  # for a browser


@cache
def font() -> TTFont:
    """The one that comes with matplotlib, found without the time of importing it."""
    package = find_spec("matplotlib")
    assert package and package.origin
    file = Path(package.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"
    registerFont(loaded := TTFont("WorkbenchSans", str(file), asciiReadable=False))
    return loaded


def width(text: str, size: float) -> float:
    """A browser sets ideographs from another font, in which each is a square."""
    narrow = "".join(character for character in text if unicodedata.east_asian_width(character) not in "WF")
    return font().stringWidth(narrow, size) + size * (len(text) - len(narrow))


def wrapped(text: str, size: float, room: float) -> list[str]:
    for characters in range(len(text), 0, -1):
        lines = textwrap.wrap(text, characters)
        if all(width(line, size) <= room for line in lines):
            return lines
    return []
