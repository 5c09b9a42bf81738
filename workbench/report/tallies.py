"""Verdicts counted, with the results that matter most named: for the first page and for a terminal that must cut."""

from collections.abc import Iterator, Sequence

from workbench.errors import counted
from workbench.presentation.page import Group, Page
from workbench.presentation.wording import place_of, rounding_of, target_words
from workbench.results.choices import Met
from workbench.results.curve_text import Account
from workbench.results.importance import estimate_of
from workbench.results.listing import accounts_of
from workbench.results.naming import joined_with_and
from workbench.results.study import AnalysisResult

MOST_NAMED = 3
VERDICTS: tuple[Met, ...] = ("missed", "undecided", "met")


def few(names: Sequence[str], total: int) -> str:
    """Join the names of some of `total` things, and count the others. A name with a comma is set in brackets."""
    clear = [f"({name})" if "," in name.split(" (")[0] and total > 1 else name for name in names]
    return joined_with_and([*clear, *[counted(total - len(names), "other")] * (total > len(names))])


def target_sentences(results: Group, page: Page) -> list[str]:
    """Say how the results of one analysis stand to its target. Those of a curve are told curve by curve."""
    if not (target := next((item.target for item in results if item.target), None)):
        return []
    opening = f"The target of {target_words(target, results[0].unit)} is"
    if curves := page.curves(results[0].name):
        return list(_of_curves(opening, accounts_of(page.study, curves), page))
    found = {name: [item for item in results if item.target and item.target.verdict == name] for name in VERDICTS}
    counts = joined_with_and([f"{name} in {len(own):,}" for name, own in found.items() if own])
    noun = "cases" if results[0].group else "scenarios"
    if any(len(own) == len(results) for own in found.values()):
        return [f"{opening} {counts.replace(' in ', ' in all ')} {noun}."]
    is_rarely_met = len(found["met"]) < len(found["missed"])
    named = (name for name in VERDICTS if found[name] and (name != "met" or is_rarely_met))
    return [
        f"{opening} {counts} of the {len(results):,} {noun}.",
        *(f"{name.capitalize()}: {_named(found[name], page)}." for name in named),
    ]


def _named(results: Sequence[AnalysisResult], page: Page) -> str:
    shown = page.importance.results(results, MOST_NAMED)
    parts = [page.naming.phrase(place_of(item)) + _at(item) for item in shown]
    rest = [f"and {len(results) - len(shown):,} more"] * (len(results) > len(shown))
    return "; ".join([*parts, *rest])


def _at(item: AnalysisResult) -> str:
    if item.headline is None:
        return ", which failed"
    return f", at {rounding_of(item).full(estimate_of(item))}" + " (not reliable)" * (not item.verdict.reliable)


def _of_curves(opening: str, accounts: Sequence[Account], page: Page) -> Iterator[str]:
    """Go by each curve's gravest verdict."""
    for name in VERDICTS:
        if own := [item for item in accounts if next(iter(item.verdicts), None) == name]:
            shown = page.importance.rows(own, MOST_NAMED, lambda item: item.points)
            if len(accounts) == 1 or name == "met":
                names = few([item.name for item in shown], len(own))
                yield f"{opening} {name} {own[0].verdicts[name]}{f' with {names}' * bool(names)}."
            else:
                names = few([f"{item.name} ({item.verdicts[name]})" for item in shown], len(own))
                yield f"{opening} {name} with {names}."
            opening = "It is"
