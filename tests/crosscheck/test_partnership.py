"""A user's R as a witness, results read back in R, and the two ways to reach R."""

import subprocess
import sys
import tempfile
from contextlib import closing
from types import SimpleNamespace

import pandas as pd
import pytest
from support import clinic, every_method_table, outcome_of

from workbench.crosscheck.jobs import estimate_job
from workbench.crosscheck.session import RSession
from workbench.rlink.finding import rscript

DAYS = {"path": "days.csv", "replication": "run", "horizon": "terminating"}
WITNESSES = """
right <- function(data, confidence) t.test(tapply(data$value, data$run, mean), conf.level = confidence)
wrong <- function(data) t.test(data$value)
silent <- function(data) 3
"""


@pytest.fixture
def days(tmp_path):
    clinic(10).to_csv(tmp_path / "days.csv", index=False)
    (tmp_path / "mine.R").write_text(WITNESSES)


@pytest.mark.parametrize(
    ("function", "status", "code", "said"),
    [("right", "agrees", 0, "R agrees"), ("wrong", "disagrees", 1, "lower is"), ("silent", "failed", 0, "by name")],
)
def test_a_witness(lent_r, days, cli, write_spec, stored, function, status, code, said):
    analysis = {"value": "wait", "chain": ["replications"], "witness": {"r": f"mine.R:{function}"}}
    spec = write_spec(DAYS, analysis, crosscheck="auto", confidence=0.9)
    assert "--allow-code" in cli("run", spec).err
    done = cli("run", spec, "--allow-code")
    assert (done.code, stored()["analyses"][0]["estimates"][0]["crosschecks"][-1]["status"]) == (code, status)
    assert said in done.out
    assert stored()["analyses"][0]["estimates"][0]["reliable"] == (status == "agrees")


def test_r_reads_the_results(r_session, cli, write_spec, stored, tmp_path):
    table = clinic(10).assign(rota=lambda rows: rows.run.map(lambda run: ["día", 'a "b"'][run % 2]))
    table.to_csv(tmp_path / "days.csv", index=False)
    analysis = {"value": "wait", "by": "kind", "compare": True}
    assert cli("run", write_spec(DAYS | {"scenario": "rota"}, analysis, outputs=["json", "rds"])).code == 0
    script = """
    x <- readRDS("results.rds"); y <- readRDS("contrasts.rds")
    stopifnot(is.data.frame(x), is.logical(x$reliable), is.character(x$verdict), setequal(x$kind, c("a", "b")))
    stopifnot(setequal(x$rota, c("d\\u00eda", 'a "b"')), y$rota != y$reference.rota)
    cat(sprintf("%.17g", c(x$upper, y$lower)))
    """
    done = subprocess.run(
        [rscript(), "-"], input=script, cwd=tmp_path / "reports/study", capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    uppers = [item["estimates"][0]["upper"] for item in stored()["analyses"]]
    lowers = [item["contrasts"][0]["lower"] for item in stored()["comparisons"]]
    assert list(map(float, done.stdout.split())) == uppers + lowers


@pytest.mark.parametrize("trouble", ["a talkative profile", "rpy2 cannot start"])
def test_r_works_either_way_and_leaves_nothing_behind(r_session, monkeypatch, tmp_path, trouble):
    job = estimate_job(outcome_of(every_method_table(), ["auto"], replication="run"))
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    (tmp_path / ".Rprofile").write_text('cat("Welcome\\n")\n')
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    if trouble == "rpy2 cannot start":
        (tmp_path / "rpy2.py").write_text("raise ImportError('no R library')")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=":")
        monkeypatch.syspath_prepend(tmp_path)
    with closing(RSession()) as session:
        assert session.check(job) == r_session.check(job)
        assert session.way == ("Rscript" if trouble == "rpy2 cannot start" else r_session.way)
    assert not list(scratch.iterdir())


def test_r_is_found_through_the_registry(monkeypatch, tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/Rscript").touch(mode=0o755)
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("R_HOME", raising=False)
    assert rscript() is None

    def open_key(hive, path):
        if (hive, path) != ("machine", r"Software\R-core\R"):
            raise FileNotFoundError
        return closing(SimpleNamespace(close=list))

    registry = SimpleNamespace(
        HKEY_CURRENT_USER="user",
        HKEY_LOCAL_MACHINE="machine",
        OpenKey=open_key,
        QueryValueEx=lambda *_: (str(tmp_path), 1),
    )
    monkeypatch.setitem(sys.modules, "winreg", registry)
    assert rscript() == str(tmp_path / "bin/Rscript")


def test_an_exported_study_repeats_every_check(lent_r, cli, write_spec, tmp_path):
    table = pd.concat([clinic(8, nurses, minutes=120) for nurses in (2, 3)])
    table.to_csv(tmp_path / "days.csv", index=False)
    source = DAYS | {"scenario": "nurses", "time": "arrival", "common_random_numbers": True}
    compared = {"source": "data", "compare": {"best": "lowest", "effects": True}}
    analyses = {
        "far": compared | {"value": "end - start + wait + 1e9", "target": {"at_least": 5}},
        "queue": compared | {"value": "active(arrival, end)", "chain": [{"quantile": {"p": 0.7}}]},
    }
    done = cli("run", write_spec(source, analyses=analyses, crosscheck="require"), "--export-r", "referee")
    assert done.code == 0, done.out
    repeated = subprocess.run([rscript(), "referee/crosscheck.R"], capture_output=True, text=True)
    assert repeated.returncode == 0, repeated.stderr
    assert f"({repeated.stdout.count(': agrees')} checks" in done.out
