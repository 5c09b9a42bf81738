"""The first page, macro keys, and results in a notebook."""

import csv
import re

import numpy as np
import pandas as pd
import pytest
from support import compile_latex, rng

import workbench
from workbench.presentation.keys import macro_keys

ROWS = {"replication": {"per": "row"}}


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """Sixteen measures for six scenarios."""
    plans = [
        "as today",
        "an extra triage bay",
        "an extra examination room",
        "swap a cubicle",
        "longer shifts",
        "all of them",
    ]
    table = pd.DataFrame({"scenario": np.repeat(plans, 30), "cost": np.repeat(range(6), 30)})
    values = {}
    for index in range(16):
        size = 10.0 ** (index % 5 - 1)
        table[f"m{index}"] = size * rng(index).normal(10 - table.cost, 2)
        target = {"target": {"at_most": 8.5 * size}} if index < 2 else {}
        values[f"m{index}"] = {"label": f"Wait for examination {index}", "unit": "minutes", **target}
    keys = {"scenario": "scenario", "compare": {"baseline": "as today"}, "decision": {"minimise": "cost"}}
    study = workbench.analyse(table, values, **ROWS, **keys)
    study.write(folder := tmp_path_factory.mktemp("large"), ["html", "latex", "csv"])
    return study, folder


def test_sixteen_measures_fit_twelve_pages_and_no_table_overflows(large, pdflatex):
    compile_latex(large[1], "report.tex")
    log = compile_latex(large[1], "report.tex")
    assert int(re.search(r"\((\d+) pages", log.replace("\n", ""))[1]) <= 12
    assert not [width for width in re.findall(r"Overfull \\hbox \((\d+)", log) if int(width) > 2]


def test_the_page_leads_with_the_decision_and_nothing_is_cut_off_on_a_phone(large, page):
    study, folder = large
    page.goto((folder / "report.html").as_uri())
    assert study.decision.choice["scenario"] in page.locator(".answer").first.inner_text().lower()
    assert page.locator("table:visible").count() == 1
    assert page.locator("table").first.locator("tbody tr").count() == 16
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert page.evaluate("[...document.querySelectorAll('html, .scroll')].every(e => e.scrollWidth <= e.clientWidth)")


def test_the_overview_is_also_a_fragment_a_csv_and_a_frame(large, pdflatex):
    study, folder = large
    expected = study.analyses[7].headline.estimate
    row = list(csv.DictReader((folder / "overview.csv").read_text().splitlines()))[1]
    assert float(row["an extra triage bay"]) == study.overview().iloc[1, 1] == expected
    assert float(row["an extra triage bay: change"]) == pytest.approx(expected - study.analyses[6].headline.estimate)
    body = r"\input{macros}\input{tables/overview}\input{tables/result-m3}\typeout{got \result{decision}{settled}}"
    body += r"\result{result-m1-longer-shifts-vs-as-today}{lower}\result{result-m1-as-today}{target}"
    (folder / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{array,booktabs}\begin{document}" + body + r"\end{document}"
    )
    assert f"got {'yes' if study.decision.settled else 'no'}" in compile_latex(folder, "paper.tex")


def test_a_column_has_one_number_of_decimals_and_quotes_the_neediest_scenario(tmp_path):
    table = {
        "plan": np.repeat([1, 2, 3], 30),
        "value": rng().normal(np.repeat([1000, 1, 1], 30), np.repeat([30, 0.7, 0.01], 30)),
    }
    study = workbench.analyse(table, scenario="plan", precision={"relative": 0.1}, **ROWS)
    study.write(tmp_path, "markdown")
    text = (tmp_path / "report.md").read_text()
    needed = study.analyses[1].headline.details["precision"]["replications_needed"]
    assert text.count(f"you need about {needed} replications") >= 2
    assert "plan = 2: For" in text
    assert len({len(decimals) for decimals in re.findall(r"^\| [123] \| [\d,]+\.?(\d*) \|", text, re.MULTILINE)}) == 1


def test_macro_keys_are_distinct_and_do_not_depend_on_order():
    names = [
        ("wait", -1),
        ("wait", 1),
        ("wait", -2),
        ("待ち",),
        ("列",),
        ("x", "A"),
        ("x", "a"),
        ("y", 1.5, 2),
        ("y", 1, 5.2),
    ]
    keys = macro_keys(names)
    assert keys == macro_keys(names[::-1])[::-1]
    assert keys[:3] == [["wait-minus-1"], ["wait-1"], ["wait-minus-2", "wait-2"]]
    assert keys[6] == ["x-a"]
    assert len({key for own in keys for key in own}) == len(names) + 1


def test_results_draw_themselves(large):
    figure = large[0].plot("result[m0]")
    (axes,) = figure.axes
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert any(line.get_label() == "Target" and line.get_xdata()[0] == pytest.approx(0.85) for line in axes.lines)
    x = rng().normal(size=500)
    assert len(workbench.estimate(x, plots=True).plot().axes) > len(workbench.estimate(x).plot().axes) == 1


def test_windows_get_a_profile_with_a_band():
    table = {"run": np.repeat(range(10), 100), "t": np.tile(range(100), 10), "value": rng().normal(size=1000)}
    (axes,) = workbench.analyse(table, replication="run", time="t", window={"width": 20}).plot().axes
    assert (list(axes.lines[0].get_xdata()), len(axes.patches)) == ([0, 20, 40, 60, 80], 1)
