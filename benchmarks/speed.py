"""Speed and memory, each as a ratio to a peer measured in the same run.

Usage: python benchmarks/speed.py [PART ...]    where a part is a name in PARTS
"""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
from built_in_queue import built_in_queue
from containers import excel, json_lines
from many import many_files, replications
from processes import queue
from simulator_files import lammps, omnetpp, xvg
from studies import analyses, with_r
from text_files import aligned
from timing import COMMAND, MILLION, Row, best, processes
from wide import runs_as_columns
from xml_files import trips

import workbench

# Each estimator of a mean: its options, its yardstick, and R's counterpart where a package has one.
ESTIMATORS = {
    "replications": ({}, "cumsum", "t.test(tapply(x, run, mean))"),
    "replication_deletion": ({"delete": 1000}, "cumsum", "{k <- within > 1000; t.test(tapply(x[k], run[k], mean))}"),
    "fishman": (
        {"short": 100_000},
        "cumsum",
        "{k <- run %% 2 == 1 | within <= 1e5; f <- tabulate(run[k]); y <- as.vector(tapply(x[k], run[k], mean)); "
        "nlme::gls(y ~ v, data.frame(y, v = 1 / f), weights = nlme::varFixed(~v))}",
    ),
    "regenerative": (
        {"start": "value == 0"},
        "cumsum",
        "{d <- data.frame(rowsum(cbind(y = x, z = 1), cumsum(x == 0))); "
        "survey::svyratio(~y, ~z, survey::svydesign(~1, weights = rep(1, nrow(d)), data = d))}",
    ),
    "batch_means": ({}, "cumsum", "coda::batchSE(coda::mcmc(cbind(x, x)), 5e5)"),
    "overlapping_batch_means": ({}, "cumsum", "mcmc::olbm(x, 5e5)"),
    "area": ({}, "cumsum", None),
    "area, overlapping": ({"overlapping": True}, "cumsum", None),
    "folded_area": ({}, "cumsum", None),
    "cramer_von_mises": ({}, "cumsum", None),
    "correlated_batch_means": ({}, "cumsum", None),
    "spectral": ({"lags": 500}, "FFT", "sandwich::lrvar(x, kernel = 'Parzen', bw = 500, prewhite = FALSE)"),
    "autoregressive": ({}, "FFT", "coda::spectrum0.ar(x)"),
    "initial_sequence": ({}, "FFT", "mcmc::initseq(x)"),
    "heidelberger_welch": ({}, "FFT", None),
    "wavelet_spectrum": ({}, "FFT", None),
}
R_SECONDS = 20  # R is stopped here, by when it has long lost


def waits(count: int = 10 * MILLION, seed: int = 1) -> np.ndarray:
    return queue(0.8)(np.random.default_rng(seed), count)


def auto(folder: Path) -> Iterator[Row]:
    import arviz

    x = waits()
    ours, theirs = best(lambda: workbench.estimate(x)), best(lambda: arviz.mcse(x[None]), 2)
    yield "`auto`, 10 million values", f"{theirs / ours:.0f} times as fast as ArviZ ({ours:.3f} s)"


def write_csv(path: Path, millions: int) -> None:
    with path.open("wb") as stream:
        for part in range(millions):
            customers = np.arange(part * MILLION, (part + 1) * MILLION)
            table = {
                "customer": customers,
                "arrival": customers * 1.25 + 0.123456789,
                "wait": waits(MILLION, part) + 1e-9,
            }
            pl.DataFrame(table).write_csv(stream, include_header=not part)


def estimating(path: Path) -> list[str]:
    return [COMMAND, "estimate", str(path), "--value", "wait"]


def csv(folder: Path) -> Iterator[Row]:
    path = folder / "large.csv"
    reading = [sys.executable, "-c", "import polars, sys; polars.read_csv(sys.argv[1], columns=['wait'])", str(path)]
    for millions in (1, 10):
        write_csv(path, millions)
        (ours, memory), (theirs, _) = processes([estimating(path), reading], 5)
        work = f"`estimate`, {millions} million rows ({path.stat().st_size / 1e6:.0f} MB)"
        yield work, f"{ours / theirs:.2f} times polars' read ({ours:.2f} s)"
    yield "Its memory", f"{memory:.0f} MB"


def huge(folder: Path) -> Iterator[Row]:
    write_csv(large := folder / "large.csv", 10)
    write_csv(path := folder / "huge.csv", 100)
    (tenth, _), (ours, memory) = processes([estimating(large), estimating(path)], 2)
    yield (
        "`estimate`, 100 million rows",
        f"{ours / tenth:.1f} times that of 10 million ({ours:.1f} s)",
    )
    yield "Its memory", f"{memory:.0f} MB"


BY_HAND = """import polars as pl, sys
first = lambda event: pl.col("time").filter(pl.col("event") == event).min()
waits = pl.read_csv(sys.argv[1]).group_by("run", "patient").agg(wait=first("start") - first("arrival"))
print(waits.group_by("run").agg(pl.col("wait").mean())["wait"].mean())"""


