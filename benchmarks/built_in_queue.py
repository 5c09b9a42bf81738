"""The memory that the built-in queue takes, from which its limit follows."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path

from timing import COMMAND, MILLION, Row, processes

from workbench import limits

SIZES = (MILLION // 2, 5 * MILLION)
PLAIN = (
    "import numpy as np; gaps, services = np.random.default_rng(1).exponential([[2], [1]], (2, {})); "
    "walk = (services - gaps).cumsum(); print((walk - np.minimum.accumulate(walk)).mean())"
)


def built_in_queue(folder: Path) -> Iterator[Row]:
    peaks = []
    for size in SIZES:
        queue = {"model": {"name": "mm1", "arrival_rate": 0.5}, "length": size // 10, "replications": 10}
        spec = {"version": 1, "crosscheck": "off", "outputs": ["json"], "sources": {"queue": queue}}
        (folder / "queue.yaml").write_text(json.dumps(spec | {"analyses": {"wait": {"source": "queue"}}}))
        ours = [COMMAND, "run", str(folder / "queue.yaml"), "--out", str(folder / "queue")]
        (seconds, peak), (plain_seconds, plain_peak) = processes([ours, [sys.executable, "-c", PLAIN.format(size)]], 1)
        peaks.append(peak)
        yield (
            f"The built-in queue, {size:,} customers",
            f"{seconds:.1f} s and {peak:,.0f} MB: {seconds / plain_seconds:.1f} and {peak / plain_peak:.1f} times "
            "the bare recursion and its mean in NumPy",
        )
    per_value = (peaks[1] - peaks[0]) / (SIZES[1] - SIZES[0])
    at_limit = peaks[1] + per_value * (limits.MODEL_VALUES - SIZES[1])
    yield f"The same at its limit of {limits.MODEL_VALUES:,}", f"{at_limit:,.0f} MB, by extrapolation"
