"""Reading simulators' large files, each beside the same data as CSV."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
from timing import COMMAND, MILLION, Row, processes

SIZES = (MILLION // 2, 5 * MILLION)
REPEATS = 3
VECTORS = ("qlen:vector", "delay:vector")
BLOCK = 1000  # OMNeT++ writes so many lines of one vector, then of the next
RUN = "Fifo-0-20240101-12:00:00-4711"


def _beside_csv(work: str, path: Path, data: pl.DataFrame, flags: list[str], csv_flags: list[str]) -> Iterator[Row]:
    data.write_csv(csv := path.with_suffix(".csv"))
    commands = [[COMMAND, "estimate", str(path), *flags], [COMMAND, "estimate", str(csv), *flags, *csv_flags]]
    (ours, memory), (theirs, _) = processes(commands, REPEATS)
    yield (
        f"{work}, {data.height / MILLION:g} million rows",
        f"{ours / theirs:.1f} times the same data as CSV ({ours:.2f} s); {memory:.0f} MB",
    )


def omnetpp(folder: Path) -> Iterator[Row]:
    for size in SIZES:
        rng, events = np.random.default_rng(1), np.arange(size)
        times, values = rng.exponential(1, size).cumsum().round(9), rng.exponential(1, size).round(9)
        lines = pl.DataFrame({"id": events // BLOCK % len(VECTORS), "event": events, "time": times, "value": values})
        head = f"version 3\nrun {RUN}\nattr configname Fifo\nattr repetition 0\nitervar rate 0.8\n\n"
        head += "".join(f"vector {id} Net.queue {name} ETV\n" for id, name in enumerate(VECTORS))
        with (path := folder / "large.vec").open("wb") as stream:
            stream.write(head.encode())
            lines.write_csv(stream, separator="\t", include_header=False)
        names = pl.Series(VECTORS).gather(lines["id"])
        data = lines.select(run=pl.lit(RUN), module=pl.lit("Net.queue"), name=names, time="time", value="value")
        flags = ["--value", "value", "--where", f'name == "{VECTORS[1]}"']
        yield from _beside_csv("OMNeT++ `.vec`", path, data, flags, ["--replication", "run", "--time", "time"])


def _energies(size: int, clock: str) -> pl.DataFrame:
    columns = np.random.default_rng(1).normal([300, -5000, 1], 5, (size, 3)).round(4)
    return pl.DataFrame(columns, ["Temp", "PotEng", "Press"]).insert_column(0, pl.Series(clock, np.arange(size) * 10))


def _write_aligned(path: Path, head: str, data: pl.DataFrame, foot: str = "") -> None:
    padded = data.select(pl.concat_str(pl.all().cast(pl.String).str.pad_start(12), separator=" "))
    with path.open("wb") as stream:
        stream.write(head.encode())
        padded.write_csv(stream, include_header=False)
        stream.write(foot.encode())


def xvg(folder: Path) -> Iterator[Row]:
    for size in SIZES:
        data = _energies(size, "time")
        legends = "".join(f'@ s{index} legend "{name}"\n' for index, name in enumerate(data.columns[1:]))
        _write_aligned(path := folder / "energy.xvg", f"@TYPE xy\n{legends}", data)
        yield from _beside_csv("GROMACS `.xvg`", path, data, ["--value", "Temp"], ["--time", "time"])


def lammps(folder: Path) -> Iterator[Row]:
    for size in SIZES:
        data = _energies(size, "Step")
        head = f"LAMMPS (2 Aug 2023)\nPer MPI rank memory allocation = 3 Mbytes\n{' '.join(data.columns)}\n"
        _write_aligned(path := folder / "log.lammps", head, data, "Loop time of 1 on 1 procs\n")
        yield from _beside_csv("LAMMPS log", path, data, ["--value", "Temp"], ["--time", "Step"])
