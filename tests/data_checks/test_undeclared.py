"""Structure that a spec does not declare: each warning fires, its remedy is right, and sound data stay quiet."""

import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
import yaml
from scipy.signal import lfilter
from support import assert_rate_at_least, codes, rng, samples

import workbench
from workbench.data_checks.run_order import correlated_runs
from workbench.numerics.sample import Sample

ROWS = 600
X = rng().exponential(size=ROWS)
RUN, TIME, HALF = np.arange(ROWS) // 50, np.arange(ROWS) % 50 + rng(1).uniform(size=ROWS), np.arange(ROWS) // 300
COIN = rng(2).integers(2, size=ROWS)
VISITS = {"run": RUN, "arrival": TIME, "x": X}
BY_RUN = {"replication": "run", "time": "arrival"}
STATE = BY_RUN | {"time_weighted": True}
ONE_QUEUE = np.abs(rng(3).choice([-1, 1], ROWS).cumsum())
TWO_QUEUES = pd.Series(rng(4).choice([-1, 1], ROWS)).groupby([RUN, COIN]).cumsum().abs()


def warnings_of(folder, columns, **keys):
    found = samples(folder, pd.DataFrame(columns).to_csv(index=False), "x", **keys)
    return set().union(*(codes(item, "warning") for item in found))


