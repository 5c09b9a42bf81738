"""What the R package asks of the command, answered in this process. R itself writes the data frames."""

import gzip
import json
import shutil
import subprocess
from argparse import Namespace

import numpy as np
import pytest
from support import need

import workbench
from workbench.cli.for_r import for_r
from workbench.cli.r_units import SECONDS, UNITS, Times, with_units
from workbench.errors import SpecError, WorkbenchError
from workbench.expressions.syntax import parse
from workbench.report.r_words import as_arguments
from workbench.results import storage
from workbench.rlink import serial

FRAMES = r"""
for (file in list.files(commandArgs(TRUE), full.names = TRUE)) source(file)
visits <- expand.grid(patient = 1:4, day = 1:30, nurses = factor(3:2, 3:2))
visits$wait <- as.difftime(visits$patient + qnorm(ppoints(30))[(visits$day * 7) %% 30 + 1], units = "mins")
visits$at <- structure(8 * 3600 + 1800 * visits$patient, units = "secs", class = c("hms", "difftime"))
visits$kind <- addNA(factor(c("a", "a", "a", NA)))
visits$opened <- as.Date("2025-07-09") - as.integer(visits$nurses)
write_frame(visits, "frame.rds")
real <- visits[visits$nurses == 2, c("day", "wait")]
real$wait <- as.difftime((as.double(real$wait) + 6) / 60, units = "hours")
sent_observed(real, visits, ".")
"""
DAYS = {"value": "wait", "replication": "day", "horizon": "terminating", "scenario": "nurses"}
TIMES = Times({"wait": UNITS["mins"], "stay": UNITS["hours"], "a": SECONDS, "b": SECONDS}, frozenset("ab"))
QUARTER_HOUR = {".seconds": 900}


@pytest.fixture(scope="module")
def written(root, tmp_path_factory):
    need(shutil.which("Rscript"), "R")
    folder = tmp_path_factory.mktemp("frames")
    (folder / "write.R").write_text(FRAMES)
    subprocess.run(["Rscript", "--vanilla", "write.R", root / "r/R"], cwd=folder, capture_output=True, check=True)
    return folder


@pytest.fixture
def analysed(written, tmp_path):
    def analysed(**call):
        for name in ["frame.rds", *["observed.rds"] * ("observed" in call)]:
            shutil.copy(written / name, tmp_path)
        ask(tmp_path, action="analyse", call=DAYS | call)
        return storage.load(tmp_path / "results.json")

    return analysed


def ask(folder, **request):
    (folder / "request.json").write_text(json.dumps(request))
    for_r(Namespace(folder=folder))


def test_a_difftime_keeps_its_unit_and_a_target_is_given_it(analysed):
    for target in (15, QUARTER_HOUR):
        first = analysed(target={"at_most": target}).analyses[0]
        assert (first.headline.estimate, first.unit) == (pytest.approx(2.5), "minutes")
        assert (first.target.at_most, first.target.verdict) == (15, "met")


@pytest.mark.parametrize(
    ("call", "unit"),
    [
        ({"value": "max(wait) + 1"}, "minutes"),
        ({"value": "wait", "unit": "Min."}, "Min."),
        ({"value": "b - a", "where": "wait > 1 and stay < 2"}, "seconds"),
        ({"value": "x", "derive": {"x": "stay"}}, "hours"),
        ({"value": "wait", "derive": {"wait": "wait / 60"}, "unit": "h"}, "h"),
        ({"value": "wait > 15"}, None),
        ({"value": "count(wait)"}, None),
        ({"value": "max(a)"}, None),
    ],
)
def test_a_value_is_given_a_unit_only_if_that_is_sure(call, unit):
    assert with_units(call, TIMES)["unit"] == unit


def test_each_difftime_takes_the_unit_of_what_it_is_about():
    call = {"value": "wait", "time": "a", "target": {"at_most": QUARTER_HOUR}, "window": {"width": QUARTER_HOUR}}
    found = with_units(call, TIMES)
    assert (found["target"], found["window"]) == ({"at_most": 15}, {"width": 900})


@pytest.mark.parametrize(
    ("call", "said"),
    [
        ({"value": "wait", "unit": "hours"}, 'analyse "wait / 60"'),
        ({"value": ["wait", "b - a"], "unit": "min"}, r'analyse "\(b - a\) / 60"'),
        ({"value": "wait + stay"}, r'units\(data\[\["stay"\]\]\) <- "mins"'),
        ({"value": "x", "where": "a + y > b", "derive": {"y": "wait"}}, "is in minutes but"),
        ({"value": "cost", "time": "a", "target": {"at_most": QUARTER_HOUR}}, "`at_most` is a difftime"),
    ],
)
def test_units_are_never_mixed(call, said):
    with pytest.raises(SpecError, match=said):
        with_units(call, TIMES)


