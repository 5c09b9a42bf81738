"""The warnings of the first page: one of each kind, and in words for a reader who has never seen the spec."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from workbench.errors import counted
from workbench.presentation.blocks import Answer, Block, Paragraph, Status
from workbench.presentation.page import Page
from workbench.presentation.wording import SENTENCE_END, label_of, place_of
from workbench.results.choices import Scenario
from workbench.results.listing import sound_grids
from workbench.results.naming import within_sentence
from workbench.results.study import AnalysisResult, StudyResult, accepted_findings

MOST_KINDS = 6
_INHERITED = "unreliable_scenarios"  # a comparison's warning that only points to those of its results
_ALTERNATIVE = re.compile(r"[,;] or ")
_CODE = "`"
_OWN = "\ue000"  # stands for a backtick in the user's own words, which is no sign of a key


@dataclass(frozen=True)
class Trouble:
    """A warning or an error in one place. It is `aside` if a settled choice stands without that result."""

    status: Status
    noun: str  # "result" or "comparison"; one code can mean another thing in each
    code: str
    place: str
    message: str
    is_aside: bool


def warnings(page: Page, shown: Sequence[AnalysisResult] = ()) -> Iterator[Paragraph]:
    """Give a paragraph to each kind of trouble, the gravest first. `shown` have said their first."""
    kinds: dict[tuple[str, ...], list[Trouble]] = {}
    for item in (*_of_results(page, shown), *_of_comparisons(page)):
        kinds.setdefault((item.status, item.noun, item.code), []).append(item)
    ranked = sorted(kinds.values(), key=lambda own: (own[0].status != "error", all(item.is_aside for item in own)))
    most = MOST_KINDS + (len(ranked) == MOST_KINDS + 1)  # a line that counts one kind may as well tell of it
    yield from map(_paragraph, ranked[:most])
    if rest := ranked[most:]:
        yield Paragraph(f"There are {len(rest):,} more kinds of warning further on.", status="warning")


def _of_results(page: Page, shown: Sequence[AnalysisResult]) -> Iterator[Trouble]:
    grids = sound_grids(page.study)  # whose warnings only say that a cell is one run
    for item in (item for item in page.study.analyses if item.name not in grids):
        findings = item.headline.findings if item.headline else ()
        found: list[tuple[Status, str, str]] = [("error", "", item.error)] if item.error else []
        found += [("warning", own.code, own.message) for own in findings if own.severity == "warning"]
        for status, code, message in found[any(item is other for other in shown) :]:
            place = label_of(item) + (f" ({page.name(item)})" if place_of(item) else "")
            is_aside = _is_beside_the_choice(page.study, item.name, item.scenario)
            yield Trouble(status, "result", code, place, message, is_aside)


def _of_comparisons(page: Page) -> Iterator[Trouble]:
    for item in (item for item in page.study.comparisons if not item.reliable):
        place = f"Comparing {page.label(item.analysis)}" + f" ({page.naming.scenario(item.group)})" * bool(item.group)
        is_aside = _is_beside_the_choice(page.study, item.analysis, None)
        for own in item.findings:
            if own.severity == "warning" and own.code != _INHERITED:
                yield Trouble("warning", "comparison", own.code, place, own.message, is_aside)
        if item.error:
            yield Trouble("error", "comparison", "", place, item.error, is_aside)


def _is_beside_the_choice(study: StudyResult, analysis: str, scenario: Scenario | None) -> bool:
    """Tell whether a settled choice stands without this result. A comparison has no `scenario`."""
    decision = study.decision
    if not (decision and decision.settled and decision.choice) or analysis in decision.measured:
        return False
    if analysis not in decision.subject_to:
        return True
    order = [item.scenario for item in decision.candidates]
    return not decision.measured and scenario in order[order.index(decision.choice) + 1 :]


def _paragraph(kind: Sequence[Trouble]) -> Paragraph:
    first, *others = kind
    sentences, count = [f"{first.place}: {first.message}"], counted(len(others), f"other {first.noun}")
    if any(item.message != first.message for item in others):
        sentences.append(f"The same kind of {first.status}, with other details, touches {count}.")
    elif others:
        sentences.append(f"Likewise for {count}.")
    if all(item.is_aside for item in kind):
        sentences.append(f"The choice does not rest on {'any of these results' if others else 'this result'}.")
    return Paragraph(" ".join(sentences), first.status.capitalize(), first.status)


def text_of(block: Block) -> str:
    """Give the sentences of a paragraph, or the advice of an answer."""
    return block.text if isinstance(block, Paragraph) else block.advice if isinstance(block, Answer) else ""


@dataclass(frozen=True)
class ForReaders:
    """Takes from the first page the advice that names keys of the spec."""

    page: Page

    def of(self, block: Block) -> tuple[Block, list[str]]:
        """Give the block without that advice, and its sentences. An error keeps every word."""
        if not (isinstance(block, Paragraph | Answer) and _CODE in text_of(block)) or block.status == "error":
            return block, []
        first, *rest = SENTENCE_END.split(self._with_only_keys_as_code(text_of(block)))
        text = " ".join(filter(None, [_without_code(first) or first, *map(_without_code, rest)])).replace(_OWN, _CODE)
        abridged = [first, *rest] if _without_code(first) else rest
        advice = [sentence.replace(_OWN, _CODE) for sentence in abridged if _CODE in sentence]
        return replace(block, text=text) if isinstance(block, Paragraph) else replace(block, advice=text), advice

    def _with_only_keys_as_code(self, text: str) -> str:
        for old, new in self._rewordings.items():
            text = text.replace(old, new)
        return text

    @cached_property
    def _rewordings(self) -> dict[str, str]:
        """Mask the backticks in the user's own words, and call a value by its label if it has just one."""
        study, labels = self.page.study, defaultdict(set)
        own = {finding.accepted or "" for _, finding in accepted_findings(study)}
        own |= {study.decision.label, study.decision.objective} if study.decision else set()
        for first in (group[0] for group in self.page.groups):
            own |= {first.name, first.value, first.label, within_sentence(first.label), first.unit}
            labels[first.value].add(first.value if label_of(first) == first.name else label_of(first))
        settings = {pair for item in study.analyses for pair in place_of(item).items()}
        own |= {text for pair in settings for text in (self.page.naming.setting(*pair), str(pair[1]))}
        masks = {text: text.replace(_CODE, _OWN) for text in sorted(own, key=len, reverse=True) if _CODE in text}
        names = {value: min(found) if len(found) == 1 else value for value, found in labels.items()}
        return masks | {f"`{value}`": f"“{name.replace(_CODE, _OWN)}”" for value, name in names.items()}


def _without_code(sentence: str) -> str:
    """Keep of a sentence the remedies that come before the first with a key in it."""
    if _CODE not in sentence:
        return sentence
    ends = [found.start() for found in _ALTERNATIVE.finditer(sentence, endpos=sentence.index(_CODE))]
    return f"{sentence[: ends[-1]]}." if ends else ""
