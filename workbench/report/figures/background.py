"""Draws a report's figures in another process, which imports matplotlib while the analysis runs."""

import atexit
import sys
import threading
from collections.abc import Sequence
from dataclasses import dataclass

from workbench.results.plots import Plot
from workbench.workers import ONE_THREAD, Failure, Worker

Drawing = dict[str, bytes]  # by format


@dataclass(frozen=True)
class Job:
    plot: Plot
    formats: tuple[str, ...]
    truetype: bool = False


class _Painter:
    def __init__(self) -> None:
        self._worker = Worker("workbench.report.figures.files:draw_on_every_core", ONE_THREAD)
        self._starting = threading.Thread(target=self._worker.call, args=(([],), None), daemon=True)
        self._starting.start()

    def draw(self, jobs: Sequence[Job]) -> list[Drawing] | Failure:
        self._starting.join()
        drawn: list[Drawing] | Failure = self._worker.call((jobs,), None)
        return drawn

    def close(self) -> None:
        while self._starting.is_alive():
            self._worker.kill()
            self._starting.join(0.01)
        self._worker.close()


_waiting: list[_Painter] = []


def get_ready() -> None:
    """Start the process, unless this one has matplotlib already, as a notebook does."""
    if not _waiting and "matplotlib.figure" not in sys.modules:
        _waiting.append(_Painter())


@atexit.register
def stand_down() -> None:
    """End a process that was made ready and has had nothing to draw."""
    while _waiting:
        _waiting.pop().close()


def draw_all(jobs: Sequence[Job]) -> list[Drawing]:
    """Draw the jobs. If the other process fails, they are drawn here, where a fault shows as what it is."""
    if not jobs:
        return []
    get_ready()
    if _waiting:
        painter = _waiting.pop()
        try:
            if not isinstance(drawn := painter.draw(jobs), Failure):
                return drawn
        finally:
            painter.close()
    from workbench.report.figures.files import draw_job

    return list(map(draw_job, jobs))
