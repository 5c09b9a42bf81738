"""Names of plain letters, for files and macros."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import compress

_LONGEST = 80
_HASH_DIGITS = 6
Parts = tuple[object, ...]


def _letters(parts: Iterable[object]) -> str:
    text = unicodedata.normalize("NFKD", "-".join(map(str, parts))).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", text.lower()).strip("-")[:_LONGEST] or "result"


class Keys:
    """Distinct names for files, numbered in order where they would clash."""

    def __init__(self) -> None:
        self._taken: set[str] = set()

    def new(self, parts: Iterable[object]) -> str:
        base = key = _letters(parts)
        copy = 1
        while key in self._taken:
            copy += 1
            key = f"{base}-{copy}"
        self._taken.add(key)
        return key


def _spelt_out(part: object) -> str:
    """With a minus sign, and each letter that has no Latin form, in words."""
    text = re.sub(r"(?<![\w])-(?=\.?\d)|(?<=\de)-(?=\d)", " minus ", unicodedata.normalize("NFKD", str(part)))
    return "".join(f" u{ord(letter):04x} " if letter.isalnum() and not letter.isascii() else letter for letter in text)


def macro_keys(names: Sequence[Parts]) -> list[list[str]]:
    """The keys of each name. They depend on which names there are, but not on their order.

    Where several spell one key, it stays with a name that it spells exactly, and the others add a hash. A name also
    answers to its key without signs and other scripts, if that can mean nothing else.
    """
    spelt = [_letters(map(_spelt_out, parts)) for parts in names]
    exact = ["-".join(map(str, parts)).replace("_", "-") == key for parts, key in zip(names, spelt, strict=True)]
    claims, exact_claims = Counter(spelt), Counter(compress(spelt, exact))
    short = list(map(_letters, names))
    short_claims, found = Counter(short), []
    for parts, key, is_exact, alias in zip(names, spelt, exact, short, strict=True):
        if claims[key] > 1 and not (is_exact and exact_claims[key] == 1):
            key += "-" + hashlib.sha256(repr(parts).encode()).hexdigest()[:_HASH_DIGITS]
        found.append([key, alias] if short_claims[alias] == 1 and alias not in claims else [key])
    return found
