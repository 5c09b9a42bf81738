"""Figures are read back as a person would: against the numbers on their axes."""

import csv
import re
import subprocess
import sys
from dataclasses import replace
from itertools import combinations, pairwise
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_rgb

import workbench
from workbench.presentation.blocks import Figure
from workbench.report.figures.files import draw
from workbench.report.figures.panels import lone_figure
from workbench.report.figures.sizes import INCH, sheet_of
from workbench.report.figures.style import COLOURS, styled
from workbench.report.widths import figure_rows, with_room_for_names
from workbench.results.plots import Layer, Plot, plot_rows

SVG = "{http://www.w3.org/2000/svg}"
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
LONG = tuple(f"Vaccinate the over-65s first, with {count} teams in each district" for count in range(4))
PLACES, MIDDLE, LOW, HIGH = (0, 1, 2, 3), (2e5, 3e5, 5e5, 4e5), (1e5, 2e5, 3e5, 3e5), (3e5, 4e5, 6e5, 9e5)


def number(label):
    return float(label.replace("−", "-").replace(",", ""))


def plot_of(*layers, **keys):
    return Plot("Title", keys.pop("x_label", "Across"), keys.pop("y_label", "Up"), "", layers, **keys)


def several(kind, **keys):
    return [Layer(kind, PLACES, MIDDLE, LOW, HIGH, name, index, **keys) for index, name in enumerate(LONG[:3])]


def axes_of(plot):
    return lone_figure(plot).axes[0]


def ticks_of(axis):
    low, high = sorted(axis.get_view_interval())
    pairs = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=True)
    return [(place, label) for place, label in pairs if low <= place <= high]


def assert_legible(plot):
    """All text is within the figure, clear of other text, and the legend is clear of the data."""
    figure = lone_figure(plot)
    with styled([plot]):
        FigureCanvasAgg(figure).draw()
        texts = []
        for axes in figure.axes:
            for axis in (axes.xaxis, axes.yaxis):
                texts += [axis.label, *(label for _, label in ticks_of(axis))]
            if legend := axes.get_legend():
                texts += legend.get_texts()
                assert not legend.get_window_extent().overlaps(axes.bbox)
        boxes = {text: text.get_window_extent() for text in texts if text.get_text() and text.get_visible()}
    for text, box in boxes.items():
        assert text.get_size() >= 8.5
        assert all(figure.bbox.padded(0.5).contains(*corner) for corner in box.corners()), text
    square = [text for text in boxes if text.get_rotation() % 90 == 0]
    for first, second in combinations(square, 2):
        assert not boxes[first].padded(-0.5).overlaps(boxes[second]), (first, second)


KINDS = {
    "interval": plot_of(*several("ranges"), Layer("runs", PLACES, HIGH, series=0), rows=LONG, x_label=LONG[0] * 2),
    "bar": plot_of(*several("bars"), columns=tuple(f"shortest_queue_first_{place}" for place in PLACES)),
    "box": plot_of(*several("boxes", box_low=LOW, box_high=HIGH), columns=LONG, y_label=LONG[0]),
    "histogram": plot_of(Layer("histogram", (*PLACES, 4), (0.1, 0.2, 0.3, 0.4)), y_format="percent"),
    "cdf": plot_of(*several("steps"), log_y=True),
    "curve": plot_of(*several("band", part="90% of runs"), *several("profile", part="Mean"), x_format="clock"),
    "dates": plot_of(Layer("line", (20000, 20400), (1, 2)), x_format="date"),
    "heatmap": plot_of(Layer("cells", PLACES, PLACES, values=MIDDLE), rows=LONG, columns=LONG, value_label=LONG[0]),
    "tornado": plot_of(*several("bars")[:2], rows=LONG, base=3.5e5),
}


@pytest.mark.parametrize("size", ["column", "slide"])
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_legible_with_long_names(kind, size):
    assert_legible(replace(KINDS[kind], size=size))


@settings(max_examples=15, deadline=None)
@given(st.text(max_size=120) | st.sampled_from(["W" * 99, "待" * 99]), st.lists(NUMBERS, min_size=2, max_size=2))
def test_any_text_and_numbers_can_be_drawn(text, values):
    ranges = Layer("ranges", (0, 1), *[tuple(values)] * 3, text)
    drawn = draw(plot_of(ranges, x_label=text, y_label=text, rows=(text, r"<b>& $\x$")), ["svg", "pdf"])
    assert r"<b>& $\x$" in [item.text for item in ElementTree.fromstring(drawn["svg"]).iter(f"{SVG}text")]


