import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import yaml
from support import ar1, assert_covers, codes, rng

import workbench
from workbench.cli.main import main
from workbench.errors import WorkbenchError
from workbench.numerics.sample import Sample
from workbench.results.study import all_crosschecks
from workbench.shaping import endings, measures, weighting

DAYS = {"replication": "run", "time": "day", "horizon": "terminating"}
STATES = {"replication": "run", "time": "time", "time_weighted": True, "horizon": "terminating"}
PER_ROW = {"replication": {"per": "row"}}


def first(data, value, **keys):
    result = workbench.analyse(data, value, **keys).analyses[0]
    assert result.headline, result
    return result.headline


def advised(result, code):
    message = next(item.message for item in result.findings if item.code == code)
    return yaml.safe_load(re.search(r"set `([^`]+)`", message)[1])


def outbreaks(shortest=3):
    generator = rng()
    lengths = generator.integers(shortest, 21, 40)
    return pd.concat(
        pd.DataFrame({"run": run, "day": np.repeat(range(n), 2), "age": ["old", "young"] * n})
        for run, n in enumerate(lengths)
    ).assign(ill=lambda rows: generator.poisson(20, len(rows)), week=lambda rows: rows.day // 7)


def traffic(generator, runs=12, rows=30):
    seconds = generator.gamma(2, 100, runs * rows)
    speed = 20 - seconds / 50 + generator.normal(size=len(seconds))  # weighted, the mean is 20 - 300/50
    return pd.DataFrame(
        {
            "run": np.repeat(range(runs), rows),
            "day": np.tile(range(rows), runs),
            "sampledSeconds": seconds,
            "speed": speed,
        }
    )


def increments(generator, runs=200, effect=0.2):
    gain = generator.normal(effect, 0.15, runs)
    return pd.DataFrame({"cost": generator.normal(3000, 500, runs) + 1000 * (gain - effect), "gain": gain})


def walks(rows, pace=1.0, start=200):
    generator = rng()
    return pd.concat(
        pd.DataFrame(
            {
                "run": run,
                "time": np.append(0, generator.exponential(pace, rows - 1).cumsum()),
                "level": start + generator.choice([-1, 1], rows).cumsum(),
            }
        )
        for run in range(12)
    )


@pytest.mark.parametrize("after_end", [0, "last"])
def test_after_end_fills_the_table_as_pandas_does(after_end):
    rows = outbreaks()
    wide = rows[rows.age == "old"].pivot(index="day", columns="run", values="ill")
    wide = wide.ffill() if after_end else wide.fillna(0)
    for keys, expected in (
        ({"where": 'day == 15 and age == "old"'}, [wide.loc[15].mean()]),
        ({"where": 'age == "old"', "by": "day"}, wide.mean(axis=1)),
        ({"where": 'age == "old"', "by": "week"}, wide.mean(axis=1).groupby(wide.index // 7).mean()),
        ({"where": 'age == "old"', "window": {"width": 5}}, wide.mean(axis=1).groupby(wide.index // 5).mean()),
    ):
        found = [item.headline for item in workbench.analyse(rows, "ill", after_end=after_end, **DAYS, **keys).analyses]
        assert [item.estimate for item in found] == pytest.approx(list(expected))
        assert not any("runs_end_early" in codes(item) for item in found)
        assert "runs_end_early" in codes(workbench.analyse(rows, "ill", **DAYS, **keys).analyses[-1].headline)


def test_runs_that_all_reach_the_time_are_quiet():
    assert "runs_end_early" not in codes(first(outbreaks(16), "ill", where="day == 15", **DAYS))
    assert "runs_end_early" not in codes(first(outbreaks(), "sum(ill)", where="day == 15", **DAYS))


def test_a_test_is_not_silently_false_after_the_end():
    assert "after_end_value" in codes(first(outbreaks(), "ill == 0", where="day == 15", after_end=0, **DAYS))
    assert "after_end_value" not in codes(first(outbreaks(), "ill > 0", where="day == 15", after_end=0, **DAYS))


@pytest.mark.parametrize(("after_end", "area"), [(0, 2 + 34), ("last", 26 + 34)])
def test_after_end_of_a_state(after_end, area):
    rows = {"run": [1, 1, 2, 2, 2], "time": [0, 2, 0, 3, 10], "x": [1, 3, 2, 4, 5]}
    assert first(rows, "x", after_end=after_end, **STATES).estimate == pytest.approx(area / 20)


def test_runs_that_end_at_their_last_change():
    starts = rng().uniform(10, 60, 20)
    rows = pd.concat(pd.DataFrame({"run": n, "time": [0, t, t + 20], "busy": [0, 1, 0]}) for n, t in enumerate(starts))
    assert "ends_at_last_change" in codes(first(rows, "busy", **STATES), "warning")
    ended = first(rows, "busy", until=100, **STATES)
    assert ended.estimate == pytest.approx(0.2)
    assert not codes(ended) & {"ends_at_last_change", "held_to_the_end"}
    assert "ends_at_last_change" not in codes(first(walks(400).query("time < 300"), "level", **STATES))


def test_rows_that_stop_long_before_until():
    def warns(rows, **keys):
        return "held_to_the_end" in codes(first(rows, "level", until=2000, **STATES, **keys))

    assert warns(walks(300))
    assert not warns(walks(300), after_end="last")
    assert not warns(walks(25, pace=70))
    absorbed = walks(300)
    absorbed["level"] = absorbed.groupby("run")["level"].transform(lambda level: abs(level - level.iloc[-1]))
    assert not warns(absorbed)


def test_the_advice_on_exposure_gives_the_weighted_mean():
    rows = traffic(rng())
    result = first(rows, "speed", **DAYS, **advised(first(rows, "speed", **DAYS), "ignored_weights"))
    assert result.reliable
    assert result.estimate == pytest.approx(np.average(rows.speed, weights=rows.sampledSeconds))
    assert "ignored_weights" not in codes(first(rows.assign(speed=rng(1).normal(9, 1, len(rows))), "speed", **DAYS))


def test_weights_within_runs_and_of_runs():
    rows = traffic(rng()).assign(own=lambda rows: rows.run + 1.0)
    each = [np.average(own.speed, weights=own.sampledSeconds) for _, own in rows.groupby("run")]
    keys = DAYS | {"weight": "sampledSeconds"}
    assert first(rows, "mean(speed)", **keys).estimate == pytest.approx(np.mean(each))
    by_runs = first(rows, "speed", method="replications", **keys)
    assert (by_runs.estimate, by_runs.std_error) == pytest.approx((np.mean(each), np.std(each, ddof=1) / 12**0.5))
    peaks = np.average(rows.groupby("run").speed.max(), weights=range(1, 13))
    assert first(rows, "max(speed)", weight="own", **DAYS).estimate == pytest.approx(peaks)


def test_weighted_intervals_cover():
    generator = rng()
    keys = {"value": "speed", "weight": "sampledSeconds", **DAYS}
    assert_covers([workbench.estimate(traffic(generator), **keys) for _ in range(100)], 14)
    chains = (ar1(generator, 3000, 0.5) for _ in range(100))  # a standard normal, tilted to a mean of 0.5
    assert_covers([workbench.estimate({"x": x}, value="x", weight="exp(x / 2)") for x in chains], 0.5)


def test_weights_that_a_few_rows_hold():
    x = rng().normal(size=2000)
    assert "uneven_weights" in codes(workbench.estimate({"x": x}, value="x", weight="exp(4 * x)"), "warning")
    assert "uneven_weights" not in codes(workbench.estimate({"x": x}, value="x", weight="exp(x / 2)"))


def test_a_start_with_its_own_weights_is_deleted_first():
    early = np.arange(4000) < 400
    rows = {"x": rng().normal(size=4000) + 3 * early, "w": rng(1).uniform(1, 2, 4000) + 9 * early}
    keys = {"weight": "w", "horizon": "steady_state"}
    assert "weighty_start" in codes(first(rows, "x", **keys), "warning")
    result = first(rows, "x", method=[{"warmup": {"observations": 400}}, "auto"], **keys)
    assert result.reliable
    assert result.estimate == pytest.approx(rows["x"][400:].mean(), abs=0.01)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"weight": "speed - 15"}, "negative"),
        ({"weight": "sampledSeconds", "method": "quantile", "p": 0.5}, "cannot estimate"),
        ({"weight": "sampledSeconds", "time_weighted": True}, "already weighted"),
        ({"after_end": "first"}, "after_end"),
    ],
)
def test_what_cannot_work_is_refused(keys, words):
    with pytest.raises(WorkbenchError, match=words):
        workbench.estimate(traffic(rng()), value="speed", **DAYS, **keys)


def test_the_command_line_weights_and_init_proposes_it(tmp_path, capsys):
    rows = traffic(rng())
    rows.to_csv(path := tmp_path / "edges.csv", index=False)
    flags = ["--value", "speed", "--replication", "run", "--horizon", "terminating", "--weight", "sampledSeconds"]
    main(["estimate", str(path), *flags])
    assert f"{np.average(rows.speed, weights=rows.sampledSeconds):.2f}" in capsys.readouterr().out
    main(["init", str(path)])
    assert yaml.safe_load(capsys.readouterr().out)["analyses"]["speed"]["weight"] == "sampledSeconds"


@pytest.mark.parametrize("value", ["cost / gain", "icer"])
def test_a_ratio_without_a_mean_leads_to_the_ratio_of_means(value):
    rows = increments(rng()).assign(icer=lambda rows: (rows.cost / rows.gain).round(1))
    result = first(rows, **advised(first(rows, value, **PER_ROW), "ratio_without_mean"), **PER_ROW)
    ratio = rows.cost.mean() / rows.gain.mean()
    assert result.reliable
    assert (result.estimate, result.std_error) == pytest.approx(
        (ratio, (rows.cost - ratio * rows.gain).sem() / rows.gain.mean())
    )


def test_sound_ratios_are_quiet():
    assert first(increments(rng(), effect=1), "cost / gain", **PER_ROW).reliable
    assert "ratio_without_mean" not in codes(first(increments(rng()), "sin(gain) / gain", **PER_ROW))


def test_the_ratio_of_means_covers_or_warns():
    generator, keys = rng(), {"value": "mean(cost) / mean(gain)", **PER_ROW}
    assert_covers([workbench.estimate(increments(generator, 60), **keys) for _ in range(150)], 15000)
    assert "unsure_denominator" in codes(workbench.estimate(increments(generator, effect=0.01), **keys), "warning")


@pytest.mark.parametrize(
    ("rows", "value", "keys", "owner", "name"),
    [
        (outbreaks(), "ill", DAYS | {"after_end": 0, "where": "day == 15", "by": "age"}, endings, "joined"),
        (outbreaks(), "mean(ill)", DAYS | {"after_end": "last", "window": {"width": 10}}, endings, "joined"),
        (walks(30), "level", STATES | {"after_end": 0}, endings, "level_from"),
        (traffic(rng()), "speed", DAYS | {"weight": "sampledSeconds"}, weighting, "linearised"),
        (traffic(rng()), "speed", DAYS | {"weight": "day", "method": "replications"}, weighting, "linearised"),
        (traffic(rng()), "max(speed)", DAYS | {"weight": "run"}, weighting, "linearised"),
        (traffic(rng()), "mean(speed)", DAYS | {"weight": "sampledSeconds"}, measures, "_aggregated"),
        (increments(rng()), "mean(cost) / mean(gain)", PER_ROW, weighting, "function_rows"),
        (increments(rng()), "mean(cost) / mean(gain)", PER_ROW | {"weight": "cost"}, weighting, "linearised"),
    ],
)
def test_r_derives_it_and_sees_a_planted_error(lent_r, monkeypatch, rows, value, keys, owner, name):
    def statuses():
        return {check.status for check in all_crosschecks(workbench.analyse(rows, value, **keys, crosscheck="auto"))}

    def spoilt(*given):
        found = real(*given)
        return replace(found, values=found.values * 1.001) if isinstance(found, Sample) else found * 1.001

    sound, real = statuses(), getattr(owner, name)
    monkeypatch.setattr(owner, name, spoilt)
    assert sound == {"agrees"}
    assert "disagrees" in statuses()
