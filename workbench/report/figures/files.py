"""A plot as SVG or PDF. The same plot always gives the same bytes."""

import io
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from reportlab.pdfgen.canvas import Canvas

from workbench.report.figures.font import FAMILIES, font
from workbench.report.figures.layout import WIDTH, Page, set_out
from workbench.report.figures.marks import BLACK, Mark, stretches
from workbench.results.plots import Plot

CREATOR = "Simulation Workbench"
_DASH, _DASH_GAP = 4, 2  # points
_ROUND = 1  # PDF's code for the ends and corners of lines
_SHARE_BEFORE = {"start": 0, "middle": 0.5, "end": 1}  # of a text, before its anchor


def draw(plot: Plot, formats: Sequence[str]) -> dict[str, bytes]:
    page = set_out(plot)
    return {format: {"svg": _svg, "pdf": _pdf}[format](page) for format in formats}


def _path(mark: Mark, move: str, line: str) -> str:
    """From the format's two commands. A dot is a line of no length with round ends."""
    if mark.kind == "dots":
        dots = mark.points[np.isfinite(mark.points).all(axis=1)].tolist()
        return "".join(move.format(x, y) + line.format(x, y) for x, y in dots)
    commands = []
    for first, *rest in (part.tolist() for part in stretches(mark.points) if len(part) > 1):
        commands += [move.format(*first), *(line.format(x, y) for x, y in rest)]
    return "".join(commands)


def _svg(page: Page) -> bytes:
    size = f'width="{WIDTH:g}pt" height="{page.height:g}pt" viewBox="0 0 {WIDTH:g} {page.height:g}"'
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="{FAMILIES}" text-rendering="geometricPrecision">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<g transform="matrix(1 0 0 -1 0 {page.height:g})" stroke-linejoin="round">',
    ]
    for mark in page.marks:
        if mark.kind == "area":
            paint = f'fill="{mark.colour}"'
        else:
            paint = f'fill="none" stroke="{mark.colour}" stroke-width="{mark.size:g}"'
        paint += ' stroke-linecap="round"' * (mark.kind == "dots")
        paint += f' stroke-dasharray="{_DASH} {_DASH_GAP}"' * mark.dashed
        path = _path(mark, "M{:.2f} {:.2f}", "L{:.2f} {:.2f}")
        lines.append(f'<path {paint} opacity="{mark.opacity:g}" d="{path}"/>')
    lines.append("</g>")
    for text in page.texts:
        place = f"translate({text.x:.2f} {page.height - text.y:.2f})" + " rotate(-90)" * text.upright
        style = f'font-size="{text.size:.3g}" text-anchor="{text.anchor}"'
        lines.append(f'<text transform="{place}" {style}>{escape(text.text)}</text>')
    return "\n".join([*lines, "</svg>\n"]).encode()


def _pdf(page: Page) -> bytes:
    """The font is embedded as TrueType, which publishers ask for."""
    name = font().fontName
    options: Any = {"invariant": True, "initialFontName": name}  # no dates, and no font that is not embedded
    canvas = Canvas(content := io.BytesIO(), (WIDTH, page.height), **options)
    canvas.setCreator(CREATOR)
    canvas.setLineJoin(_ROUND)
    for mark in page.marks:
        if not (path := _path(mark, "{:.2f} {:.2f} m\n", "{:.2f} {:.2f} l\n")):
            continue
        canvas.saveState()
        canvas.setFillColor(mark.colour, mark.opacity)
        canvas.setStrokeColor(mark.colour, mark.opacity)
        canvas.setLineWidth(mark.size)
        if mark.kind == "dots":
            canvas.setLineCap(_ROUND)
        if mark.dashed:
            canvas.setDash([_DASH, _DASH_GAP])
        canvas.addLiteral(path + ("f" if mark.kind == "area" else "S"))  # fill, or stroke
        canvas.restoreState()
    canvas.setFillColor(BLACK)
    for text in page.texts:
        canvas.saveState()
        canvas.translate(text.x, text.y)
        if text.upright:
            canvas.rotate(90)
        canvas.setFont(name, text.size)
        canvas.drawString(-_SHARE_BEFORE[text.anchor] * canvas.stringWidth(text.text), 0, text.text)
        canvas.restoreState()
    canvas.save()
    return content.getvalue()
