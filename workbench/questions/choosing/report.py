"""The decision as the report's answer, with a table of its candidates."""

from collections.abc import Iterator

from workbench.errors import listing
from workbench.presentation.blocks import Answer, Block, Fold, Row, Status, Table
from workbench.presentation.page import MOST_PRINTED_ROWS, Page, Section
from workbench.presentation.wording import factor_names, label_of, levels
from workbench.results.choices import Decision
from workbench.results.digits import percent, plain
from workbench.results.naming import opening

_DECISION_METHOD = (
    "For the decision, half of the risk was shared among the targets, for saying that one is missed. For saying that "
    "all are met, a third went to the best scenario not ruled out, and a sixth was shared among all scenarios. Where "
    "runs were added until it settled, that half was instead shared among all scenarios, and both among the looks."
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
    objective = next(item.objective for item in decision.candidates if item.scenario == decision.choice)
    worth = (
        f"{'Cost' if decision.sense == 'minimise' else 'Value'}: "
        f"{plain(objective, 6) if objective % 1 else plain(int(objective))}"
    )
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


def _workings(page: Page) -> Iterator[Block]:
    if (decision := page.study.decision) and decision.candidates:
        yield Fold("The decision", [candidates_table(decision, page)], len(decision.candidates) <= MOST_PRINTED_ROWS)


SECTION = Section(
    headline=lambda page: [_decision(page.study.decision, page)] if page.study.decision else [],
    workings=_workings,
    study_method=_DECISION_METHOD,
    terminal=lambda page: [("Decision", page.study.decision.summary)] if page.study.decision else [],
)
