"""The summary, the cells, the charts and the warnings that open a report."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import rng

import workbench
from workbench.presentation.blocks import Answer, Figures, Heading, Paragraph, Row, Table
from workbench.presentation.prose import as_prose
from workbench.presentation.wording import spread_sentence
from workbench.report.view import build_report
from workbench.report.widths import is_short
from workbench.results.digits import column_errors, plain, span, to_precision
from workbench.results.findings import warning
from workbench.results.naming import Rounding, given_amount, with_unit

RUNS = 30
PLANS = ["today", "small", "medium", "large", "larger", "largest"]
VALUES = {
    "arrivals": {"label": "Arrivals"},
    "noise": {"label": "Noise"},
    "wait": {"label": "Wait", "unit": "minutes"},
    "cost": {"label": "Cost", "unit": "$"},
    "use": {"label": "Use", "unit": "%"},
}


def analysed(values=VALUES, **keys):
    step = np.repeat(range(len(PLANS)), RUNS)
    table = pd.DataFrame({"scenario": np.repeat(PLANS, RUNS), "run": np.tile(range(RUNS), len(PLANS)), "size": step})
    table["arrivals"] = np.tile(rng(1).normal(500, 20, RUNS), len(PLANS))
    table["noise"] = rng(2).normal(50, 5, len(step))
    table["wait"] = rng(3).normal(12 - 2 * step, 0.5)
    table["cost"] = rng(4).normal(130_000 + 10_000 * step, 2000)
    table["use"] = rng(5).normal(80 - step, 1)
    return workbench.analyse(table, values, scenario="scenario", replication="run", crosscheck="off", **keys)


def front(study):
    blocks = build_report(study).blocks
    return blocks[: next(place for place, block in enumerate(blocks) if isinstance(block, Heading))]


def only(kind, blocks):
    return [block for block in blocks if isinstance(block, kind)]


@pytest.fixture(scope="module")
def compared():
    return analysed(compare={"baseline": "today"})


@pytest.fixture(scope="module")
def decided():
    values = VALUES | {"wait": VALUES["wait"] | {"target": {"at_most": 9}}}
    decision = {"minimise": "1000 + 300 * size", "label": "Daily cost", "unit": "$"}
    return analysed(values, compare={"baseline": "today"}, decision=decision)


def test_it_opens_with_what_changed_most_and_what_did_not(compared):
    most, least, table, *_ = front(compared)
    assert re.match(r"With largest in place of today: wait down from 1[12]\.\d+ minutes to [12]\.\d+ min", most.text)
    assert re.search(r"cost up from \$1\d\d,\d00 to \$1\d\d,\d00", most.text)
    assert "noise" not in most.text
    assert least.text.startswith("The same in every scenario: arrivals. The data show no clear change in noise,")
    assert isinstance(table, Table)


def test_without_a_comparison_no_change_is_claimed():
    apart, close, *_ = front(analysed())
    assert (apart.lead, close.lead) == ("Where the estimates differ most", "Where they are close")
    assert "wait" in apart.text and "noise" in close.text and "clear" not in apart.text + close.text


def test_a_decision_describes_its_choice_and_marks_it(decided):
    blocks = front(decided)
    (answer,), table = only(Answer, blocks), only(Table, blocks)[0]
    assert (answer.label, answer.value, answer.interval) == (
        "Decision: minimise daily cost",
        "Medium",
        "Daily cost: $1,600",
    )
    text = " ".join(block.lead + block.text for block in only(Paragraph, blocks))
    assert "What to expect with medium" in text and "large" not in text and "small" not in text
    assert table.rows[table.chosen_row].cells[0] == "medium\n(the choice)"


def test_an_objective_of_results_is_not_quoted_as_code():
    decision = {"minimise": "`result[cost]` + 9000 * `result[wait]`"}
    assert "the lowest value of the objective" in analysed(decision=decision).decision.summary
    assert "the lowest total cost" in analysed(decision=decision | {"label": "Total cost"}).decision.summary
    assert only(Answer, front(analysed(decision={"minimise": "`result[cost]`"})))[0].interval.startswith("Cost: $1")


def test_cells_give_one_fact_to_a_line_and_a_rise_is_not_coloured(decided):
    varied, constant = only(Table, front(decided))
    row = varied.rows[2]
    _, noise, wait, cost, _ = (cell.split("\n") for cell in row.cells)
    assert noise[2:] == ["no clear change"]
    assert re.fullmatch(r"[34]\.\d+ below baseline", wait[2]) and wait[3] == "meets target"
    assert re.fullmatch(r"\$[12]\d,\d00 above baseline", cost[2])
    assert row.marks == ["", "", "ok", "", ""]
    assert [len(own.cells) for own in constant.rows] == [2] and constant.rows[0].cells[0] == "Arrivals"


def test_the_lead_charts_show_a_difference_and_repeat_no_figure(compared):
    assert [figure.plot.title for figure in only(Figures, front(compared))[0].figures] == ["Wait", "Cost"]
    assert "arrivals-scenarios" not in " ".join(figure.key for figure in build_report(compared).figures)
    study = analysed(figures={"mine": {"kind": "bar", "analyses": "wait"}})
    assert only(Figures, front(study))[0].figures[0].key == "mine"
    assert [figure.key for figure in build_report(study).figures if figure.plot.title == "Wait"] == ["mine"]


@pytest.mark.parametrize("measures", [1, 2, 5])
def test_each_warning_is_given_once_and_without_backticks(measures, tmp_path):
    table = {"plan": np.repeat([1, 2], 20)} | {f"m{index}": np.full(40, 7.0) for index in range(measures)}
    study = workbench.analyse(table, [f"m{index}" for index in range(measures)], scenario="plan", crosscheck="off")
    study.write(tmp_path, ["markdown"])
    messages = {own.message for item in study.analyses for own in item.headline.findings if own.severity == "warning"}
    blocks = build_report(study).blocks
    text = " ".join([block.text for block in only(Paragraph, blocks)] + [own.caption for own in only(Table, blocks)])
    assert messages and [text.count(as_prose(message)) for message in messages] == [1] * len(messages)
    assert "`" not in (tmp_path / "report.md").read_text().split("## Cross-checks")[0]


def test_only_the_pdf_refers_to_the_html_and_nothing_is_hidden_at_any_width(tmp_path, page):
    figures = {"wide": {"kind": "bar", "analyses": "wait", "size": "page"}}
    analysed(VALUES | {"2 * wait": {}}, compare={"baseline": "today"}, figures=figures).write(
        tmp_path, ["html", "latex"]
    )
    assert "HTML report" in (tmp_path / "report.tex").read_text()
    assert "HTML report" not in (tmp_path / "report.html").read_text()
    page.goto((tmp_path / "report.html").as_uri())
    assert page.evaluate("document.querySelector('.wide img').currentSrc == document.querySelector('source').srcset")
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    for width in (1280, 1000, 835, 675, 515, 375):  # ends at the width that other tests expect
        page.set_viewport_size({"width": width, "height": 700})
        assert page.evaluate(
            "[...document.querySelectorAll('html, .scroll')].every(e => e.scrollWidth <= e.clientWidth)"
        )


def test_only_short_tables_are_kept_on_one_page():
    assert is_short(Table("", ["a"], "r", [Row(["1"])] * 20))
    assert not is_short(Table("", ["a"], "r", [Row(["1\n2\n3"])] * 20, stacked=True))


@pytest.mark.parametrize(
    ("number", "unit", "text"),
    [
        ("132,900", "$", "$132,900"),
        ("-4.50", "£", "-£4.50"),
        ("4.5", "$m", "$4.5m"),
        ("12", "€/day", "€12/day"),
        ("12", "$1000", "12 $1000"),
        ("12", "minutes", "12 minutes"),
    ],
)
def test_money_is_written_as_people_write_it(number, unit, text):
    assert with_unit(number, unit) == text


def test_numbers_are_written_out_and_rounded():
    assert as_prose("It is ±1.3e+02, p = 2e-05. Set `until: 1e+06`.") == "It is ±130, p = 2e-05. Set “until: 1e+06”."
    assert span(0, 0.0182753, 0) == "0 to 0.018"
    assert (to_precision(1260.0, 0), plain(3.397e-05), plain(3e-9)) == ("1,260", "0.00003397", "3e-09")


def test_cents_are_true_or_left_out():
    assert [Rounding.of(value, 5, "$").full(value) for value in (8.333, 833.3)] == ["$8.33", "$833"]
    assert (given_amount(4.5, "£"), given_amount(4.5, "$m")) == ("£4.50", "$4.5m")


def test_a_rough_result_rounds_no_precise_one_away():
    values, errors = (1.426, 19.53, 126.37), (0.18, 21, 60)
    assert list(map(to_precision, values, column_errors(errors))) == ["1.43", "19.53", "126"]
    assert len(set(column_errors([0.2, 0.5, 2]))) == 1


def words(blocks):
    texts = [f"{block.lead}. {block.text}" for block in only(Paragraph, blocks)]
    return " ".join([*texts, *(block.advice for block in only(Answer, blocks))])


@pytest.fixture(scope="module")
def unsettled():
    """Two staff meet the target by their own interval, but only just."""
    noise = (noise := rng().normal(size=RUNS)) - noise.mean()
    table = {"staff": np.repeat([1, 2, 3], RUNS), "run": np.tile(range(RUNS), 3)}
    table["wait"] = np.concatenate([level + noise / noise.std() for level in (20, 9.59, 5)])
    table["rent"], table["late"] = np.full(3 * RUNS, 1260.0), np.tile(noise > 0, 3) & (table["staff"] < 3)
    values = {"wait": {"target": {"at_most": 10}}, "rent": {"unit": "$"}, "late == 1": {"label": "Late"}}
    keys = {"compare": {"baseline": 1}, "decision": {"minimise": "400 * staff", "unit": "$"}, "crosscheck": "off"}
    return workbench.analyse(table, values, scenario="staff", replication="run", **keys)


def test_an_unsettled_choice_is_marked_and_priced_and_the_stricter_test_is_explained(unsettled, decided):
    (answer,), table = only(Answer, front(unsettled)), only(Table, front(unsettled))[0]
    assert (answer.value, answer.interval) == ("So far: staff = 3", "Cost: $1,200")
    assert [row.cells[0].split("\n")[-1] for row in table.rows] == ["(baseline)", "(still open)", "(the choice so far)"]
    assert table.chosen_row == 2 and table.rows[1].cells[1].endswith("meets target")
    for text in (words(front(unsettled)), str(unsettled)):
        assert "the target is met with staff = 2. The decision must hold for all scenarios at once" in text
    assert "stricter" not in words(front(decided))


def test_shares_and_fixed_values_say_what_they_are(unsettled):
    varied, constant = only(Table, front(unsettled))
    assert varied.head[-1] == "Late (share)"
    assert "same in every run" in varied.rows[2].cells[-1] and "allows for a rare run" in varied.caption
    assert "same in every run" not in varied.rows[0].cells[-1] and constant.rows[0].cells[1].startswith("$1,260")
    assert unsettled.comparisons[1].summary.startswith("In these runs, the scenarios gave exactly the same")


def test_advice_that_names_a_key_stands_behind_the_first_page():
    table = {
        "plan": np.repeat(["`a`", "`b`"], RUNS),
        "run": np.tile(range(RUNS), 2),
        "gain": rng(3).normal(size=2 * RUNS),
    }
    keys = {"decision": {"maximise": "gain"}, "crosscheck": "off"}
    study = workbench.analyse(table, "gain", scenario="plan", replication="run", **keys)
    assert words(front(study)).count("Make more runs of these.") == 1 and "indifference" not in words(front(study))
    assert "Still open: plan = “" in words(front(study))  # the user's own backticks are no key
    assert words(build_report(study).blocks).count("set “indifference”") == 1


def test_a_comparison_does_not_hide_behind_a_result_with_the_same_code(compared):
    own, shared = warning("lost_rows", "Rows are lost."), warning("lost_rows", "Rows are missing unevenly.")
    first, *others = compared.analyses
    study = replace(
        compared,
        analyses=(replace(first, estimates=(replace(first.headline, findings=(own,)),)), *others),
        comparisons=(replace(compared.comparisons[0], findings=(shared,)),),
    )
    for text in (words(front(study)), str(study)):
        assert own.message in text and shared.message in text


def test_a_measure_with_only_effects_counts_as_compared(decided):
    first, *others = decided.comparisons[::-1]
    assert "Not compared" in words(front(replace(decided, comparisons=tuple(others))))
    assert "Not compared" not in words(front(replace(decided, comparisons=(replace(first, contrasts=()), *others))))


def test_runs_are_not_said_to_vary_more_than_an_interval_that_is_wider(compared):
    result = compared.analyses[0]
    narrow = replace(result, spread=replace(result.spread, lower=500.0, upper=501.0))
    assert "not for a single run" in spread_sentence(result) and "not for a single run" not in spread_sentence(narrow)


def test_curves_say_which_days_miss_the_target_and_that_a_week_is_no_day():
    day, run, plan = (column.ravel() for column in np.meshgrid(range(28), range(8), ["none", "masks"]))
    cost = rng().normal(100, 3, len(day)) + np.where(plan == "none", 900, 300) * (day // 7 == 2)
    keys = {"window": {"width": 7}, "unit": "$", "target": {"at_most": 500}, "compare": {"baseline": "none"}}
    table = {"day": day, "run": run, "plan": plan, "cost": cost}
    study = workbench.analyse(table, "cost", scenario="plan", replication="run", time="day", crosscheck="off", **keys)
    lead, terminal = words(front(study)), str(study)
    assert "is missed with plan = none (from day 14 to 20). It is met throughout with plan = masks." in lead
    assert re.search(r"at \$[\d,.]+ in the window from day 14 to 20", lead)
    assert only(Table, front(study))[-1].rows[1].cells[3] == "lower from day 14 to 20"
    assert only(Figures, front(study))[0].figures[0].plot.layers[0].x == (3, 10, 17, 24)
    assert "highest $" in terminal and terminal.count("hold together") == 1 and "[window" not in terminal
