"""How often 95% intervals cover the true mean: `auto` beside coda, ArviZ, and MSER with batch means.

Usage: python benchmarks/coverage_table.py [TRIALS]
"""

import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import arviz
import numpy as np
from processes import PROCESSES

import workbench

SHORT, LONG = 10_000, 100_000
CODA = f"""x <- matrix(readBin(commandArgs(TRUE), 'double', file.size(commandArgs(TRUE)) / 8), nrow = {SHORT})
cat(apply(x, 2, function(run) sqrt(coda::spectrum0.ar(run)$spec / {SHORT})))"""


def ours(runs, truth: float, method="auto") -> np.ndarray:
    results = (workbench.estimate(run, method) for run in runs)
    return np.array(
        [(r.lower <= truth <= r.upper, r.upper - r.lower, abs(r.estimate - truth), r.reliable) for r in results]
    )


def summary(scores: np.ndarray) -> list[str]:
    covered, width, error, reliable = scores.T
    # The ideal is the narrowest fixed interval about the estimate that would have covered 95% of these trials.
    return [
        f"**{covered.mean():.3f}**",
        f"{np.median(width) / (2 * np.quantile(error, 0.95)):.2f}",
        f"{1 - reliable.mean():.0%}",
    ]


def row(index: int, trials: int) -> list[str]:
    process, rng = PROCESSES[index], np.random.default_rng([2026, index])
    runs = np.array([process.draw(rng, SHORT) for _ in range(trials)])
    with tempfile.NamedTemporaryFile() as file:
        runs.tofile(file.name)
        printed = subprocess.run(
            ["Rscript", "--vanilla", "-e", CODA, file.name], capture_output=True, check=True
        ).stdout
    std_errors = [np.array(printed.split(), dtype=float), np.array([arviz.mcse(run[None]) for run in runs]).ravel()]
    peers = [np.mean(np.abs(runs.mean(axis=1) - process.mean) <= 1.96 * errors) for errors in std_errors]
    peers.append(ours(runs, process.mean, [{"warmup": {"rule": "mser"}}, "batch_means"])[:, 0].mean())
    long = ours((process.draw(rng, LONG) for _ in range(trials)), process.mean)
    return [process.name, *summary(ours(runs, process.mean)), *(f"{share:.3f}" for share in peers), *summary(long)]


if __name__ == "__main__":
    head = [
        "Process",
        "`auto`",
        "Width",
        "Flagged",
        "coda",
        "ArviZ",
        "MSER + batch means",
        "`auto` at 100,000",
        "Width",
        "Flagged",
    ]
    print(f"| {' | '.join(head)} |\n|---|{'--:|' * 9}")
    with ProcessPoolExecutor() as pool:
        for cells in pool.map(partial(row, trials=int(sys.argv[1]) if sys.argv[1:] else 1000), range(len(PROCESSES))):
            print(f"| {' | '.join(cells)} |", flush=True)