def test_any_alphabet_and_a_leading_underscore_stay_text():
    plot = plot_of(Layer("line", (1, 2), (1, 2), label="_base"), x_label="待ち時間", y_label="Время")
    texts = {item.text for item in ElementTree.fromstring(draw(plot, ["svg"])["svg"]).iter(f"{SVG}text")}
    assert {"_base", "待ち時間", "Время"} <= texts


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(("shift", "size"), [(0, 1), (3, 0.1), (1e9, 0.01), (0, 1e-9), (0, 1e12), (0, 1e4)])
def test_the_numbers_on_an_axis_are_true(shift, size, log):
    values = tuple(shift + size * np.array([0.03, 2, 1, 7]))
    axes = axes_of(plot_of(Layer("line", values, values), log_x=log))
    for ticks in (ticks_of(axes.xaxis), ticks_of(axes.yaxis)):
        assert ticks
        read = [number(label.get_text()) for _, label in ticks]
        assert read == pytest.approx([place for place, _ in ticks], rel=0, abs=1e-4 * size)


def test_times_of_day_and_shares_are_written_as_such():
    axes = axes_of(plot_of(Layer("line", (0, 24), (0, 1)), x_format="clock", y_format="percent"))
    assert {(12, "12:00"), (24, "24:00")} <= {(place, label.get_text()) for place, label in ticks_of(axes.xaxis)}
    assert ticks_of(axes.yaxis)[-1][1].get_text() == "100%"


def test_intervals_lie_in_their_rows_from_the_top_and_the_target_crosses_them():
    ranges = Layer("ranges", (0, 1), (2, 5), (1, 4.5), (4, None))
    axes = axes_of(plot_of(ranges, Layer("target", (8,)), rows=("first", "second")))
    arms, estimates, target = axes.lines
    assert [(place, label.get_text()) for place, label in ticks_of(axes.yaxis)] == [(0, "first"), (1, "second")]
    assert axes.yaxis_inverted()
    assert estimates.get_xydata().tolist() == [[2, 0], [5, 1]]
    assert arms.get_xydata()[1::3][:3].tolist() == [[1, 0], [4.5, 1], [4, 0]]
    assert list(target.get_xdata()) == [8, 8]
    assert axes.get_xlim()[1] > 8


def test_equal_intervals_do_not_hide_each_other():
    same = Layer("ranges", (3, 4, 5), (2, 2, 2), (1, 1, 1), (3, 3, 3))
    first, second = (line.get_xdata()[0] for line in axes_of(plot_of(same, same)).lines[1::2])
    assert 2.95 < first < 3 < second < 3.05


def test_bars_start_at_zero_and_a_heat_map_has_each_value_in_its_cell():
    assert axes_of(plot_of(Layer("bars", (0, 1), (100, 101)), columns=("a", "b"))).get_ylim()[0] == 0
    cells = Layer("cells", (2, 0), (0, 1), values=(7, 9))
    (mesh,) = axes_of(plot_of(cells, rows=("a", "b"), columns=("x", "y", "z"))).collections
    assert mesh.get_array().tolist() == [[None, None, 7], [9, None, None]]


def test_a_scenario_looks_the_same_in_every_figure_and_differs_from_the_next_in_grey():
    alone = axes_of(plot_of(Layer("line", PLACES, MIDDLE, series=2))).lines[-1]
    among = axes_of(plot_of(*several("ranges"))).lines[-1]
    assert (alone.get_color(), alone.get_linestyle()) == (among.get_color(), among.get_linestyle())
    greys = [np.dot(to_rgb(colour), (0.3, 0.59, 0.11)) for colour in COLOURS]
    assert all(abs(first - second) > 0.15 for first, second in pairwise(greys))


def test_the_bytes_do_not_depend_on_the_run_or_the_users_settings():
    formats = ["svg", "pdf", "png"]
    first = draw(KINDS["heatmap"], formats, truetype=True)
    with mpl.rc_context({"font.size": 20, "axes.grid": True, "savefig.bbox": "tight"}):
        assert draw(KINDS["heatmap"], formats, truetype=True) == first
    assert b"/FontFile2" in first["pdf"]


