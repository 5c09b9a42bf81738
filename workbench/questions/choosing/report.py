"""The decision as the report's answer, with a table of its candidates."""

from collections.abc import Iterator

from workbench.errors import listing
from workbench.presentation.blocks import Answer, Block, Fold, Heading, Paragraph, Row, Status, Table
from workbench.presentation.page import MOST_PRINTED_ROWS, Page, Section
from workbench.presentation.wording import factor_names, levels, priced
from workbench.questions.best.report import CHANCE_HEADINGS, chance_cells
from workbench.questions.choosing.choice import NOT_SETTLED
from workbench.questions.comparison import MOST_TABLE_ROWS, ROUGHER
from workbench.results.choices import Bounds, Candidate, Decision
from workbench.results.digits import as_given, percent, plain, span, to_precision
from workbench.results.naming import money_error, opening, with_unit, within_sentence

_OBJECTIVE_DIGITS = 6


def _decision(decision: Decision, page: Page) -> Answer:
    if decision.error:
        return Answer("Decision", "", "", "Failed", "error", decision.error, "")
    label = "Decision" + (f": {decision.sense} {within_sentence(decision.label)}" if decision.label else "")
    rest = decision.summary.removeprefix(f"{NOT_SETTLED} ")
    if not decision.settled:
        return Answer(label, "", "", "Not settled", "warning", rest, "")
    if decision.choice is None:
        return Answer(label, "", "", "No scenario will do", "error", rest, "")
    phrase = page.naming.phrase(decision.choice)
    chosen = next(item for item in decision.candidates if item.scenario == decision.choice)
    worth = _worth(decision, chosen)
    return Answer(label, opening(phrase), worth, "Settled", "ok", rest.removeprefix(f"Choose {phrase}. "), "")


def _worth(decision: Decision, chosen: Candidate) -> str:
    """Give the objective of the choice, unless that is one of the factors that name it."""
    if found := chosen.interval:
        rough = money_error(ROUGHER * found.std_error, found.estimate, decision.unit)
        value = with_unit(to_precision(found.estimate, rough), decision.unit)
        return f"{opening(decision.label) or 'Objective'}: {value} ({span(found.lower, found.upper, rough)})"
    if decision.objective in chosen.scenario:
        return ""
    name = opening(decision.label) or ("Cost" if decision.sense == "minimise" else "Value")
    number = as_given(float(f"{chosen.objective:.{_OBJECTIVE_DIGITS}g}") if chosen.objective % 1 else chosen.objective)
    return f"{name}: {with_unit(number, decision.unit)}"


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
            outcome += ": the choice"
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
    return Table(caption, head, "prrl", rows, page.fragments.new(["decision"]), chosen_row=_place_of_choice(decision))


def _place_of_choice(decision: Decision) -> int | None:
    scenarios = [item.scenario for item in decision.candidates]
    return scenarios.index(decision.choice) if decision.settled and decision.choice in scenarios else None


def _bounds_cell(found: Bounds | None) -> str:
    if found is None:
        return ""
    return f"{to_precision(found.estimate, found.std_error)} ({span(found.lower, found.upper, found.std_error)})"


def contest_table(decision: Decision, page: Page) -> Table:
    """List the candidates for an objective that names analyses."""
    items, rows = decision.candidates[:MOST_TABLE_ROWS], []
    has_chances = decision.value_of_information is not None
    for item in items:
        is_choice, is_open = item.scenario == decision.choice, item.scenario in decision.open
        outcome = "still open" if is_open else "misses a target" if item.misses else "no better"
        if is_choice:
            outcome = "the choice" if decision.settled else "leads"
        cells = [levels(item.scenario, page.naming), _bounds_cell(item.interval), _bounds_cell(item.behind)]
        cells += chance_cells(item.chance_best, item.expected_loss) if has_chances else []
        rows.append(Row([*cells, outcome], "ok" if is_choice else "note" if is_open else ""))
    head = [factor_names(items[0].scenario, page.naming), _objective_heading(decision), "Behind the leader by"]
    head += [*CHANCE_HEADINGS * has_chances, "Outcome"]
    caption = (
        f"In order of the objective, with its {percent(decision.confidence)} interval. The bounds on each gap "
        "are those by which the decision holds as a whole."
    )
    caption += f" The first {MOST_TABLE_ROWS} are shown." * (len(decision.candidates) > MOST_TABLE_ROWS)
    align = "prr" + "rr" * has_chances + "l"
    return Table(caption, head, align, rows, page.fragments.new(["decision"]), chosen_row=_place_of_choice(decision))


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
    """Give the decision's summary, and what a settled choice costs or is worth."""
    if decision := page.study.decision:
        chosen = [item for item in decision.candidates if decision.settled and item.scenario == decision.choice]
        worth = _worth(decision, chosen[0]) if chosen else ""
        yield "Decision", decision.summary + f"\n  {worth}." * bool(worth)


SECTION = Section(
    headline=lambda page: [_decision(page.study.decision, page)] if page.study.decision else [],
    chapter=_chapter,
    workings=_workings,
    terminal=_terminal,
)
