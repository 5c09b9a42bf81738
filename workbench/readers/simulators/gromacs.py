"""The .xvg files of GROMACS."""

import re
from dataclasses import replace

import polars as pl

from workbench.readers.base import File
from workbench.readers.simulators.stretches import NumberRows, stretches
from workbench.readers.table import Table, unique_names

_LEGEND = re.compile(r'@\s*(?:s(\d+)\s+legend|legend\s+string\s+(\d+))\s+"(.*)"')
_AXIS_LABEL = re.compile(r'@\s*([xy])axis\s+label\s+"(.*)"')
_TIME_LABEL = re.compile(r"time|frame|step|^t\b|\b[fpnuµm]s\b", re.IGNORECASE)


def read(file: File) -> Table:
    rows, legends, titles = NumberRows(file), {}, {"x": "", "y": ""}
    set_ends = []
    for number, text, plain in stretches(file):
        line = "" if plain else text.decode().strip()
        if legend := _LEGEND.match(line):
            legends[int(legend[1] or legend[2])] = legend[3]
        elif label := _AXIS_LABEL.match(line):
            titles[label[1]] = _without_escapes(label[2])
        elif line.startswith("&"):
            set_ends.append(number)
        elif not line.startswith(("#", "@")):
            rows.add(number, text)

    written = [legends.get(index, "") for index in range((rows.width or 1) - 1)]
    table, lines = rows.table("xvg", unique_names(["time", *map(_without_escapes, written)]))
    frame = table.frame
    if any(lines[0] < end < lines[-1] for end in set_ends if len(lines)):  # the legends then name sets, not columns
        written = [""] * len(written)
        frame.columns = unique_names(["time", *written])
        frame = frame.with_columns(set=pl.Series(set_ends, dtype=lines.dtype).search_sorted(lines).cast(pl.Int64) + 1)

    names = frame.columns[: len(written) + 1]
    aliases = {f"column_{index}": name for index, name in enumerate(names, 1)}
    aliases |= {raw: name for raw, name in zip(written, names[1:], strict=True) if raw}
    if len(written) == 1:
        aliases |= dict.fromkeys(filter(None, ["value", titles["y"]]), names[1])
    other_axis = titles["x"] and not _TIME_LABEL.search(titles["x"])
    reason = f'Its first column is "{titles["x"]}", which is not time' if other_axis else ""
    return replace(table, frame=frame, time="time", signal=["set"], aliases=aliases, not_a_series=reason)


def _without_escapes(legend: str) -> str:
    """Grace's font and subscript codes, as in Coul\\sSR\\N."""
    return re.sub(r"\\(f\{[^}]*\}|[a-zA-Z0-9+-])", "", legend).strip()
