"""The spread of single runs, and curves as one answer."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import assert_rate_at_least, codes, rng

import workbench
from workbench.presentation.blocks import Answer, Table
from workbench.questions.curves import answer as curves
from workbench.questions.curves import bands
from workbench.questions.spread import answer as spreads
from workbench.report.terminal import study_text
from workbench.report.view import build_report
from workbench.results.findings import warning
from workbench.results.storage import load, to_json

ROWS = {"replication": {"per": "row"}}
DAYS = {"replication": "run", "time": "day", "horizon": "terminating"}
DAILY = DAYS | {"window": {"width": 1}}


def table(y, **columns):
    runs, days = y.shape
    places = {"run": np.repeat(np.arange(runs), days), "day": np.tile(np.arange(days), runs)}
    return pd.DataFrame(places | {"y": y.ravel()} | columns)


def waves(runs=30, days=20, jitter=0.0, seed=0):
    generator = rng(seed)
    peaks = days / 2 + jitter * generator.normal(size=(runs, 1))
    return 100 * np.exp(-(((np.arange(days) - peaks) / 2) ** 2)) + generator.gamma(9, 1, (runs, days))


def spread(data, value="y", **keys):
    return workbench.analyse(data, value, **keys).analyses[0].spread


@pytest.mark.parametrize(("runs", "rank", "share"), [(9, 1, 0.8), (19, 1, 0.9), (38, 1, 0.9), (99, 5, 0.9)])
def test_a_further_run_is_bounded_by_order_statistics(runs, rank, share):
    found = spread({"y": rng().permutation(runs) + 1.0}, **ROWS)
    assert (found.minimum, found.lower, found.upper, found.maximum) == (1, rank, runs + 1 - rank, runs)
    assert (found.quartiles[1], found.share) == ((runs + 1) / 2, share)


def test_the_spread_is_of_each_runs_own_mean_even_where_runs_differ_in_length():
    data = table(waves()).query("day < 8 + run % 12")
    means, found = data.groupby("run").y.mean(), spread(data, replication="run", horizon="terminating")
    assert (found.minimum, found.maximum) == pytest.approx((means.min(), means.max()))


def test_there_is_no_spread_where_the_runs_have_no_result_of_their_own():
    data = {"y": rng().gamma(9, 1, 200), "w": rng(1).gamma(9, 1, 200)}
    assert spread(data, weight="w", **ROWS) is None
    assert spread(data, method=[{"quantile": {"p": 0.5}}], **ROWS) is None
    assert spread(data) is spread(data, method=[{"batch": {"batches": 20}}, "replications"]) is None
    (ratio,) = workbench.analyse(data, "mean(y) / mean(w)", **ROWS).analyses
    assert ratio.spread is None
    assert ratio.headline.estimand == "mean(y) / mean(w), with each mean taken across runs"


def test_the_report_tells_the_spread_from_the_interval():
    report = build_report(workbench.analyse({"y": rng().permutation(99) + 1.0}, "y", **ROWS))
    (card,) = (block for block in report.blocks if isinstance(block, Answer))
    assert "not for a single run: at least nine runs in ten lie between 5 and 95." in card.estimand


def test_a_change_that_is_not_reliable_is_marked_on_the_first_page():
    data = pd.concat([table(waves(seed=plan) + plan, plan=plan) for plan in range(3)])
    study = workbench.analyse(data, "y", scenario="plan", compare={"baseline": 0}, **DAYS)
    (sound,) = study.comparisons
    contrasts = (replace(sound.contrasts[0], reliable=False), sound.contrasts[1])
    doubted = replace(sound, contrasts=contrasts, findings=(warning("unreliable_scenarios", "One is in doubt."),))
    for comparison, marks in ((sound, 0), (doubted, 1)):
        parts = build_report(replace(study, comparisons=(comparison,))).parts
        assert (parts[0].lead == "Not reliable in part") == marks
        assert sum("change not reliable" in row.cells[1] for row in parts[1].rows) == marks
        assert "not for a single run" in parts[3].text


def test_quantiles_of_the_others_are_those_of_a_plain_loop():
    runs = np.where(rng().random((12, 6)) < 0.2, np.nan, rng(1).poisson(4, (12, 6)))
    loop = [np.nanquantile(np.delete(runs, run, axis=0), 0.9, axis=0) for run in range(12)]
    assert np.allclose(bands.quantiles(runs, [0.9], of_others=True)[0], loop + 0 * runs, equal_nan=True)
    assert np.allclose(bands.quantiles(runs, [0.25])[0], np.nanquantile(runs, 0.25, axis=0))


def test_the_band_of_runs_holds_nine_whole_runs_in_ten():
    held = []
    for seed in range(400):
        *runs, further = np.exp(rng(seed).normal(0, 0.2, (30, 25)).cumsum(axis=1))
        band = bands.runs_band(np.array(runs))
        held.append(((band.lower <= further) & (further <= band.upper)).all())
    assert_rate_at_least(held, 0.9)
    assert np.mean(held) < 0.96


def test_the_band_of_the_mean_is_each_points_interval_at_bonferronis_level():
    data = table(waves())
    (curve,) = workbench.analyse(data, "y", **DAILY).curves
    alone = workbench.estimate(waves()[:, 7], confidence=1 - 0.05 / 20, **ROWS)
    assert (curve.mean_lower[7], curve.mean_upper[7]) == pytest.approx((alone.lower, alone.upper))
    assert curve.percentiles["95"] == pytest.approx(np.quantile(waves(), 0.95, axis=0))
    assert workbench.analyse(data, "y", by="day", **DAYS).curves[0].runs_upper == curve.runs_upper


def test_a_point_where_no_run_had_an_event_still_has_a_band():
    counts = rng().poisson(np.linspace(20, 0, 15), (30, 15))
    (curve,) = workbench.analyse(table(counts), "y", **DAILY).curves
    assert (curve.mean_lower[-1], curve.mean_upper[-1]) == (0, pytest.approx(1 - (0.05 / 15) ** (1 / 30)))


def test_a_sweep_is_a_curve_and_other_groups_are_not():
    data = table(waves(), half=np.tile([0, 1], 300))
    (curve,) = workbench.analyse(data, "y > beds", sweep={"beds": [12, 8, 10]}, **DAYS).curves
    assert (curve.axis, curve.x) == ("beds", (8, 10, 12))
    assert curve.mean == pytest.approx([(waves() > beds).mean() for beds in curve.x])
    assert not workbench.analyse(data, "y", by="half", **DAYS).curves


@pytest.mark.parametrize("jitter", [0, 2])
def test_runs_that_peak_at_different_times_are_noted(jitter):
    (curve,) = workbench.analyse(table(waves(jitter=jitter)), "y", **DAILY).curves
    assert ("peaks_differ" in codes(curve)) == bool(jitter)


def test_one_run_gives_a_curve_without_bands():
    study = workbench.analyse(table(waves(runs=1)), "y", **DAILY)
    (curve,) = study.curves
    assert curve.mean == pytest.approx(waves(runs=1)[0])
    assert not (curve.mean_lower or curve.runs_lower or curve.percentiles or curve.reliable)
    assert "There is no interval" in study_text(study, notes=False)
    assert "One run gives no band." in build_report(study).figures[0].plot.caption


def two_plans():
    later = waves(seed=1) + 10 * (np.arange(20) >= 15)
    data = pd.concat([table(waves(), plan="old"), table(later, plan="new")])
    return workbench.analyse(data, "y", scenario="plan", compare={"baseline": "old"}, **DAILY)


def test_curves_are_compared_as_wholes_and_shown_in_one_line_each(tmp_path):
    study = two_plans()
    (difference,) = (item for curve in study.curves for item in curve.differences)
    assert (difference.above, difference.below, difference.reliable) == (((15, 19),), (), True)
    assert difference.mean_lower[0] < study.comparisons[0].contrasts[0].lower
    curves = next(block for block in build_report(study).parts if isinstance(block, Table))
    assert (curves.head[-1], curves.rows[1].cells[-1]) == ("Against plan = old", "higher from day 15 to 19")
    assert "Against plan = old: clearly higher from day 15 to 19." in study_text(study, notes=False)
    for text in (str(study), curves.caption):
        assert " ".join(text.split()).count("from day 0 to 19") == 1
        assert "Where no difference is named, one is neither shown nor ruled out." in " ".join(text.split())
        assert "window = " not in text
    (tmp_path / "results.json").write_text(to_json(study))
    assert load(tmp_path / "results.json").curves == study.curves


@pytest.mark.parametrize(
    ("window", "label", "last"),
    [({"width": 3600, "period": 86400}, "Time of day", 23.5), ({"width": 86400}, "Days from the start", 2)],
)
def test_timestamps_give_an_axis_of_days_or_times_of_day(window, label, last):
    data = table(rng().gamma(9, 1, (10, 72)))
    data["day"] = (pd.Timestamp("2024-03-04") + pd.to_timedelta(data.day, "h")).astype(str)
    plot = build_report(workbench.analyse(data, "y", window=window, **DAYS)).figures[0].plot
    assert (plot.x_label, plot.layers[-1].x[-1]) == (label, last)


def planted(module, name, change):
    def plant(monkeypatch):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: change(real(*given)))

    return plant


PLANTS = {
    "": lambda monkeypatch: None,
    "runs_upper": planted(bands, "runs_band", lambda band: replace(band, upper=band.upper * 0.999)),
    "runs_lower": lambda monkeypatch: monkeypatch.setattr(bands, "SIDES", (0.2, 0.5, 0.9)),
    "mean_lower": planted(curves, "_mean_band", lambda ends: (ends[0] + 0.01, ends[1])),
    "percentile_5": lambda monkeypatch: monkeypatch.setattr(curves, "as_points", shifted_points),
    "further_lower": lambda monkeypatch: monkeypatch.setattr(spreads, "RUNS_PER_TAIL", 5),
}


def shifted_points(numbers):
    return tuple(float(number) + 0.01 for number in numbers)


@pytest.mark.parametrize("wrong", PLANTS)
def test_r_derives_a_curve_and_catches_a_planted_error(wrong, monkeypatch, lent_r):
    PLANTS[wrong](monkeypatch)
    data = table(waves(runs=14, days=4)).drop([5, 22])
    (curve,) = workbench.analyse(data, "y", crosscheck="require", **DAILY).curves
    (check,) = curve.crosschecks
    assert (check.status, check.from_source, curve.reliable) == ("disagrees" if wrong else "agrees", True, not wrong)
    assert not wrong or any(item.quantity.startswith(wrong) and abs(item.difference) > 1e-4 for item in check.values)


@pytest.mark.parametrize("wrong", ["", "further_lower"])
def test_r_derives_the_spread_and_catches_a_planted_error(wrong, monkeypatch, lent_r):
    PLANTS[wrong](monkeypatch)
    (result,) = workbench.analyse(table(waves()), "y", crosscheck="require", **DAYS).analyses
    (check,) = result.spread.crosschecks
    assert (check.status, result.verdict.reliable) == ("disagrees" if wrong else "agrees", not wrong)
