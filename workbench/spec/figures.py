"""The checks on `figures` that need the rest of the spec, made before anything is read or simulated."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from workbench.errors import counted, listing, suggest
from workbench.questions.figures import KINDS, FigureKeys
from workbench.results.digits import level_text, scenario_text
from workbench.spec.document import Document, Fault
from workbench.spec.keys import Analysis, Header, Source
from workbench.spec.planned import PlannedAnalysis
from workbench.spec.sources import scenarios_of_model

# Such a name is a file on every system, and needs no escaping in LaTeX or an address.
_SAFE_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}")
_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|com\d|lpt\d", re.IGNORECASE)


@dataclass(frozen=True)
class Shown:
    """An analysis of one value, as a figure sees it."""

    name: str
    declared_name: str
    keys: Analysis
    source: Source

    @property
    def model_scenarios(self) -> list[dict[str, Any]]:
        return [levels for levels, _ in scenarios_of_model(self.source)] if self.source.simulated else [{}]

    @property
    def scenario_factors(self) -> list[str]:
        return [*self.model_scenarios[0], *(self.source.scenario or ())]

    @property
    def curve_axes(self) -> list[str]:
        clock = [name for name in self.keys.by if name == self.source.time]
        return [*(["window"] if self.keys.window else clock), *(self.keys.sweep or ())]

    @property
    def factors(self) -> list[str]:
        return list(dict.fromkeys([*self.scenario_factors, *self.keys.by, *self.curve_axes]))


def check_figures(
    header: Header, sources: Mapping[str, Source | None], analyses: Sequence[PlannedAnalysis], document: Document
) -> set[str]:
    """Complain of each bad figure, and name the analyses that the figures show."""
    usable = [
        Shown(item.name, item.declared_name, item.keys, source)
        for item in analyses
        if (source := sources.get(item.keys.source))
    ]
    broken = header.analyses.keys() - {item.declared_name for item in usable}
    for place, (name, figure) in enumerate(header.figures.items()):
        if fault := _name_fault(name, list(header.figures)[:place]):
            document.complain(("figures", name), fault)
        if broken & {own.partition("[")[0] for own in figure.analyses or header.analyses}:
            continue  # the analysis has its own complaint
        document.complain_of(("figures", name), _figure_faults(figure, usable))
    return {name for figure in header.figures.values() for name in names_shown(figure, usable)}


def names_shown(figure: FigureKeys, analyses: Sequence[PlannedAnalysis | Shown]) -> list[str]:
    """List a figure's analyses in its order. The name of an analysis with several values stands for them all."""
    wanted = figure.analyses or [item.name for item in analyses]
    names = (item.name for name in wanted for item in analyses if name in (item.name, item.declared_name))
    return list(dict.fromkeys(names))


def is_selected(scenario: Mapping[str, Any], selector: Any) -> bool:
    """Tell whether an entry of `scenarios` means this scenario. A factor may be given a list of levels."""
    if not isinstance(selector, Mapping):
        return any(_is_same_level(level, selector) for level in scenario.values())
    return all(
        factor in scenario
        and any(_is_same_level(scenario[factor], own) for own in (levels if isinstance(levels, list) else [levels]))
        for factor, levels in selector.items()
    )


def single_selectors(selectors: Sequence[Any]) -> list[Any]:
    """Spell out each list of levels, so that a level that matches nothing can be named."""
    singles: list[Any] = []
    for selector in selectors:
        listed = [key for key, own in selector.items() if isinstance(own, list)] if isinstance(selector, dict) else []
        if listed and selector[listed[0]]:
            singles += single_selectors([selector | {listed[0]: level} for level in selector[listed[0]]])
        else:
            singles.append(selector)
    return singles


def selection_fault(selectors: Sequence[Any], scenarios: Sequence[Mapping[str, Any]]) -> str | None:
    """Say which entry of `scenarios` means no scenario, or could mean the levels of two factors."""
    for selector in single_selectors(selectors):
        if not any(is_selected(scenario, selector) for scenario in scenarios):
            if isinstance(selector, Mapping):
                known = dict.fromkeys(f"({scenario_text(scenario)})" for scenario in scenarios)
                return f"there is no scenario with {scenario_text(selector)}. Choose from: {listing(known)}."
            levels = (level for scenario in scenarios for level in scenario.values())
            return f'there is no scenario "{selector}". {suggest(selector, levels)}'
        factors = {name for own in scenarios for name, level in own.items() if _is_same_level(level, selector)}
        if len(factors) > 1:
            return f'"{selector}" is a level of several factors. Name one, as in {{{min(factors)}: {selector}}}.'
    return None


