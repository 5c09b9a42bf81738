"""Where tasks run: in local processes or on a Dask cluster. Both call the same function in the same kind of worker."""

import os
import queue
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from workbench.errors import WorkbenchError
from workbench.workers import ONE_THREAD, Worker

Task = tuple[Any, ...]
Done = Iterator[tuple[int, Any]]  # each task's index with its result or Failure, in any order


class Executor:
    """Nothing is started until there is a task."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self.size = workers or cores
        self.scheduler = scheduler
        self._client: Any = None
        self._pools: dict[str, list[Worker]] = {}

    def run(self, function: str, tasks: Sequence[Task], description: str, timeout: float | None = None) -> Done:
        if not tasks:
            return iter(())
        done = (self._on_cluster if self.scheduler else self._locally)(function, tasks, timeout)
        return with_progress(done, description, len(tasks))

    def close(self) -> None:
        for workers in self._pools.values():
            for worker in workers:
                worker.close()
        self._pools = {}
        if self._client is not None:
            self._client.close()
            self._client = None

    def _locally(self, function: str, tasks: Sequence[Task], timeout: float | None) -> Done:
        workers = self._pools.setdefault(function, [Worker(function, ONE_THREAD) for _ in range(self.size)])
        idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        for worker in workers:
            idle.put(worker)

        def call(task: Task) -> Any:
            worker = idle.get()
            try:
                return worker.call(task, timeout)
            finally:
                idle.put(worker)

        with ThreadPoolExecutor(self.size) as threads:
            futures = {threads.submit(call, task): index for index, task in enumerate(tasks)}
            try:
                for future in as_completed(futures):
                    yield futures[future], future.result()
            except BaseException:  # Ctrl-C, or the caller has seen enough
                threads.shutdown(wait=False, cancel_futures=True)
                for worker in self._pools.pop(function, ()):
                    worker.kill()
                raise

    def _on_cluster(self, function: str, tasks: Sequence[Task], timeout: float | None) -> Done:
        try:
            import distributed
        except ImportError:
            raise WorkbenchError(
                "--scheduler needs the `dask` extra. In the workbench's folder, run: pip install '.[dask]'"
            ) from None
        try:
            self._client = self._client or distributed.Client(self.scheduler, timeout=15, set_as_default=False)
            self._client.wait_for_workers(1, timeout=120)
        except (OSError, ValueError) as error:
            message = f"No Dask scheduler with workers answers at {self.scheduler} ({error}). Check the address."
            raise WorkbenchError(message) from None
        calls = [_Call(self._client.id, function, task, timeout) for task in tasks]
        futures = {self._client.submit(_call_in_worker, call, pure=False): index for index, call in enumerate(calls)}
        try:
            for future in distributed.as_completed(futures, loop=self._client.loop):
                try:
                    result = future.result()
                except Exception as error:
                    raise WorkbenchError(
                        f"The Dask cluster failed ({type(error).__name__}: {error}). Check that its workers have this "
                        "workbench installed, then run again: finished replications are kept."
                    ) from error
                yield futures[future], result
        finally:
            if unfinished := [future for future in futures if not future.done()]:
                self._client.cancel(unfinished)


class _Call:
    """A plain class, because Dask looks inside tuples and dataclasses for tasks of its own."""

    def __init__(self, owner: str, function: str, task: Task, timeout: float | None) -> None:
        self.owner, self.function, self.task, self.timeout = owner, function, task, timeout


_cluster_workers: dict[tuple[int, str], tuple[str, Worker]] = {}


def _call_in_worker(call: _Call) -> Any:
    """Runs on a Dask worker. A worker process serves one run only, so that an edited model is loaded afresh."""
    key = (threading.get_ident(), call.function)
    owner, worker = _cluster_workers.get(key, (None, None))
    if worker is None or owner != call.owner:
        if worker:
            worker.close()
        worker = Worker(call.function, ONE_THREAD)
        _cluster_workers[key] = call.owner, worker
    return worker.call(call.task, call.timeout)


def with_progress(done: Done, description: str, total: int) -> Done:
    if not sys.stderr.isatty():
        return done
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import track

    return iter(track(done, escape(description), total, console=Console(stderr=True), transient=True))
