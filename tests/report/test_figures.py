"""Figures are read back as a person would: against the numbers on their axes."""

import re
from base64 import a85decode
from itertools import pairwise
from xml.etree import ElementTree
from zlib import decompress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.report.figures.files import draw
from workbench.report.figures.font import width
from workbench.report.figures.layout import WIDTH, set_out
from workbench.report.figures.marks import BLUE, GREY, ORANGE, RED
from workbench.report.figures.scales import Scale
from workbench.results.plots import Layer, Plot

SVG = "{http://www.w3.org/2000/svg}"
NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


def number(label):
    return float(label.replace("−", "-").replace(",", ""))


def plot_of(*layers, **keys):
    return Plot("Title", keys.pop("x_label", "Across"), keys.pop("y_label", "Up"), "", layers, **keys)


def strokes(svg, colour):
    paths = [path.get("d") for path in svg.iter(f"{SVG}path") if path.get("stroke") == colour]
    return [np.array(re.findall(r"[-\d.]+", part), float).reshape(-1, 2) for part in "".join(paths).split("M")[1:]]


def axes_of(svg):
    """For each axis, where its ticks are and what they say."""
    *ticks, _frame = strokes(svg, GREY)
    across = [x for (x, _), (end, _) in ticks if x == end]
    up = [y for (_, y), (_, end) in ticks if y == end]
    labels = [text.text for text in svg.iter(f"{SVG}text")]
    return (across, labels[: len(across)]), (up, labels[len(across) : len(ticks)])


def read_off(places, axis, scale=float):
    return np.polynomial.Polynomial.fit(axis[0], [scale(number(label)) for label in axis[1]], 1)(places)


def svg_of(plot):
    return ElementTree.fromstring(draw(plot, ["svg"])["svg"])


@pytest.mark.parametrize(("shift", "size"), [(0, 1), (-3, 1), (1e9, 0.01), (0, 1e-9), (0, -1e12)])
def test_a_line_is_where_the_axes_say(shift, size):
    x, y = np.array([1, 2, 4, 9.5]), shift + size * np.array([0.3, 2, 1, 7])
    svg = svg_of(plot_of(Layer("line", tuple(x), tuple(y))))
    (line,), (across, up) = strokes(svg, BLUE), axes_of(svg)
    assert read_off(line[:, 0], across) == pytest.approx(x, abs=0.01)
    assert read_off(line[:, 1], up) == pytest.approx(y, rel=0, abs=0.01 * abs(size))


@pytest.mark.parametrize("x", [(1, 30, 20000), (2, 3, 7), (0.3, 1, 9)])
def test_a_logarithmic_axis(x):
    svg = svg_of(plot_of(Layer("line", x, (1, 2, 3)), log_x=True))
    (line,) = strokes(svg, BLUE)
    assert 10 ** read_off(line[:, 0], axes_of(svg)[0], np.log10) == pytest.approx(x, rel=0.01)


def test_intervals_lie_in_their_rows_from_the_top_and_the_target_crosses_them():
    ranges = Layer("ranges", (0, 1), (2, 5), (1, 4.5), (4, None))
    svg = svg_of(plot_of(ranges, Layer("target", (8,)), rows=("first", "second")))
    (across, (heights, names)), (first, second, *_) = axes_of(svg), strokes(svg, BLUE)
    assert (names, heights) == (["first", "second"], [first[0, 1], second[0, 1]])
    assert heights[0] > heights[1]
    assert read_off(first[:, 0], across) == pytest.approx([1, 2, 4], abs=0.01)
    assert read_off(second[:, 0], across) == pytest.approx([4.5, 5], abs=0.01)
    assert read_off(strokes(svg, RED)[0][:, 0], across) == pytest.approx([8, 8], abs=0.01)


def test_equal_intervals_do_not_hide_each_other():
    same = Layer("ranges", (3, 4, 5), (2, 2, 2), (1, 1, 1), (3, 3, 3))
    svg = svg_of(plot_of(same, same))
    first, second = (read_off(strokes(svg, colour)[0][0, 0], axes_of(svg)[0]) for colour in (BLUE, ORANGE))
    assert 2.95 < first < 3 < second < 3.05


def test_a_missing_value_breaks_a_line():
    svg = svg_of(plot_of(Layer("line", (1, 2, 3, 4, 5), (1, 2, None, 2, 1))))
    assert [len(part) for part in strokes(svg, BLUE)] == [2, 2]


@given(st.lists(NUMBERS, max_size=4), st.booleans(), st.booleans())
def test_any_values_get_ticks_that_are_true_and_apart(values, log, whole):
    scale = Scale.around(np.array(values), log=log, whole=whole)
    ticks = scale.ticks(lambda label: 0.02 * len(label))
    places = [place for place, _ in ticks]
    assert scale.share(np.array([number(label) for _, label in ticks])) == pytest.approx(places)
    assert all(-0.01 <= place <= 1.01 for place in places)
    assert all(last - first >= 0.02 for first, last in pairwise(places))
    assert ticks or whole


@given(st.text(max_size=120) | st.sampled_from(["W" * 99, "待" * 99]), st.lists(NUMBERS, min_size=2, max_size=2))
def test_any_text_stays_text_and_on_the_page(text, values):
    ranges = Layer("ranges", (0, 1), *[tuple(values)] * 3, text)
    plot = plot_of(ranges, x_label=text, y_label=text, rows=(text, "<b>&"))
    assert "<b>&" in [item.text for item in svg_of(plot).iter(f"{SVG}text")]
    page = set_out(plot)
    for item in page.texts:
        length = width(item.text, item.size)
        start = (item.y if item.upright else item.x) - length * {"start": 0, "middle": 0.5, "end": 1}[item.anchor]
        assert 0 <= start <= (page.height if item.upright else WIDTH) - length
    assert draw(plot, ["pdf"]) == draw(plot, ["pdf"])


def test_a_pdf_holds_the_same_line_and_embeds_its_only_font():
    plot = plot_of(Layer("line", (1, 2, 3), (5, 7, 6)))
    pdf = draw(plot, ["pdf"])["pdf"]
    page = decompress(a85decode(re.search(rb"ASCII85Decode.*?stream\s(.*?)~>", pdf, re.DOTALL)[1])).decode()
    points = np.array(re.findall(r"([\d.]+) ([\d.]+) [ml]\n", page), float)
    assert points[:3].tolist() == strokes(svg_of(plot), BLUE)[0].tolist()
    assert (pdf.count(b"/BaseFont"), pdf.count(b"/FontFile2")) == (1, 1)
