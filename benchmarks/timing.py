"""Timing work in this process, or as whole processes."""

import subprocess
import sys
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np

Row = tuple[str, str]  # the work, and what was measured
MILLION = 1_000_000
COMMAND = str(Path(sys.executable).with_name("workbench"))


def best(work: Callable[[], object], repeats: int = 5) -> float:
    work()
    return min(timeit.repeat(work, number=1, repeat=repeats))


def processes(commands: list[list[str]], repeats: int) -> list[tuple[float, float]]:
    """The least seconds and the most megabytes of each whole process. They take turns, so that noise hits all."""

    def once(command: list[str]) -> tuple[float, float]:
        # A child's peak memory starts at its parent's, so a small process starts it.
        timer = "import os, sys, time; t = time.perf_counter(); p = os.spawnv(os.P_NOWAIT, sys.argv[1], sys.argv[1:]); "
        timer += "_, s, u = os.wait4(p, 0); "
        timer += "print(time.perf_counter() - t, u.ru_maxrss / 1024, file=sys.stderr); exit(bool(s))"
        done = subprocess.run([sys.executable, "-c", timer, *command], capture_output=True, text=True, check=True)
        seconds, megabytes = map(float, done.stderr.split()[-2:])
        return seconds, megabytes

    runs = np.array([[once(command) for command in commands] for _ in range(repeats)])
    return list(zip(runs[..., 0].min(axis=0), runs[..., 1].max(axis=0), strict=True))
