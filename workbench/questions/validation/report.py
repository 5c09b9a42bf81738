"""Validations in sentences, a table, and figures that draw the model beside what was observed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from workbench.presentation.blocks import Block, Figure, Figures, Heading, Paragraph, Row, Status, Table
from workbench.presentation.forest import MOST_FOREST_ROWS, ranges
from workbench.presentation.page import Cited, Group, Page, Section
from workbench.presentation.wording import label_of, place_of, unit_of
from workbench.questions.phrases import OTHERS_TOO
from workbench.questions.table import FINDINGS
from workbench.results.digits import as_given, column_error, percent, span, to_precision
from workbench.results.findings import Finding, warnings_first
from workbench.results.importance import shown_of, split
from workbench.results.plots import Layer, Plot
from workbench.results.study import AnalysisResult
from workbench.results.validation import Validation

MOST_SENTENCES = 3  # results of one analysis; more are counted
_OPENING = 16  # letters of a message, which say what side it is about
_STATUS: dict[str, Status] = {"agrees": "ok", "differs": "warning", "undecided": "note"}
Validated = Sequence[tuple[AnalysisResult, Validation]]


def _validated(page: Page) -> list[Validated]:
    found = ([(item, item.validation) for item in group if item.validation] for group in page.groups)
    return [own for own in found if own]


def _status(result: Validation) -> Status:
    return _STATUS[result.verdict] if result.reliable else "warning"


def _conclusions(items: Validated, page: Page) -> Iterator[Paragraph]:
    if len(items) <= MOST_SENTENCES:
        yield from (Paragraph(own.message, page.name(item), _status(own)) for item, own in items)
        return
    counts = Counter(own.verdict for _, own in items)
    differing = [place_of(item) for item, own in items if own.verdict == "differs"]
    parts = [f"agrees with what was observed in {counts['agrees']:,}"] if items[0][1].margin else []
    parts.append(f"{'differs' if parts else 'differs from what was observed'} in {len(differing):,}")
    where = f" It differs for {page.naming.several(differing)}." if differing else ""
    text = (
        f"Of {len(items):,} results, the model {' and '.join(parts)}, with {counts['undecided']:,} undecided.{where}"
        + " To show that it agrees, give a `margin`." * (not items[0][1].margin)
    )
    statuses = {_status(own) for _, own in items}
    yield Paragraph(text, label_of(items[0][0]), next(own for own in ("warning", "note", "ok") if own in statuses))


def _findings(items: Validated, page: Page) -> Iterator[tuple[Finding, str]]:
    """Give one example of each kind of finding, with its text. The observed side's notes are shown nowhere else."""
    kinds: dict[tuple[str, str], dict[Finding, str]] = {}
    for item, own in items:
        notes = [found for found in (own.observed.findings if own.observed else ()) if _is_shown_note(found)]
        of_observed = (replace(found, message=f"In the observed data: {found.message}") for found in notes)
        for found in warnings_first([*own.findings, *of_observed]):
            where = f"[{page.name(item)}] " * (len(items) > 1 and found.severity == "warning")
            kinds.setdefault((found.code, found.message[:_OPENING]), {}).setdefault(found, where)
    for examples in kinds.values():
        (found, where), *others = examples.items()
        yield found, where + found.text + OTHERS_TOO * bool(others)


def _is_shown_note(finding: Finding) -> bool:
    kind = FINDINGS.get(finding.code)
    return finding.severity == "note" and not finding.accepted and kind is not None and kind.always_shown


def _headline(page: Page) -> Iterator[Block]:
    for items in _validated(page)[:MOST_SENTENCES]:
        yield from _conclusions(items, page)


def _terminal(page: Page) -> Iterator[tuple[str, str]]:
    for items in _validated(page):
        is_listed = len(items) <= MOST_SENTENCES
        texts = [f"[{own.lead}] " * bool(own.lead and is_listed) + own.text for own in _conclusions(items, page)]
        texts += [f"{found.severity}: {text}" for found, text in _findings(items, page)]
        yield f"{label_of(items[0][0])}, against what was observed", "\n  ".join(texts)


def _chapter(page: Page) -> Iterator[Block]:
    yield Heading("Does the model match what was observed?")
    for items in _validated(page):
        yield from _conclusions(items, page)
        yield from (Paragraph(text, own.severity.capitalize(), own.severity) for own, text in _findings(items, page))
        if judged := [(item, own) for item, own in items if own.observed]:
            yield _table(judged, page)
            yield Figures(list(_figures(judged, page)))


def _figures(items: Validated, page: Page) -> Iterator[Figure]:
    """Draw as many results as a figure holds, and first those in which the model differs."""
    ranked = page.importance.order([[item] for item, _ in items])
    ranked.sort(key=lambda place: items[place][1].verdict != "differs")
    shown, _ = split(items, ranked, MOST_FOREST_ROWS)
    names = tuple(page.name(item) or label_of(item) for item, _ in shown)
    for plot in (_side_by_side(shown), _differences(shown)):
        caption = plot.caption + shown_of(len(shown), len(items), "results")
        yield Figure(page.files.new([items[0][0].name, plot.title]), replace(plot, rows=names, caption=caption))


def _table(items: Validated, page: Page) -> Table:
    first, validation = items[0]
    error, rows = column_error(own.std_error for _, own in items), []
    for item, own in items:
        assert item.headline and own.observed
        numbers = [to_precision(side.estimate, error) for side in (item.headline, own.observed, own)]
        verdict = own.verdict if own.reliable else "not reliable"
        cells = [page.name(item) or label_of(item), *numbers, span(own.lower, own.upper, error), verdict]
        rows.append((item, Row(cells, "" if own.reliable else "warning")))
    caption = f"{label_of(first)}{unit_of(first)}: the model minus what was observed, at "
    caption += percent(validation.confidence) + " for all together" * (len(items) > 1) + "."
    if validation.observed and validation.observed.estimand:
        caption += f" The observed figure estimates {validation.observed.estimand}."
    head = ["Result", "Model", "Observed", "Difference", "Interval", "Verdict"]
    key = page.fragments.new([first.name, "validation"])
    return Table(caption, head, "prrrrl", page.for_print(rows), key)


def _side_by_side(shown: Validated) -> Plot:
    first = shown[0][0]
    sides = {"Model": [item.headline for item, _ in shown], "Observed": [own.observed for _, own in shown]}
    layers = tuple(
        replace(ranges(range(len(shown)), estimates, label), series=series)
        for series, (label, estimates) in enumerate(sides.items())
    )
    caption = "Each with its own interval. Their overlap is no test: judge by the difference."
    return Plot("Model and observed", label_of(first) + unit_of(first), "", caption, layers)


def _differences(items: Validated) -> Plot:
    shown, margin = [own for _, own in items], items[0][1].margin
    layers = [Layer("vline", (0.0,)), ranges(range(len(shown)), shown)]
    caption = "An interval that does not cross zero shows a clear difference."
    if margin:
        layers += [Layer("target", (float(end),), label="Margin") for end in (-margin, margin)]
        caption = f"The model agrees where an interval lies wholly within the margin of {as_given(margin)}."
    return Plot("Difference from observed", f"Model minus observed{unit_of(items[0][0])}", "", caption, tuple(layers))


def _method(group: Group, page: Page) -> Iterator[Cited]:
    if any(item.validation for item in group):
        text = (
            "The interval for the model minus what was observed combines the intervals of both as independent, with "
            "Bonferroni's correction over the scenarios and groups."
        )
        yield text, ()


SECTION = Section(headline=_headline, chapter=_chapter, method=_method, terminal=_terminal)
