"""The decision as the report's answer, with a table of its candidates."""

from collections.abc import Iterator, Sequence

from workbench.errors import listing
from workbench.presentation.blocks import Answer, Block, Fold, Heading, Paragraph, Row, Status, Table
from workbench.presentation.page import MOST_PRINTED_ROWS, Page, Section
from workbench.presentation.wording import factor_names, levels, place_in
from workbench.questions.best.report import CHANCE_HEADINGS, chance_cells
from workbench.questions.choosing.choice import MOST_NAMED, NOT_SETTLED
from workbench.questions.comparison import MOST_TABLE_ROWS, ROUGHER
from workbench.results.choices import Bounds, Candidate, Decision
from workbench.results.digits import percent, plain
from workbench.results.importance import Key, key_of, shown_of
from workbench.results.naming import Rounding, given_amount, opening, priced, within_sentence

_OBJECTIVE_DIGITS = 6


def _headline(page: Page) -> Iterator[Block]:
    if decision := page.study.decision:
        yield _decision(decision, page)
        if why := " ".join(_stricter_test(decision, page)):
            yield Paragraph(why, "Why the decision is more cautious than the table", "note")


def _decision(decision: Decision, page: Page) -> Answer:
    if decision.error:
        return Answer("Decision", "", "", "Failed", "error", decision.error, "")
    label = "Decision" + (f": {decision.sense} {within_sentence(decision.label)}" if decision.label else "")
    rest = decision.summary.removeprefix(f"{NOT_SETTLED} ")
    if decision.choice is None and decision.settled:
        return Answer(label, "", "", "No scenario will do", "error", rest, "")
    if decision.choice is None:
        return Answer(label, "", "", "Not settled", "warning", rest, "")
    phrase, worth = page.naming.phrase(decision.choice), _worth(decision)
    if not decision.settled:
        return Answer(label, f"So far: {phrase}", worth, "Not settled", "warning", rest, "")
    return Answer(label, opening(phrase), worth, "Settled", "ok", rest.removeprefix(f"Choose {phrase}. "), "")


def _stricter_test(decision: Decision, page: Page) -> Iterator[str]:
    """Explain why the decision leaves open a scenario whose own results seem to settle it."""
    verdicts: dict[Key, set[str]] = {}
    for item in page.study.analyses:
        if item.target and item.name in decision.subject_to:
            verdicts.setdefault(key_of(item.scenario), set()).add(item.target.verdict)
    unsure = [item.scenario for item in decision.candidates if item.verdict == "undecided"]
    alone = [(scenario, verdicts.get(key_of(scenario), set())) for scenario in unsure if scenario in decision.open]
    targets = "the target" if len(decision.subject_to) == 1 else "the targets"
    seeming = {
        f"{targets} {'is' if len(decision.subject_to) == 1 else 'are'} met": [
            own for own, found in alone if found == {"met"}
        ],
        "a target is missed": [own for own, found in alone if "missed" in found],
    }
    parts = [f"{words} with {page.naming.several(own, MOST_NAMED)}" for words, own in seeming.items() if own]
    if parts:
        yield f"Taking each scenario alone, {', and '.join(parts)}."
        yield "The decision must hold for all scenarios at once, and its stricter test cannot confirm that yet."


def _worth(decision: Decision) -> str:
    """Give the objective of the choice, unless that is one of the factors that name it."""
    chosen = next((item for item in decision.candidates if item.scenario == decision.choice), None)
    if chosen and (found := chosen.interval):
        rough = Rounding.of(found.estimate, ROUGHER * found.std_error, decision.unit)
        name = opening(decision.label) or "Objective"
        return f"{name}: {rough.full(found.estimate)} ({rough.span(found.lower, found.upper)})"
    if chosen is None or decision.objective.strip("` ") in chosen.scenario:
        return ""
    name = opening(decision.label) or ("Cost" if decision.sense == "minimise" else "Value")
    number = float(f"{chosen.objective:.{_OBJECTIVE_DIGITS}g}") if chosen.objective % 1 else chosen.objective
    return f"{name}: {given_amount(number, decision.unit)}"


def _objective_heading(decision: Decision) -> str:
    return (opening(decision.label) or "Objective") + (f" ({decision.unit})" if decision.unit else "")


def _definition(decision: Decision) -> Iterator[Paragraph]:
    """Give the objective as the spec has it, if it is more than a name."""
    if not decision.objective.isidentifier():
        yield Paragraph(f"The objective is to {decision.sense} {decision.objective.replace(' * ', ' × ')}.")


