"""A spawned Python process that calls functions under a time limit.

R and users' models run here, so that a crash, a hang or a call to exit() cannot take the run with it.
"""

import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from concurrent import futures
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import IO, Any, TypeVar

from workbench import limits
from workbench.errors import WorkbenchError

_START_SECONDS = 120
# The folder that holds this package comes last, so that it is found even when it is not installed.
_BOOT = "import sys; sys.path.append(sys.argv[1]); from workbench.workers import {0}; {0}(sys.argv[2])"
_GUARD_POLL_SECONDS = 0.5
_LAST_WORDS_SECONDS = 1  # for a dead process's printing to arrive
SPELL_SECONDS = 0.2  # once polars is imported, Ctrl-C does not end a wait that has no time limit
T = TypeVar("T")
ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"], "1")


@dataclass(frozen=True)
class Failure:
    message: str
    timed_out: bool = False


def awaited(future: futures.Future[T]) -> T:
    """Wait for a result in short spells, so that Ctrl-C is heard."""
    while not future.done():
        futures.wait([future], SPELL_SECONDS)
    return future.result()


class Tail:
    """Drains a stream, and keeps only the end of it, however much is printed."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._kept = b""
        self._thread = threading.Thread(target=self._drain, args=(stream,), daemon=True)
        self._thread.start()

    def _drain(self, stream: IO[bytes]) -> None:
        with stream, contextlib.suppress(OSError):
            while chunk := os.read(stream.fileno(), 1 << 16):
                self._kept = (self._kept + chunk)[-limits.PRINTED_BYTES :]

    def forget(self) -> None:
        self._kept = b""

    def last_words(self) -> str:
        """Once the process has ended."""
        self._thread.join(_LAST_WORDS_SECONDS)
        return " ".join(self._kept.decode(errors="replace").split())


class Worker:
    """Calls one function, named as "module:function". It starts on first use, and again after it has died."""

    def __init__(self, function: str, environment: Mapping[str, str] | None = None) -> None:
        self._function = function
        self._environment = {**(environment or {}), **os.environ}
        self._process: subprocess.Popen[bytes] | None = None
        self._output: Tail | None = None
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def call(self, arguments: tuple[Any, ...], timeout: float | None) -> Any:
        """The function's result, or a Failure. Starting the process does not count against `timeout`."""
        if self._process is None and isinstance(failure := self._start(), Failure):
            return failure
        process, output = self._process, self._output
        assert process and process.stdin and output
        output.forget()
        with contextlib.suppress(OSError, ValueError):  # a dead process is noticed by its reply
            pickle.dump(arguments, process.stdin)
            process.stdin.flush()
        return self._reply(timeout)

    def kill(self) -> None:
        """End the process and all it started. Safe to call from another thread."""
        if process := self._process:
            end_tree(process.pid)

    def close(self) -> None:
        if process := self._process:
            self.kill()
            self._process = None
            _tell_guard(process.pid, "")
            process.wait()
            self._scratch.cleanup()
            assert process.stdin
            with contextlib.suppress(OSError):
                process.stdin.close()

    def _start(self) -> Any:
        self._replies = queue.SimpleQueue()
        # Whatever the process leaves in its temporary folder, such as R's, goes when it does.
        self._scratch = tempfile.TemporaryDirectory(prefix="workbench-", ignore_cleanup_errors=True)
        self._process = subprocess.Popen(
            _command("serve", self._function),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=self._environment | dict.fromkeys(["TMPDIR", "TEMP", "TMP"], self._scratch.name),
            start_new_session=True,
        )
        _tell_guard(self._process.pid, self._scratch.name)
        assert self._process.stderr
        self._output = Tail(self._process.stderr)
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
        self.close()
        last_words = self._output.last_words()
        ending = f"was killed by signal {-code}" if code < 0 else f"ended with status {code}"
        return Failure(f"its process {ending}" + (f" ({last_words})" if last_words else ""))


def _command(function: str, argument: str) -> list[str]:
    return [sys.executable, "-P", "-c", _BOOT.format(function), str(Path(__file__).parents[1]), argument]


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
    module, attribute = name.split(":")
    function, reply = getattr(import_module(module), attribute), None
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        try:
            arguments = pickle.load(requests)
        except EOFError:
            return
        reply = attempt(function, *arguments)


def attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    """The function's result, or a Failure if it raises an error."""
    try:
        return function(*arguments)
    except WorkbenchError as error:
        return Failure(str(error)[: limits.ERROR_CHARACTERS])
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}"[: limits.ERROR_CHARACTERS])


def end_tree(pid: int) -> None:
    """End a worker and its descendants. Where there are process groups, that includes those it has orphaned."""
    import psutil

    tree = []
    with contextlib.suppress(psutil.Error):
        worker = psutil.Process(pid)
        tree = [worker, *worker.children(recursive=True)]
    if hasattr(os, "killpg"):
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
    for process in tree:
        with contextlib.suppress(psutil.Error):
            process.kill()


_guard_lock = threading.Lock()


@cache
def _guard_of(parent: int) -> subprocess.Popen[bytes]:
    """Its own session, or on Windows its own group, keeps it out of reach of what ends the parent."""
    return subprocess.Popen(
        _command("guard", str(parent)),
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        cwd=Path(sys.executable).anchor,  # so that it holds no folder of the user's
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def _tell_guard(pid: int, scratch: str) -> None:
    """A worker with its temporary folder, or without one when it has ended."""
    with _guard_lock, contextlib.suppress(OSError):
        stream = _guard_of(os.getpid()).stdin
        assert stream
        pickle.dump((pid, scratch), stream)
        stream.flush()


def guard(parent: str) -> None:
    """Ends the workers of a parent that has died. No thread of theirs could, while a call into C holds the GIL."""
    import psutil

    workers: dict[int, str] = {}
    messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_relay, args=(os.fdopen(os.dup(0), "rb"), messages), daemon=True).start()
    owner = None
    while True:
        try:
            message = messages.get(timeout=_GUARD_POLL_SECONDS)
        except queue.Empty:  # a fork of the parent may be holding the pipe open
            with contextlib.suppress(psutil.NoSuchProcess):
                owner = owner or psutil.Process(int(parent))
                if owner.is_running() and owner.status() != psutil.STATUS_ZOMBIE:
                    continue
            break
        if message is EOFError:
            break
        pid, scratch = message
        if scratch:
            workers[pid] = scratch
        else:
            workers.pop(pid, None)
    for pid, scratch in workers.items():
        end_tree(pid)
        shutil.rmtree(scratch, ignore_errors=True)