def events(folder: Path) -> Iterator[Row]:
    rng, patients, runs = np.random.default_rng(1), 33_334, 100
    arrivals = rng.exponential(1.25, (runs, patients)).cumsum(axis=1).ravel()
    starts = arrivals + waits(len(arrivals))
    visits = {"run": np.repeat(np.arange(runs), patients), "patient": np.tile(np.arange(patients), runs)}
    visits |= {"arrival": arrivals, "start": starts, "depart": starts + 1}
    log = pl.DataFrame(visits).unpivot(index=["run", "patient"], variable_name="event", value_name="time")
    log.sort("run", "time").write_csv(path := folder / "events.csv", float_precision=4)
    flags = "--replication run --time time --entity patient --event event --horizon terminating --value start-arrival"
    commands = [[COMMAND, "estimate", str(path), *flags.split()], [sys.executable, "-c", BY_HAND, str(path)]]
    (ours, _), (theirs, _) = processes(commands, 3)
    yield "Waits from a log of 10 million events", f"{ours / theirs:.2f} times a polars query ({ours:.2f} s)"


def in_r(call: str, data: Path) -> float:
    """Seconds for the call alone, with the data in memory and its packages loaded."""
    script = "x <- readBin(commandArgs(TRUE), 'double', 1e7); run <- rep(1:20, each = 5e5); within <- rep(1:5e5, 20); "
    script += "for (p in c('coda', 'mcmc', 'nlme', 'sandwich', 'survey')) loadNamespace(p); cat('go\\n'); "
    with subprocess.Popen(
        ["Rscript", "--vanilla", "-e", f"{script} invisible({call})", data], stdout=subprocess.PIPE
    ) as r:
        r.stdout.readline()
        started = time.perf_counter()
        try:
            if r.wait(R_SECONDS):
                raise RuntimeError(f"R failed on {call}")
        except subprocess.TimeoutExpired:
            r.kill()
        return min(time.perf_counter() - started, R_SECONDS)


def estimators(folder: Path) -> Iterator[Row]:
    x = waits()
    x.tofile(data := folder / "waits")
    yardsticks = {"cumsum": best(lambda: np.cumsum(x)), "FFT": best(lambda: np.fft.rfft(x))}
    for name, (options, yardstick, r_call) in ESTIMATORS.items():
        given = list(x.reshape(20, -1)) if name.startswith(("replication", "fishman")) else x
        ours = best(partial(workbench.estimate, given, name.split(",")[0], **options), 3)
        measured = f"{ours / yardsticks[yardstick]:.1f} times one {yardstick}"
        if r_call and shutil.which("Rscript"):
            theirs = in_r(r_call, data)
            measured += f"; {'over ' * (theirs == R_SECONDS)}{theirs / ours:.1f} times as fast as R"
        yield f"`{name}`, 10 million values", measured


def controls(folder: Path) -> Iterator[Row]:
    rng = np.random.default_rng(1)
    columns = rng.normal(size=(5, MILLION))
    response, names = columns.sum(axis=0) + rng.normal(size=MILLION), list("abcde")
    table, design = (
        dict(zip(names, columns, strict=True), value=response),
        np.column_stack([np.ones(MILLION), *columns]),
    )
    theirs = best(lambda: np.linalg.lstsq(design, response))
    for remedy in ("jackknife", "splitting"):
        ours = best(
            partial(workbench.estimate, table, "control_variates", controls=dict.fromkeys(names, 0), remedy=remedy)
        )
        yield f"`{remedy}`, 1 million rows, 5 controls", f"{ours / theirs:.1f} times one lstsq"


def start(folder: Path) -> Iterator[Row]:
    spec = str(Path(__file__).parents[1] / "specs/clinic.yaml")
    commands = [[sys.executable, "-c", "import numpy"], [COMMAND, "--help"], [COMMAND, "validate", spec]]
    (theirs, _), *ours = processes(commands, 10)
    for name, (seconds, _) in zip(("--help", "validate"), ours, strict=True):
        yield f"`workbench {name}`", f"{seconds / theirs:.1f} times `import numpy`"


PARTS = (
    *(auto, csv, huge, many_files, events, aligned, omnetpp, xvg, lammps, json_lines, excel, trips, runs_as_columns),
    *(with_r, analyses, replications, built_in_queue, estimators, controls, start),
)

if __name__ == "__main__":
    compileall.compile_dir(Path(workbench.__file__).parent, quiet=1)  # as pip does for the peers
    parts = {part.__name__: part for part in PARTS}
    print(f"{os.cpu_count()} cores\n\n| Work | Measured |\n|---|---|")
    for name in sys.argv[1:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            for work, measured in parts[name](Path(scratch)):
                print(f"| {work} | {measured} |", flush=True)
