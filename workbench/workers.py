"""A spawned Python process that calls functions under a time limit.

R and users' models run here, so that a crash, a hang or a call to exit() cannot take the run with it.
"""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from workbench.errors import WorkbenchError

_START_SECONDS = 120
# The folder that holds this package comes last, so that it is found even when it is not installed.
_BOOT = "import sys; sys.path.append(sys.argv[1]); from workbench.workers import serve; serve(sys.argv[2])"
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"], "1")


@dataclass(frozen=True)
class Failure:
    message: str
    timed_out: bool = False


class Worker:
    """Calls one function, named as "module:function". It starts on first use, and again after it has died."""

    def __init__(self, function: str, environment: Mapping[str, str] | None = None) -> None:
        self._function = function
        self._environment = {**(environment or {}), **os.environ}
        self._process: subprocess.Popen[bytes] | None = None
        self._output: IO[bytes] | None = None
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def call(self, arguments: tuple[Any, ...], timeout: float | None) -> Any:
        """The function's result, or a Failure. Starting the process does not count against `timeout`."""
        if self._process is None and isinstance(failure := self._start(), Failure):
            return failure
        process, output = self._process, self._output
        assert process and process.stdin and output
        output.truncate(0)
        with contextlib.suppress(OSError, ValueError):  # a dead process is noticed by its reply
            pickle.dump(arguments, process.stdin)
            process.stdin.flush()
        return self._reply(timeout)

    def kill(self) -> None:
        """End the process and all it started. Safe to call from another thread."""
        if process := self._process:
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL) if hasattr(os, "killpg") else process.kill()

    def close(self) -> None:
        if process := self._process:
            self.kill()
            self._process = None
            process.wait()
            self._scratch.cleanup()
            for stream in (process.stdin, self._output):
                with contextlib.suppress(OSError):
                    stream.close() if stream else None

    def _start(self) -> Any:
        self._output = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        self._replies = queue.SimpleQueue()
        # Whatever the process leaves in its temporary folder, such as R's, goes when it does.
        self._scratch = tempfile.TemporaryDirectory(prefix="workbench-", ignore_cleanup_errors=True)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOT, str(Path(__file__).parents[1]), self._function],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._output,
            env=self._environment | dict.fromkeys(["TMPDIR", "TEMP", "TMP"], self._scratch.name),
            start_new_session=True,
        )
        threading.Thread(target=_relay, args=(self._process.stdout, self._replies), daemon=True).start()
        return self._reply(_START_SECONDS)

    def _reply(self, timeout: float | None) -> Any:
        try:
            reply = self._replies.get(timeout=timeout)
        except queue.Empty:
            self.close()
            return Failure(f"no answer within {timeout:g} seconds", timed_out=True)
        if reply is not EOFError:
            return reply
        assert self._process and self._output
        code = self._process.wait()
        self._output.seek(max(0, self._output.seek(0, os.SEEK_END) - 300))
        last_words = " ".join(self._output.read().decode(errors="replace").split())
        self.close()
        ending = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
        return Failure(f"its process {ending}" + (f" ({last_words})" if last_words else ""))


def _relay(stream: IO[bytes], replies: queue.SimpleQueue[Any]) -> None:
    with stream, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(stream))
    replies.put(EOFError)


def serve(name: str) -> None:
    """The worker's side. Requests and replies move off the standard streams, which the called code may use."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    module, attribute = name.split(":")
    function, reply = getattr(import_module(module), attribute), None
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        try:
            arguments = pickle.load(requests)
        except EOFError:
            return
        try:
            reply = function(*arguments)
        except WorkbenchError as error:
            reply = Failure(str(error))
        except Exception as error:
            reply = Failure(f"{type(error).__name__}: {error}")


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os.killpg(0, signal.SIGKILL)