@pytest.mark.parametrize("size", ["column", "page", "slide", (2, 2), (5, 3), (20, 8)])
def test_no_text_in_the_pdf_report_is_smaller_than_a_footnote(size):
    line, sheet = 170 / 25.4 * INCH, sheet_of(size)
    for row in figure_rows([Figure("key", plot_of(size=size))] * 3):
        assert sum(share for _, share in row) <= 1
        assert all(sheet.type * share * line / sheet.width >= 8 for _, share in row)


def test_many_long_names_get_the_width_of_the_page_and_stay_whole():
    names = tuple(f"{count} nurses, with the shortest queue first" for count in range(40))
    plot = with_room_for_names(plot_of(Layer("ranges", (0,), (2,), (1,), (3,)), rows=names))
    assert tuple(label.get_text() for label in axes_of(plot).get_yticklabels()) == names
    assert with_room_for_names(replace(plot, rows=names[:3], size="column")).size == "column"


@pytest.mark.parametrize(("size", "inches"), [("slide", (10, 5.625)), ((5, 3), (5, 3))])
def test_a_figure_has_the_size_that_was_asked_for(size, inches):
    plot = plot_of(Layer("line", PLACES, MIDDLE, label="Base"), size=size)
    assert tuple(lone_figure(plot).get_size_inches()) == pytest.approx(inches)


def test_a_plots_numbers_are_rows_with_names_for_places():
    plot = plot_of(Layer("bars", (1,), (5,), (4,), (6,), "Low"), rows=("a", "b"), base=3)
    assert plot_rows(plot) == [{"series": "Low", "mark": "bars", "x": "b", "y": 5, "low": 4, "high": 6, "base": 3}]
    bins = plot_rows(plot_of(Layer("histogram", (0, 1, 3), (7, 2))))
    assert [(row["x"], row["x_end"], row["y"]) for row in bins] == [(0, 1, 7), (1, 3, 2)]


@pytest.fixture(scope="module")
def study():
    table = {"run": np.arange(30), "value": np.random.default_rng(1).normal(size=30)}
    found = workbench.analyse(table, value="value", replication="run", horizon="terminating")
    return replace(found, figures={"waits": KINDS["histogram"]})


def test_a_figure_that_was_asked_for_has_four_files_until_it_is_dropped(study, tmp_path):
    study.write(tmp_path, ["json"])
    (tmp_path / "figures/mine.png").write_bytes(b"a picture of the user's")
    assert {path.suffix for path in tmp_path.glob("figures/waits.*")} == {".pdf", ".svg", ".png", ".csv"}
    rows = csv.DictReader((tmp_path / "figures/waits.csv").read_text().splitlines())
    assert [float(row["y"]) for row in rows] == [0.1, 0.2, 0.3, 0.4]
    assert study.plot("waits").get_figwidth() == pytest.approx(3.4)
    replace(study, figures={}).write(tmp_path, ["json"])
    assert [path.name for path in tmp_path.glob("figures/*")] == ["mine.png"]


def test_the_command_draws_the_same_bytes_in_another_process(study, tmp_path):
    study.write(here := tmp_path / "here", ["json", "latex"])
    code = "import sys; from workbench.cli.main import main; assert not main(); assert 'matplotlib' not in sys.modules"
    subprocess.run([sys.executable, "-c", code, "report", here / "results.json", "--out", tmp_path], check=True)
    drawn = {path.name: path.read_bytes() for path in here.glob("figures/*")}
    assert len(drawn) > 4
    assert {path.name: path.read_bytes() for path in tmp_path.glob("figures/*")} == drawn


def test_a_figure_that_was_asked_for_does_not_take_the_place_of_one_of_the_reports(study, tmp_path):
    own = next(name for name in study.write(tmp_path, ["markdown"]) if name.endswith(".svg") and "waits" not in name)
    before = (tmp_path / own).read_bytes()
    replace(study, figures={(tmp_path / own).stem: KINDS["dates"]}).write(tmp_path, ["markdown"])
    linked = re.findall(r"\((figures/.*?)\)", (tmp_path / "report.md").read_text())
    assert before != (tmp_path / own).read_bytes()
    assert before in [(tmp_path / name).read_bytes() for name in linked]
