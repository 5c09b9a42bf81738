"""Many small things: files, and replications of a trivial model. Each at one size and ten times it."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
import yaml
from timing import COMMAND, Row, processes

ROWS_IN_A_FILE, FEW_REPLICATIONS = 100, 20
_FROM_NOTHING = (
    "import os, shutil, sys; shutil.rmtree(sys.argv[1], ignore_errors=True); os.execv(sys.argv[2], sys.argv[2:])"
)


def many_files(folder: Path) -> Iterator[Row]:
    rng = np.random.default_rng(1)
    for files in (300, 3000):
        runs, customers = np.divmod(np.arange(files * ROWS_IN_A_FILE), ROWS_IN_A_FILE)
        arrivals = rng.exponential(size=(files, ROWS_IN_A_FILE)).cumsum(axis=1).ravel()
        waits = rng.exponential(size=len(runs))
        table = pl.DataFrame({"run": runs, "customer": customers, "arrival": arrivals, "wait": waits})
        table.write_csv(folder / "all.csv")
        for run, rows in enumerate(table.drop("run").iter_slices(ROWS_IN_A_FILE)):
            rows.write_csv(folder / f"run{run}.csv")
        estimating = [COMMAND, "estimate", "--value", "wait", "--horizon", "terminating"]
        apart = [*estimating, str(folder / "run*.csv")]
        together = [*estimating, "--replication", "run", str(folder / "all.csv")]
        (ours, _), (theirs, _) = processes([apart, together], 3)
        work = f"`estimate`, {files:,} files of {ROWS_IN_A_FILE} rows"
        yield work, f"{ours / theirs:.1f} times the same rows in one file ({ours:.1f} s)"


def replications(folder: Path) -> Iterator[Row]:
    (folder / "model.py").write_text("def model(rng):\n    return rng.random()\n")

    def not_keeping_keeping_reusing(count: int) -> list[list[str]]:
        sources = {"runs": {"python": "model.py:model", "replications": count}}
        spec = {"version": 1, "sources": sources, "analyses": {"mean": {"source": "runs", "value": "value"}}}
        (path := folder / f"{count}.yaml").write_text(yaml.safe_dump(spec | {"crosscheck": "off", "outputs": ["json"]}))
        running, cache = [COMMAND, "run", str(path), "--allow-code", "--out", str(folder / "out")], folder / f"{count}"
        keeping = [*running, "--cache", str(cache)]
        return [[*running, "--no-cache"], [sys.executable, "-c", _FROM_NOTHING, str(cache), *keeping], keeping]

    counts, ways = (FEW_REPLICATIONS, 2000, 20_000), ("not kept", "kept", "reused")
    commands = [command for count in counts for command in not_keeping_keeping_reusing(count)]
    few, *many = np.reshape([seconds for seconds, _ in processes(commands, 2)], (len(counts), len(ways)))
    for count, times in zip(counts[1:], many, strict=True):
        for way, ours, theirs in zip(ways, times, few, strict=True):
            work = f"`run`, {count:,} replications of a trivial model, {way}"
            yield work, f"{ours / theirs:.1f} times {FEW_REPLICATIONS} of them ({ours:.1f} s)"
