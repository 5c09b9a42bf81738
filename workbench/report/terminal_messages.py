"""A study's errors, warnings and notes for a terminal: each kind once, with how many results it touches."""

import re
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from workbench.errors import counted, listing
from workbench.presentation.wording import SENTENCE_END, label_of, study_need
from workbench.questions.table import FINDINGS
from workbench.report.screen import Passage, prose
from workbench.results.choices import Scenario
from workbench.results.digits import scenario_text, tidied
from workbench.results.findings import Finding
from workbench.results.naming import joined_with_and
from workbench.results.study import StudyResult, titled

MOST_NAMED = 3  # analyses, or results
LONGEST_NAMES = 50  # characters
_NUMBERS = re.compile(r"[-+]?\d(?:[\d.,]*\d)?(?:e[-+]?\d+)?")
_IMPRECISE = "precision_not_met"
_GRAVEST_FIRST = ("error", "warning", "note")


class Place(NamedTuple):
    """What a message is about. The `noun` is "result", "comparison" or the like."""

    noun: str
    analysis: str
    levels: Scenario

    @property
    def title(self) -> str:
        title = titled(self.analysis, tidied(self.levels))
        return {"result": title, "comparison": f"comparing {title}"}.get(self.noun, f"{self.noun} of {title}")


@dataclass
class Message:
    """One kind of message, in the words that it has in the first of its places."""

    severity: str
    text: str
    code: str = ""
    places: list[Place] = field(default_factory=list)
    varies: bool = False  # its words differ from place to place

    @property
    def extent(self) -> str:
        """Count what it touches, as in "12 results and 1 comparison"."""
        counts = Counter(place.noun for place in self.places)
        return joined_with_and([counted(count, noun) for noun, count in counts.items()])

    @property
    def scope(self) -> str:
        """Say what it touches, and whose numbers it gives."""
        return self._touched + f". For example, {self._example}" * self._is_example

    @property
    def _is_example(self) -> bool:
        return self.varies and len(self.places) > 1

    @property
    def _example(self) -> str:
        """Name the place whose words it has."""
        first = self.places[0]
        is_one_analysis = all(place.analysis == first.analysis for place in self.places)
        return (
            f"with {scenario_text(tidied(first.levels))}"
            if is_one_analysis and first.levels
            else f'for "{first.title}"'
        )

    @property
    def _touched(self) -> str:
        first = self.places[0]
        if len(self.places) == 1:
            return first.title
        analyses = list(dict.fromkeys(place.analysis for place in self.places))
        names = joined_with_and(analyses[:MOST_NAMED])
        is_short = len(analyses) == 1 or (len(analyses) <= MOST_NAMED and len(names) <= LONGEST_NAMES)
        owners = names if is_short else f"{len(analyses):,} measures"
        if self.varies:
            return f"{self.extent} of {owners}, whose details differ"
        return f"{self.extent} of {owners}" + f", such as {first.title}" * (not is_short)

    def line(self, *, placed: bool, brief: bool = False) -> str:
        text = SENTENCE_END.split(self.text, maxsplit=1)[0] if brief else self.text
        kind = FINDINGS.get(self.code)
        if self.severity == "warning" and kind and kind.acceptable and f"{{{self.code}:" not in text:
            text += f" Its code, for `accept`, is {self.code}."
        example = f"For example, {self._example}: " * (placed and self._is_example)
        return f"[{self._touched}] " * placed + f"{self.severity}: {example}{text}"


def _gathered(occurrences: Iterable[tuple[Hashable, Place, Message]]) -> list[Message]:
    """Merge the occurrences that have the same key."""
    messages: dict[Hashable, Message] = {}
    for key, place, occurrence in occurrences:
        message = messages.setdefault(key, occurrence)
        message.varies |= occurrence.text != message.text
        if place not in message.places[-1:]:
            message.places.append(place)
    return sorted(messages.values(), key=lambda message: _GRAVEST_FIRST.index(message.severity))


def _labels(study: StudyResult) -> dict[str, str]:
    """Give each analysis its label, or its name where a label would not tell it from another."""
    labels = {item.name: " ".join(label_of(item).split()) for item in study.analyses}
    counts = Counter(labels.values())
    return {name: label if counts[label] == 1 else name for name, label in labels.items()}


def _labelled(place: Place, labels: dict[str, str]) -> Place:
    return place._replace(analysis=labels.get(place.analysis, place.analysis))


