"""Replications of a user's model: kept ones if the model still gives them, and otherwise fresh ones."""

import logging
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any

import polars as pl

from workbench.errors import counted
from workbench.simulation.executors import Executor
from workbench.simulation.inputs import Inputs
from workbench.simulation.store import Kept, Store, new_batch
from workbench.spec.keys import Source
from workbench.workers import Failure

Replication = tuple[Mapping[str, Any], int]  # parameters and seed
Output = pl.DataFrame | Failure
_REPLICATE = "workbench.simulation.user_code:watched_replicate"
_WORK_PER_CHECK = 10  # so a model with thousands of files spends at most a tenth of the time on checking them
_FEWEST_FOR_OWN_REPEAT = 10  # replications of a scenario; likewise a tenth
_log = logging.getLogger(__name__)


class Replicator:
    """`source` is as workers are sent it."""

    def __init__(self, source: Source, inputs: Inputs, executor: Executor, store: Store | None) -> None:
        self._source, self._inputs, self._executor, self._store = source, inputs, executor, store
        self._trusted: dict[bytes, bool] = {}
        self._repeated: set[str] = set()  # the parameters with which a replication was run again
        self._batch: bytes | None = None
        self._reused = self._asked = 0

    def reused(self, wanted: Sequence[Replication]) -> dict[int, Output]:
        """Those that were kept, by their place in `wanted`."""
        found = self._kept(wanted)
        self._asked += len(found)
        self._reused += len(found)
        return found

    def fresh(self, wanted: Sequence[Replication]) -> dict[int, Output]:
        """Run and keep each, and give them by their place in `wanted`."""
        found = {}
        self._asked += len(wanted)
        for place, output in self._run(wanted, "Simulating"):
            found[place] = output
            if self._store and not isinstance(output, Failure):
                self._batch = self._batch or new_batch()
                self._store.put(*wanted[place], Kept(output, self._batch))
        return found

    def tell_of_reuse(self) -> None:
        if self._reused:
            _log.info(f'Reused {self._reused:,} of {counted(self._asked, "replication")} of "{self._inputs.name}".')

    def _kept(self, wanted: Sequence[Replication]) -> dict[int, Output]:
        found: dict[int, Output] = {}
        counts = Counter(repr(parameters) for parameters, _ in wanted)
        for place, replication in enumerate(wanted):
            if not self._store or (kept := self._store.get(*replication)) is None:
                continue
            # A file that watching misses may be one that only this scenario reads.
            scenario = repr(replication[0])
            is_due = counts[scenario] >= _FEWEST_FOR_OWN_REPEAT and scenario not in self._repeated
            if self._trusted.get(kept.batch) is False:
                continue
            if (is_due or kept.batch not in self._trusted) and self._is_outdated(replication, kept):
                self._store.discard(
                    f'The kept replications of "{self._inputs.name}" are discarded: seed {replication[1]} now gives '
                    "another result. Something that the model uses has changed, or the seed does not fix its result."
                )
                return {}
            if self._trusted[kept.batch]:
                found[place] = kept.frame
        return found

    def _is_outdated(self, replication: Replication, kept: Kept) -> bool:
        """The net for all that watching misses, such as installed packages, databases and the environment."""
        self._repeated.add(repr(replication[0]))
        ((_, fresh),) = self._run([replication], "Repeating a kept replication of")
        if isinstance(fresh, Failure):  # the cause may pass, so they are left on disk
            _log.warning(
                f'The kept replications of "{self._inputs.name}" are not used: seed {replication[1]} now fails '
                f"({fresh.message})."
            )
            self._trusted[kept.batch] = False
            return False
        self._trusted[kept.batch] = same = fresh.schema == kept.frame.schema and fresh.equals(kept.frame)
        if same:
            self._batch = self._batch or kept.batch
        return not same

    def _run(self, wanted: Sequence[Replication], doing: str) -> Iterator[tuple[int, Output]]:
        """An output is passed on only once the model's files are seen to have outlasted it unchanged."""
        inputs, source = self._inputs, self._source
        declared = tuple(inputs.declared)
        tasks = [(source, inputs.folder, declared, parameters, seed) for parameters, seed in wanted]
        waiting: list[tuple[int, Output]] = []
        next_check = 0.0
        with closing(self._executor.run(_REPLICATE, tasks, f"{doing} {inputs.name}", source.timeout)) as replies:
            for count, (position, reply) in enumerate(replies, 1):
                if not isinstance(reply, Failure):
                    inputs.learn(reply)
                waiting.append((position, reply if isinstance(reply, Failure) else reply.result))
                if time.monotonic() >= next_check or count == len(tasks):
                    started = time.thread_time()
                    inputs.check()
                    next_check = time.monotonic() + _WORK_PER_CHECK * (time.thread_time() - started)
                    yield from waiting
                    waiting.clear()
