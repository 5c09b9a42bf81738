"""Runs as columns, against the same data in long form."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from timing import COMMAND, Row, processes

STEPS = 100


def runs_as_columns(folder: Path) -> Iterator[Row]:
    for runs in (1_000, 10_000):
        values = np.random.default_rng(1).exponential(size=(runs, STEPS)).round(4)
        wide, long = folder / "wide.csv", folder / "long.csv"
        pl.DataFrame(values.T, schema=[f"run_{index}" for index in range(runs)], orient="row").write_csv(wide)
        pl.DataFrame({"run": np.repeat(np.arange(runs), STEPS), "value": values.ravel()}).write_csv(long)
        estimate = [COMMAND, "estimate", "--value", "value", "--horizon", "terminating"]
        commands = [[*estimate, str(wide), "--per", "column"], [*estimate, str(long), "--replication", "run"]]
        (own, _), (peer, _) = processes(commands, 2)
        yield f"{runs:,} runs as columns", f"{own:.2f} s, {own / peer:.1f} times the long form"
