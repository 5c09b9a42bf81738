"""The levels that `vary` tries, and the checks on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from workbench.errors import suggest
from workbench.results.naming import Naming
from workbench.spec.document import Fault
from workbench.spec.keys import Source
from workbench.spec.model_inputs import not_taken
from workbench.spec.uncertain import Percent

_DIGITS = 12  # enough to hide the rounding of 0.8 * 1.1


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _varied(source: Source) -> dict[str, list[Any] | Percent]:
    """Give each varied input its levels. One `percent` for all stands for each single number other than zero."""
    if not isinstance(source.vary, Percent):
        return source.vary or {}
    return {name: source.vary for name, value in source.settings.items() if _is_number(value) and value}


@dataclass(frozen=True)
class Change:
    """One input at a `level`, or else moved from its base value by `percent`, which is negative for a fall."""

    input: str
    level: Any = None
    percent: float = 0.0

    def level_from(self, base: Any) -> Any:
        """Give the level that is tried. One from a whole number stays an integer if it can, since it may be a count."""
        if not self.percent:
            return self.level
        level = float(f"{base + abs(base) * self.percent / 100:.{_DIGITS}g}")
        return int(level) if isinstance(base, int) and level.is_integer() else level

    def wording(self, naming: Naming, bases: Sequence[Any]) -> str:
        """Name the level, unless the scenarios differ in it."""
        levels = {self.level_from(base) for base in bases}
        if len(levels) == 1:
            return naming.setting(self.input, levels.pop())
        return f"{naming.factor(self.input)} {abs(self.percent):g}% {'higher' if self.percent > 0 else 'lower'}"


def changes_of(source: Source) -> Iterator[Change]:
    bases = [source.settings, *filter(None, source.scenarios.values())]
    for name, levels in _varied(source).items():
        if isinstance(levels, Percent):
            yield from (Change(name, percent=sign * levels.percent) for sign in (-1, 1))
        else:  # a level that every scenario has already is no change
            yield from (Change(name, level) for level in levels if any(own.get(name, level) != level for own in bases))


def faults_of_vary(source: Source, scenarios: list[dict[str, Any]]) -> Iterator[Fault]:
    """Yield what is wrong with `vary`, given all the parameters of each scenario."""
    given, varied = source.settings, _varied(source)
    if not varied:
        yield ("vary",), "there is nothing to vary. Give each input its base value in `parameters`"
    for name, levels in varied.items():
        place = ("vary",) if isinstance(source.vary, Percent) else ("vary", name)
        if name in source.drawn:
            yield place, f"`{name}` is `uncertain`, so the report gives its share of the uncertainty. Keep one"
        elif not all(name in parameters for parameters in scenarios):
            yield place, f"`{name}` has no base value among the model's parameters. {suggest(name, given)}"
        elif isinstance(given.get(name), list):
            yield place, f"`{name}` has a list of values, which are scenarios. Use `compare` to see its effect"
        elif fault := not_taken(source, name) or _fault_of_levels(levels, [own[name] for own in scenarios]):
            yield place, fault


def _fault_of_levels(levels: list[Any] | Percent, bases: list[Any]) -> str | None:
    if isinstance(levels, Percent):
        fits = all(map(_is_number, bases)) and any(bases)
        return None if fits else "a percentage needs a base value that is a number other than 0. List the levels"
    if not all(isinstance(level, int | float | str) for level in levels):
        return "each level must be a single number, word or truth value"
    if len(set(levels)) < len(levels):
        return "a level is listed twice. List it once"
    if all(level == base for level in levels for base in bases):
        return "no level differs from the base value. List the values to try, as in [15, 45]"
    return None
