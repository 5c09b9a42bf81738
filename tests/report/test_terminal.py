"""The terminal gives the answer on one screen, says each thing once, and hides no doubt."""

import re

import numpy as np
import pytest

import workbench
from workbench.report.screen import Passage
from workbench.report.terminal import SCREEN, study_text, versions_of_sections
from workbench.report.terminal_messages import Message, Place


def table(scenarios, measures, runs=12):
    rng = np.random.default_rng(1)
    columns = {"run": np.tile(np.arange(runs), scenarios), "staff": np.repeat(np.arange(scenarios), runs)}
    return columns | {f"m{index}": rng.normal(10, 1, runs * scenarios) for index in range(measures)}


def study_of(data, **keys):
    values = [name for name in data if name.startswith("m")]
    return workbench.analyse(data, values, replication="run", scenario="staff", horizon="terminating", **keys)


@pytest.mark.parametrize(("scenarios", "measures"), [(1, 70), (6, 16), (80, 1), (3, 12)])
def test_a_large_study_fits_a_screen_and_verbose_has_every_result(scenarios, measures):
    study = study_of(table(scenarios, measures))
    short = study_text(study, notes=False)
    assert Passage([short]).height <= SCREEN
    assert Passage([str(study)]).height <= SCREEN
    assert "--verbose" in short
    assert "to_frame" in str(study)
    assert study_text(study, notes=False, verbose=True).count("95% interval") == scenarios * measures


def test_a_small_study_is_listed_whole():
    text = study_text(study_of(table(3, 2), compare={"baseline": {"staff": 0}}), notes=False)
    assert (text.count("95% interval"), text.count("baseline")) == (6, 2)
    assert "--verbose" not in text
    assert "NOT RELIABLE" not in text


def test_a_doubt_about_a_measure_that_is_left_out_is_still_told():
    data = table(1, 70)
    data["m69"] = np.array([0.0] * 11 + [3.7])
    study = study_of(data)
    assert [item.name for item in study.analyses if item.status != "ok"] == ["result[m69]"]
    text = study_text(study, notes=False)
    assert "NOT RELIABLE: 1 of 70 results." in text
    assert "[result[m69] (staff = 0)] warning: " in text


def test_a_warning_is_given_once_although_its_numbers_differ():
    data = {"staff": np.repeat(np.arange(5), 100), "x": np.repeat(np.arange(1.0, 6), 100)}
    study = workbench.analyse(data, "x", scenario="staff", horizon="steady_state")
    text = study_text(study, notes=False)
    assert text.count("Every value is") == 1
    assert "[5 results of x, whose details differ] warning: For example, with staff = 0: Every value is 1" in text
    assert study_text(study, notes=False, verbose=True).count("Every value is") == 5


def test_an_error_is_given_once_with_its_count(cli, tmp_path):
    rows = [f"{staff},{value}" for staff in range(4) for value in range(3 + staff)]
    (tmp_path / "short.csv").write_text("\n".join(["staff,x", *rows]))
    arguments = ["estimate", tmp_path / "short.csv", "--value", "x", "--scenario", "staff", "--horizon", "steady_state"]
    done = cli(*arguments)
    assert (done.code, done.err.count("error:")) == (1, 1)
    assert "4 results of x" in done.err
    assert cli(*arguments, "--verbose").err.count("error:") == 4


def test_a_sweep_says_once_what_it_estimates():
    study = workbench.analyse(table(1, 1), "m0 * k", replication="run", horizon="terminating", sweep={"k": [1, 2, 3]})
    assert study_text(study, notes=False).count("estimates") == 1


def test_only_a_warning_that_can_be_accepted_shows_its_code():
    def line(code):
        return Message("warning", "Rows are lost. Look at them.", code, [Place("result", "wait", {})]).line(
            placed=False
        )

    assert line("lost_rows").endswith("Its code, for `accept`, is lost_rows.")
    assert "accept" not in line("one_run")


def test_a_line_for_each_measure_names_its_scenarios_and_the_change_from_the_baseline():
    data = table(5, 12)
    data["m0"] = data["m0"] + 9 * (data["staff"] == 3)
    assert re.search(
        r"m0\] +lowest .* with staff = \d +highest 1\d.* with staff = 3", str(study_of(data, crosscheck="off"))
    )
    compared = study_of(data, compare={"baseline": 0}, crosscheck="off")
    assert re.search(r"m0\] .* \+[\d.]+ with staff = 3", str(compared))


def test_scenarios_that_give_the_same_share_a_row():
    data = table(3, 1)
    data["m0"] = np.tile(data["m0"][:12], 3)
    text = str(study_of(data, crosscheck="off"))
    assert "every scenario" in text and text.count("95% interval") == 1


def test_what_would_alter_the_decision_is_never_left_out():
    sections = [(f"Section {place}", ["  text"]) for place in range(5)] + [("The decision with other inputs", ["  x"])]
    *_, shortest = versions_of_sections(sections)
    assert shortest.lines == ["The decision with other inputs", "  x", "... and 5 more sections, such as: Section 0"]
