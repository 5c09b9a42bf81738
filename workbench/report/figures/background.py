"""Draws a report's figures in another process, which imports matplotlib while the analysis runs."""

import atexit
import logging
import sys
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

from workbench.errors import listing
from workbench.report.alphabets import fonts_with
from workbench.results.plots import DOUBT_MARK, Plot, texts_of
from workbench.workers import ONE_THREAD, Failure, Worker

Drawing = dict[str, bytes]  # by format
_END_OF_LATIN = "\u017f"  # the figures' own font has every character up to here
_log = logging.getLogger(__name__)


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


def _tell_of_missing_letters(plots: Sequence[Plot]) -> None:
    used = set("".join(texts_of(replace(plot, title="") for plot in plots))) - {DOUBT_MARK}
    unusual = sorted(letter for letter in used if letter > _END_OF_LATIN and letter.isprintable())
    if missing := sorted(set(unusual) - fonts_with(unusual).keys()):
        _log.warning(
            f"No font on this machine has {listing(missing, most=5)}, so figures in PDF and PNG show boxes instead. "
            "Install a font that has them, such as Noto Sans, or change the labels, or use the SVG files."
        )


def draw_all(jobs: Sequence[Job]) -> list[Drawing]:
    """Draw the jobs. If the other process fails, they are drawn here, where a fault shows as what it is."""
    if not jobs:
        return []
    get_ready()
    _tell_of_missing_letters([job.plot for job in jobs if set(job.formats) - {"svg"}])  # a browser has its own fonts
    if _waiting:
        painter = _waiting.pop()
        try:
            if not isinstance(drawn := painter.draw(jobs), Failure):
                return drawn
        finally:
            painter.close()
    from workbench.report.figures.files import draw_job

    return list(map(draw_job, jobs))
