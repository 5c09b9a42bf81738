"""The sentences that open a report: what the choice gives, what changed most, and what did not.

A change is told of only where a comparison has shown it. Without one, the sentences only quote estimates.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from workbench.errors import counted
from workbench.presentation.blocks import Paragraph
from workbench.presentation.page import Page
from workbench.presentation.wording import target_words
from workbench.report.overview import Line, overviews
from workbench.results.choices import Scenario
from workbench.results.curve_text import Ruler
from workbench.results.curves import Curve
from workbench.results.digits import to_precision
from workbench.results.naming import joined_with_and, opening, with_unit, within_sentence
from workbench.results.study import AnalysisResult, Comparison, Contrast, StudyResult

MOST_TOLD = 3  # measures in one sentence, with their numbers
MOST_NAMED = 5  # and by name alone


def estimate_of(result: AnalysisResult) -> float:
    return result.estimates[-1].estimate


def relative_gap(one: float, other: float) -> float:
    """Size a difference by the larger of the two values, so that measures in different units can be ranked."""
    return abs(one - other) / (max(abs(one), abs(other)) or 1)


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
        return self.line.amounts.pair(estimate_of(self.start), estimate_of(self.end))


def summary(page: Page, study: StudyResult, *, of_comparisons: bool) -> Iterator[Paragraph]:
    """Sum up the measures of `study`. Without `of_comparisons`, those speak for themselves elsewhere."""
    lines = [line for overview in overviews(study) for line in overview.lines if len(line.results) > 1]
    varied = [line for line in lines if not line.is_constant]
    compared = [(line, own) for line in varied if (own := _comparison_of(line, study))]
    if study.decision and study.decision.choice:
        yield from _choice(page, study.decision.choice, lines, compared)
        if compared and (others := [line for line in varied if not _comparison_of(line, study)]):
            yield Paragraph(f"{opening(_names(others))}.", "Not compared between scenarios")
        return
    if of_comparisons:
        yield from _largest_changes(page, compared)
        unclear = [line for line, own in compared if own.reliable and not any(item.distinct for item in own.contrasts)]
        yield from _unchanged(unclear, [line for line in lines if line.is_constant])
    yield from _ranges(page, [line for line in varied if not _comparison_of(line, study)])
    yield from _peaks(page)


def _comparison_of(line: Line, study: StudyResult) -> Comparison | None:
    own = (item for item in study.comparisons if (item.analysis, item.group) == (line.first.name, line.first.group))
    return next((item for item in own if item.contrasts), None)


def _clear_gaps(line: Line, contrasts: Sequence[Contrast]) -> Iterator[Gap]:
    results = {tuple(item.scenario.items()): item for item in line.results if item.verdict.reliable}
    for contrast in (item for item in contrasts if item.distinct and item.reliable):
        start, end = (results.get(tuple(side.items())) for side in (contrast.reference, contrast.scenario))
        if start and end:
            yield Gap(line, start, end)


def _largest(gaps: Sequence[Gap]) -> list[Gap]:
    """Pick the largest few, each of a different analysis."""
    of_each: dict[str, Gap] = {}
    for gap in sorted(gaps, key=lambda gap: -gap.size):
        of_each.setdefault(gap.line.first.name, gap)
    return list(of_each.values())[:MOST_TOLD]


def _names(lines: Sequence[Line]) -> str:
    names = [within_sentence(line.title) for line in lines]
    rest = [counted(len(names) - MOST_NAMED, "more measure")] if len(names) > MOST_NAMED else []
    return joined_with_and([*names[:MOST_NAMED], *rest])


def _choice(
    page: Page, choice: Scenario, lines: Sequence[Line], compared: Sequence[tuple[Line, Comparison]]
) -> Iterator[Paragraph]:
    """Tell how the chosen scenario stands to its targets, and to the baseline."""
    own = [(line, item) for line in lines for item in line.results if item.scenario == choice and item.headline]
    told = [pair for pair in own if pair[1].target] or [pair for pair in own if not pair[0].first.group]
    if told:
        text = " ".join(_standing(*pair) for pair in told[:MOST_TOLD])
        yield Paragraph(text, f"What to expect with {page.naming.phrase(choice)}")
    baseline = next((item.baseline for _, item in compared if item.baseline not in (None, choice)), None)
    constant = [line for line in lines if line.is_constant]
    pairs = [
        (line, item)
        for line, comparison in compared
        for item in comparison.contrasts
        if (item.scenario, item.reference) == (choice, baseline)
    ]
    gaps = [gap for line, item in pairs for gap in _clear_gaps(line, [item])]
    sentences = [_moves([gap for gap in gaps if gap.rose == rose], rose) for rose in (False, True)]
    if baseline and gaps:
        first, *second = filter(None, sentences)
        yield Paragraph(first, f"What changes from {page.naming.phrase(baseline)}")
        yield from map(Paragraph, second)
    yield from _unchanged([line for line, item in pairs if item.reliable and not item.distinct], constant)


def _standing(line: Line, result: AnalysisResult) -> str:
    found = result.estimates[-1]
    text = f"{line.title}: {line.amounts.full(found.estimate)} ({line.amounts.interval(found)})"
    if result.target:
        text += f", against a target of {target_words(result.target, result.unit)}"
    return text + ("." if result.verdict.reliable else "; not reliable.")


def _moves(gaps: Sequence[Gap], rose: bool) -> str:
    if not gaps:
        return ""
    told = _largest(gaps)
    parts = [f"{within_sentence(gap.line.title)} (from {gap.values[0]} to {gap.values[1]})" for gap in told]
    others = len(gaps) - len(told)
    most = f" in {counted(len(gaps), 'measure')}, most of all" * bool(others)
    return f"Clearly {'higher' if rose else 'lower'}{most}: {joined_with_and(parts)}."


def _gap_sentences(page: Page, gaps: Sequence[Gap]) -> Iterator[str]:
    """Give a sentence for each pair of scenarios, with its measures."""
    parts: dict[tuple[str, str], list[str]] = {}
    for gap in _largest(gaps):
        pair = (page.naming.phrase(gap.start.scenario), page.naming.phrase(gap.end.scenario))
        move = f"{'up' if gap.rose else 'down'} from {gap.values[0]} to {gap.values[1]}"
        parts.setdefault(pair, []).append(f"{within_sentence(gap.line.title)} {move}")
    for (start, end), moves in parts.items():
        yield f"With {end} in place of {start}: {'; '.join(moves)}."


def _largest_changes(page: Page, compared: Sequence[tuple[Line, Comparison]]) -> Iterator[Paragraph]:
    gaps = [gap for line, comparison in compared for gap in _clear_gaps(line, comparison.contrasts)]
    if gaps:
        changed = len({id(gap.line) for gap in gaps})
        count = f"Of {counted(len(compared), 'measure')} compared here, {changed:,} clearly changed."
        sentences = _gap_sentences(page, gaps)
        yield Paragraph(" ".join([*sentences, count]), "What changed most, in proportion")


def _unchanged(unclear: Sequence[Line], constant: Sequence[Line]) -> Iterator[Paragraph]:
    sentences = [f"The same in every scenario: {_names(constant)}."] if constant else []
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
        untested = f"Not compared between scenarios: {_names([gap.line for gap in apart])}."
        yield Paragraph(" ".join([*_gap_sentences(page, apart), untested]), "Where the estimates differ most")
    if overlapping:
        text = (
            f"The intervals of the lowest and the highest overlap for {_names(overlapping)}. The scenarios were not "
            "compared, and may still differ."
        )
        yield Paragraph(text, "Where they are close")


def _peaks(page: Page) -> Iterator[Paragraph]:
    """Quote the highest and the lowest peak among the scenarios' curves, if each has one."""
    sentences = []
    for group in page.groups:
        curves = page.curves(group[0].name)
        is_plain = all(curve.reliable and not curve.group and 0 < _top(curve) < len(curve.x) - 1 for curve in curves)
        if len(curves) < 2 or not is_plain:
            continue
        low, *_, high = sorted(curves, key=lambda curve: curve.mean[_top(curve)] or 0)
        ceiling = low.mean_upper[_top(low)] if low.mean_upper else None
        floor = high.mean_lower[_top(high)] if high.mean_lower else None
        if ceiling is not None and floor is not None and ceiling < floor:
            one, other = (_peak(page, curve, group[0].unit) for curve in (high, low))
            sentences.append(f"{opening(page.label(group[0].name))}: the mean curve peaks at {one}, and at {other}.")
    if sentences:
        yield Paragraph(" ".join(sentences[:MOST_TOLD]), "Peaks")


def _top(curve: Curve) -> int:
    known = {place: value for place, value in enumerate(curve.mean) if value is not None}
    return max(known, key=known.__getitem__, default=0)


def _peak(page: Page, curve: Curve, unit: str) -> str:
    place = _top(curve)
    error = ((curve.mean_upper[place] or 0) - (curve.mean_lower[place] or 0)) / 2
    value, where = to_precision(curve.mean[place], error), Ruler.of([curve], page.naming).where(curve.x[place])
    return f"{with_unit(value, unit)} {where} with {page.naming.phrase(curve.scenario)}"
