"""Tables from models. A replication's seed depends on its number alone, never on who ran it or when."""

import hashlib
import json
import math
import os
import re
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl

from workbench.errors import AnalysisError, DataError, SpecError, counted, listing
from workbench.readers.table import Table, joined
from workbench.results.estimate import Horizon
from workbench.results.findings import warning
from workbench.results.study import titled
from workbench.simulation import models
from workbench.simulation.executors import Executor
from workbench.simulation.inputs import Inputs
from workbench.simulation.model_files import model_files
from workbench.simulation.replicating import Output, Replication, Replicator
from workbench.simulation.store import Store
from workbench.spec.document import Document, Given
from workbench.spec.keys import Source
from workbench.spec.models import MODELS
from workbench.spec.problems import validated
from workbench.spec.seeds import own_seeds
from workbench.spec.sources import scenarios_of_model
from workbench.workers import Failure

if TYPE_CHECKING:
    from workbench.simulation.draws import Draws

Supply = Callable[[Sequence[Replication]], Mapping[int, Output]]
FIRST_FEW = 5  # replications that show whether a scenario can work at all
_MOST_NAMED = 3
_LONGEST_CAUSE = 400  # characters
_LARGEST_WHOLE = 2**53
_PARTICULARS = re.compile(r"(?<!line )(?<!status )(?<!signal )-?\b\d[\d.e+-]*")  # that vary within one cause


@dataclass(frozen=True)
class Effort:
    replications: int
    length: int | None

    def at_most(self, replications: int | None) -> "Effort":
        return Effort(min(self.replications, replications or self.replications), self.length)


def stable_key(*parts: Any) -> int:
    return int.from_bytes(hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).digest()[:4])


def for_workers(source: Source) -> Source:
    """Pack a function from a notebook whole, with where its modules are, since a worker cannot import it."""
    if not isinstance(source.python, Given):
        return source
    import cloudpickle

    try:
        packed = cloudpickle.dumps(source.python.content)
    except Exception as error:  # pickling runs the objects' own code
        raise SpecError(
            f"The model function cannot be sent to a worker process ({error}). Let it open files and connections "
            "itself, or put it in a file and name that."
        ) from None
    return source.model_copy(update={"python": Given((packed, tuple(map(os.path.abspath, sys.path))))})


def replication_seeds(seed: int, key: tuple[int, ...], count: int) -> list[int]:
    """Give distinct seeds from 1 to 2³¹ - 1, which any language accepts. More replications extend the same list."""
    words = np.random.SeedSequence(seed, spawn_key=key).generate_state(2 * count + 8) % (2**31 - 1) + 1
    return list(dict.fromkeys(words.tolist()))[:count]


def built_in_table(
    source: Source, name: str, parameters: Mapping[str, Any], seed: int, key: tuple[int, ...], effort: Effort
) -> Table:
    assert source.model
    problems = Document(f'The model of source "{name}"')  # a level under `vary`, or a draw, may be impossible
    model = validated(MODELS[source.model["name"]], parameters, problems, ())
    if model is None:
        raise DataError(problems.problems[0][1])
    origin, parts = f'the model of source "{name}"', list(range(effort.replications))
    if model.terminating:
        columns = models.draw(model, seed, key, effort.replications)
    else:
        runs = [models.draw(model, seed, (*key, index), effort.length or 1) for index in parts]
        columns = (
            runs[0] if len(runs) == 1 else {column: np.concatenate([run[column] for run in runs]) for column in runs[0]}
        )
        parts = [index * (effort.length or 1) for index in parts]
    first = next(iter(columns))
    time = "arrival" if "arrival" in columns else None
    horizon: Horizon | None = None if model.terminating else "steady_state"
    return Table(
        pl.DataFrame(columns),
        origin,
        "model",
        time=time,
        horizon=horizon,
        aliases={"value": first, "x": first},
        parts=parts,
    )


def _kind_of(failure: Failure) -> str:
    """Give its message without the numbers that vary from one replication to the next."""
    return _PARTICULARS.sub("", failure.message[:_LONGEST_CAUSE])


def _causes_of_failure(seeds: Sequence[int], outputs: Sequence[Output]) -> list[str]:
    """Describe each cause in its first wording, with the replications that it stopped. The commonest comes first."""
    causes: dict[str, tuple[str, list[str]]] = {}
    for number, (seed, output) in enumerate(zip(seeds, outputs, strict=True), 1):
        if isinstance(output, Failure):
            _, stopped = causes.setdefault(_kind_of(output), (output.message[:_LONGEST_CAUSE], []))
            stopped.append(f"replication {number} (seed {seed})")
    commonest = sorted(causes.values(), key=lambda cause: -len(cause[1]))
    return [f"{listing(stopped, most=_MOST_NAMED)}: {wording}" for wording, stopped in commonest]


