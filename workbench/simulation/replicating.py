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
_REPLICATE = "workbench.simulation.user_code:replicate_some"
_WORK_PER_CHECK = 10  # so a model with thousands of files spends at most a tenth of the time on checking them
_FEWEST_FOR_OWN_REPEAT = 10  # replications of a scenario; likewise a tenth
_log = logging.getLogger(__name__)


class Replicator:
    """Supplies the replications of one model, whose `source` is as workers are sent it."""

    def __init__(self, source: Source, inputs: Inputs, executor: Executor, store: Store | None) -> None:
        self._source, self._inputs, self._executor, self._store = source, inputs, executor, store
        self._trusted: dict[bytes, bool] = {}
        self._repeated: set[str] = set()  # the parameters with which a replication was run again
        self._batch: bytes | None = None
        self._reused = self._asked = 0

    def reused(self, wanted: Sequence[Replication]) -> dict[int, Output]:
        """Give those that were kept, by their place in `wanted`."""
        found = self._kept(wanted)
        self._asked += len(found)
        self._reused += len(found)
        return found

    def fresh(self, wanted: Sequence[Replication]) -> dict[int, Output]:
        """Run and keep each, and give them by their place in `wanted`."""
        found: dict[int, Output] = {}
        self._asked += len(wanted)
        for outputs in self._run(wanted, "Simulating"):
            found |= outputs
            finished = [(*wanted[place], out) for place, out in outputs.items() if not isinstance(out, Failure)]
            if self._store and finished:
                self._batch = self._batch or new_batch()
                self._store.put(finished, self._batch)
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
        """Repeat a kept replication, to catch what watching misses, such as packages, databases and the environment."""
        self._repeated.add(repr(replication[0]))
        (outputs,) = self._run([replication], "Repeating a kept replication of")
        fresh = outputs[0]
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

    def _run(self, wanted: Sequence[Replication], doing: str) -> Iterator[dict[int, Output]]:
        """Yield outputs by their place, each only once the model's files are seen to have outlasted it."""
        inputs, source = self._inputs, self._source
        shared = (source, inputs.folder, tuple(inputs.declared))
        turns = self._executor.run_in_turns(_REPLICATE, shared, wanted, f"{doing} {inputs.name}", source.timeout)
        waiting: dict[int, Output] = {}
        left, next_check = len(wanted), 0.0
        with closing(turns):
            for places, reply in turns:
                if not isinstance(reply, Failure) and reply.stacks:
                    inputs.learn(reply.files)
                waiting.update(zip(places, [reply] if isinstance(reply, Failure) else reply.outputs(), strict=True))
                left -= len(places)
                if time.monotonic() >= next_check or not left:
                    started = time.thread_time()
                    inputs.check()
                    next_check = time.monotonic() + _WORK_PER_CHECK * (time.thread_time() - started)
                    yield waiting
                    waiting = {}
