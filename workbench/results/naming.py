"""Scenarios in a reader's words."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from workbench.errors import listing
from workbench.results.digits import as_given, level_text, span, to_precision

Labels = Mapping[str, str | Mapping[str, str]]
_NUMBER_WORDS = ("Zero", "One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine", "Ten")
_PLURAL = re.compile(r"[a-z]+[^siu_]s")
_NAMES_A_SCENARIO = "scenario"
_OWN_FACTORS = {_NAMES_A_SCENARIO: "Scenario"}
_WHOLE, _CENTS = 10, 0.1  # errors that round to whole numbers, and to hundredths
_LARGE_SUM = 100  # which needs no cents
_MONEY = re.compile(r"(?P<sign>[A-Z]{0,2}[$£€¥₹₩])(?P<rest>(k|m|M|bn)?([ /]\D.*)?)")  # as in $, US$, £k or €/day


@dataclass(frozen=True)
class Naming:
    """`labels` has for a factor its name, or a phrase with {} for the level, or a phrase for each level."""

    labels: Labels

    def factor(self, name: str) -> str:
        label = self.labels.get(name)
        return label if isinstance(label, str) and "{}" not in label else _OWN_FACTORS.get(name, name)

    def level(self, factor: str, level: Any) -> str:
        """Under a heading that names the factor."""
        label = self.labels.get(factor)
        known = {key.casefold(): text for key, text in label.items()} if isinstance(label, Mapping) else {}
        text = level_text(level)
        return known.get(str(level).casefold(), known.get(text.casefold(), text))

    def setting(self, factor: str, level: Any) -> str:
        label, text = self.labels.get(factor), self.level(factor, level)
        if isinstance(label, str) and "{}" in label:
            return label.replace("{}", text)
        if text != level_text(level) or (factor.casefold() == _NAMES_A_SCENARIO and isinstance(level, str)):
            return text
        if not isinstance(label, str) and type(level) is int and level >= 0 and _PLURAL.fullmatch(factor):
            return f"{level:,} {_singular(factor) if level == 1 else factor}"
        return f"{label if isinstance(label, str) else factor} = {text}"

    def scenario(self, scenario: Mapping[str, Any]) -> str:
        return ", ".join(self.setting(factor, level) for factor, level in scenario.items())

    def phrase(self, scenario: Mapping[str, Any]) -> str:
        """Within a sentence."""
        return joined_with_and([self.setting(factor, level) for factor, level in scenario.items()])

    def several(self, scenarios: Sequence[Mapping[str, Any]], most: int = 4) -> str:
        names = [f"({self.scenario(own)})" if len(own) > 1 else self.scenario(own) for own in scenarios]
        return listing(names, most=most) if len(names) > most else joined_with_and(names)


def joined_with_and(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def opening(phrase: str) -> str:
    """At the start of a sentence. A name from the spec keeps its spelling."""
    first, space, rest = phrase.partition(" ")
    if (
        first.isascii()
        and first.isdecimal()
        and int(first) < len(_NUMBER_WORDS)
        and rest[:1].isalpha()
        and not re.search(r"\d", rest)
    ):
        return _NUMBER_WORDS[int(first)] + space + rest
    return phrase if "=" in phrase or "_" in first else phrase[:1].upper() + phrase[1:]


def within_sentence(label: str) -> str:
    """A first word such as "ICU" or "SeenTime" keeps its capital, and so does an expression such as "W*q"."""
    first = label.split(" ")[0]
    is_word = first[:2].isalpha() and first[1:].islower() and not set(first) & set("*+/^<>=(_")
    return label[0].lower() + label[1:] if is_word else label


def is_money(unit: str) -> bool:
    return bool(_MONEY.fullmatch(unit))


def _has_cents(unit: str) -> bool:
    """Whether this is a currency that is not counted in thousands or millions."""
    money = _MONEY.fullmatch(unit)
    return money is not None and not money["rest"][:1].isalpha()


def money_error(error: float | None, value: float, unit: str) -> float | None:
    """Adjust the error by which money is rounded, since nobody writes it to a tenth. A large sum loses its cents."""
    if not (_has_cents(unit) and re.search(r"\.\d$", to_precision(value, error))):
        return error
    return _WHOLE if error and abs(value) >= _LARGE_SUM else _CENTS


def with_unit(number: str, unit: str) -> str:
    """Put a unit after its number, but the sign of a currency before it."""
    if money := _MONEY.fullmatch(unit):
        size = number.lstrip("+-")
        return f"{number.removesuffix(size)}{money['sign']}{size}{money['rest']}"
    return f"{number}{unit}" if unit in ("", "%") else f"{number} {unit}"


def priced(number: str, unit: str) -> str:
    """Give a number its currency's sign. Other units are left to the heading above it."""
    return with_unit(number, unit) if is_money(unit) and len(unit) == 1 else number


def given_amount(value: float, unit: str) -> str:
    """Write a number from the spec with every digit, and with its unit."""
    number = as_given(value)
    return with_unit(number + "0" * bool(_has_cents(unit) and re.search(r"\.\d$", number)), unit)


@dataclass(frozen=True)
class Rounding:
    """Writes numbers of one unit to the same decimal place."""

    error: float | None
    unit: str

    @classmethod
    def of(cls, value: float, error: float | None, unit: str) -> "Rounding":
        """Settle the digits by the error of `value`."""
        return cls(money_error(error, value, unit), unit)

    def short(self, value: float) -> str:
        """Write a value under a heading that gives its unit."""
        return priced(to_precision(value, self.error), self.unit)

    def full(self, value: float) -> str:
        return with_unit(to_precision(value, self.error), self.unit)

    def span(self, lower: float, upper: float) -> str:
        return span(lower, upper, self.error)


def _singular(noun: str) -> str:
    return re.sub(r"ies$", "y", noun) if noun.endswith("ies") else re.sub(r"(?<=x|h)es$|(?<=ss)es$|s$", "", noun)
