"""The sentences that open a report: what the choice gives, what changed most, and what did not.

A change is told of only where a comparison has shown it. Without one, the sentences only quote estimates.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from workbench.errors import counted
from workbench.presentation.blocks import Paragraph
from workbench.presentation.page import Page
from workbench.presentation.wording import is_unchanged, label_of, target_words, unit_of
from workbench.report.overview import Line, overviews
from workbench.report.tallies import few, target_sentences
from workbench.results.choices import Scenario
from workbench.results.curve_text import Account
from workbench.results.importance import estimate_of, key_of, overshoot, relative_gap, split
from workbench.results.listing import accounts_of
from workbench.results.naming import joined_with_and, opening, within_sentence
from workbench.results.study import AnalysisResult, Comparison, Contrast, StudyResult

MOST_TOLD = 3  # measures in one sentence, with their numbers
MOST_NAMED = 5  # and by name alone
_SIDES = {  # by whether a curve is somewhere clearly below another, and whether above
    (True, False): "clearly lower at some points",
    (False, True): "clearly higher at some points",
    (True, True): "lower at some points and higher at others",
    (False, False): "nowhere clearly different",
}


@dataclass(frozen=True)
class Gap:
    """One measure in two scenarios."""

    line: Line
    start: AnalysisResult
    end: AnalysisResult

    @property
    def size(self) -> float:
        return relative_gap(estimate_of(self.start), estimate_of(self.end))

    @property
    def rose(self) -> bool:
        return estimate_of(self.end) > estimate_of(self.start)

    @property
    def values(self) -> tuple[str, str]:
        finer = min(
            (self.line.cell_of(item).amounts for item in (self.start, self.end)),
            key=lambda own: own.rounding.error or 0,
        )
        return finer.pair(estimate_of(self.start), estimate_of(self.end))


Compared = Sequence[tuple[Line, Comparison]]


def summary(page: Page, study: StudyResult, *, of_comparisons: bool) -> Iterator[Paragraph]:
    """Sum up the measures of `study`. Without `of_comparisons`, those speak for themselves elsewhere."""
    lines = [line for overview in overviews(study) for line in overview.lines if len(line.results) > 1]
    varied, constant = [line for line in lines if not line.is_constant], [line for line in lines if line.is_constant]
    comparisons = {(item.analysis, key_of(item.group)): item for item in page.study.comparisons if not item.error}
    found = [(line, comparisons.get((line.first.name, key_of(line.first.group)))) for line in varied]
    compared = [(line, own) for line, own in found if own and own.contrasts]
    untested = [line for line, own in found if own is None]
    if study.decision and study.decision.choice:
        yield from _expected(page, study.decision.choice, lines)
        yield from _from_the_baseline(page, study.decision.choice, compared, constant)
        if compared and untested:
            yield Paragraph(f"{opening(_names(untested))}.", "Not compared between scenarios")
        return
    yield from _targets(page)
    if of_comparisons:
        yield from _largest_changes(page, compared)
        unclear = [line for line, own in compared if own.reliable and not any(item.distinct for item in own.contrasts)]
        yield from _unchanged(constant, "in every scenario", unclear)
    yield from _ranges(page, untested)
    yield from _curves(page)


def _targets(page: Page) -> Iterator[Paragraph]:
    """Count the verdicts on each target. If there are many, those that are missed come first."""
    groups = [group for group in page.groups if len(group) > 1 and any(item.target for item in group)]
    shown = page.importance.rows(groups, MOST_NAMED, lambda group: group)
    for group in shown:
        yield Paragraph(" ".join(target_sentences(group, page)), label_of(group[0]))


def _clear_gaps(line: Line, contrasts: Sequence[Contrast]) -> Iterator[Gap]:
    results = {key_of(item.scenario): item for item in line.results if item.verdict.reliable}
    for contrast in (item for item in contrasts if item.distinct and item.reliable):
        start, end = (results.get(key_of(side)) for side in (contrast.reference, contrast.scenario))
        if start and end:
            yield Gap(line, start, end)


def _largest(gaps: Sequence[Gap]) -> list[Gap]:
    """Pick the largest few. The rises and the falls of each analysis get a turn before any gets a second."""
    of_lines: dict[int, Gap] = {}
    for gap in sorted(gaps, key=lambda gap: -gap.size):
        of_lines.setdefault(id(gap.line), gap)
    turns: Counter[tuple[str, bool]] = Counter()

    def turn(gap: Gap) -> int:
        turns[gap.line.first.name, gap.rose] += 1
        return turns[gap.line.first.name, gap.rose]

    return sorted(of_lines.values(), key=turn)[:MOST_TOLD]


def _noun(lines: Iterable[Line]) -> str:
    """Say what these lines are, for counting them."""
    firsts = [line.first for line in lines]
    if not any(item.group for item in firsts):
        return "measure"
    return "group" if len({item.name for item in firsts}) == 1 else "result"


def _names(lines: Sequence[Line]) -> str:
    """Name each measure once. Several groups of one are counted."""
    measures: dict[str, list[Line]] = {}
    for line in lines:
        measures.setdefault(line.first.name, []).append(line)
    names = [
        own[0].phrase if len(own) == 1 else f"{within_sentence(label_of(own[0].first))} in {len(own):,} groups"
        for own in measures.values()
    ]
    rest = [counted(len(names) - MOST_NAMED, "more measure")] if len(names) > MOST_NAMED else []
    return joined_with_and([*names[:MOST_NAMED], *rest])


def _expected(page: Page, choice: Scenario, lines: Sequence[Line]) -> Iterator[Paragraph]:
    """Tell how the chosen scenario stands to its targets. Of many, those with the least room to spare are told."""
    own = [(line, item) for line in lines for item in line.results if item.scenario == choice and item.headline]
    told = [pair for pair in own if pair[1].target] or [pair for pair in own if not pair[0].first.group]
    tightest = sorted(range(len(told)), key=lambda place: -overshoot(told[place][1]))
    if told:
        text = " ".join(_standing(*pair) for pair in split(told, tightest, MOST_TOLD)[0])
        yield Paragraph(text, f"What to expect with {page.naming.phrase(choice)}")


def _standing(line: Line, result: AnalysisResult) -> str:
    found, amounts = result.estimates[-1], line.cell_of(result).amounts
    title = line.title + unit_of(result) * (not result.unit)
    text = f"{title}: {amounts.full(found.estimate)} ({amounts.interval(found)})"
    if result.target:
        text += f", against a target of {target_words(result.target, result.unit)}"
    return text + ("." if result.verdict.reliable else "; not reliable.")


def _from_the_baseline(
    page: Page, choice: Scenario, compared: Compared, constant: Sequence[Line]
) -> Iterator[Paragraph]:
    """Tell what the choice would change, and what it would not."""
    baseline = next((item.baseline for _, item in compared if item.baseline not in (None, choice)), None)
    pairs = [
        (line, item, is_unchanged(item, comparison.measure))
        for line, comparison in compared
        for item in comparison.contrasts
        if (item.scenario, item.reference) == (choice, baseline)
    ]
    gaps = [gap for line, item, _ in pairs for gap in _clear_gaps(line, [item])]
    if baseline and gaps:
        first, *second = filter(None, (_moves([gap for gap in gaps if gap.rose == up], up) for up in (False, True)))
        yield Paragraph(first, f"What changes from {page.naming.phrase(baseline)}")
        yield from map(Paragraph, second)
    same = [line for line, _, is_same in pairs if is_same]
    unclear = [line for line, item, is_same in pairs if item.reliable and not (item.distinct or is_same)]
    where = f"as with {page.naming.phrase(baseline)}" if baseline and same else "in every scenario"
    yield from _unchanged([*same, *constant], where, unclear)


def _moves(gaps: Sequence[Gap], rose: bool) -> str:
    if not gaps:
        return ""
    told = _largest(gaps)
    parts = [f"{gap.line.phrase} (from {gap.values[0]} to {gap.values[1]})" for gap in told]
    others = len(gaps) - len(told)
    most = f" in {counted(len(gaps), _noun(gap.line for gap in gaps))}, most of all" * bool(others)
    return f"Clearly {'higher' if rose else 'lower'}{most}: {joined_with_and(parts)}."


def _gap_sentences(page: Page, gaps: Sequence[Gap]) -> Iterator[str]:
    """Give a sentence for each pair of scenarios, with its measures."""
    parts: dict[tuple[str, str], list[str]] = {}
    for gap in _largest(gaps):
        pair = (page.naming.phrase(gap.start.scenario), page.naming.phrase(gap.end.scenario))
        move = f"{'up' if gap.rose else 'down'} from {gap.values[0]} to {gap.values[1]}"
        parts.setdefault(pair, []).append(f"{gap.line.phrase} {move}")
    for (start, end), moves in parts.items():
        yield f"With {end} in place of {start}: {'; '.join(moves)}."


def _largest_changes(page: Page, compared: Compared) -> Iterator[Paragraph]:
    gaps = [gap for line, comparison in compared for gap in _clear_gaps(line, comparison.contrasts)]
    if gaps:
        changed = len({id(gap.line) for gap in gaps})
        noun = _noun(line for line, _ in compared)
        count = f"Of {counted(len(compared), noun)} compared here, {changed:,} clearly changed."
        sentences = _gap_sentences(page, gaps)
        yield Paragraph(" ".join([*sentences, count]), "What changed most, in proportion")


def _unchanged(same: Sequence[Line], where: str, unclear: Sequence[Line]) -> Iterator[Paragraph]:
    sentences = [f"The same {where}: {_names(same)}."] if same else []
    if unclear:
        sentences.append(f"The data show no clear change in {_names(unclear)}, which does not prove there is none.")
    if sentences:
        yield Paragraph(" ".join(sentences), "What did not change")


def _ranges(page: Page, lines: Sequence[Line]) -> Iterator[Paragraph]:
    """Quote the lowest and highest estimates of measures that were not compared, if their intervals are apart."""
    apart, overlapping = [], []
    for line in lines:
        sound = sorted((item for item in line.results if item.verdict.reliable), key=estimate_of)
        if len(sound) < 2:
            continue
        if sound[0].estimates[-1].upper < sound[-1].estimates[-1].lower:
            ends = (item for item in line.results if item is sound[0] or item is sound[-1])
            apart.append(Gap(line, *ends))
        elif len(sound) == len(line.results):
            overlapping.append(line)
    if apart:
        untested = "These are plain estimates, and the gaps between them were not tested."
        yield Paragraph(" ".join([*_gap_sentences(page, apart), untested]), "Where the estimates differ most")
    if overlapping:
        text = (
            f"The intervals of the lowest and the highest overlap for {_names(overlapping)}. The scenarios were not "
            "compared, and may still differ."
        )
        yield Paragraph(text, "Where they are close")


def _curves(page: Page) -> Iterator[Paragraph]:
    """Tell for each measure how its curves differ, and where they peak."""
    groups = [group for group in page.groups if len(page.curves(group[0].name)) > 1]
    for group in page.importance.rows(groups, MOST_TOLD, lambda group: group):
        accounts = accounts_of(page.study, page.curves(group[0].name))
        if sentences := [*_peaks(accounts), *_curve_changes(accounts, page)]:
            yield Paragraph(" ".join(sentences), f"The curves of {within_sentence(label_of(group[0]))}")


def _peaks(accounts: Sequence[Account]) -> Iterator[str]:
    """Quote the highest and the lowest peak, if each curve has one and the intervals of those two are apart."""
    if not all(item.curve.reliable and len(item.extremes) == 2 for item in accounts):
        return
    if not all(0 < item.extremes[0] < len(item.curve.x) - 1 for item in accounts):
        return
    low, *_, high = sorted(accounts, key=lambda item: item.curve.mean[item.extremes[0]] or 0)
    below, above = (item.band(item.extremes[0]) for item in (low, high))
    if below and above and below[1] < above[0]:
        yield f"The mean peaks highest with {_peak(high)}, and lowest with {_peak(low)}."


def _peak(item: Account) -> str:
    top = item.extremes[0]
    where = f"in the window {item.place(top)}" if item.reach else item.place(top)
    return f"{item.name}, at {item.value(top, in_full=True)[0]} {where}"


def _curve_changes(accounts: Sequence[Account], page: Page) -> Iterator[str]:
    """Sort the curves by the sides of a baseline on which they clearly lie. Those that do so longest are named."""
    pairs = [(item, own) for item in accounts for own in item.curve.differences if own.reliable]
    if not pairs or any(own.reference != pairs[0][1].reference for _, own in pairs):
        return
    parts = []
    for sides, words in _SIDES.items():
        if found := [item for item, own in pairs if (bool(own.below), bool(own.above)) == sides]:
            shown = sorted(found, key=lambda item: -item.clear_points)[:MOST_TOLD]
            parts.append(f"{words} with {few([item.name for item in shown], len(found))}")
    yield f"Against {page.naming.phrase(pairs[0][1].reference)}, it is {'; '.join(parts)}."
