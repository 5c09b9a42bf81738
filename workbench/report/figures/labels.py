"""Users' text, fitted to the room that a figure has for it. Widths are in multiples of the size of the type."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

import matplotlib as mpl
from matplotlib.ft2font import FT2Font

FONT = "DejaVu Sans"
LEADING = 1.25
_FEWEST_KEPT = 2  # characters at each end of a part of a name
_MOST_EXTRA_LINES = 3
_NARROWEST = 0.25  # of a character
_UNKNOWN_WIDTH = 1.15  # of a character from another font; ideographs are squares
_FIXED_POINT = 65536  # FreeType's unit of length
_SIZE, _DOTS_PER_INCH = 100, 72
_BREAKS = re.compile(r"(\s+|(?<=\w[_/-])(?=[^\W_]))")  # between words, also within a name such as wait_minutes
_REMARK = re.compile(r"( \([^()]{1,14}\))?$")  # a unit, or a mark of doubt


@cache
def _font() -> FT2Font:
    font = FT2Font(str(Path(mpl.get_data_path(), "fonts/ttf/DejaVuSans.ttf")))
    font.set_size(_SIZE, _DOTS_PER_INCH)
    return font


@cache
def _advance(character: str) -> float:
    if lacking([character]):
        return 0 if unicodedata.combining(character) else _UNKNOWN_WIDTH
    return float(_font().load_char(ord(character)).linearHoriAdvance) / _FIXED_POINT / _SIZE


def lacking(texts: Iterable[str]) -> list[str]:
    """The characters that the figures' own font does not have."""
    characters = sorted(set("".join(texts)))
    return [item for item in characters if item.isprintable() and not _font().get_char_index(ord(item))]


def width(text: str) -> float:
    """The width of the longest line. Asking matplotlib to set the text would take many times as long."""
    return max(sum(map(_advance, line)) for line in text.split("\n"))


def height(text: str) -> float:
    return LEADING * len(text.splitlines())


def fitted(text: str, room: float, most_lines: int) -> str:
    """Wrap text to the room. If it is still too long, each of its parts loses its middle, where names differ least.

    A short remark in brackets at its end stays whole.
    """
    text = "".join(character if character.isprintable() else " " for character in text).strip()
    lines = _wrapped(text, room)
    kept = min(len(text), int(most_lines * room / _NARROWEST)) // 2
    name, remark, *_ = _REMARK.split(text, maxsplit=1)
    if remark and len(lines) == 2 and max(width(name), width(remark)) <= room:
        lines = [name, remark.strip()]
    while len(lines) > most_lines and kept >= _FEWEST_KEPT:
        lines = _wrapped(", ".join(_ends(part, kept) for part in name.split(", ")) + (remark or ""), room)
        kept -= 1 + kept // 20
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = [lines[most_lines - 1][:-2] + "…"]
    return "\n".join(lines)


def fitted_names(names: Sequence[str], room: float, most_lines: int) -> list[str]:
    """Fit each name. Those that shortening would make alike get more lines."""
    for lines in range(most_lines, most_lines + _MOST_EXTRA_LINES + 1):
        shown = [fitted(name, room, lines) for name in names]
        if len(set(shown)) == len(set(names)):
            break
    return shown


def _ends(text: str, kept: int) -> str:
    return text if len(text) <= 2 * kept + 1 else f"{text[:kept]}…{text[-kept:]}"


def _wrapped(text: str, room: float) -> list[str]:
    if width(text) <= room:
        return [text]
    for characters in range(min(len(text), int(room / _NARROWEST)), 1, -1):
        wrapper = textwrap.TextWrapper(characters)
        wrapper.wordsep_re = _BREAKS
        lines = wrapper.wrap(text)
        if all(width(line) <= room for line in lines):
            return lines
    return list(text)
