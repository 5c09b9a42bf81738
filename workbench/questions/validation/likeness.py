"""Whether scenarios are alike, to within the `margin` of their comparison."""

from collections.abc import Iterator
from dataclasses import replace

from workbench.questions.comparison import Summary
from workbench.questions.phrases import unit_of_change
from workbench.results.digits import percent
from workbench.results.naming import given_amount, opening
from workbench.results.study import Comparison, Contrast
from workbench.results.validation import Agreement, agreement

MOST_SENTENCES = 3  # one for each contrast, up to this many
_WORDS = {
    "agrees": "{pair} are alike in {subject}, to within {margin}.",
    "differs": "{pair} differ in {subject} by more than {margin}.",
    "undecided": "It is undecided whether {pair} are within {margin} of each other.",
}


def with_likeness(result: Comparison, margin: float | None) -> Comparison:
    """Judge each contrast against the margin, which for a ratio is its distance from 1."""
    if margin is None:
        return result
    neutral = 1 if result.measure == "ratio" else 0

    def likeness(item: Contrast) -> Agreement:
        return agreement(item.lower - neutral, item.upper - neutral, margin) if item.reliable else "undecided"

    contrasts = tuple(replace(item, likeness=likeness(item)) for item in result.contrasts)
    return replace(result, margin=margin, contrasts=contrasts)


def likeness_sentences(summary: Summary) -> Iterator[str]:
    result, unit = summary.result, summary.analysis.unit
    if result.margin is None or not result.contrasts:
        return
    margin = given_amount(result.margin, unit_of_change(unit))
    margin = percent(result.margin) if result.measure == "ratio" else margin
    if len(result.contrasts) > MOST_SENTENCES:
        alike, apart, undecided = (sum(item.likeness == own for item in result.contrasts) for own in _WORDS)
        yield (
            f"Of {len(result.contrasts):,} pairs, those alike to within {margin} number {alike:,}, those further "
            f"apart {apart:,}, and the undecided {undecided:,}."
        )
        return
    for item in result.contrasts:
        pair = summary.naming.several([item.scenario, item.reference])
        pair = pair if item.likeness == "undecided" else opening(pair)
        yield _WORDS[item.likeness or "undecided"].format(pair=pair, subject=summary.subject, margin=margin)
