"""The column `section`, which numbers the blocks of a file where nothing else tells them apart."""

import numpy as np

from workbench.numerics.arrays import Floats, Ints
from workbench.roles.patterns import restarts
from workbench.roles.view import Partition


def sections_by_runs(labels: Ints, files: Partition) -> Ints:
    """Number each row's block in its file, from 1. A block ends before a run that it has had already."""
    starts = np.flatnonzero(np.append(True, (np.diff(labels) != 0) | (np.diff(files.codes) != 0)))
    numbers, seen, section, current_file = [], set[int](), 0, -1
    for label, file in zip(labels[starts].tolist(), files.codes[starts].tolist(), strict=True):
        if file != current_file or label in seen:
            section = section + 1 if file == current_file else 1
            seen, current_file = set(), file
        seen.add(label)
        numbers.append(section)
    return np.repeat(numbers, np.diff(starts, append=len(labels)))


def sections_by_clock(times: Floats, files: Partition) -> Ints:
    """Number each row's block in its file, from 1. A block ends where the clock starts again."""
    starts = np.zeros(len(times), np.int64)
    starts[files.neighbours[1]] = restarts(times, files)
    passed = np.cumsum(starts)
    return passed - passed[files.firsts][files.codes] + 1
