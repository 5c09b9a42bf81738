"""Every display says once what few runs cannot show, and it is no warning."""

import numpy as np
import pytest
from support import rng

import workbench
from workbench.report.terminal import study_text
from workbench.results.few_runs import few_runs_sentence

SAID = "10 runs can miss an event: one that happens in up to 26"  # LaTeX escapes the sign that follows


@pytest.mark.parametrize(("runs", "percent"), [(10, 26), (40, 7), (100, 3)])
def test_such_an_event_is_missed_about_one_time_in_twenty(runs, percent):
    assert f"up to {percent}% of runs" in few_runs_sentence([runs])
    assert (1 - percent / 100) ** runs == pytest.approx(0.05, abs=0.01)


def test_the_fewest_runs_count_and_one_long_run_does_not():
    assert few_runs_sentence([500, 30, 1, None]).startswith("Some results rest on 30 runs, which can miss")
    assert not few_runs_sentence([1, 500])


def test_it_is_said_once_in_each_display(tmp_path):
    data = {"plan": np.repeat(["a", "b"], 10), "x": rng().normal(size=20), "y": rng(1).normal(size=20)}
    study = workbench.analyse(data, ["x", "y"], scenario="plan", replication={"per": "row"})
    single = workbench.estimate(data["x"][:10], replication={"per": "row"})
    study.write(tmp_path, ["html", "latex"])
    shown = [str(study), study._repr_html_(), study_text(study, notes=False), str(single), single._repr_html_()]
    shown += [(tmp_path / name).read_text(encoding="utf-8") for name in ("report.html", "report.tex")]
    assert [text.count(SAID) for text in shown] == [1] * len(shown)
    assert single.reliable and all(item.status == "ok" for item in study.analyses)
