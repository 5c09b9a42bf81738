import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.cbook import boxplot_stats

import workbench
from tests.support import rng
from workbench.engine.study import Policy, run_study
from workbench.questions.figures.distributions import Distribution, _edges, _steps
from workbench.report.charts import chart
from workbench.results.naming import Naming
from workbench.results.storage import load, to_json
from workbench.spec.load import load_spec

KEYS = {"replication": "run", "horizon": "terminating", "scenario": ["policy", "nurses"]}


@pytest.fixture(scope="module")
def visits():
    index = pd.MultiIndex.from_product(
        [["usual", "triage"], [4, 2, 3], range(30), range(20)], names=["policy", "nurses", "run", "patient"]
    )
    table = index.to_frame(index=False)
    table["wait"] = rng(1).gamma(4, 3 / table.nurses)
    table["stay"] = table.wait + rng(2).gamma(9, 1, len(table))
    return table


def drawn(table, figure, value="wait", **keys):
    study = workbench.analyse(table, value, **(KEYS | keys), figures={"f": figure})
    assert not study.figure_errors
    return study, study.figures["f"]


def layers(plot, kind):
    return [layer for layer in plot.layers if layer.kind == kind]


def test_intervals_run_along_a_numeric_factor(visits):
    study, plot = drawn(visits, {"kind": "interval"}, target={"at_most": 5}, unit="minutes")
    usual = next(layer for layer in plot.layers if "usual" in layer.label)
    own = {item.scenario["nurses"]: item.headline for item in study.analyses if item.scenario["policy"] == "usual"}
    assert usual.x == (2, 3, 4)
    assert usual.y == pytest.approx(visits[visits.policy == "usual"].groupby("nurses").wait.mean().tolist())
    assert (usual.low, usual.high) == (tuple(own[n].lower for n in usual.x), tuple(own[n].upper for n in usual.x))
    assert layers(plot, "target")[0].x == (5,)
    assert plot.y_label == "wait (minutes)"
    assert "95% confidence intervals" in plot.caption
    assert "reliable" not in plot.caption


def test_options_are_kept_and_the_caption_still_says_what_the_whiskers_are(visits):
    options = {"title": "T", "caption": "Mine", "x_label": "X", "y_label": "Y", "size": [4, 3], "log": True}
    _, plot = drawn(visits, {"kind": "interval", "x": "policy", **options})
    assert (plot.title, plot.x_label, plot.y_label, plot.size) == ("T", "X", "Y", (4, 3))
    assert (plot.log_x, plot.log_y, set(plot.columns)) == (False, True, {"usual", "triage"})
    assert plot.caption.startswith("Mine. Points are estimates. Whiskers")


def test_scenarios_keep_their_colour_and_take_the_order_given(visits):
    table = visits[visits.nurses == 2]
    _, every = drawn(table, {"kind": "cdf"}, scenario="policy")
    colours = {layer.label.split()[-1]: layer.series for layer in every.layers}
    for chosen in (["triage", "usual"], ["usual", "triage"], ["triage"], ["usual"]):
        _, plot = drawn(table, {"kind": "bar", "scenarios": chosen}, scenario="policy")
        assert [layer.series for layer in plot.layers] == [colours[name] for name in chosen]
        assert [layer.y[0] for layer in plot.layers] == pytest.approx(
            table.groupby("policy").wait.mean()[chosen].tolist()
        )


@pytest.mark.parametrize("of", ["runs", "rows"])
def test_a_box_is_that_of_matplotlib(visits, of):
    _, plot = drawn(visits, {"kind": "box", "of": of, "scenarios": {"policy": "usual", "nurses": 3}})
    rows = visits.query("policy == 'usual' and nurses == 3")
    (expected,) = boxplot_stats((rows.wait if of == "rows" else rows.groupby("run").wait.mean()).to_numpy())
    (box,) = layers(plot, "boxes")
    numbers = [*box.low, *box.box_low, *box.y, *box.box_high, *box.high]
    assert numbers == pytest.approx([expected[key] for key in ("whislo", "q1", "med", "q3", "whishi")])
    assert [y for layer in layers(plot, "runs") for y in layer.y] == pytest.approx(sorted(expected["fliers"]))


