"""Colours, line styles and fonts."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl

from workbench.report.alphabets import fonts_with
from workbench.report.figures.labels import FONT, lacking
from workbench.report.figures.sizes import sheet_of
from workbench.results.plots import Plot, texts_of

BLACK, GREY = "#000000", "#666666"
# From Paul Tol's and from Okabe and Ito's schemes for the colour-blind, ordered so that neighbours differ in grey.
COLOURS = ("#004488", "#e69f00", "#bb5566", "#111111", "#56b4e9", "#117733", "#999999", "#882255")
# One fewer than the colours, so that 56 series pass before a look comes again.
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.3, 1, 1.3), (8, 2), (2.2, 2.2), (4, 1.2, 1, 1.2, 1, 1.2))
_MARKERS = "os^DvPX"
HEAT = "cividis"
LINE, THIN_LINE, DOT, SMALL_DOT, TICK, GAP = 1.2, 0.7, 4.0, 2.2, 3.0, 3.0  # points, at the size of a column


@dataclass(frozen=True)
class Look:
    colour: str
    dashes: Any = "-"
    marker: str = "o"


def look_of(series: int) -> Look:
    dashes = _DASHES[series % len(_DASHES)]
    return Look(COLOURS[series % len(COLOURS)], (0, dashes) if dashes else "-", _MARKERS[series % len(_MARKERS)])


@contextmanager
def styled(plots: Sequence[Plot]) -> Iterator[None]:
    """Our settings in place of the user's matplotlibrc, so that the same plot always gives the same figure."""
    sheet = sheet_of(plots[0].size)
    fallbacks = dict.fromkeys(font.name for font in fonts_with(lacking(texts_of(plots))).values())
    settings: Any = {
        "font.family": [FONT, *fallbacks],
        "font.size": sheet.type,
        "text.parse_math": False,
        "text.hinting": "no_hinting",  # so that text is as wide in a picture as in a PDF
        "axes.edgecolor": GREY,
        "axes.linewidth": THIN_LINE * sheet.zoom,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "legend.frameon": False,
        "svg.fonttype": "none",  # text stays text, and a browser finds a font for any alphabet
        "svg.hashsalt": "workbench",
    }
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(settings)
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        yield
