"""The warnings and notes of a study, each said once with the results that it touches."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from workbench.errors import counted, listing
from workbench.presentation.blocks import Block, Fold, Paragraph, Status
from workbench.presentation.page import Page
from workbench.presentation.wording import named_estimates
from workbench.report.front import unabridged
from workbench.report.front_warnings import ForReaders, text_of
from workbench.results.study import AnalysisResult

MOST_NOTES, MOST_WARNINGS = 4, 12  # wordings of one kind, for one analysis
MOST_PLACES = 4
QUOTED_WORDS = 12  # enough to get past the name of a result
_SEVERITIES: tuple[Status, ...] = ("error", "warning", "note")


@dataclass
class Wording:
    """One message, and for each analysis the places where it occurs."""

    text: str
    places: dict[str, list[str]] = field(default_factory=dict)


Kinds = dict[tuple[Status, str], dict[str, Wording]]


def findings(page: Page, said: Collection[str]) -> Iterator[Block]:
    """List errors and warnings, and fold the notes. A message that was `said` on the first page is not repeated."""
    kinds, notes, front = _kinds(page), [], unabridged(page.study)
    yield from _advice_for_the_author(front, page)
    whole = " ".join(map(text_of, front))
    said = {
        *said,
        *(text for (severity, _), own in kinds.items() for text in own if severity != "note" and text in whole),
    }
    for severity, code in sorted(kinds, key=lambda kind: _SEVERITIES.index(kind[0])):
        paragraphs = list(_of_one_kind(page, severity, list(kinds[severity, code].values()), said))
        if severity == "note":
            notes += paragraphs
        else:
            yield from paragraphs
    if notes:
        yield Fold("Notes", notes, not page.large)


def _advice_for_the_author(front: Sequence[Block], page: Page) -> Iterator[Paragraph]:
    """Give the sentences that the first page leaves out because they name keys of the spec."""
    for shown, advice in map(ForReaders(page).of, front):
        if advice:
            yield Paragraph(" ".join(advice), f"What to do about “{_beginning(text_of(shown))}”, on the first page")


def without_repeats(blocks: Sequence[Block], said: set[str]) -> Iterator[Block]:
    """Leave out each warning whose words were `said` before, and add the others to those."""
    for block in blocks:
        if isinstance(block, Fold):
            yield replace(block, blocks=list(without_repeats(block.blocks, said)))
        elif not (isinstance(block, Paragraph) and block.lead == "Warning"):
            yield block
        elif block.text not in said:
            said.add(block.text)
            yield block


def _kinds(page: Page) -> Kinds:
    kinds: Kinds = {}

    def add(severity: Status, code: str, text: str, analysis: str, place: str) -> None:
        wording = kinds.setdefault((severity, code), {}).setdefault(text, Wording(text))
        wording.places.setdefault(analysis, []).append(place)

    for result in page.study.analyses:
        place = page.name(result)
        for severity, code, text in dict.fromkeys(_found_in(result)):
            add(severity, code, text, result.name, place)
    for comparison in page.study.comparisons if page.large else ():  # otherwise they stand beside its table
        for own in comparison.findings:
            add(own.severity, own.code, own.text, comparison.analysis, "")
    return kinds


def _found_in(result: AnalysisResult) -> Iterator[tuple[Status, str, str]]:
    if result.error:
        yield "error", "", result.error
    for method, estimate in named_estimates(result):
        for own in estimate.findings:
            is_common = all(own in other.findings for other in result.estimates)
            yield own.severity, own.code, own.text if is_common else f"{method}: {own.text}"


def _of_one_kind(
    page: Page, severity: Status, wordings: Sequence[Wording], said: Collection[str]
) -> Iterator[Paragraph]:
    """Give the first few wordings of each analysis, or one for a curve, and count the rest."""
    most = MOST_NOTES if severity == "note" else MOST_WARNINGS
    room = {group[0].name: 1 if page.curves(group[0].name) else most for group in page.groups}
    rest = 0
    for wording in wordings:
        count = sum(map(len, wording.places.values()))
        if wording.text in said:
            if 1 < count < len(page.study.analyses):  # otherwise the first page leaves no doubt where
                text = f"“{_beginning(wording.text)}” The first page gives it in full."
                yield Paragraph(text, f"{severity.capitalize()} for {_where(page, wording)}", severity)
        elif any(room[name] > 0 for name in wording.places):
            room |= {name: room[name] - 1 for name in wording.places}
            yield Paragraph(wording.text, f"{severity.capitalize()} for {_where(page, wording)}", severity)
        else:
            rest += count
    if rest:
        text = f"This kind of {severity} also touches {counted(rest, 'more result')}. The details are in results.json."
        yield Paragraph(text, status=severity)


def _beginning(text: str) -> str:
    words = text.split()
    return " ".join(words[: min(QUOTED_WORDS, len(words) // 2)]).rstrip(",.:;") + "…"


def _where(page: Page, wording: Wording) -> str:
    sizes = {group[0].name: len(group) for group in page.groups}
    parts, is_everywhere = [], len(wording.places) == len(sizes) > 1
    for name, places in wording.places.items():
        if len(places) == sizes[name] or not any(places):
            parts.append(page.label(name))
            continue
        is_everywhere = False
        few = len(places) <= MOST_PLACES
        parts.append(
            f"{page.label(name)} ({'; '.join(places) if few else f'{len(places):,} of {sizes[name]:,} results'})"
        )
    return "every measure" if is_everywhere else listing(parts, most=MOST_PLACES)