def user_table(name: str, seeds: Sequence[int], outputs: Sequence[Output]) -> Table:
    """Join the replications that finished, with a warning that groups the others by their cause."""
    causes = _causes_of_failure(seeds, outputs)
    finished = {number: output for number, output in enumerate(outputs, 1) if not isinstance(output, Failure)}
    if not finished:
        raise AnalysisError(f'The model of source "{name}" gave no result. First failure, {causes[0]}')
    tables = [
        Table(frame, f'source "{name}", replication {number} (seed {seeds[number - 1]})', "model")
        for number, frame in finished.items()
    ]
    table = joined(tables, f'the model of source "{name}"')
    of_rows = np.repeat(np.array(list(finished), np.int32), [frame.height for frame in finished.values()])
    table = replace(table, frame=table.frame.with_columns(_replication=of_rows), replication="_replication")
    if not causes:
        return table
    message = (
        f"{counted(len(seeds) - len(tables), 'replication')} of {len(seeds):,} failed. Leaving those out biases the "
        f"estimate if failing depends on the outcome. Mend the model and run again. {'; '.join(causes[:_MOST_NAMED])}"
    )
    message += f"; and {counted(len(causes) - _MOST_NAMED, 'other cause')}." if len(causes) > _MOST_NAMED else ""
    return replace(table, findings=[warning("failed_replications", message)])


def with_parameters(table: Table, parameters: Mapping[str, Any]) -> Table:
    """Add each single number, text or truth value as a column, unless the model gives one of that name."""
    single = {name: value for name, value in parameters.items() if isinstance(value, int | float | str)}
    columns = [
        pl.lit(float(value) if isinstance(value, int) and abs(value) > _LARGEST_WHOLE else value).alias(name)
        for name, value in single.items()
        if not table.find(name)
    ]
    return replace(table, frame=table.frame.with_columns(columns))


