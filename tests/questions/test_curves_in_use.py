"""Bands on runs that jump, times of peaks, and the figures and sentences that show them."""

import logging

import numpy as np
import pandas as pd
import pytest
from support import assert_rate_at_least, rng

import workbench
from workbench.cli.main import main
from workbench.questions.curves import bands
from workbench.report.figures import background
from workbench.report.figures.panels import lone_figure
from workbench.report.view import build_report
from workbench.results.curve_text import Account
from workbench.results.curves import Curve
from workbench.results.naming import Naming
from workbench.results.plots import Layer, Plot, plot_rows

RUNS = {"replication": "run", "time": "week", "horizon": "terminating", "scenario": "plan"}
WEEKLY = RUNS | {"window": {"width": 1}}
COMPARED = WEEKLY | {"compare": {"baseline": 0}}


def stock(generator, runs, reorder_at=20, weeks=26):
    """Stock that runs out, and jumps by 70 when an order comes."""
    level, orders, path = np.full(runs, 100), [np.zeros(runs, int)] * 2, []
    for _ in range(weeks):
        level = np.maximum(level + orders.pop(0) - generator.poisson(25, runs), 0)
        orders.append(70 * (level + orders[0] <= reorder_at))
        path.append(level)
    return np.array(path, float).T


def table(*plans):
    frames = (pd.DataFrame(own).rename_axis(index="run", columns="week").stack().rename("y") for own in plans)
    return pd.concat(frame.reset_index().assign(plan=plan) for plan, frame in enumerate(frames))


def figure(keys, value="y", analysis=COMPARED):
    data = table(*(rng(plan).gamma(9, 1, (12, 4)) + plan for plan in range(3)))
    return workbench.analyse(data, value, **analysis, figures={"f": keys})


def test_the_band_of_runs_that_jump_stays_near_them_and_still_holds():
    held = []
    for seed in range(300):
        further, *runs = stock(rng(seed), 21)
        band = bands.runs_band(np.array(runs))
        assert band.upper.max() <= 1.25 * np.max(runs)
        held.append(((band.lower <= further) & (further <= band.upper)).all())
    assert_rate_at_least(held, 0.9)
    assert np.mean(held) < 0.97


def test_the_band_of_runs_is_narrow_where_all_start_alike():
    runs = 15 * np.exp(np.arange(30) * rng().normal(0.15, 0.02, (30, 1)))
    band = bands.runs_band(runs)
    assert 13 < band.lower[0] <= 15 <= band.upper[0] < 17


def test_wild_runs_at_one_point_do_not_widen_the_band_far_at_others():
    runs = rng().normal(50, 1, (20, 12))
    runs[0, 0], runs[1, 11] = 500, 500
    band = bands.runs_band(runs)
    assert 40 < band.lower[5] < band.upper[5] < 60


def test_an_obvious_difference_is_clear_though_each_side_has_a_few_odd_runs():
    one, other = rng().normal(50, 5, (2, 20, 26))
    one[:, 4] = [0] * 18 + [40, 50]
    other[:, 4] = [0] * 4 + list(np.linspace(42, 72, 16))
    (difference,) = workbench.analyse(table(one, other), "y", **COMPARED).curves[1].differences
    assert difference.mean_lower[4] > 0


def test_the_band_of_a_difference_of_skewed_curves_holds_as_a_whole():
    held = []
    for seed in range(25):
        one, other = rng(seed).gamma(2, 1, (2, 20, 5))
        (difference,) = workbench.analyse(table(one, 3 * other), "y", **COMPARED).curves[1].differences
        held.append(max(difference.mean_lower) <= 4 <= min(difference.mean_upper))
    assert_rate_at_least(held, 0.95)


def test_the_time_of_a_peak_is_on_the_clock_of_the_curve():
    data = table(rng().normal(0, 1, (8, 14)) + 50 * (np.arange(14) == 10))
    data["week"] = (pd.Timestamp("2025-03-03 08:00") + pd.to_timedelta(data.week, "h")).astype(str)
    (curve,) = workbench.analyse(data, "y", **RUNS, window={"width": 3600}).curves
    study = workbench.analyse(data, "time_of_max(y)", **RUNS, figures={"f": {"kind": "box"}})
    peak, plot = study.analyses[0].headline, study.figures["f"]
    assert peak.estimate == curve.x[np.argmax(curve.mean)] == 18 * 3600
    assert "seconds from the midnight that starts 2025-03-03" in peak.estimand
    assert (plot.y_format, plot.layers[0].y) == ("clock", (18,))
    assert not workbench.analyse(data, "time_of_max(y) / 3600", **RUNS).analyses[0].headline.on_clock


