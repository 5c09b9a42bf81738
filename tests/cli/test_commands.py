import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from support import rng, waits

import workbench
from workbench.chain.table import STEPS


@pytest.fixture
def visits(tmp_path):
    runs = [
        pd.DataFrame(
            {
                "id": range(400),
                "beds": beds,
                "run": run,
                "arrival_time": np.arange(400) * 1.5,
                "wait: min": waits(rng(beds, run), 400, 0.4),
            }
        )
        for beds in (2, 3)
        for run in range(4)
    ]
    pd.concat(runs).to_csv(tmp_path / "visits.csv", index=False)
    return "visits.csv"


def test_estimate_prints_what_the_python_interface_gives_and_writes_nothing(cli, tmp_path):
    x = waits(rng(), 3000, 0.5)
    np.savetxt(tmp_path / "x.txt", x)
    found = json.loads(cli("estimate", "x.txt", "--method", "batch_means", "--option", "batches=10", "--json").out)
    expected = workbench.estimate(x, "batch_means", batches=10)
    assert found["analyses"][0]["estimates"][0]["upper"] == expected.upper
    assert "For ±1% you need about" in cli("estimate", "x.txt", "--precision", "0.01").out
    assert [path.name for path in tmp_path.iterdir()] == ["x.txt"]


def test_warnings_exit_0_unless_strict(cli, visits):
    arguments = ("estimate", visits, "--value", "wait: min")
    done = cli(*arguments)
    assert (done.code, cli(*arguments, "--strict").code) == (0, 1)
    assert "NOT RELIABLE" in done.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["estimate", "visits.csv"], "Choose one with --value: id, beds"),
        (["estimate", "visit.csv"], 'Did you mean "visits.csv"'),
        (["estimate", "visits.csv", "--value", "id", "--confidence", "95"], "error: confidence: 95 is not between"),
        (["run", "absent.yaml"], "No such file"),
        (["run", "visits.csv"], "not valid YAML"),
        (["report", "visits.csv"], "not valid JSON"),
        (["methods", "fishmann"], 'Did you mean "fishman"'),
        (["inspect", "."], "is a folder"),
    ],
)
def test_bad_input_exits_2_with_a_message(cli, visits, arguments, message):
    done = cli(*arguments)
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def test_debug_shows_the_traceback(cli):
    with pytest.raises(workbench.SpecError):
        cli("run", "absent.yaml", "--debug")


def test_inspect_and_init_find_runs_time_and_scenarios(cli, visits, tmp_path, stored):
    shown = " ".join(cli("inspect", visits).out.split())
    assert all(
        part in shown
        for part in (
            "format delimited",
            "delimiter comma",
            "rows 3,200",
            "each of 4 runs of 2 scenarios",
            "beds setting",
        )
    )
    (tmp_path / "study.yaml").write_text(cli("init", visits).out)
    assert cli("run", "study.yaml", "--strict", "--set", "crosscheck=off", "--set", "outputs=json").code == 0
    assert [(a["value"], a["scenario"]) for a in stored()["analyses"]] == [
        ("wait: min", {"beds": 2}),
        ("wait: min", {"beds": 3}),
    ]


def test_several_specs_go_on_after_a_bad_one(cli, write_spec, tmp_path):
    spec = write_spec({"model": {"name": "ar1", "phi": 0.5}, "length": 1000}, {})
    assert cli("run", "absent.yaml", spec, "--out", "all", "--set", "sources.data.length=2e3").code == 2
    assert workbench.load_results(tmp_path / "all/study/results.json").analyses[0].headline.n_used == 2000


def test_validate_looks_into_data_only_when_asked_or_when_it_must(cli, write_spec, visits):
    spec = write_spec({"path": visits}, {"value": "wiat"})
    assert (cli("validate", spec).code, cli("validate", spec, "--data").code) == (0, 2)
    assert cli("validate", write_spec({"path": visits}, {"value": "wait: min"})).code == 0
    assert cli("validate", write_spec({"path": visits}, {"value": "open('f').read()"})).code == 2
    assert cli("validate", write_spec({"path": "absent.csv"}, {})).code == 2


def test_methods_schema_and_doctor(cli, monkeypatch):
    assert all(name in cli("methods").out for name in STEPS)
    assert "estimator (classical)" in cli("methods", "regenerative").out
    assert "sources" in json.loads(cli("schema").out)["required"]
    monkeypatch.setenv("PATH", "")
    assert "missing  pdflatex" in cli("doctor").out


def test_validate_imports_nothing_heavy(root):
    script = "import sys; from workbench.cli.main import main; main(['validate', sys.argv[1]]); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script, root / "specs/clinic.yaml"], capture_output=True, text=True, check=True
    )
    assert ": ok" in done.stdout
    assert not {"numpy", "polars", "scipy", "matplotlib"} & set(done.stdout.split())


@pytest.mark.parametrize("name", ["auto", "batch_means", "clinic", "control_variates", "fishman", "regenerative"])
def test_examples_run_and_r_agrees(cli, root, r_session, name):
    done = cli("run", root / f"specs/{name}.yaml", "--set", "crosscheck=require", "--set", "outputs=json")
    assert (done.code, "R agrees" in done.out, "NOT RELIABLE" in done.out) == (0, True, name == "auto")


def test_the_report_says_what_a_row_is(cli, visits, tmp_path):
    (tmp_path / "study.yaml").write_text(cli("init", visits).out)
    cli("run", "study.yaml", "--set", "crosscheck=off", "--set", "outputs=markdown")
    assert "in each of 4 runs of 2 scenarios" in (tmp_path / "reports/study/report.md").read_text()
