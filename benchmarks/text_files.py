"""Text aligned with spaces, beside the same data as CSV."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from timing import COMMAND, MILLION, Row, processes

COLUMN_WIDTH = 16


def aligned(folder: Path) -> Iterator[Row]:
    for count in (MILLION // 2, 5 * MILLION):
        rng = np.random.default_rng(1)
        steps = np.arange(count)
        values = {"step": steps, "arrival": steps * 1.25, "wait": rng.exponential(size=count).round(6)}
        table = pl.DataFrame(values)
        table.write_csv(commas := folder / "commas.csv")
        padded = table.select(
            pl.concat_str(pl.all().cast(pl.String).str.pad_start(COLUMN_WIDTH)).alias(" ".join(values))
        )
        padded.write_csv(spaces := folder / "spaces.txt", quote_style="never")
        commands = [[COMMAND, "estimate", str(path), "--value", "wait"] for path in (spaces, commas)]
        (ours, memory), (theirs, _) = processes(commands, 3)
        work = f"`estimate`, {count / MILLION:g} million rows aligned with spaces"
        yield work, f"{ours / theirs:.1f} times the same data as CSV ({ours:.2f} s, {memory:.0f} MB)"
