"""What NetLogo's export-plot and export-all-plots write: the curves of one run, with a row for each plotted point."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import polars as pl

from workbench.errors import DataError, listing
from workbench.readers.base import File, Row
from workbench.readers.simulators.rows import NUMBER, QuotedRows, table_of, without_quotes, wrong_width
from workbench.readers.simulators.seeds import is_seed, seed_notes
from workbench.readers.table import Table
from workbench.results.findings import Finding, note

_COLUMNS = ("plot", "pen", "x", "y")
_POINT = ["x", "y", "color", "pen down?"]
_BARS = "1"  # the mode of a pen that draws a histogram
_BEHAVIORSPACE = 'a BehaviorSpace experiment with "Table" output'
_NO_LONG_RUN = "It holds NetLogo's plots, which show whatever the model drew in one run"


@dataclass(frozen=True)
class Pen:
    plot: str
    name: str
    draws_bars: bool
    points: list[Row]  # each has x and y

    @property
    def follows_time(self) -> bool:
        """Whether it can be a curve in time, which a histogram or a curve that turns back cannot."""
        places = [float(x) for _, (x, _) in self.points]
        return not self.draws_bars and places == sorted(places)


def read(file: File) -> Table:
    """The points of every curve, beside the model's settings."""
    blocks, cut = _blocks(file)
    pens = [pen for pen in _pens(file, blocks) if pen.points]
    curves = [pen for pen in pens if pen.follows_time]
    if not curves:
        raise DataError(
            f"{file.name} is an export of NetLogo's plots, and holds no curve in time: its pens are empty, draw bars, "
            f"or go back along x. Run {_BEHAVIORSPACE}."
        )
    rows = [(line, [pen.plot, pen.name, *point]) for pen in curves for line, point in pen.points]
    table = table_of(file, "netlogo", _COLUMNS, rows)
    settings = _settings(file, blocks)
    seeds = [setting.name for setting in settings if is_seed(setting)]
    factors = [setting.name for setting in settings if setting.name not in seeds]
    return replace(
        table,
        frame=table.frame.with_columns(pl.lit(setting[0], setting.dtype).alias(setting.name) for setting in settings),
        time="x",
        signal=["pen", "plot"],
        scenario=factors,
        horizon="terminating",
        not_a_series=_NO_LONG_RUN,
        findings=[*_notes(file, pens), *seed_notes(file.name, seeds, ()), *cut],
    )


def _blocks(file: File) -> tuple[list[list[Row]], list[Finding]]:
    """The groups of rows between empty lines, and a finding if the file is cut short."""
    found = re.search(r'^"?x min"?([;\t])', file.head, re.MULTILINE)
    source = QuotedRows(file, file.options.delimiter or (found[1] if found else ","), strict=False)
    rows, cut = list(source), source.cut
    if source.unended and not cut:  # NetLogo ends every line
        cut = [file.cut_short(rows.pop()[0])]
    return [list(block) for filled, block in groupby(rows, lambda row: any(row[1])) if filled], cut


def _pens(file: File, blocks: Sequence[list[Row]]) -> Iterator[Pen]:
    """Yield every pen. Each plot has three blocks: its name and axes, its pens, and their points side by side."""
    plot, modes = "", []
    for block in blocks:
        first, second, *_ = [*(cells for _, cells in block[:2]), [""]]
        if second[0] == "x min":
            plot = without_quotes(first[0])
        elif first[:3] == ["pen name", "pen down?", "mode"]:
            modes = [cells[2:3] for _, cells in block[1:]]
        elif second[: len(_POINT)] == _POINT:
            for index, mode in enumerate(modes):
                column = index * len(_POINT)
                if column >= len(first):
                    raise file.error(block[0][0], "a pen's name is missing above its points. Export the plot again.")
                points = list(_points(file, block[2:], column))
                yield Pen(plot, without_quotes(first[column]), mode == [_BARS], points)


def _points(file: File, rows: Sequence[Row], column: int) -> Iterator[Row]:
    """The x and y of the pen whose cells begin at `column`. A pen with fewer points than others leaves them empty."""
    for line, cells in rows:
        point = cells[column : column + 2]
        if not any(point):
            continue
        if len(point) < 2:
            raise wrong_width(file, line, len(cells), column + len(_POINT))
        if not all(map(NUMBER.fullmatch, point)):
            raise file.error(line, "a point's x or y is not a number. Export the plot again, and name that file.")
        yield line, point


def _settings(file: File, blocks: Sequence[list[Row]]) -> list[pl.Series]:
    """The value of each slider, switch and chooser. A model may have none."""
    block = next((block for block in blocks if block[0][1][0] == "MODEL SETTINGS"), [])
    if len(block) < 3:
        return []
    (_, names), (line, values) = block[1:3]
    names = [f"setting_{name}" if name in _COLUMNS else name for name in names if name]
    values = values if any(values[len(names) :]) else values[: len(names)]
    return table_of(file, "netlogo", names, [(line, list(map(without_quotes, values)))]).frame.get_columns()


def _notes(file: File, pens: Sequence[Pen]) -> Iterator[Finding]:
    yield note(
        "netlogo_plots",
        f"{file.name} is an export of NetLogo's plots: the curves of one run, with x taken for time. An interval "
        f"needs such a file for each of several runs, or {_BEHAVIORSPACE}.",
    )
    if others := [f"{pen.plot}: {pen.name}" for pen in pens if not pen.follows_time]:
        yield note(
            "netlogo_pens",
            f"{file.name}: left out {listing(others)}. Pens that draw bars or go back along x are no curves in time.",
        )