@pytest.mark.parametrize(
    ("code", "columns", "keys", "remedy"),
    [
        ("mixed_signals", VISITS | {"node": COIN}, BY_RUN, {"where": "node == 1"}),
        ("mixed_signals", VISITS | {"LOGGERNAME": np.array(["in", "out"])[COIN]}, BY_RUN, {"scenario": "LOGGERNAME"}),
        (
            "mixed_signals",
            VISITS | {"patient": np.arange(ROWS) // 2, "desk": ["triage", "doctor"] * 300},
            BY_RUN,
            {"where": 'desk == "triage"'},
        ),
        (
            "mixed_signals",
            VISITS | {"x": TWO_QUEUES, "which": np.array(["a", "b"])[COIN]},
            STATE | {"since": 0},
            {"where": 'which == "a"'},
        ),
        ("unfinished_arrivals", VISITS | {"reneged": COIN}, BY_RUN, {"where": "not reneged"}),
        (
            "unfinished_arrivals",
            VISITS | {"outcome": np.array(["seen", "balked"])[COIN]},
            BY_RUN,
            {"where": "not is_missing(outcome)"},
        ),
        (
            "unfinished_arrivals",
            {"start_time": np.arange(ROWS), "end_time": np.arange(ROWS) + COIN, "activity_time": COIN, "x": X},
            {},
            {"where": "end_time > start_time"},
        ),
        ("out_of_order", {".draw": rng().permutation(ROWS), "x": X}, {}, {"time": ".draw"}),
        (
            "out_of_order",
            {"step": np.arange(ROWS) % 50, "k": RUN + 0.5, "x": X},
            {"scenario": []},
            {"replication": "k"},
        ),
        ("undeclared_replication", {".chain": HALF, "x": X}, {}, {"replication": ".chain"}),
        ("undeclared_scenario", VISITS | {"run": RUN % 6, "k": HALF + 3}, BY_RUN, {"scenario": "k"}),
        ("undeclared_scenario", VISITS | {"k": RUN % 3 * 0.25}, BY_RUN, {"scenario": "k"}),
        ("undeclared_scenario", {"k": HALF, "x": X}, {"replication": {"per": "row"}}, {"scenario": []}),
        (
            "undeclared_scenario",
            {"run": np.arange(ROWS) // 3, "k": [2, 4, 8] * 200, "x": X},
            {"replication": "run"},
            {"scenario": "k"},
        ),
        (
            "correlated_runs",
            {"x": lfilter([1], [1, -0.6], X)},
            {"replication": {"per": "row"}},
            {"replication": {"per": "file"}},
        ),
    ],
)
def test_the_warning_fires_and_its_remedy_clears_it(tmp_path, code, columns, keys, remedy):
    assert warnings_of(tmp_path, columns, **keys) == {code}
    assert not warnings_of(tmp_path, columns, **keys | remedy)


@pytest.mark.parametrize(
    ("columns", "keys"),
    [
        (VISITS | {"patient": range(ROWS), "class": np.array(["a", "b"])[COIN], "server_id": 1 - COIN}, BY_RUN),
        (VISITS | {"patient": range(ROWS), "weight": rng().normal(70, 12, ROWS), "node": 1}, BY_RUN),
        (VISITS | {"served_today": rng().poisson(3, 12)[RUN], "hour": TIME // 10}, BY_RUN),
        (VISITS | {"x": ONE_QUEUE, "machine": COIN, "event": np.array(["in", "out"])[COIN]}, STATE | {"since": 0}),
        ({"time": rng(5).exponential(size=ROWS), "rejected": COIN, "x": X}, {"horizon": "steady_state"}),
        ({"arrival": np.arange(ROWS) + 3 * X, "x": rng(6).uniform(0, 360, ROWS)}, {}),
    ],
)
def test_sound_data_get_no_warning(tmp_path, columns, keys):
    assert not warnings_of(tmp_path, columns, **keys)


@pytest.mark.parametrize("whole_bytes", [0, 10**8])
@pytest.mark.parametrize("name", ["long.csv", "long.parquet"])
def test_columns_that_were_not_loaded_are_seen_too(tmp_path, write_spec, monkeypatch, name, whole_bytes):
    monkeypatch.setattr("workbench.readers.reading.WHOLE_BYTES", whole_bytes)
    rows = np.arange(120_000)
    rare = pl.Series(np.where(rows == 60_001, "renege", "service")).cast(pl.Categorical)
    columns = {"run": rows // 5000 % 12, "k": rows // 60_000, "record_type": rare, "log_weight": np.sin(rows).round(2)}
    frame = pl.DataFrame(columns | {"x": rng().normal(size=len(rows)).round(3)})
    (frame.write_csv if name.endswith("csv") else frame.write_parquet)(tmp_path / name)
    spec = write_spec({"path": name, "replication": "run"}, {"value": "x", "chain": "replications"})
    found = codes(workbench.run(spec).analyses[0].headline, "warning")
    assert found == {"mixed_signals", "undeclared_scenario", "ignored_weights"}


def advice(result, code):
    return re.findall("`([^`]+)`", next(item.message for item in result.findings if item.code == code))


def test_the_advice_on_weights_gives_the_weighted_mean(tmp_path, write_spec):
    x = rng().normal(size=4000)
    pd.DataFrame({"x": x, ".log_weight": x / 2 - 1200}).to_csv(tmp_path / "d.csv", index=False)
    first = workbench.run(write_spec({"path": "d.csv"}, {"value": "x"})).analyses[0].headline
    keys = yaml.safe_load(re.search(r"`(weight: .*)` on the", " ".join(item.message for item in first.findings))[1])
    second = workbench.run(write_spec({"path": "d.csv"}, {"value": "x", **keys})).analyses[0].headline
    assert (first.reliable, second.reliable) == (False, True)
    assert second.estimate == pytest.approx(np.average(x, weights=np.exp(x / 2)), abs=0.002)


@pytest.mark.parametrize(("start", "period"), [(-180, 360), (0, 360), (-np.pi, 2 * np.pi)])
def test_the_advice_on_angles_gives_the_mean_direction(start, period):
    unwrapped = start + period * rng().normal(0.01, 0.03, 2000)
    frame = pd.DataFrame({"x": (unwrapped - start) % period + start})
    first = workbench.analyse(frame, "x").analyses[0].headline
    second = workbench.analyse(frame, advice(first, "wrapped_angle")[1], method="batch_means").analyses[0].headline
    assert "wrapped_angle" not in codes(second)
    assert np.cos((second.estimate - unwrapped.mean()) * 2 * np.pi / period) == pytest.approx(1, abs=1e-9)


def test_a_duration_capped_at_360_is_no_angle():
    capped = np.clip(rng().normal(100, 900, 2000), 0, 360)
    assert "wrapped_angle" not in codes(workbench.estimate(capped, replication={"per": "row"}))


def test_independent_runs_are_seldom_called_correlated():
    generator, sizes = rng(), [12, 30, 100] * 200
    drawn = [generator.exponential(size=n) for n in sizes] + [1.0 * (generator.random(n) < 0.05) for n in sizes]
    assert_rate_at_least((not correlated_runs([[Sample(x, np.arange(len(x) + 1))]])[0] for x in drawn), 0.997)
