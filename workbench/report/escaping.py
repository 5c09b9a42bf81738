"""Users' text stays text in LaTeX, Markdown and CSV. Jinja's own autoescaping sees to HTML."""

import re
import unicodedata
from functools import lru_cache

_LATEX = {
    **{character: "\\" + character for character in "&%$#{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "_": r"\_\allowbreak{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedbl{}",
    "`": r"\textasciigrave{}",
    # Braces keep [ and * from being read as part of a preceding \\, and keep -- from becoming a dash.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "-": "-{}",
    "/": r"/\allowbreak{}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
    "…": r"\dots{}",
    "€": r"\texteuro{}",
    "−": "$-$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "≠": r"$\neq$",
    "≈": r"$\approx$",
    "∞": r"$\infty$",
    "→": r"$\rightarrow$",
    "√": r"$\surd$",
    "\u00a0": "~",
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma tau upsilon phi "
    "chi psi omega"
)
for _offset, _name in enumerate(_GREEK.split()):
    _LATEX[chr(0x3B1 + _offset)] = "o" if _name == "-" else f"$\\{_name}$"
    if _name in ("gamma", "delta", "theta", "lambda", "xi", "pi", "sigma", "upsilon", "phi", "psi", "omega"):
        _LATEX[chr(0x391 + _offset)] = f"$\\{_name.capitalize()}$"
_PLAIN_NUMBER = re.compile(r"[0-9.,]{1,20}")  # most cells, and they need no escaping
_NOT_IN_T1 = "ĦħĸĿŀŉŦŧſ"


def latex(text: object) -> str:
    """One pass, so that no replacement is replaced again. What pdflatex cannot set is shown as its code point."""
    return _latex(str(text))


@lru_cache(maxsize=4096)  # the cells of a long table repeat each other
def _latex(text: str) -> str:
    if _PLAIN_NUMBER.fullmatch(text):
        return text
    pieces, unbroken = [], 0
    for character in unicodedata.normalize("NFC", text):
        if character in _LATEX:
            pieces.append(_LATEX[character])
        elif character.isspace() or unicodedata.category(character) in ("Cc", "Cf"):
            pieces.append(" ")
        elif ord(character) < 0x180 and character not in _NOT_IN_T1:
            pieces.append(character)
        else:
            pieces.append(f"{{[}}U+{ord(character):04X}{{]}}\\allowbreak{{}}")
        unbroken = 0 if character in " _/" else unbroken + 1
        if unbroken > 20 and unbroken % 4 == 0:
            pieces.append(r"\allowbreak{}")
    return "".join(pieces)


def latex_cell(text: object) -> str:
    """With a true minus sign on numbers."""
    escaped = latex(text)
    return re.sub(r"(^|[ (])-\{\}(?=\d)", r"\1$-$", escaped) if "-" in escaped else escaped


def markdown(text: object) -> str:
    flat = " ".join(str(text).split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return re.sub(r"([\\`*_\[\]|#~$]|^[-+](?= )|(?<=^\d)\.(?= ))", r"\\\1", flat)


def csv_cell(value: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