def candidates_table(decision: Decision, page: Page) -> Table:
    marks: dict[str, Status] = {"met": "ok", "missed": "", "undecided": "note"}
    rows, whole = [], all(item.objective % 1 == 0 for item in decision.candidates)
    for item in decision.candidates:
        outcome = "meets all" if item.verdict == "met" else "undecided"
        if item.misses:
            outcome = f"misses: {listing(map(page.label, item.misses), most=2)}"
        if item.scenario == decision.choice:
            outcome += f": {place_in(decision, item.scenario)}"
        elif item.runs_needed and item.scenario in decision.open:
            outcome += f": try {item.runs_needed:,} runs"
        objective = priced(
            f"{item.objective:,.0f}" if whole else plain(item.objective, _OBJECTIVE_DIGITS), decision.unit
        )
        rows.append(
            Row([levels(item.scenario, page.naming), objective, plain(item.runs), outcome], marks[item.verdict])
        )
    head = [factor_names(decision.candidates[0].scenario, page.naming), _objective_heading(decision), "Runs", "Targets"]
    caption = (
        f"In order of the objective. For the decision to hold as a whole at {percent(decision.confidence)}, a target "
        "counts as met by a stricter test than for one scenario."
    )
    return Table(
        caption,
        head,
        "prrl",
        rows,
        page.fragments.new(["decision"]),
        chosen_row=_place_of_choice(decision, decision.candidates),
    )


def _place_of_choice(decision: Decision, shown: Sequence[Candidate]) -> int | None:
    return next((place for place, item in enumerate(shown) if item.scenario == decision.choice), None)


def _bounds_cell(found: Bounds | None, unit: str) -> str:
    if found is None:
        return ""
    rounding = Rounding.of(found.estimate, found.std_error, unit)
    return f"{rounding.short(found.estimate)} ({rounding.span(found.lower, found.upper)})"


def contest_table(decision: Decision, page: Page) -> Table:
    """List the candidates for an objective that names analyses."""
    shown = page.importance.scenarios([item.scenario for item in decision.candidates], MOST_TABLE_ROWS)
    items, rows = [item for item in decision.candidates if item.scenario in shown], []
    has_chances = decision.value_of_information is not None
    for item in items:
        is_choice, is_open = item.scenario == decision.choice, item.scenario in decision.open
        outcome = place_in(decision, item.scenario) or ("misses a target" if item.misses else "no better")
        numbers = (_bounds_cell(own, decision.unit) for own in (item.interval, item.behind))
        cells = [levels(item.scenario, page.naming), *numbers]
        cells += chance_cells(item.chance_best, item.expected_loss) if has_chances else []
        rows.append(Row([*cells, outcome], "ok" if is_choice else "note" if is_open else ""))
    head = [factor_names(items[0].scenario, page.naming), _objective_heading(decision), "Behind the leader by"]
    head += [*CHANCE_HEADINGS * has_chances, "Outcome"]
    caption = (
        f"In order of the objective, with its {percent(decision.confidence)} interval. The bounds on each gap "
        "are those by which the decision holds as a whole."
    )
    caption += shown_of(len(items), len(decision.candidates), "scenarios")
    align = "prr" + "rr" * has_chances + "l"
    return Table(
        caption, head, align, rows, page.fragments.new(["decision"]), chosen_row=_place_of_choice(decision, items)
    )


def _chapter(page: Page) -> Iterator[Block]:
    if (decision := page.study.decision) and decision.measured:
        yield Heading("The decision")
        yield contest_table(decision, page)


def _workings(page: Page) -> Iterator[Block]:
    if (decision := page.study.decision) is None:
        return
    if decision.measured and (definition := list(_definition(decision))):
        yield Fold("The objective", definition)
    if decision.candidates and not decision.measured:
        blocks: list[Block] = [*_definition(decision), candidates_table(decision, page)]
        yield Fold("The decision", blocks, len(decision.candidates) <= MOST_PRINTED_ROWS)


def _terminal(page: Page) -> Iterator[tuple[str, str]]:
    """Give the decision's summary, and what the choice costs or is worth."""
    if decision := page.study.decision:
        lines = [decision.summary, " ".join(_stricter_test(decision, page))]
        if decision.choice and (worth := _worth(decision)):
            lines.append(f"{worth}{f', with {page.naming.phrase(decision.choice)}' * (not decision.settled)}.")
        yield "Decision", "\n  ".join(filter(None, lines))


SECTION = Section(
    headline=_headline,
    chapter=_chapter,
    workings=_workings,
    terminal=_terminal,
)
