"""Where tasks run: in local processes or on a Dask cluster. Both call the same function in the same kind of worker."""

import os
import queue
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from typing import Any

from workbench.simulation.cluster import Cluster
from workbench.simulation.progress import phase
from workbench.workers import ONE_THREAD, Worker

Task = tuple[Any, ...]
Done = Generator[tuple[int, Any], None, None]  # each task's index with its result or Failure, in any order


class Executor:
    """Nothing is started until there is a task."""

    def __init__(self, workers: int | None = None, scheduler: str | None = None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        self.size = workers or cores
        self.scheduler = scheduler
        self._cluster: Cluster | None = None
        self._pools: dict[str, list[Worker]] = {}

    def run(self, function: str, tasks: Sequence[Task], description: str, timeout: float | None = None) -> Done:
        if not tasks:
            return
        with phase(description, len(tasks)) as progress:
            if self.scheduler:
                self._cluster = self._cluster or Cluster(self.scheduler)
            with closing((self._cluster.run if self._cluster else self._locally)(function, tasks, timeout)) as done:
                for item in done:
                    progress.done += 1
                    yield item

    def renew(self) -> None:
        """Later tasks get new processes, so that one model's modules and files are not taken for another's."""
        for workers in self._pools.values():
            for worker in workers:
                worker.close()
        self._pools = {}
        if self._cluster:
            self._cluster.renew()

    def close(self) -> None:
        self.renew()
        if self._cluster:
            self._cluster.close()
            self._cluster = None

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