def test_times_of_day_an_na_level_and_a_factor_of_numbers_can_be_used(analysed):
    assert analysed(where='at < "9:15"').analyses[0].headline.estimate == pytest.approx(1.5)
    assert [item.group["kind"] for item in analysed(by="kind").analyses[:2]] == ["a", "<NA>"]
    assert analysed(target={"at_most": 15}, decision={"minimise": "300 * nurses"}).decision.choice == {"nurses": 2}


def test_dates_name_scenarios_as_dates(analysed):
    study = analysed(scenario="opened", compare={"baseline": "2025-07-07"})
    assert [item.scenario["opened"] for item in study.analyses] == ["2025-07-07", "2025-07-08"]
    assert study.comparisons[0].baseline == {"opened": "2025-07-07"}


def test_observed_data_come_in_the_models_unit_and_their_verdict_is_a_column(analysed, tmp_path):
    analysed(observed={"source": {"data": True}, "margin": 1})
    frame = serial.loads(gzip.decompress((tmp_path / "results.rds").read_bytes()))
    assert frame["validation"] == ["differs", "differs"]
    assert frame["validation.difference"] == pytest.approx([-6, -6])


def test_observed_data_may_have_keys_of_their_own():
    model = {"day": np.arange(30), "wait": np.sin(np.arange(30))}
    real = {"data": {"date": np.arange(30), "wait": np.sin(np.arange(30)) + 1}, "replication": "date"}
    study = workbench.analyse(model, "wait", replication="day", observed={"source": real}, chain="replications")
    assert study.analyses[0].headline.method == "replications"
    assert study.analyses[0].validation.estimate == pytest.approx(-1)
    with pytest.raises(SpecError, match="two names for one thing"):
        workbench.analyse(model, "wait", chain="auto", method="replications")


def test_a_value_names_its_plot_and_comparisons_go_by_their_label(analysed, tmp_path):
    analysed(value={"wait": {"label": "Wait"}, "max(wait)": None}, compare=True)
    shown = serial.loads((tmp_path / "shown.rds").read_bytes())
    assert shown["conclusions"][0].startswith("Wait: ")
    assert [text.split(":")[0] for text in shown["contrasts"]["Comparison"]] == ["Wait", "result[max(wait)]"]
    ask(tmp_path, action="draw", pictures=[["wait"]], format="svg")
    assert "max(wait)" not in (picture := (tmp_path / "0.svg").read_text()) and "Wait" in picture


def test_large_ids_keep_their_digits(tmp_path):
    ids = [2**53, 2**53 + 1]
    data = {"id": ids * 4, "day": [1, 1, 2, 2, 3, 3, 4, 4], "wait": [1, 2, 4, 3, 7, 5, 2, 9]}
    workbench.analyse(data, "wait", replication="day", by="id").write(tmp_path, ["rds"])
    assert serial.loads(gzip.decompress((tmp_path / "results.rds").read_bytes()))["id"] == list(map(str, ids))


@pytest.mark.parametrize(
    ("text", "in_r"),
    [
        ("Set `scenario: []` on the source.", "Set `scenario = list()`."),
        ("`replication: {per: row}`", '`replication = list(per = "row")`'),
        ("`interval: adjusted`", '`interval = "adjusted"`'),
        ("`time_weighted: true`", "`time_weighted = TRUE`"),
        ("`mine: 1` and `by: [`", "`mine: 1` and `by: [`"),
    ],
)
def test_remedies_are_worded_as_arguments(text, in_r):
    assert as_arguments(text) == in_r


def test_remedies_that_name_the_command_are_put_in_rs_terms(root, tmp_path):
    need(shutil.which("Rscript"), "R")
    source = {"command": ["model"], "replications": 2}
    with pytest.raises(WorkbenchError) as code:
        workbench.run({"version": 1, "sources": {"m": source}, "analyses": {"x": {"source": "m"}}})
    with pytest.raises(WorkbenchError) as absent:
        workbench.load_results(tmp_path / "absent")
    script = "given <- commandArgs(TRUE); source(given[[1]]); cat(in_r_terms(given[-1]))"
    command = ["Rscript", "--vanilla", "-e", script, root / "r/R/conditions.R", str(code.value), str(absent.value)]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "give `allow_code = TRUE`." in said and "with `wb_run()`." in said


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ('sev %in% c("low")', r"ward in \["),
        ("!is.na(wait)", "is_missing.*`not`"),
        ("a > 1 && b > 1", "`and`"),
        ("visits$wait", "without its table"),
        ("sev = 1", "=="),
        ('count(where=wait time == "%in%")', "backticks"),
    ],
)
def test_rs_own_operators_get_their_counterparts(text, hint):
    with pytest.raises(SpecError, match=hint):
        parse(text)