def test_the_differences_of_curves_can_be_asked_for():
    study = figure({"kind": "curve", "difference": True})
    lines = [layer for layer in study.figures["f"].layers if layer.kind == "line"]
    assert [line.low for line in lines] == [curve.differences[0].mean_lower for curve in study.curves[1:]]
    assert "minus plan = 0" in study.figures["f"].caption
    with pytest.raises(workbench.SpecError, match="compares nothing"):
        figure({"kind": "curve", "difference": True}, analysis=WEEKLY)


@pytest.mark.parametrize(("band", "panels"), [("mean", 1), ("both", 3), ("percentiles", 3)])
def test_scenarios_with_two_bands_get_panels_on_one_scale(band, panels):
    study = figure({"kind": "curve", "band": band})
    axes = lone_figure(study.figures["f"]).axes
    assert (len(axes), len({own.get_ylim() for own in axes})) == (panels, 1)
    assert {row["series"] for row in plot_rows(study.figures["f"])} == {f"plan = {plan}" for plan in range(3)}
    assert build_report(study).figures


def test_a_legend_names_its_factor_once():
    legend = lone_figure(figure({"kind": "curve"}).figures["f"]).axes[0].get_legend()
    assert legend.get_title().get_text() == "plan"
    assert [text.get_text() for text in legend.get_texts()][:3] == ["0", "1", "2"]


def test_a_caption_gives_no_advice():
    study = figure({"kind": "interval"}, "0 * y", RUNS)
    assert study.figures["f"].caption.endswith("Not reliable: every result.")


def test_rows_of_an_aggregate_are_refused_and_the_run_fails(tmp_path):
    table(rng().gamma(9, 1, (12, 4))).to_csv(tmp_path / "y.csv", index=False)
    for value, code in (("max(y)", 1), ("y", 0)):
        (tmp_path / "s.yaml").write_text(
            "version: 1\ncrosscheck: off\noutputs: [json]\n"
            "sources: {s: {path: y.csv, replication: run, horizon: terminating}}\n"
            f"analyses: {{a: {{source: s, value: {value}}}}}\nfigures: {{f: {{kind: box, of: rows}}}}\n"
        )
        assert main(["run", str(tmp_path / "s.yaml"), "--out", str(tmp_path / "out")]) == code


def test_zero_leaves_a_gap_on_a_logarithmic_axis():
    plot = Plot("", "", "", "", (Layer("line", (1, 2, 3), (9, 3, 0)),), log_y=True)
    assert np.isnan(lone_figure(plot).axes[0].lines[-1].get_ydata()).tolist() == [False, False, True]


@pytest.mark.parametrize(("side", "shown"), [(7, "1,234†"), (30, "†")])
def test_a_crowded_heat_map_keeps_its_marks_of_doubt(side, shown):
    names, (x, y) = tuple(map(str, range(side))), map(tuple, np.indices((side, side)).reshape(2, -1))
    cells = Layer("cells", x, y, values=x, notes=("1,234†", *["1,234"] * (len(x) - 1)))
    axes = lone_figure(Plot("", "", "", "", (cells,), rows=names, columns=names)).axes[0]
    assert axes.texts[0].get_text() == shown


@pytest.mark.parametrize(("label", "is_told"), [("Ожидание", False), ("床", True)])
def test_a_letter_that_no_font_has_gets_a_notice(label, is_told, monkeypatch, caplog):
    from matplotlib.font_manager import fontManager

    monkeypatch.setattr(fontManager, "ttflist", [font for font in fontManager.ttflist if font.name == "DejaVu Sans"])
    with caplog.at_level(logging.WARNING):
        background.draw_all([background.Job(Plot("", label, "", "", (Layer("line", (1, 2), (1, 2)),)), ("pdf",))])
    assert ("No font" in caplog.text) == is_told


@pytest.mark.parametrize(
    ("axis", "along", "mean", "start"),
    [
        ("beds", "Beds", (1, 2), "It is highest at beds = 14, at 2, and lowest at beds = 13, at 1."),
        ("day", "Day", (1, 2), "It is highest on day 14, at 2, and lowest on day 13, at 1."),
        ("p", "p", (2, 2), "It is 2 at every point. There is no interval"),
    ],
)
def test_sentences_name_points_in_plain_words(axis, along, mean, start):
    curve = Curve("y", {}, {}, axis, (13, 14), mean, 0.95, along=along, is_time=axis == "day")
    assert Account(curve, Naming({})).text.startswith(start)


@pytest.mark.parametrize(
    ("along", "width", "extent"),
    [("arrival", 60, "time 0 to 120"), ("day", 1, "day 0 to 1"), ("day", 7, "day 0 to 13")],
)
def test_windows_reach_to_the_end_of_the_last(along, width, extent):
    curve = Curve("y", {}, {}, "window", (0, width), (1, 2), 0.95, along=along, is_time=True)
    assert Account(curve, Naming({}), width=width).text.endswith(f"2 windows from {extent}.")
