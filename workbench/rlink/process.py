"""An R that stays up and answers requests, through rpy2 or as an Rscript process. Use it only in a worker.

Either way R runs the same files and the same function, `respond`, on the same bytes.
"""

import os
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from workbench.errors import WorkbenchError
from workbench.rlink import serial
from workbench.rlink.finding import INSTALL_R, rscript

_SERVER = Path(__file__).with_name("server.R")
_ANSWERED = b"<<workbench: answered>>"
_LAST_WORDS = 300  # bytes


class RProcess:
    """`vanilla` keeps the user's profile out, which their own code may need."""

    def __init__(self, files: Sequence[Path], *, vanilla: bool) -> None:
        if (program := rscript()) is None:
            raise WorkbenchError(INSTALL_R)
        self._exchange = Path(tempfile.mkdtemp(), "exchange")  # within the worker's own folder, which goes with it
        options = ["--vanilla"] if vanilla else ["--no-save", "--no-restore"]
        command = [program, *options, str(_SERVER), str(self._exchange), *map(str, files)]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def ask(self, request: Any) -> Any:
        process, printed = self._process, b""
        assert process.stdin and process.stdout
        self._exchange.write_bytes(serial.dumps(request))
        with suppress(OSError):  # a dead process is noticed by its silence
            process.stdin.write(b"\n")
            process.stdin.flush()
        while not printed.rstrip().endswith(_ANSWERED):
            if not (chunk := os.read(process.stdout.fileno(), 1 << 16)):
                words = " ".join(printed.decode(errors="replace").split())
                raise WorkbenchError(f"R ended with status {process.wait()}" + (f" ({words})" if words else ""))
            printed = (printed + chunk)[-_LAST_WORDS:]
        return _answer(self._exchange.read_bytes())


class EmbeddedR:
    """Through rpy2, keeping to what 3.5 and 3.6 share. R reads the files itself, so their line ends do not matter."""

    def __init__(self, files: Sequence[Path]) -> None:
        from rpy2 import rinterface
        from rpy2.rinterface_lib import embedded

        embedded.set_initoptions(("rpy2", "--quiet", "--vanilla", "--no-echo"))
        rinterface.initr(interactive=False)
        self._r = rinterface
        for path in (_SERVER, *files):
            rinterface.baseenv["source"](rinterface.StrSexpVector([str(path)]))
        self._exchange = Path(tempfile.mkdtemp(), "exchange")

    def ask(self, request: Any) -> Any:
        self._exchange.write_bytes(serial.dumps(request))
        self._r.globalenv["answer_in"](self._r.StrSexpVector([str(self._exchange)]))
        return _answer(self._exchange.read_bytes())


def _answer(content: bytes) -> Any:
    reply = serial.loads(content)
    if "error" in reply:
        raise WorkbenchError(reply["error"][0])
    return reply["value"]
