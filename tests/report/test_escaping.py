import html
import re

import pytest

import workbench
from workbench.report import escaping


def shown(markdown):
    """The text that CommonMark shows, if there is no markup in it."""
    return html.unescape(re.sub(r"\\([!-/:-@\[-`{-~])", r"\1", markdown))


@pytest.mark.parametrize("text", [*(f"{mark}a{mark}" for mark in "\\`*_[]|#~$<>"), "a\\|b", "&lt;"])
def test_markdown_shows_markup_as_text(text):
    escaped = escaping.markdown(text)
    assert shown(escaped) == text
    assert not set(re.sub(r"\\.", "", escaped)) & set("\\`*_[]|#~$<>")


@pytest.mark.parametrize("text", ["- a", "+ a", "1. a"])
def test_markdown_starts_no_list(text):
    escaped = escaping.markdown(text)
    assert shown(escaped) == text
    assert not re.match(r"([-+]|\d+\.) ", escaped)


def test_a_bar_in_a_name_stays_in_its_cell_of_a_markdown_table(write_spec, tmp_path):
    (tmp_path / "x.csv").write_text("design,value\n" + "".join(f"a|b,{x}\nc,{x * x}\n" for x in (3, 1, 4, 2)))
    source = {"path": "x.csv", "scenario": "design", "replication": {"per": "row"}}
    workbench.run(write_spec(source, {"chain": "replications"}, outputs=["markdown"]), tmp_path / "out")
    tables = re.findall(r"(?:^\|.*\n)+", (tmp_path / "out/report.md").read_text(), re.MULTILINE)
    tables = [[re.split(r"(?<!\\)\|", line) for line in table.splitlines()] for table in tables]
    assert all(len(row) == len(table[0]) for table in tables for row in table)
    assert any("a|b" in shown(cell) for table in tables for row in table for cell in row)


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1+1", "\t=1+1"])
def test_csv_text_that_starts_like_a_formula_is_quoted(text):
    assert escaping.csv_cell(text) == f"'{text}"


@pytest.mark.parametrize("value", [-1.5, "a=b", ""])
def test_other_csv_cells_are_left_alone(value):
    assert escaping.csv_cell(value) == value
