"""Characters that pdflatex cannot set. LuaLaTeX can, given a font that has them."""

import logging
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from string import ascii_uppercase
from typing import TYPE_CHECKING

from workbench.errors import listing

if TYPE_CHECKING:
    from matplotlib.font_manager import FontEntry

_CODE_POINT = re.compile(r"\{\[\}U\+([0-9A-F]{4,6})\{\]\}\\allowbreak\{\}")  # as escaping.latex shows such a character
# Others run from right to left or join their letters, and would come out wrong if set one by one.
_LETTER_BY_LETTER = ("LATIN", "GREEK", "CYRILLIC", "ARMENIAN", "GEORGIAN", "CJK", "HIRAGANA", "KATAKANA", "HANGUL")
_FIRST_CHOICE = ("DejaVu Serif", "DejaVu Sans")  # which come with matplotlib
_REGULAR_WEIGHT = 400
_log = logging.getLogger(__name__)


def unset_in(page: bytes) -> list[str]:
    return [chr(int(code, 16)) for code in dict.fromkeys(_CODE_POINT.findall(page.decode()))]


def tell_of_unset(page: bytes, name: str) -> None:
    if not (unset := unset_in(page)):
        return
    # The first word of a character's name is its script.
    scripts = dict.fromkeys(unicodedata.name(letter, "other").split()[0] for letter in unset if letter.isalpha())
    of_scripts = f" ({listing(scripts, most=4)})" if scripts else ""
    remedy = "Use the HTML report"
    if all(map(_stands_alone, unset)):
        remedy += ", or the `pdf` output with LuaLaTeX (texlive-luatex) and a font that has them"
    _log.warning(
        f"{name} cannot show {listing(unset, most=5)}{of_scripts}, and has codes such as [U+{ord(unset[0]):04X}] "
        f"instead. {remedy}."
    )


def for_lualatex(page: bytes) -> dict[str, bytes]:
    """report.tex with each such character in a font that has it, and those fonts. Empty if there is none to set."""
    found = fonts_with(filter(_stands_alone, unset_in(page)))
    font_of = {character: Path(font.fname) for character, font in found.items()}
    letters = dict(zip(dict.fromkeys(font_of.values()), ascii_uppercase, strict=False))
    if not letters:
        return {}

    def in_font(match: re.Match[str]) -> str:
        character = chr(int(match[1], 16))
        if character not in font_of or font_of[character] not in letters:
            return match[0]
        may_break = unicodedata.east_asian_width(character) in "WF"  # such text has no spaces
        return rf"{{\extrafont{letters[font_of[character]]} {character}}}" + (r"\allowbreak{}" if may_break else "")

    names = {font: f"font{letter}{font.suffix.lower()}" for font, letter in letters.items()}
    families = "".join(
        rf"\newfontfamily\extrafont{letter}{{{names[font]}}}[Path=./,Scale=MatchUppercase,AutoFakeBold]" + "\n"
        for font, letter in letters.items()
    )
    text = _CODE_POINT.sub(in_font, page.decode()).replace(r"\begin{document}", families + r"\begin{document}", 1)
    return {"report.tex": text.encode()} | {name: font.read_bytes() for font, name in names.items()}


def _stands_alone(character: str) -> bool:
    if character.isalpha():
        return unicodedata.name(character, "").startswith(_LETTER_BY_LETTER)
    is_sign = unicodedata.category(character)[0] in "NPS"
    return is_sign and unicodedata.bidirectional(character) not in ("R", "AL", "AN")


def fonts_with(characters: Iterable[str]) -> dict[str, "FontEntry"]:
    """For each character, the first upright font on this machine that has it."""
    lacking = list(characters)
    found: dict[str, FontEntry] = {}
    if not lacking:
        return {}
    from matplotlib.font_manager import fontManager, get_font

    # A font of last resort claims every character, and draws a box for it.
    usable = [font for font in fontManager.ttflist if font.style == "normal" and "Last Resort" not in font.name]
    places = {name: place for place, name in enumerate(_FIRST_CHOICE)}
    usable.sort(
        key=lambda font: (
            font.weight != _REGULAR_WEIGHT or font.stretch != "normal",
            places.get(font.name, len(places)),
            font.fname,
        )
    )
    for font in usable:
        with suppress(OSError, RuntimeError):  # a font that FreeType cannot open
            face = get_font(font.fname)
            has = face.get_charmap()
            found |= {character: font for character in lacking if ord(character) in has}
        if not (lacking := [character for character in lacking if character not in found]):
            break
    return found