class Simulator:
    """The scenarios of one source that is a model."""

    def __init__(
        self,
        name: str,
        source: Source,
        folder: Path,
        seed: int,
        executor: Executor,
        cache: Path | bool,
        draws: "Draws | None" = None,
    ) -> None:
        """`cache` is whether to keep replications, or where."""
        self.name, self.source, self.seed, self._draws = name, source, seed, draws
        self.points = scenarios_of_model(source)
        self.files = model_files(source, folder) if source.runs_code else []
        inputs = Inputs(name, source, folder, self.files, bool(executor.scheduler))
        store = None
        if cache and (source.model_file or source.command):
            store = Store(source, inputs, cache if isinstance(cache, Path) else None)
        if source.runs_code:
            executor.renew()
        self.replicator = Replicator(for_workers(source), inputs, executor, store)
        self._outputs: dict[tuple[int, int | None, int], Output] = {}  # by scenario, length and seed
        self._given_up: dict[int, str] = {}  # scenarios, with why
        self._workers = executor.size

    def with_change(self, index: int, name: str, level: Any) -> int:
        """Add a point that is this scenario with one parameter changed, and give its index. It has the same seeds."""
        scenario, parameters = self.points[index]
        self.points.append((scenario, parameters | {name: level}))
        return len(self.points) - 1

    def _key(self, index: int) -> tuple[int, ...]:
        return (stable_key(self.name),) if self.source.shares_seeds else (stable_key(self.name, self.points[index][0]),)

    def _parameters(self, index: int, length: int | None) -> dict[str, Any]:
        return self.points[index][1] | ({} if length is None else {"length": length})

    def _inputs(self, replication: int) -> dict[str, Any]:
        return self._draws.inputs_of(replication) if self._draws else {}

    def _seeds(self, index: int, count: int) -> list[int]:
        if self.source.seeds:
            return own_seeds(self.source.seeds, count)
        return replication_seeds(self.seed, self._key(index), count)

    def simulate(self, efforts: Mapping[int, Effort], most: int | None = None) -> None:
        """Run what these scenarios still lack of a user's model, or of its first `most` replications.

        Built-in models are drawn when they are read.
        """
        if not self.source.runs_code:
            return
        self._obtain(efforts, self.replicator.reused)
        self._try_out(efforts)
        self._obtain(efforts, self.replicator.fresh, most)

    def _obtain(self, efforts: Mapping[int, Effort], supply: Supply, most: int | None = None) -> None:
        wanted = {
            (index, effort.length, seed): (self._parameters(index, effort.length) | self._inputs(number), seed)
            for index, effort in efforts.items()
            if index not in self._given_up
            for number, seed in enumerate(self._seeds(index, effort.at_most(most).replications))
            if (index, effort.length, seed) not in self._outputs
        }
        keys = list(wanted)
        self._outputs |= {keys[place]: output for place, output in supply(list(wanted.values())).items()}

    def _try_out(self, efforts: Mapping[int, Effort]) -> None:
        """Give up the scenarios whose first few replications all fail. Later ones, which may be there, have no say."""
        untried = {index: effort for index, effort in efforts.items() if index not in self._given_up}
        enough_for_all_workers = math.ceil(self._workers / len(efforts))
        self._obtain(untried, self.replicator.fresh, enough_for_all_workers)
        failing = {
            index: effort
            for index, effort in untried.items()
            if effort.replications > FIRST_FEW and self._causes(index, effort.at_most(1))
        }
        if len(failing) == len(self.points) > FIRST_FEW and self._fails_everywhere(failing):
            for index, effort in failing.items():
                self._give_up(index, effort, "It failed in the same way in every scenario")
            return
        self._obtain(failing, self.replicator.fresh, FIRST_FEW)
        for index, effort in failing.items():
            if self._causes(index, effort.at_most(FIRST_FEW)):
                self._give_up(index, effort, f"Its first {FIRST_FEW} replications all failed")

    def _give_up(self, index: int, effort: Effort, why: str) -> None:
        (seed,) = self._seeds(index, 1)
        failure = self._outputs[index, effort.length, seed]
        assert isinstance(failure, Failure)
        self._given_up[index] = (
            f"{why}, so no more were run. First failure, replication 1 (seed {seed}): {failure.message}"
        )

    def _fails_everywhere(self, failing: Mapping[int, Effort]) -> bool:
        """Whether one cause stops each scenario's first replication, and the first few of the two outermost."""
        outermost = {index: failing[index] for index in (min(failing), max(failing))}
        self._obtain(outermost, self.replicator.fresh, FIRST_FEW)
        causes = {
            self._causes(index, effort.at_most(FIRST_FEW if index in outermost else 1))
            for index, effort in failing.items()
        }
        return len(causes) == 1 and len(causes.pop()) == 1

    def _causes(self, index: int, effort: Effort) -> frozenset[str]:
        """Say why these replications failed. Empty unless all of them did."""
        outputs = [self._outputs[index, effort.length, seed] for seed in self._seeds(index, effort.replications)]
        failures = [output for output in outputs if isinstance(output, Failure)]
        return frozenset(map(_kind_of, failures) if len(failures) == len(outputs) else ())

    def first_tables(self, effort: Effort, count: int) -> list[Table]:
        """Give the first `count` replications of each scenario in which any of them works."""
        self.simulate(dict.fromkeys(range(len(self.points)), effort), count)
        tables = []
        for index in range(len(self.points)):
            with suppress(AnalysisError, DataError):  # the analysis reports it
                tables.append(self.table(index, effort.at_most(count)))
        return tables

    def table(self, index: int, effort: Effort) -> Table:
        scenario, parameters = self.points[index]
        if not self.source.runs_code:
            return with_parameters(self._built_in(index, effort), scenario | parameters)
        name = titled(self.name, scenario)
        if index in self._given_up:
            raise DataError(f'The model of source "{name}" gave no result. {self._given_up[index]}')
        seeds = self._seeds(index, effort.replications)
        outputs = [self._outputs[index, effort.length, seed] for seed in seeds]
        table = self._with_draws(name, seeds, outputs) if self._draws else user_table(name, seeds, outputs)
        return with_parameters(table, scenario | self._parameters(index, effort.length))

    def _with_draws(self, name: str, seeds: Sequence[int], outputs: Sequence[Output]) -> Table:
        assert self._draws
        failed = [number for number, output in enumerate(outputs) if isinstance(output, Failure)]
        labelled = [
            output if isinstance(output, Failure) else self._draws.labelled(output, number)
            for number, output in enumerate(outputs)
        ]
        return self._draws.with_findings(user_table(name, seeds, labelled), failed, len(outputs))

    def _built_in(self, index: int, effort: Effort) -> Table:
        """Draw a built-in model. With uncertain inputs each run is made alone, and fails if its draw is impossible."""
        source, key, (scenario, parameters) = self.source, self._key(index), self.points[index]
        if not self._draws:
            return built_in_table(source, self.name, parameters, self.seed, key, effort)
        seeds, outputs, sound = self._seeds(index, effort.replications), list[Output](), None
        for number, seed in enumerate(seeds):
            try:
                sound = built_in_table(
                    source, self.name, parameters | self._inputs(number), seed, key, effort.at_most(1)
                )
                outputs.append(sound.frame)
            except DataError as error:
                outputs.append(Failure(str(error)))
        table = self._with_draws(titled(self.name, scenario), seeds, outputs)
        assert sound
        return replace(table, time=sound.time, horizon=sound.horizon, aliases=sound.aliases)
