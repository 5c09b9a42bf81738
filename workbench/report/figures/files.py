"""A plot as SVG, PDF or PNG. The same plot always gives the same bytes."""

import io
import multiprocessing
import os
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import matplotlib as mpl

# Imported now and not on first use, so that a process started ahead of the drawing is ready for it.
import matplotlib.backends.backend_pdf
import matplotlib.backends.backend_svg

from workbench.report.figures.background import Drawing, Job
from workbench.report.figures.labels import FONT
from workbench.report.figures.panels import figure_of
from workbench.report.figures.style import styled
from workbench.results.plots import Plot

CREATOR = "Simulation Workbench"
_METADATA: dict[str, Any] = {
    "svg": {"Creator": CREATOR, "Date": None},
    "pdf": {"Creator": CREATOR, "CreationDate": None},
    "png": {"Software": CREATOR},
}
_DOTS_PER_INCH = 300
_TRUETYPE, _OUTLINES = 42, 3  # PDF's types of font
_CAN_FORK = sys.platform == "linux"
_LEAST_SHARE = 2 if _CAN_FORK else 12  # figures that repay the start of a process


def draw(plot: Plot, formats: Sequence[str], *, truetype: bool = False) -> Drawing:
    """Publishers ask for `truetype` fonts in a PDF, but embedding them takes longer than drawing the figure."""
    drawing = {}
    with styled([plot]):
        mpl.rcParams["pdf.fonttype"] = _TRUETYPE if truetype else _OUTLINES
        figure = figure_of([plot])
        for format in formats:
            figure.savefig(content := io.BytesIO(), format=format, dpi=_DOTS_PER_INCH, metadata=_METADATA[format])
            drawing[format] = content.getvalue()
    if "svg" in drawing:  # for a browser that lacks the font
        own = f"font-family: '{FONT}'".encode()
        drawing["svg"] = drawing["svg"].replace(own, own + b", Verdana, Arial, sans-serif")
    return drawing


def draw_job(job: Job) -> Drawing:
    return draw(job.plot, job.formats, truetype=job.truetype)


def draw_on_every_core(jobs: Sequence[Job]) -> list[Drawing]:
    """For a process of our own, which has no threads and so can fork safely."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if (processes := min(cores, len(jobs) // _LEAST_SHARE)) < 2:
        return list(map(draw_job, jobs))
    with ProcessPoolExecutor(processes, multiprocessing.get_context("fork" if _CAN_FORK else "spawn")) as pool:
        return list(pool.map(draw_job, jobs))
