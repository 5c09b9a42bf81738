"""Many figures, shared among the cores."""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from workbench.results.plots import Plot
from workbench.workers import ONE_THREAD, Failure, Worker

FIGURES_PER_PROCESS = 6  # fewer do not repay loading matplotlib again
MOST_PROCESSES = 8
Drawn = dict[str, dict[str, bytes]]


def draw_here(plots: Mapping[str, Plot], formats: list[str]) -> Drawn:
    from workbench.report.figures import draw

    return {key: draw(plot, formats) for key, plot in plots.items()}


def _draw_elsewhere(plots: Mapping[str, Plot], formats: list[str]) -> Drawn | Failure:
    with closing(Worker(f"{__name__}:draw_here", ONE_THREAD)) as worker:
        return worker.call((plots, formats), None)


def draw_all(plots: Mapping[str, Plot], formats: list[str]) -> Drawn:
    count = min(os.cpu_count() or 1, MOST_PROCESSES, len(plots) // FIGURES_PER_PROCESS)
    if count < 2:
        return draw_here(plots, formats)
    own, *shares = (dict(list(plots.items())[start::count]) for start in range(count))
    with ThreadPoolExecutor(len(shares)) as threads:
        replies = [threads.submit(_draw_elsewhere, share, formats) for share in shares]
        drawn = draw_here(own, formats)
        for share, reply in zip(shares, replies, strict=True):
            found = reply.result()
            drawn |= draw_here(share, formats) if isinstance(found, Failure) else found
    return {key: drawn[key] for key in plots}