def test_rows_that_are_states_count_by_their_time_after_the_warm_up():
    one_run = {"t": [0, 10, 11, 18, 20], "busy": [9, 0, 1, 2, 2]}
    table = pd.concat(pd.DataFrame(one_run).assign(run=run) for run in range(3))
    keys = {"scenario": None, "time": "t", "time_weighted": True, "method": [{"warmup": {"time": 10}}, "auto"]}
    _, plot = drawn(table, {"kind": "histogram", "of": "rows"}, "busy", **keys)
    assert plot.layers[0].x == (-0.5, 0.5, 1.5, 2.5)
    assert plot.layers[0].y == pytest.approx((0.1, 0.7, 0.2))
    assert plot.y_label == "Share of time"


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.lists(st.floats(-1e9, 1e9, width=32) | st.integers(-99, 99).map(float), min_size=1, max_size=50))
def test_bins_hold_every_value(values):
    edges = _edges([Distribution.of(np.array(values), "runs")])
    assert (np.diff(edges) > 0).all()
    assert len(edges) < 100
    assert np.histogram(values, edges)[0].sum() == len(values)


def test_a_thinned_cdf_is_exact_at_its_steps():
    values = rng(3).exponential(size=20_000).round(3)
    x, y = _steps(Distribution.of(values, "rows"))
    assert len(x) <= 600
    assert y == pytest.approx([(values <= own).mean() for own in x])
    assert (x[0], x[-1]) == (values.min(), values.max())


def test_a_heat_map_has_each_estimate_in_its_cell(visits):
    _, plot = drawn(visits, {"kind": "heatmap", "x": "nurses"})
    (cells,) = plot.layers
    found = {(plot.rows[y], int(plot.columns[x])): v for x, y, v in zip(cells.x, cells.y, cells.values, strict=True)}
    assert found == pytest.approx(visits.groupby(["policy", "nurses"]).wait.mean().to_dict())
    assert plot.columns == ("2", "3", "4")


def test_a_scatter_pairs_by_run_and_counts_those_left_out(visits):
    rows = visits.query("policy == 'usual' and nurses == 3")
    values = ["mean(wait, where=wait > 9)", "max(stay)"]
    _, plot = drawn(rows, {"kind": "scatter", "analyses": values[::-1]}, values, scenario=None)
    long_waits = rows[rows.wait > 9].groupby("run").wait.mean()
    assert plot.layers[0].y == pytest.approx(long_waits.tolist())
    assert plot.layers[0].x == pytest.approx(rows.groupby("run").stay.max()[long_waits.index].tolist())
    assert f"only one of the two values: {30 - len(long_waits)} runs" in plot.caption


@pytest.mark.parametrize("kind", ["interval", "bar", "box", "histogram", "cdf", "heatmap"])
def test_what_is_not_reliable_is_marked(visits, kind):
    table = visits.assign(wait=visits.wait.where((visits.policy == "usual") | (visits.nurses != 2), 0))
    study, plot = drawn(table, {"kind": kind})
    assert sum(not item.verdict.reliable for item in study.analyses) == 1
    assert "Not reliable: (policy = triage, 2 nurses)." in plot.caption
    texts = [*plot.rows, *plot.columns, plot.value_label, *(layer.label for layer in plot.layers)]
    assert sum("not reliable" in text for text in set(texts)) == 1


def test_a_figure_that_cannot_be_made_says_why_and_stops_no_other(visits):
    figures = {
        "absent": {"kind": "bar", "scenarios": "triag"},
        "pooled": {"kind": "box"},
        "rows": {"kind": "box", "of": "rows"},
        "names": {"kind": "interval", "x": "policy", "log": "x"},
    }
    study = workbench.analyse(visits, "wait", **KEYS, method="quantile", p=0.9, figures=figures)
    assert list(study.figures) == ["rows"]
    assert 'Did you mean "triage"' in study.figure_errors["absent"]
    assert "quantile(wait, 0.9)" in study.figure_errors["pooled"]
    assert "cannot be logarithmic" in study.figure_errors["names"]
    assert 'The figure "absent" could not be made' in str(study)
    drawn(visits, {"kind": "box"}, "quantile(wait, 0.9)")


def test_stored_results_hold_the_figures(visits, tmp_path):
    figures = {kind: {"kind": kind, "size": [4, 3]} for kind in ("interval", "bar", "box", "cdf", "heatmap")}
    study = workbench.analyse(visits, "wait", **KEYS, figures=figures)
    (tmp_path / "results.json").write_text(to_json(study), encoding="utf-8")
    assert load(tmp_path / "results.json").figures == study.figures


