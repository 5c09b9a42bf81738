"""What was computed reaches the disk, whole or not at all."""

import os
import runpy
import subprocess
import sys

import polars as pl
import pytest

import workbench
from workbench import limits
from workbench.report import alphabets, escaping, render
from workbench.simulation.simulator import user_table
from workbench.workers import Failure

NOISE = {"model": {"name": "ar1", "phi": 0.5}, "length": 500}


def test_thousands_of_failures_make_a_short_warning_with_the_commonest_cause_first():
    outputs = [pl.DataFrame({"value": [1.0]}), Failure("rare")]
    outputs += [Failure(f"ValueError: {n / 7} is too late (model.py, line 3)") for n in range(3724)]
    outputs += [Failure(f"KeyError: ward_{n}") for n in range(1000)]
    (finding,) = user_table("clinic", range(len(outputs)), outputs).findings
    assert len(finding.message) < 700
    assert "replication 5 (seed 4) and 3,721 more: ValueError" in finding.message.split(";")[0]


def test_a_failing_pdf_gives_texs_error_and_costs_no_other_output(cli, write_spec, tmp_path, monkeypatch, pdflatex):
    out = tmp_path / "reports/study"
    out.mkdir(parents=True)
    (out / "report.pdf").write_text("old")
    broken = rb"\documentclass{article}\begin{document}\nosuch"
    monkeypatch.setattr(render.Renderer, "latex", lambda self: {"report.tex": broken})
    done = cli("run", write_spec(NOISE, {}, outputs=["pdf", "json", "csv"]))
    assert (done.code, "Undefined control sequence" in done.err) == (1, True)
    assert {"results.json", "results.csv", "report.outdated.pdf"} <= set(os.listdir(out))
    assert not (out / "report.pdf").exists()


def test_the_folder_is_checked_before_anything_is_simulated(cli, write_spec, tmp_path):
    (tmp_path / "link").symlink_to("nowhere/at/all")
    spec = write_spec({"command": ["touch", "ran"], "replications": 2}, {})
    done = cli("run", spec, "--allow-code", "--out", "link/out")
    assert (done.code, "Cannot write link/out" in done.err, (tmp_path / "ran").exists()) == (2, True, False)


def test_a_locked_file_is_named_and_every_output_stays_as_it_was(cli, write_spec, tmp_path, monkeypatch):
    def contents():
        return {path.name: path.read_bytes() for path in (tmp_path / "reports/study").iterdir()}

    def as_on_windows(source, target, replace=os.replace):
        if target.name == "results.csv":
            raise PermissionError(13, "Access is denied", str(source))
        replace(source, target)

    spec = write_spec(NOISE, {}, outputs=["json", "csv"])
    cli("run", spec)
    before = contents()
    monkeypatch.setattr(os, "replace", as_on_windows)
    done = cli("run", spec, "--set", "seed=2")
    assert "results.csv: Access is denied. Close it" in done.err
    assert (done.code, contents()) == (2, before)


def test_redirected_output_is_utf8_whatever_the_locale(write_spec, tmp_path, root):
    legacy = os.environ | {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0", "PYTHONPATH": str(root)}
    legacy.pop("PYTHONIOENCODING", None)
    command = [sys.executable, "-m", "workbench", "run", write_spec(NOISE, {}, title="Очередь ≤ 5")]
    assert "Очередь ≤ 5".encode() in subprocess.check_output(command, cwd=tmp_path, env=legacy)


@pytest.mark.parametrize(("title", "notice"), [("Очередь", "(CYRILLIC)"), ("Größe ≤ λ", None)])
def test_a_script_that_latex_cannot_set_gets_a_notice(cli, write_spec, title, notice):
    done = cli("run", write_spec(NOISE, {}, title=title, outputs=["latex"]))
    assert notice in done.err if notice else done.err == ""


def test_lualatex_is_given_a_font_for_cyrillic_but_not_for_what_it_would_set_backwards():
    files = alphabets.for_lualatex((r"\begin{document}" + escaping.latex("Жд ש")).encode())
    assert rb"\newfontfamily\extrafontA{fontA.ttf}" in files["report.tex"]
    assert (alphabets.unset_in(files["report.tex"]), sorted(files)) == (["ש"], ["fontA.ttf", "report.tex"])
    assert alphabets.for_lualatex(b"Latin") == {}


def test_results_write_the_outputs_of_their_spec_unless_given_others(write_spec, tmp_path):
    study = workbench.run(write_spec(NOISE, {}, outputs=["json"]))
    assert study.write(tmp_path / "own") == ["results.json"]
    assert workbench.load_results(tmp_path / "own/results.json").write(tmp_path / "again") == ["results.json"]
    assert "results.csv" in study.write(tmp_path / "other", ["csv"])


def test_every_limit_is_in_the_reference(root, monkeypatch):
    marks = {name: 7_000_001 + place for place, name in enumerate(filter(str.isupper, dir(limits)))}
    reference = runpy.run_path(str(root / "scripts/reference.py"))["reference"]
    for name, mark in marks.items():
        monkeypatch.setattr(limits, name, mark)
    page = "\n".join(reference())
    assert [name for name, mark in marks.items() if f"{mark:,}" not in page] == []
