"""Tasks on a Dask cluster, whose workers must have the same workbench and must not all be gone."""

import hashlib
import logging
import queue
import threading
import time
import uuid
from collections.abc import Callable, Generator, Sequence
from pathlib import Path
from typing import Any

from workbench import limits
from workbench.errors import WorkbenchError
from workbench.workers import ONE_THREAD, Worker

_CONNECT_SECONDS = 15
_POLL_SECONDS = 1.0
_log = logging.getLogger(__name__)


def code_digest() -> str:
    """Of this package, since the version stays the same between releases. Line ends do not count."""
    package, found = Path(__file__).parents[1], hashlib.sha256()
    for name in sorted(path.relative_to(package).as_posix() for path in package.rglob("*")):
        if name.endswith((".py", ".R")):
            found.update((package / name).read_bytes().replace(b"\r\n", b"\n"))
    return found.hexdigest()


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise WorkbenchError(
                "--scheduler needs the `dask` extra. In the workbench's folder, run: pip install '.[dask]'"
            ) from None
        try:
            self._client: Any = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            message = f"No Dask scheduler with workers answers at {address} ({error}). Check the address."
            raise WorkbenchError(message) from None
        self._address, self._code = address, code_digest()
        self.renew()

    def renew(self) -> None:
        self._owner = uuid.uuid4().hex

    def close(self) -> None:
        self._client.close()

    def run(
        self, function: str, tasks: Sequence[tuple[Any, ...]], timeout: float | None
    ) -> Generator[tuple[int, Any], None, None]:
        client = self._client
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        futures = {}
        try:
            for index, task in enumerate(tasks):
                future = client.submit(
                    _checked_call, _Call(self._owner, self._code, function, task, timeout), pure=False
                )
                futures[future] = index
                future.add_done_callback(finished.put)
            for _ in tasks:
                future = self._patiently(lambda seconds: finished.get(timeout=min(seconds, _POLL_SECONDS)))
                # A result that was lost with its worker is waited for again.
                yield futures[future], self._patiently(future.result)
        except WorkbenchError:
            raise
        except Exception as error:
            raise WorkbenchError(
                f"The Dask cluster failed ({type(error).__name__}: {error}). Check that its workers have this "
                "workbench installed, then run again: finished replications are kept."
            ) from error
        finally:
            if (unfinished := [future for future in futures if not future.done()]) and client.status == "running":
                client.cancel(unfinished)

    def _patiently(self, wait: Callable[[float], Any]) -> Any:
        """For as long as there are workers. The waits grow, since a large result takes time to arrive."""
        seconds = _POLL_SECONDS
        while True:
            try:
                return wait(seconds)
            except (queue.Empty, TimeoutError):
                self._await_a_worker()
                seconds += _POLL_SECONDS

    def _await_a_worker(self) -> None:
        if self._client.nthreads():
            return
        patience = limits.SECONDS_WITHOUT_WORKERS
        _log.warning(f"The Dask cluster at {self._address} has no workers. Waiting up to {patience} seconds for one.")
        deadline = time.monotonic() + patience
        while not self._client.nthreads():
            if time.monotonic() > deadline:
                raise WorkbenchError(
                    f"The Dask cluster at {self._address} has had no workers for {patience} seconds. Start some, and "
                    "run again: finished replications are kept."
                )
            time.sleep(_POLL_SECONDS)


class _Call:
    """A plain class, because Dask looks inside tuples and dataclasses for tasks of its own."""

    def __init__(self, owner: str, code: str, function: str, task: tuple[Any, ...], timeout: float | None) -> None:
        self.owner, self.code, self.function, self.task, self.timeout = owner, code, function, task, timeout


_workers: dict[tuple[int, str], tuple[str, Worker]] = {}


def _checked_call(call: _Call) -> Any:
    """Runs on a Dask worker. A worker process serves one run only, so that an edited model is loaded afresh."""
    key = (threading.get_ident(), call.function)
    owner, worker = _workers.get(key, (None, None))
    if worker is None or owner != call.owner:
        if worker:
            worker.close()
        if code_digest() != call.code:
            raise WorkbenchError(
                "A Dask worker has another version of the workbench, which could give other numbers. Install this "
                "one on every worker, and run again."
            )
        worker = Worker(call.function, ONE_THREAD)
        _workers[key] = call.owner, worker
    return worker.call(call.task, call.timeout)
