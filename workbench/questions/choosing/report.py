"""The decision as the report's answer, with a table of its candidates."""

from collections.abc import Iterator

from workbench.errors import listing
from workbench.presentation.blocks import Answer, Block, Fold, Heading, Row, Status, Table
from workbench.presentation.page import MOST_PRINTED_ROWS, Page, Section
from workbench.presentation.wording import factor_names, label_of, levels
from workbench.questions.best.report import CHANCE_HEADINGS, chance_cells
from workbench.questions.comparison import MOST_TABLE_ROWS
from workbench.results.choices import Bounds, Decision
from workbench.results.digits import percent, plain, span, to_precision
from workbench.results.naming import opening

_DECISION_METHOD = (
    "For the decision, half of the risk was shared among the targets, for saying that one is missed. For saying that "
    "all are met, a third went to the best scenario not ruled out, and a sixth was shared among all scenarios. Where "
    "runs were added until it settled, that half was instead shared among all scenarios, and both among the looks. "
    "An objective that names analyses is itself estimated. Then the risk was split in three instead, with the last "
    "third, or all of it if there are no targets, shared among the bounds on how far each scenario is behind."
)


def _decision(decision: Decision, page: Page) -> Answer:
    if decision.error:
        return Answer("Decision", "", "", "Failed", "error", decision.error, "")
    label = f"Decision: {decision.sense} {decision.objective}"
    rest = decision.summary.removeprefix("The choice is not settled. ")
    if not decision.settled:
        return Answer(label, "", "", "Not settled", "warning", rest, "")
    if decision.choice is None:
        return Answer(label, "", "", "No scenario will do", "error", rest, "")
    phrase = page.naming.phrase(decision.choice)
    chosen = next(item for item in decision.candidates if item.scenario == decision.choice)
    objective = chosen.objective
    worth = (
        f"{'Cost' if decision.sense == 'minimise' else 'Value'}: "
        f"{plain(objective, 6) if objective % 1 else plain(int(objective))}"
    )
    if found := chosen.interval:
        worth = f"Objective: {_bounds_cell(found)}"
    return Answer(label, opening(phrase), worth, "Settled", "ok", rest.removeprefix(f"Choose {phrase}. "), "")


def candidates_table(decision: Decision, page: Page) -> Table:
    labels = {group[0].name: label_of(group[0]) for group in page.groups}
    marks: dict[str, Status] = {"met": "ok", "missed": "", "undecided": "note"}
    rows, whole = [], all(item.objective % 1 == 0 for item in decision.candidates)
    for item in decision.candidates:
        outcome = "meets all" if item.verdict == "met" else "undecided"
        if item.misses:
            outcome = f"misses: {listing((labels[name] for name in item.misses), most=2)}"
        if item.scenario == decision.choice:
            outcome += ": the choice"
        elif item.runs_needed and item.scenario in decision.open:
            outcome += f": try {item.runs_needed:,} runs"
        objective = f"{item.objective:,.0f}" if whole else plain(item.objective, 6)
        rows.append(
            Row([levels(item.scenario, page.naming), objective, plain(item.runs), outcome], marks[item.verdict])
        )
    head = [factor_names(decision.candidates[0].scenario, page.naming), "Objective", "Runs", "Targets"]
    caption = (
        f"In order of the objective. For the decision to hold as a whole at {percent(decision.confidence)}, a target "
        "counts as met by a stricter test than for one scenario."
    )
    return Table(caption, head, "prrl", rows, page.fragments.new(["decision"]))


def _bounds_cell(found: Bounds | None) -> str:
    if found is None:
        return ""
    return f"{to_precision(found.estimate, found.std_error)} ({span(found.lower, found.upper, found.std_error)})"


def contest_table(decision: Decision, page: Page) -> Table:
    """The candidates for an objective that names analyses."""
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
    head = [factor_names(items[0].scenario, page.naming), "Objective", "Behind the leader by"]
    head += [*CHANCE_HEADINGS * has_chances, "Outcome"]
    caption = (
        f"In order of {decision.objective}, with its {percent(decision.confidence)} interval. The bounds on each gap "
        "are those by which the decision holds as a whole."
    )
    caption += f" The first {MOST_TABLE_ROWS} are shown." * (len(decision.candidates) > MOST_TABLE_ROWS)
    return Table(caption, head, "prr" + "rr" * has_chances + "l", rows, page.fragments.new(["decision"]))


def _chapter(page: Page) -> Iterator[Block]:
    if (decision := page.study.decision) and decision.measured:
        yield Heading("The decision")
        yield contest_table(decision, page)


def _workings(page: Page) -> Iterator[Block]:
    if (decision := page.study.decision) and decision.candidates and not decision.measured:
        yield Fold("The decision", [candidates_table(decision, page)], len(decision.candidates) <= MOST_PRINTED_ROWS)


SECTION = Section(
    headline=lambda page: [_decision(page.study.decision, page)] if page.study.decision else [],
    chapter=_chapter,
    workings=_workings,
    study_method=_DECISION_METHOD,
    terminal=lambda page: [("Decision", page.study.decision.summary)] if page.study.decision else [],
)
