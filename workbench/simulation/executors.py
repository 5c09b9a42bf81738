"""Where tasks run: in local processes or on a Dask cluster. Both call the same function in the same kind of worker."""

import os
import queue
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from typing import Any

from workbench.simulation.cluster import Cluster
from workbench.simulation.dealing import Dealer
from workbench.simulation.progress import phase
from workbench.workers import ONE_THREAD, SPELL_SECONDS, Failure, Worker

Task = tuple[Any, ...]
Done = Generator[tuple[int, Any], None, None]  # each task's index with its result or Failure, in any order
Turns = Generator[tuple[list[int], Any], None, None]  # the indices of some items with their one reply or Failure
Submit = Callable[[list[int], Task], None]  # starts a task, which is known by the indices of its items


class Executor:
    """Runs tasks in workers, none of which is started until there is a task."""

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

    def run_in_turns(
        self, function: str, shared: Task, items: Sequence[Any], description: str, timeout: float | None = None
    ) -> Turns:
        """Call `function(*shared, some_items)` until all are done. It does as many of the first as its reply is long.

        `timeout` is for one item.
        """
        if self.scheduler:
            with closing(self.run(function, [(*shared, [item]) for item in items], description, timeout)) as done:
                yield from (([index], reply) for index, reply in done)
        elif items:
            turns = self._locally_in_turns(function, shared, items, timeout)
            with phase(description, len(items)) as progress, closing(turns):
                for indices, reply in turns:
                    progress.done += len(indices)
                    yield indices, reply

    def renew(self) -> None:
        """Give later tasks new processes, so that one model's modules and files are not taken for another's."""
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
        with self._local_calls(function, timeout) as (submit, replies):
            for index, task in enumerate(tasks):
                submit([index], task)
            for (index,), reply in replies:
                yield index, reply

    def _locally_in_turns(self, function: str, shared: Task, items: Sequence[Any], timeout: float | None) -> Turns:
        dealer = Dealer(len(items), self.size)
        with self._local_calls(function, timeout) as (submit, replies):
            idle = self.size

            def deal() -> None:
                nonlocal idle
                while idle and (dealt := dealer.deal()):
                    submit(dealt, (*shared, [items[index] for index in dealt]))
                    idle -= 1

            deal()
            for dealt, reply in replies:
                idle += 1
                if isinstance(reply, Failure) and len(dealt) > 1:
                    dealer.lost(dealt)
                    deal()
                    continue
                done = 1 if isinstance(reply, Failure) else len(reply)
                dealer.finished(dealt, done)
                deal()  # first, so that no worker waits for the caller
                yield dealt[:done], reply

    @contextmanager
    def _local_calls(self, function: str, timeout: float | None) -> Iterator[tuple[Submit, Turns]]:
        """Give a way to hand a task to the next idle worker, and the replies, which end when no task is under way."""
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

        under_way: dict[Future[Any], list[int]] = {}
        finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()

        def submit(indices: list[int], task: Task) -> None:
            under_way[future := threads.submit(call, task)] = indices
            future.add_done_callback(finished.put)

        def replies() -> Turns:
            while under_way:
                future = _interruptible_get(finished)
                yield under_way.pop(future), future.result()

        with ThreadPoolExecutor(self.size) as threads:
            try:
                yield submit, replies()
            except BaseException:  # Ctrl-C, or the caller has seen enough
                threads.shutdown(wait=False, cancel_futures=True)
                for worker in self._pools.pop(function, ()):
                    worker.kill()
                raise


def _interruptible_get(finished: queue.SimpleQueue[Future[Any]]) -> Future[Any]:
    """Wait in short spells, so that Ctrl-C is heard."""
    while True:
        with suppress(queue.Empty):
            return finished.get(timeout=SPELL_SECONDS)
