"""A model's uncertain inputs: how they are drawn, and what the model is given."""

import hashlib
import logging
import shutil
import sys
from contextlib import closing

import numpy as np
import polars as pl
import pytest
from scipy import stats
from support import need

import workbench
from workbench.readers.in_memory import as_table
from workbench.simulation.distributions import distribution_of
from workbench.simulation.draws import Draws
from workbench.simulation.executors import Executor
from workbench.simulation.simulator import Effort, Simulator
from workbench.spec.load import load_spec
from workbench.spec.uncertain import Stated

NORMAL = {"distribution": "normal", "mean": 5, "sd": 1}
RNG = np.random.default_rng(4)
MINUTES = RNG.gamma(4, 2, 60)


def spec_of(model, **others):
    analyses = {"y": {"source": "s", "value": "y"}}
    return {"version": 1, "crosscheck": "off", "sources": {"s": model, **others}, "analyses": analyses}


def draws_in(spec):
    return Draws("s", spec.sources, 1, lambda name, _: as_table(spec.sources[name].data.content, name))


def drawn(uncertain, count=100, **others):
    model = {"python": "model.py:f", "uncertain": uncertain, "replications": count, "repeats": 1}
    draws = draws_in(load_spec(spec_of(model, **others)))
    return pl.DataFrame([draws.inputs_of(number) for number in range(count)])


def resampled(value, data, count=100, **keys):
    return drawn({"x": {"source": "t", "value": value}}, count, t={"data": data, **keys})["x"]


def codes(study):
    return {finding.code: finding for finding in study.analyses[0].estimates[0].findings}


@pytest.mark.parametrize("family", ["normal", "lognormal", "gamma", "beta", "uniform", "triangular"])
def test_mean_and_sd_are_those_of_the_input(family):
    found = distribution_of(Stated(distribution=family, mean=0.3, sd=0.1))
    assert (found.mean(), found.std()) == pytest.approx((0.3, 0.1))


@pytest.mark.parametrize(
    ("keys", "mean"),
    [
        ({"distribution": "uniform", "min": 2, "max": 6}, 4),
        ({"distribution": "triangular", "min": 1, "mode": 2, "max": 9}, 4),
        ({"distribution": "beta", "alpha": 3, "beta": 9}, 0.25),
        ({"distribution": "gamma", "shape": 3, "scale": 2}, 6),
    ],
)
def test_a_distribution_by_its_own_keys(keys, mean):
    assert distribution_of(Stated(**keys)).mean() == pytest.approx(mean)


def test_each_hundredth_of_a_distribution_gets_one_draw():
    table = drawn({"a": NORMAL, "b": NORMAL})
    assert sorted((100 * stats.norm.cdf(table["a"], 5)).astype(int)) == list(range(100))
    assert abs(np.corrcoef(table["a"], table["b"])[0, 1]) < 0.3


def test_more_draws_and_inputs_with_later_names_leave_the_first_alone():
    assert drawn({"b": NORMAL, "a": NORMAL}, 250)["a"][:100].equals(drawn({"a": NORMAL})["a"])


def test_a_resampled_mean_has_its_standard_error():
    means = resampled("mean(m)", {"m": MINUTES}, 1000)
    assert means.std() == pytest.approx(MINUTES.std() / np.sqrt(60), rel=0.08)
    assert means.mean() == pytest.approx(MINUTES.mean(), rel=0.01)


def test_inputs_of_one_source_share_a_resample():
    values = {"all": "m", "mean": "mean(m)", "spread": "sd(m) / mean(m)", "long": "count(m > 8) / count()"}
    table = drawn({name: {"source": "t", "value": value} for name, value in values.items()}, t={"data": {"m": MINUTES}})
    for each, mean, spread, long in table.iter_rows():
        assert len(each) == 60 and set(each) < set(MINUTES)
        assert (mean, spread, long) == pytest.approx(
            (np.mean(each), np.std(each, ddof=1) / np.mean(each), np.mean(np.array(each) > 8))
        )


def test_days_are_resampled_whole_as_the_warning_advises():
    by_day = np.random.default_rng(1).normal(size=20)
    data = {"day": np.repeat(np.arange(20), 10), "m": np.repeat(by_day, 10)}

    def findings(data, **keys):
        model = {"python": "m.py:f", "uncertain": {"x": {"source": "t", "value": "mean(m)"}}}
        draws = draws_in(load_spec(spec_of(model, t={"data": data, **keys})))
        return [item.code for item in draws.with_findings(as_table({"y": [1]}, ""), [], 400).findings]

    assert findings(data) == ["correlated_observations"]
    assert findings(data, replication="day") == findings({"m": MINUTES}) == findings({"m": np.sort(MINUTES)}) == []
    means = resampled("mean(m)", data, 600, replication="day")
    assert means.std() == pytest.approx(by_day.std() / np.sqrt(20), rel=0.1)


