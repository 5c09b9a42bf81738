"""One line on a terminal that says what a slow command is doing. It goes when the work ends."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import Any

from workbench.text import printable

_QUIET_SECONDS = 1.0
_REFRESHES_PER_SECOND = 4


@dataclass
class Phase:
    doing: str
    total: int | None = None
    done: int = 0

    def __str__(self) -> str:
        count = f"{self.done:,} of {self.total:,}" if self.total else f"{self.done:,} done"
        return f"{self.doing}: {count}" if self.total or self.done else self.doing


_phases: list[Phase] = []  # the outermost first


@contextmanager
def phase(doing: str, total: int | None = None) -> Iterator[Phase]:
    """Phases nest. The line appears once the outermost has lasted a second, and shows the innermost."""
    own = Phase(doing, total)
    with ExitStack() as stack:
        if not _phases and sys.stderr and sys.stderr.isatty():
            stack.enter_context(_line())
        _phases.append(own)
        try:
            yield own
        finally:
            _phases[:] = [other for other in _phases if other is not own]


@contextmanager
def _line() -> Iterator[None]:
    started = time.monotonic()

    def show() -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        def text() -> Any:
            words = printable("".join(map(str, _phases[-1:])))
            return Text(f"{time.monotonic() - started:.0f} s  {words}", no_wrap=True, overflow="ellipsis")

        live = Live(
            console=Console(stderr=True),
            get_renderable=text,
            refresh_per_second=_REFRESHES_PER_SECOND,
            transient=True,
            redirect_stdout=False,
        )
        shown.enter_context(live)
        live.refresh()

    with ExitStack() as shown:
        timer = threading.Timer(_QUIET_SECONDS, show)
        timer.start()
        try:
            yield
        finally:
            timer.cancel()
            timer.join()