@pytest.mark.parametrize("band", ["mean", "runs", "both", "percentiles"])
def test_a_curve_has_the_band_that_was_asked_for(visits, band):
    figure = {"kind": "curve", "band": band, "scenarios": {"nurses": [3, 2], "policy": "triage"}}
    study, plot = drawn(visits, figure, time="patient", window={"width": 5})
    own = next(item for item in study.curves if item.scenario == {"policy": "triage", "nurses": 3})
    lows = {"mean": [own.mean_lower], "runs": [own.runs_lower], "both": [own.runs_lower, own.mean_lower]}
    lows["percentiles"] = [own.percentiles["5"], own.percentiles["25"]]
    first, second = layers(plot, "line")
    assert (first.label, second.label) == ("3 nurses", "2 nurses")
    assert [layer.low for layer in layers(plot, "band") if layer.series == first.series] == lows[band]
    assert "All for policy = triage." in plot.caption


def unasked(table, **keys):
    study = workbench.analyse(table, "wait", **(KEYS | keys))
    return chart(study.analyses, Naming({}))


@pytest.mark.parametrize("factor", ["policy", "nurses"])
def test_runs_stand_behind_few_scenarios(visits, factor):
    table = visits.query("nurses == 2" if factor == "policy" else "policy == 'usual'")
    plot = unasked(table, scenario=factor)
    points = [(x, y) for layer in layers(plot, "runs") for x, y in zip(layer.x, layer.y, strict=True)]
    assert sorted(y for _, y in points) == pytest.approx(sorted(table.groupby([factor, "run"]).wait.mean()))
    for layer in layers(plot, "ranges"):
        assert layer.y == pytest.approx([np.mean([y for x, y in points if x == place]) for place in layer.x])
    assert bool(plot.rows) == (factor == "policy")


def test_a_large_grid_is_a_heat_map_unless_it_has_a_target():
    table = pd.MultiIndex.from_product([range(5), range(6), range(8)], names=["a", "b", "run"]).to_frame(index=False)
    table["wait"] = rng(4).normal(table.a + table.b)
    assert [layer.kind for layer in unasked(table, scenario=["a", "b"]).layers] == ["cells"]
    assert {layer.kind for layer in unasked(table, scenario=["a", "b"], target={"at_most": 4}).layers} == {
        "ranges",
        "target",
    }
    assert [layer.kind for layer in unasked(table[table.a < 3], scenario=["a", "b"]).layers] == ["ranges"] * 3


@pytest.mark.parametrize("name", ["outbreak", "ward"])
def test_the_examples_make_all_their_figures_without_a_warning(root, name):
    spec = load_spec(root / f"specs/{name}.yaml", ["crosscheck=off"])
    study = run_study(spec, Policy(allow_code=True, workers=1, cache=False, plots=False)).study
    assert list(study.figures) == list(spec.header.figures)
    assert {item.status for item in study.analyses} == {"ok"}
    assert all(item.reliable for item in (*study.curves, *study.comparisons))


def test_one_run_is_drawn_without_an_interval(visits):
    figures = {kind: {"kind": kind} for kind in ("bar", "heatmap", "box")} | {"rows": {"kind": "box", "of": "rows"}}
    study = workbench.analyse(visits[visits.run == 0], "wait", **KEYS, figures=figures)
    assert "They have no intervals." in study.figures["bar"].caption
    assert "interval reaches" not in study.figures["heatmap"].caption
    assert list(study.figure_errors) == ["box"]
    assert "`of: rows`" in study.figure_errors["box"]


def test_report_draws_the_same_files_from_the_results_alone(visits, cli, tmp_path):
    figures = {"waits": {"kind": "box", "analyses": "wait"}}
    workbench.analyse(visits, ["wait", "stay"], **KEYS, figures=figures).write(tmp_path / "first", ["json"])
    cli("report", "first/results.json", "--out", "again")
    for ending in ("pdf", "svg", "png", "csv"):
        first, again = (tmp_path / folder / f"figures/waits.{ending}" for folder in ("first", "again"))
        assert first.read_bytes() == again.read_bytes()