def test_scenarios_share_draws_and_seeds_and_runs_do_not():
    def model(seed, a, shift):
        return {"y": a + shift, "own_seed": seed}

    spec = load_spec(
        spec_of({"python": model, "parameters": {"shift": [0, 1]}, "uncertain": {"a": NORMAL}, "replications": 41})
    )
    with closing(Executor(1)) as executor:
        simulator = Simulator("s", spec.sources["s"], spec.folder, 1, executor, False, draws_in(spec))
        effort = Effort(spec.sources["s"].replications, None)
        simulator.simulate({0: effort, 1: effort})
        one, other = (simulator.table(index, effort).frame for index in (0, 1))
    assert one.select("draw", "a", "own_seed").equals(other.select("draw", "a", "own_seed"))
    assert (one["own_seed"].n_unique(), one["a"].n_unique(), one["y"].equals(one["a"])) == (42, 21, True)
    assert set(one.group_by("draw", "a").len()["len"]) == {2}


@pytest.mark.parametrize("kind", ["python", "r", "command"])
def test_each_kind_of_model_gets_its_inputs_and_keeps_its_runs(kind, tmp_path, monkeypatch, caplog):
    need(kind != "r" or shutil.which("Rscript"), "Rscript")
    monkeypatch.chdir(tmp_path)
    pl.DataFrame({"m": MINUTES}).write_csv("timings.csv")
    (tmp_path / "m.py").write_text("def f(seed, a, times): return {'y': a + sum(times) / len(times)}")
    (tmp_path / "m.R").write_text("f <- function(seed, a, times) list(y = a + mean(times))")
    code = "import sys, json; a, t = map(json.loads, sys.argv[1:]); print('y'); print(a + sum(t) / len(t))"
    models = {"python": "m.py:f", "r": "m.R:f", "command": [sys.executable, "-S", "-c", code, "{a}", "{times}"]}
    uncertain = {"a": NORMAL, "times": {"source": "t", "value": "m"}}
    model = {kind: models[kind], "uncertain": uncertain, "replications": 20, "repeats": 1}
    spec = spec_of(model, t={"path": "timings.csv"})
    study = workbench.run(spec, allow_code=True, workers=1)
    expected = drawn(uncertain, 20, t={"data": {"m": MINUTES}})
    assert study.analyses[0].headline.estimate == pytest.approx((expected["a"] + expected["times"].list.mean()).mean())
    assert study.provenance["observations"] == {"s": {"times": 60}}
    digest = hashlib.sha256((tmp_path / "timings.csv").read_bytes()).hexdigest()
    assert {"source": "t", "file": "timings.csv", "sha256": digest} in study.provenance["data"]
    if kind == "python":
        with caplog.at_level(logging.INFO, "workbench"):
            workbench.run(spec, allow_code=True, workers=1)
        assert "Reused 20 of 20" in caplog.text


def test_draws_that_fail_are_counted():
    def study(rate):
        model = {"model": {"name": "mm1_customer"}, "uncertain": {"arrival_rate": rate}, "replications": 80}
        return workbench.run(spec_of(model | {"derive": {"y": "value"}}))

    failed = codes(study({"distribution": "uniform", "min": -0.25, "max": 1}))["failed_draws"]
    assert failed.severity == "warning" and "8 draws of 40" in failed.message and "arrival_rate = -" in failed.message
    with pytest.raises(workbench.DataError, match=r"only 10 of 40 draws.*arrival_rate: it must be greater than 0"):
        study({"distribution": "uniform", "min": -3, "max": 1})
    assert "failed_draws" not in codes(study({"distribution": "uniform", "min": 0.5, "max": 1}))


@pytest.mark.parametrize(
    ("sd", "asked", "grows"),
    [
        (1, {"precision": {"absolute": 0.3}}, False),
        (0.01, {"precision": {"absolute": 0.3}}, True),
        (1, {"target": {"at_most": 5.2}}, False),
        (0.01, {"target": {"at_most": 5.2}}, True),
    ],
)
def test_a_budget_is_spent_only_while_runs_help(sd, asked, grows):
    model = {"python": lambda rng, a: {"y": rng.normal(a, 0.5)}, "uncertain": {"a": NORMAL | {"sd": sd}}}
    spec = spec_of(model | {"replications": 60, "budget": {"replications": 241}})
    spec["analyses"]["y"] |= asked
    study = workbench.run(spec, allow_code=True, workers=1)
    runs = study.analyses[0].headline.runs
    assert (runs > 60, runs % 2) == (grows, 0)
    if "precision" in asked and not grows:
        assert "inputs must be known better" in codes(study)["stopped"].message