def error_messages(study: StudyResult, *, verbose: bool = False) -> list[Message]:
    """Gather why results and comparisons failed. Errors that differ only in their numbers are of one kind."""
    failed = [(Place("result", item.name, item.scenario | item.group), item.error) for item in study.analyses]
    failed += [(Place("comparison", item.analysis, item.group), item.error) for item in study.comparisons]
    told = {error for _, error in failed}
    failed += [
        (Place("curve", item.analysis, item.scenario | item.group), item.error)
        for item in study.curves
        if item.error not in told
    ]
    return _gathered(
        ((place.title, error) if verbose else _cause(error, place), place, Message("error", error))
        for place, error in failed
        if error
    )


def _cause(error: str, place: Place) -> str:
    """Strip an error of what is particular to its place."""
    for level in place.levels.values():
        if isinstance(level, str) and level:
            error = re.sub(rf"(?<!\w){re.escape(level)}(?!\w)", "", error)
    return _NUMBERS.sub("", error)


def _findings(study: StudyResult) -> Iterator[tuple[Place, Finding]]:
    """Go through every finding. Those that a curve only repeats from its points are passed over."""
    of_points = set()
    for item in study.analyses:
        place = Place("result", item.name, item.scenario | item.group)
        for finding in (own for estimate in item.estimates for own in estimate.findings):
            of_points.add((item.name, finding))
            yield place, finding
        if item.validation:
            validation = place._replace(noun="validation")
            yield from ((validation, own) for own in item.validation.findings if own.severity == "warning")
    for curve in study.curves:
        place = Place("curve", curve.analysis, curve.scenario | curve.group)
        yield from ((place, own) for own in curve.findings if (curve.analysis, own) not in of_points)
    for comparison in study.comparisons:
        yield from ((Place("comparison", comparison.analysis, comparison.group), own) for own in comparison.findings)
    for varied in study.sensitivities:
        place = Place("sensitivity test", varied.analysis, varied.scenario | varied.group)
        yield from ((place, own) for own in varied.findings)


def finding_messages(
    study: StudyResult, *, notes: bool, verbose: bool = False, answered: Collection[str] = ()
) -> list[Message]:
    """Gather the warnings, and the notes if they are asked for or say that data were left out.

    A comparison's message is a kind of its own, since one code can mean another thing there. The results of the
    analyses that are `answered` by their effects give no warnings.
    """
    labels = _labels(study)
    messages = _gathered(
        (
            own if verbose else (own.severity, own.code, own.accepted, place.noun == "comparison"),
            _labelled(place, labels),
            Message(own.severity, own.text, own.code),
        )
        for place, own in _findings(study)
        if (notes or _is_always_shown(own))
        and not (place.analysis in answered and place.noun == "result" and own.severity == "warning")
    )
    for message in messages:
        if message.code == _IMPRECISE and message.varies and (need := study_need(study)):
            message.text, message.varies = need, False  # the first result may need far fewer runs than the worst
    return messages


def _is_always_shown(finding: Finding) -> bool:
    kind = FINDINGS.get(finding.code)
    return finding.severity == "warning" or bool(finding.accepted) or bool(kind and kind.always_shown)


def versions_of_messages(messages: Sequence[Message], *, placed: bool) -> Iterator[Passage]:
    """Give ever shorter versions. From the last upward, messages lose all but a sentence, and then all but a code."""
    whole = [prose(message.line(placed=placed)) for message in messages]
    yield Passage(whole, any(message.varies for message in messages))
    brief = [prose(message.line(placed=placed, brief=True)) for message in messages]
    for kept in range(len(messages) - 1, 0, -1):
        yield Passage([*whole[:kept], *brief[kept:]], is_cut=True)
    for kept in range(len(messages) - 1, 0, -1):
        yield Passage([whole[0], *brief[1:kept], *_tally(messages[kept:])], is_cut=True)


def _tally(messages: Sequence[Message]) -> Iterator[str]:
    for severity in _GRAVEST_FIRST:
        if own := [message for message in messages if message.severity == severity]:
            names = [f"{message.code or message.places[0].title} ({message.extent})" for message in own]
            most = len(names) if severity == "warning" else MOST_NAMED
            yield prose(f"{counted(len(own), f'more {severity}')}: {listing(names, most=most)}.")
