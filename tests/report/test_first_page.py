"""The summary, the cells, the charts and the warnings that open a report."""

import re

import numpy as np
import pandas as pd
import pytest
from support import rng

import workbench
from workbench.presentation.blocks import Answer, Figures, Heading, Paragraph, Row, Table
from workbench.presentation.prose import as_prose
from workbench.report.view import build_report
from workbench.report.widths import is_short
from workbench.results.digits import span
from workbench.results.naming import with_unit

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
    assert re.fullmatch(r"[34]\.\d+ lower", wait[2]) and wait[3] == "meets target"
    assert re.fullmatch(r"\$[12]\d,\d00 higher", cost[2])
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
        ("-4.5", "£", "-£4.50"),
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