def test_a_budget_is_not_spent_on_a_choice_that_the_inputs_leave_open():
    model = {"python": lambda rng, a, slope: {"y": rng.normal(slope * (a - 5), 0.1)}, "uncertain": {"a": NORMAL}}
    spec = spec_of(model | {"parameters": {"slope": [1, 2]}, "replications": 60, "budget": {"replications": 240}})
    spec["analyses"]["y"]["compare"] = {"best": "lowest", "indifference": 0.1}
    study = workbench.run(spec, allow_code=True, workers=1)
    assert ([item.headline.runs for item in study.analyses], study.comparisons[0].selected) == ([60, 60], None)


def test_dask_gives_the_local_results():
    from distributed import LocalCluster

    model = {"python": lambda rng, a, b: {"y": rng.normal(a + b)}, "parameters": {"b": 0}, "vary": {"b": [1]}}
    spec = spec_of(model | {"uncertain": {"a": NORMAL}, "replications": 40})
    on_loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, silence_logs=50, **on_loopback) as cluster:
        on_cluster = workbench.run(spec, allow_code=True, scheduler=cluster.scheduler_address)
    assert on_cluster == workbench.run(spec, allow_code=True, workers=1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"uncertain": {"a": {"distribution": "beta", "mean": 0.1, "sd": 0.4}}}, "Give one below 0.3"),
        ({"uncertain": {"a": {"distribution": "beta", "mean": 10, "sd": 1}}}, "between 0 and 1"),
        ({"uncertain": {"a": {"distribution": "lognormal", "mean": -1, "sd": 1}}}, "input's own mean"),
        ({"uncertain": {"a": {"distribution": "uniform", "min": 2, "max": 1}}}, "below `max`"),
        ({"uncertain": {"a": {"distribution": "triangular", "min": 1, "mode": 3, "max": 2}}}, "`mode` must lie"),
        ({"uncertain": {"a": {"distribution": "normal", "mean": 1}}}, "takes `mean` and `sd`"),
        ({"uncertain": {"a": NORMAL | {"distribution": "norml"}}}, 'Did you mean "normal"'),
        ({"uncertain": {"a": {"source": "tt", "value": "m"}}}, 'no source "tt"'),
        ({"uncertain": {"a": {"source": "s", "value": "m"}}}, "is a model"),
        ({"uncertain": {"a": {"source": "t", "value": "max(m)"}}}, "how uncertain max"),
        ({"uncertain": {"a": {"source": "t", "value": "mean(m) / m"}}}, "inside a summary"),
        ({"uncertain": {"a": {"source": "t", "value": "mean(mm)"}}}, 'no column "mm"'),
        ({"uncertain": {"a": {"source": "t", "value": "mean(m, where=m > 15)"}}}, "needs at least 10"),
        ({"uncertain": {"a": {"source": "t", "value": "mean(m > 99)"}}}, "same in every resample"),
        ({"uncertain": ["a"]}, "what is known of each input"),
        ({"replications": 30}, "at least 40"),
        ({"parameters": {"a": 1}}, "Keep one"),
        ({"scenarios": {"low": {"a": 1}}}, "all share its draws"),
        ({"python": None, "command": ["model", "{b}"]}, "the command has no"),
        ({"python": None, "model": {"name": "normal"}}, 'takes no input "a"'),
        ({"uncertain": {"aa": NORMAL}}, 'takes no input "aa". Did you mean "a"'),
        ({"python": lambda seed, a: {"y": a, "draw": 1}}, 'gives a column "draw"'),
    ],
)
def test_bad_input_is_refused(keys, message):
    model = {"python": lambda seed, a=1: {"y": a}, "uncertain": {"a": NORMAL}} | keys
    model = {key: value for key, value in model.items() if value is not None}
    with pytest.raises(workbench.WorkbenchError, match=message):
        workbench.run(spec_of(model, t={"data": {"m": MINUTES}}), allow_code=True, workers=1)


def test_the_columns_of_a_hypercube_are_spread_evenly_and_hardly_correlated():
    table = drawn({key: {"distribution": "uniform", "min": 0, "max": 1} for key in "abcdef"}, 50).to_numpy()
    assert (np.sort((50 * table).astype(int), axis=0) == np.arange(50)[:, None]).all()
    assert np.abs(np.corrcoef(table.T) - np.eye(6)).max() < 0.08