def _is_same_level(level: Any, given: Any) -> bool:
    return bool(level == given or str(given) in (str(level), level_text(level)))


def _name_fault(name: str, earlier: Sequence[str]) -> str | None:
    """Say why a figure's name cannot be that of its files."""
    if not _SAFE_NAME.fullmatch(name):
        return "this name is used for files. Use up to 60 of A-Z, a-z, 0-9, _ and -, and begin with a letter or digit"
    if _WINDOWS_DEVICE.fullmatch(name):
        return "Windows allows no file of this name. Choose another"
    if twins := [other for other in earlier if other.casefold() == name.casefold()]:
        return f'on some systems its files would overwrite those of "{twins[0]}". Rename one'
    return None


def _figure_faults(figure: FigureKeys, analyses: Sequence[Shown]) -> Iterator[Fault]:
    """Yield what is wrong with one figure, given every analysis of the spec."""
    declared = {item.name: item.declared_name for item in analyses}
    known = dict.fromkeys([*declared.values(), *declared])
    if unknown := [name for name in figure.analyses or () if name not in known]:
        yield from ((("analyses",), f'there is no analysis "{name}". {suggest(name, known)}') for name in unknown)
    elif figure.analyses is None and len(set(declared.values())) != 1:
        yield (), f"name what it shows with `analyses`. {suggest('', declared.values())}"
    else:
        by_name = {item.name: item for item in analyses}
        shown = [by_name[name] for name in names_shown(figure, analyses)]
        yield from _kind_faults(figure, shown)
        yield from _axis_faults(figure, shown)
        yield from _scenario_faults(figure, shown)


def _shows_input(figure: FigureKeys) -> bool:
    return figure.kind == "scatter" and figure.x is not None


def _kind_faults(figure: FigureKeys, shown: Sequence[Shown]) -> Iterator[Fault]:
    kind = KINDS[figure.kind]
    count = 1 if _shows_input(figure) else kind.analyses
    if count and len(shown) != count:
        names = listing(item.name for item in shown)
        wanted = counted(count, "analysis", "analyses")
        yield ("analyses",), f"a `{figure.kind}` shows {wanted}, but this gives {len(shown)}: {names}"
    for item in shown:
        if kind.needs_curve and not item.curve_axes:
            yield ("kind",), f'"{item.name}" is no curve. Give it a `window` or a `sweep`, or use `kind: interval`'
        if kind.needs_vary and not item.source.vary:
            yield ("kind",), f'the source of "{item.name}" varies no input. Give its model a `vary`'
        if figure.difference and not item.keys.compare:
            yield ("difference",), f'"{item.name}" compares nothing. Give it `compare`, with a `baseline`'
        if len(item.factors) < kind.factors:
            message = f'a `{figure.kind}` needs {kind.factors} factors, and "{item.name}" has {len(item.factors)}'
            yield ("kind",), f"{message}. Use `kind: interval`"
    if figure.kind == "scatter" and len({item.keys.source for item in shown}) > 1:
        yield ("analyses",), "a point of a `scatter` is one run, so both analyses need the same source"


def _axis_faults(figure: FigureKeys, shown: Sequence[Shown]) -> Iterator[Fault]:
    for item in shown:
        if _shows_input(figure):
            if figure.x not in (inputs := list(item.source.uncertain or ())):
                remedy = suggest(figure.x, inputs) if inputs else "List it under the source's `uncertain`."
                yield ("x",), f'"{item.name}" has no uncertain input "{figure.x}". {remedy}'
        elif figure.x is not None and figure.x.casefold() not in map(str.casefold, item.factors):
            yield ("x",), f'"{item.name}" has no factor "{figure.x}". {suggest(figure.x, item.factors)}'


def _scenario_faults(figure: FigureKeys, shown: Sequence[Shown]) -> Iterator[Fault]:
    if figure.scenarios is None:
        return
    factors = [factor for item in shown for factor in item.scenario_factors]
    named = [factor for selector in figure.scenarios if isinstance(selector, dict) for factor in selector]
    if not factors:
        yield ("scenarios",), "these analyses have no scenarios. Remove this key"
    elif unknown := [factor for factor in named if factor.casefold() not in map(str.casefold, factors)]:
        yield ("scenarios",), f'there is no factor "{unknown[0]}". {suggest(unknown[0], factors)}'
    elif not any(item.source.scenario for item in shown):  # a column's levels are known only once it is read
        scenarios = [scenario for item in shown for scenario in item.model_scenarios]
        if fault := selection_fault(figure.scenarios, scenarios):
            yield ("scenarios",), fault
