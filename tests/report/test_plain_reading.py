"""What is shown together must not seem to disagree, and each number must be plainly tied to its own result."""

import numpy as np
import pytest

import workbench
from workbench import analyse
from workbench.presentation.page import Page
from workbench.report.figures.labels import fitted
from workbench.report.findings import findings
from workbench.report.front_warnings import warnings
from workbench.report.overview import overviews
from workbench.report.terminal_answers import measures_of
from workbench.report.terminal_table import WIDEST_TABLE, versions_of_answers
from workbench.results.curve_text import OWN_VERDICTS
from workbench.results.digits import level_text

RUNS = {"replication": "run", "horizon": "terminating"}
SCORES = np.linspace(-1, 1, 10)


def by_level(levels, means, name="beds"):
    """Ten runs at each level, whose mean has an interval of about 0.5 to each side."""
    table = {name: np.repeat(levels, 10), "run": np.tile(range(10), len(levels))}
    return table | {"y": np.add.outer(means, SCORES).ravel()}


def test_a_curve_says_which_intervals_its_verdicts_use():
    table = by_level(range(3), [9, 5, 1], "day")
    assert OWN_VERDICTS in str(analyse(table, "y", time="day", by="day", target={"at_most": 5}, **RUNS))
    assert OWN_VERDICTS not in str(analyse(table, "y", time="day", by="day", **RUNS))


def test_a_cut_list_keeps_the_place_where_the_verdict_changes():
    means = [20, 5.3, 18, 17, 5.3, 5.3, 15, 14, 13, 5, 4.9, 3, 2, 1]
    study = analyse(by_level(range(14), means), "y", scenario="beds", target={"at_most": 5}, **RUNS)
    shown = Page.of(study).importance.results(study.analyses, 8)
    assert {8, 9, 10, 11} <= {item.scenario["beds"] for item in shown}


def test_a_merged_warning_is_an_example_and_findings_name_its_places():
    table = {"run": range(10), "a": [6.0] * 10, "b": [55.0] * 10, "c": [6.0] * 10}
    study = analyse(table, ["a", "b", "c"], **RUNS)
    assert 'whose details differ] warning: For example, for "result[a]": Every value is 6' in str(study)
    assert "For example" not in str(analyse(table, ["a", "c"], **RUNS))
    assert "Warning for result[a], result[c]" in [block.lead for block in findings(Page.of(study), ())]


def test_cells_of_a_wide_table_stay_under_their_headings():
    table = by_level(["the first of plans", "the second of plans", "the third of plans"], [1e3, 2e3, 3e3], "p")
    name = "a_measure_whose_name_leaves_no_room_for_the_last_column"
    study = analyse(table | {name: np.repeat([1.0, 2, 3], 10)}, name, scenario="p", **RUNS)
    *_, summary = versions_of_answers(measures_of(study, verbose=False))
    _, head, title, cells = summary.lines
    assert title == f"  {name}: all 3 NOT RELIABLE"
    assert head.index("p = the third") == cells.index("3 (3 to 3)")
    assert len(cells) <= WIDEST_TABLE


def test_a_level_is_shown_and_can_be_named_without_the_error_of_arithmetic():
    levels = [0.1 + 0.2, 1 / 3, 2.0, 1700000000.123, "0.10"]
    assert list(map(level_text, levels)) == ["0.3", *map(str, levels[1:])]
    study = analyse(by_level([0.2, 0.1 + 0.2], [1, 5]), "y", scenario="beds", compare={"baseline": 0.3}, **RUNS)
    assert study.comparisons[0].baseline == {"beds": 0.1 + 0.2}
    assert "0000" not in str(study)
    (both,) = overviews(analyse(by_level([0.3, 0.1 + 0.2], [1, 5]), "y", scenario="beds", **RUNS))
    assert len(set(both.names)) == 2


@pytest.mark.parametrize("noise", [1, 0])
def test_a_grid_of_single_runs_gives_no_alarm_unless_its_effects_are_in_doubt(noise):
    a, b = np.repeat(range(4), 4), np.tile(range(4), 4)
    table = {"a": a, "b": b, "y": 10 * a + 5 * b + noise * np.random.default_rng(1).normal(size=16)}
    study = analyse(table, "y", scenario=["a", "b"], horizon="terminating", compare={"effects": True})
    text, is_sound = str(study), bool(noise)
    assert ("effects on y are reliable" in text) == is_sound
    assert ("NOT RELIABLE" in text) == ("warning" in text) == bool(list(warnings(Page.of(study)))) == (not is_sound)


def test_an_objective_with_a_name_is_a_cost_only_if_it_is_money():
    def told(**decision):
        table = by_level([1, 2, 3], [9, 5, 1], "%-buses")
        keys = {"target": {"at_most": 5}, "decision": {"minimise": "`%-buses`", **decision}}
        return str(analyse(table, "y", scenario="%-buses", **keys, **RUNS))

    assert "Still open, and lower in %-buses:" in (text := told())
    assert "%-buses: 3" not in text
    assert "Still open, and cheaper:" in told(unit="$")


def test_a_label_breaks_between_words_and_keeps_its_remark():
    assert fitted("maintenance_delay_minutes", 12, 3) == "maintenance_delay_\nminutes"
    assert fitted("MultiGoal-A* search (not reliable)", 12, 1).endswith("ch (not reliable)")


def test_figures_that_are_asked_for_draw_a_window_at_its_middle(tmp_path):
    rows = zip(*by_level([0, 10, 20], [1, 2, 3]).values(), strict=True)
    (tmp_path / "data.csv").write_text("t,run,y\n" + "".join(f"{t},{run},{y}\n" for t, run, y in rows))
    (tmp_path / "spec.yaml").write_text(
        "version: 1\ncrosscheck: 'off'\n"
        "sources: {data: {path: data.csv, replication: run, time: t, horizon: terminating}}\n"
        "analyses: {y: {source: data, value: y, window: {width: 10}}}\n"
        "figures: {line: {kind: curve}, points: {kind: interval}}\n"
    )
    figures = workbench.run(tmp_path / "spec.yaml").figures
    assert [plot.layers[0].x for plot in figures.values()] == [(5, 15, 25)] * 2


def test_the_remedy_for_an_sd_of_single_rows_gives_the_sd_between_runs():
    table = {"run": range(10), "y": SCORES}
    with pytest.raises(workbench.DataError, match="each run has one row") as raised:
        analyse(table, "sd(y + 1)", **RUNS)
    (result,) = analyse(table, str(raised.value).split("`")[-2], **RUNS).analyses
    assert result.headline.estimate == pytest.approx(SCORES.std(), rel=1e-4)


def test_draw_alone_makes_each_row_a_draw():
    values = np.random.default_rng(1).normal(size=400)
    (result,) = analyse({"y": values}, "y", draw="y").analyses
    assert result.uncertainty.draws == 400
    assert (result.headline.lower, result.headline.upper) == pytest.approx((-1.96, 1.96), abs=0.4)
