"""The method section tells of what was done and of nothing else, from results.json alone."""

import numpy as np

import workbench
from workbench.presentation.blocks import unfolded
from workbench.presentation.page import Page
from workbench.report.method import methods
from workbench.report.view import build_report


def text_of(blocks):
    parts = []
    for block in unfolded(list(blocks)):
        parts += [f"{block.lead}: {block.text}"] if block.kind == "paragraph" else []
        parts += [" | ".join(row.cells) for row in block.rows] if block.kind == "table" else []
    return "\n".join(parts)


def method_of(study):
    return text_of(methods(Page.of(study)))


def test_terminating_curves_have_no_warm_up_or_batches_even_if_they_begin_alike():
    cases = np.random.default_rng(1).poisson(50, (40, 5))
    cases[:, 0] = 10
    data = {"run": np.repeat(np.arange(40), 5), "day": np.tile(np.arange(5), 40), "cases": cases.ravel()}
    study = workbench.analyse(data, "cases", replication="run", time="day", by="day", horizon="terminating")
    text = method_of(study)
    assert "for 4 of the 5 results: The estimate pools the rows of all runs" in text
    assert "shortened by less on the other side" in text
    assert "docs/referees/auto.md" in text
    assert "skewness of the mean" in method_of(
        workbench.analyse(data, "cases", replication="run", horizon="terminating")
    )
    assert "for day = 0: Every value was the same" in text
    assert [word for word in ("warm-up", "batch", "Meketon", "Geyer") if word in text] == []


def test_a_long_run_tells_of_its_batches_and_of_the_warm_up_that_it_lost():
    values = np.random.default_rng(1).normal(0, 1, 5000) + 30 * np.exp(-np.arange(5000) / 20)
    study = workbench.analyse({"x": values}, "x", horizon="steady_state")
    text = method_of(study)
    assert f"The first {study.analyses[0].headline.n_deleted} observations of each run were deleted" in text
    assert "overlapping batch means" in text
    assert "Meketon" in text


def test_stored_results_hold_the_design_and_the_aim(tmp_path):
    source = {"model": {"name": "ar1", "phi": 0.5, "mean": [0, 10]}, "length": 300, "replications": 3}
    analyses = {"level": {"source": "noise", "where": "value > -50"}}
    spec = {"version": 1, "crosscheck": "off", "seed": 7, "sources": {"noise": source}, "analyses": analyses}
    workbench.run(spec | {"description": "Is the level raised?"}).write(tmp_path, ["json"])
    study = workbench.load_results(tmp_path / "results.json")
    text = method_of(study)
    for fact in ("phi = 0.5", "3 runs in each of 2 scenarios", "length of 300", "seed, 7", "Steady state"):
        assert fact in text
    assert "mean | 0, 10" in text
    assert "value; only where value > -50" in text
    assert build_report(study).blocks[0].text == "Is the level raised?"


def test_a_decision_tells_only_of_the_risks_that_it_took():
    waits = np.random.default_rng(1).normal([5, 1], 0.1, (20, 2))
    data = {"run": np.repeat(np.arange(20), 2), "staff": np.tile([1, 2], 20), "wait": waits.ravel()}
    keys = {"replication": "run", "scenario": "staff", "horizon": "terminating"}
    by_cost = method_of(workbench.analyse(data, "wait", target={"at_most": 3}, decision={"minimise": "staff"}, **keys))
    assert "2.5% is for ruling out the best scenario" in by_cost
    assert "tested at a risk of 1.7%" in by_cost
    assert "itself estimated" not in by_cost
    assert "looks" not in by_cost
    by_result = method_of(workbench.analyse(data, "wait", decision={"minimise": "wait"}, **keys))
    assert "itself estimated" in by_result
    assert "among the targets" not in by_result


def test_each_result_is_told_with_its_own_warm_up_and_one_that_shaping_deletes_is_told_too():
    steps = np.tile(np.arange(600), 2)
    values = np.random.default_rng(1).normal(0, 1, 1200) + np.repeat([0, 30], 600) * np.exp(-steps / 10)
    data = {"start": np.repeat(["warm", "cold"], 600), "t": steps, "x": values}
    keys = {"scenario": "start", "time": "t", "horizon": "steady_state"}
    text = method_of(workbench.analyse(data, "x", **keys))
    assert "for start = warm: A warm-up was looked for, and none was found." in text
    assert "for start = cold: The first" in text
    for where in ({}, {"where": "t < 550"}):
        text = method_of(
            workbench.analyse(data, "x", method=[{"warmup": {"time": 200}}, "batch_means"], **keys | where)
        )
        assert text.count("Output before time 200 was deleted") == 1


def test_draws_changes_windows_and_observed_data_are_told_in_words():
    def told(source, analysis):
        real = {"data": {"date": np.arange(25), "value": np.arange(25.0)}, "replication": "date"}
        sources = {"m": source, "real": real | {"horizon": "terminating"}}
        spec = {"version": 1, "crosscheck": "off", "sources": sources, "analyses": {"x": {"source": "m", **analysis}}}
        return method_of(workbench.run(spec, workers=1))

    model = {"model": {"name": "ar1", "phi": 0.5}, "length": 20, "replications": 3, "horizon": "terminating"}
    text = told(model | {"vary": {"phi": {"percent": 15}}}, {"observed": {"source": "real", "margin": 2}})
    assert "phi by 15% down and up" in text
    assert 'observed source "real", with 25 observations in 25 periods (one for each "date")' in text
    data = {"run": np.repeat(np.arange(4), 3), "day": np.tile(np.arange(3), 4), "value": np.arange(12.0)}
    days = {"data": data, "replication": "run", "time": "day", "horizon": "terminating"}
    assert 'a length of 3 on the clock "day", starting at 0' in told(days, {"window": {"width": 1}})
    drawn = {"uncertain": {"mean": {"distribution": "normal", "mean": 20, "sd": 2}}, "replications": 40, "repeats": 2}
    text = told(model | drawn, {})
    assert "20 draws of the inputs, with 2 runs for each" in text
    assert "mean from a normal distribution with mean = 20, sd = 2" in text
    assert "percentiles of the draws' means" in text
    assert "t interval" not in text
