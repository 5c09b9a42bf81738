"""What a tornado shows, in sentences."""

import math
from collections.abc import Iterator, Sequence

from workbench.errors import counted, listing
from workbench.questions.comparison import moved, the_subject
from workbench.questions.phrases import unit_of_change
from workbench.results.choices import TargetResult
from workbench.results.digits import plain
from workbench.results.naming import Naming, joined_with_and, opening, with_unit, within_sentence
from workbench.results.sensitivity import Bar, Sensitivity
from workbench.spec.load import PlannedAnalysis

MOST_NAMED = 4
_MOST_MOVES = 2


def summary(found: Sensitivity, analysis: PlannedAnalysis, target: TargetResult | None, naming: Naming) -> str:
    if not found.bars:
        return "No change has a result."
    subject, unit = the_subject(analysis), analysis.unit
    if all(math.isinf(bar.std_error) for bar in found.bars):
        return f"The changes in {subject} have no intervals, so they cannot be told from noise. Make more runs."
    sentences = [*_moves(found.bars, subject, unit, naming), *_idle(found.bars, subject, unit, naming)]
    return " ".join([*sentences, *(_verdicts(found, target, naming) if target else ())])


def few(names: Sequence[str]) -> str:
    return listing(names, most=MOST_NAMED) if len(names) > MOST_NAMED else joined_with_and(names)


def _moves(bars: Sequence[Bar], subject: str, unit: str, naming: Naming) -> Iterator[str]:
    clear = [bar for bar in bars if bar.distinct]
    if not clear:
        return
    first, *others = dict.fromkeys(bar.input for bar in clear)
    own = sorted((bar for bar in clear if bar.input == first), key=lambda bar: -abs(bar.estimate))[:_MOST_MOVES]
    moves = [
        f"{'going ' * (not place)}from {bar.base_level} to {bar.level} {moved(bar, 'it' if place else subject, unit)}"
        for place, bar in enumerate(own)
    ]
    yield f"Of the changes tried, {_named(first, naming)} made the largest: {', and '.join(moves)}."
    if others:
        yield f"{opening(few([_named(name, naming) for name in others]))} also had a clear effect."


def _named(name: str, naming: Naming) -> str:
    return name if naming.factor(name) == name else within_sentence(naming.factor(name))


def _idle(bars: Sequence[Bar], subject: str, unit: str, naming: Naming) -> Iterator[str]:
    """Name the inputs without a clear effect, and say how large one could still be."""
    clear = {bar.input for bar in bars if bar.distinct}
    reach: dict[str, float] = {}
    for bar in (bar for bar in bars if bar.input not in clear):
        reach[bar.input] = max(reach.get(bar.input, 0.0), -bar.lower, bar.upper)
    if unclear := [_named(name, naming) for name, far in reach.items() if far]:
        most = max(reach.values())
        size = with_unit(plain(most, 2), unit_of_change(unit))
        bound = f", though one of up to {size} is not ruled out" * math.isfinite(most)
        yield f"There was no clear change in {subject} from {few(unclear)}{bound}."
    if unused := [_named(name, naming) for name, far in reach.items() if not far]:
        yield f"In no run did {few(unused)} change {subject}."


def _verdicts(found: Sensitivity, target: TargetResult, naming: Naming) -> Iterator[str]:
    altered: dict[str, list[str]] = {}
    for bar in found.bars:
        if bar.altered_verdict:
            altered.setdefault(bar.altered_verdict, []).append(naming.setting(bar.input, bar.level))
    if not altered:
        tried = "No change" if found.reliable else f"Of {counted(len(found.bars), 'change')} with a result, none"
        yield f"{tried} clearly alters the verdict on the target, which is {target.verdict}."
        return
    others = [f"{verdict} with {' or with '.join(changes)}" for verdict, changes in altered.items()]
    yield f"The target of {target.wording} is {target.verdict}, but would be {', and '.join(others)}."
