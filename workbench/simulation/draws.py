"""The draws of a model's uncertain inputs. Each is one set of values that the real system might have."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from scipy.stats import qmc, rankdata

from workbench.errors import DataError, SpecError, counted, listing
from workbench.numerics.arrays import Floats
from workbench.readers.table import Table
from workbench.results.findings import Finding, warning
from workbench.shaping.request import Request
from workbench.simulation.distributions import distribution_of
from workbench.simulation.resampling import Observed, requests_of
from workbench.simulation.simulator import FIRST_FEW, stable_key
from workbench.spec.keys import Source
from workbench.spec.model_inputs import FEWEST_DRAWS
from workbench.spec.uncertain import DRAW, Resampled, Stated

Read = Callable[[str, Sequence[Request]], Table]  # a source's table, with what these requests need
LARGEST_HYPERCUBE = 100  # draws; more come from further ones, so that a larger study extends a smaller one
_MOST_NAMED = 3
_PASSES = 5  # of reordering, each of which leaves less correlation


def _decorrelated(levels: Floats, earlier: Sequence[Floats]) -> Floats:
    """Reorder a column of a hypercube by what earlier ones do not predict of it (Owen 1994, ranked Gram-Schmidt)."""
    if not earlier:
        return levels
    room = max(len(levels) // 2, 1)  # so few draws cannot be uncorrelated with more columns than this
    design, in_order = np.column_stack([np.ones(len(levels)), *earlier[-room:]]), np.sort(levels)
    for _ in range(_PASSES):
        residuals = levels - design @ np.linalg.lstsq(design, levels, rcond=None)[0]
        levels = in_order[rankdata(residuals, method="ordinal").astype(np.int64) - 1]
    return levels


def _as_numbers(inputs: Mapping[str, Any]) -> dict[str, float]:
    """Give one number for each input. The mean stands for one that is a list."""
    return {key: float(np.mean(value)) if isinstance(value, list) else value for key, value in inputs.items()}


class Draws:
    """The draws of one source. Each depends on the seed and its number alone, so all scenarios get the same ones."""

    def __init__(self, name: str, sources: Mapping[str, Source], seed: int, read: Read) -> None:
        source = sources[name]
        assert source.replications and source.repeats
        self._name, self._seed, self.repeats = name, seed, source.repeats
        self._block = min(source.replications // source.repeats, LARGEST_HYPERCUBE)
        self._stated = {key: item for key, item in source.drawn.items() if isinstance(item, Stated)}
        by_source: dict[str, dict[str, Resampled]] = {}
        for key, item in source.drawn.items():
            if isinstance(item, Resampled):
                by_source.setdefault(item.source, {})[key] = item
        self._observed = {
            origin: Observed(read(origin, requests_of(inputs)), sources[origin], inputs)
            for origin, inputs in by_source.items()
        }
        self._values: list[dict[str, Any]] = []
        self._add_block()
        self._check_that_they_vary([key for inputs in by_source.values() for key in inputs])

    @property
    def observations(self) -> dict[str, int]:
        """How many observations each resampled input rests on."""
        return {key: count for item in self._observed.values() for key, count in item.observations.items()}

    def draw_of(self, replication: int) -> int:
        """Give a replication's draw, both from 0. The first few, which try the model out, each have their own."""
        if replication < FIRST_FEW * self.repeats:
            return replication % FIRST_FEW
        return replication // self.repeats

    def inputs_of(self, replication: int) -> dict[str, Any]:
        draw = self.draw_of(replication)
        while draw >= len(self._values):
            self._add_block()
        return self._values[draw]

    def _generator(self, *parts: Any) -> np.random.Generator:
        key = (stable_key(self._name, DRAW), stable_key(*parts))
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key))

    def _add_block(self) -> None:
        """Draw another hypercube. Each input has its own random numbers, and is reordered against earlier names."""
        first = len(self._values)
        block: list[dict[str, Any]] = [dict.fromkeys(self._stated) for _ in range(self._block)]
        columns: list[Floats] = []
        for key, stated in sorted(self._stated.items()):
            levels = qmc.LatinHypercube(1, seed=self._generator("stated", key, first)).random(self._block)[:, 0]
            columns.append(_decorrelated(levels, columns))
            for values, value in zip(block, distribution_of(stated).ppf(columns[-1]).tolist(), strict=True):
                values[key] = value
        for origin, observed in self._observed.items():
            rng = self._generator("resampled", origin, first)
            for values in block:
                values |= observed.resample(rng)
        self._values += block

    def _check_that_they_vary(self, resampled: Sequence[str]) -> None:
        for key in resampled:
            if all(values[key] == self._values[0][key] for values in self._values):
                raise DataError(
                    f'The input "{key}" of source "{self._name}" is the same in every resample, so its data cannot '
                    "show how uncertain it is. State its `distribution`, or move it to `parameters` if it is exact."
                )

    def labelled(self, frame: pl.DataFrame, replication: int) -> pl.DataFrame:
        """Add a column for the number of a replication's draw, and one for each input."""
        labels = {DRAW: self.draw_of(replication) + 1} | _as_numbers(self.inputs_of(replication))
        for key in sorted(labels.keys() & frame.columns):
            own = frame[key]
            if key == DRAW or not own.dtype.is_numeric() or not np.allclose(own.to_numpy(), labels[key], atol=0):
                raise SpecError(
                    f'The model of source "{self._name}" gives a column "{key}", but that name is needed for '
                    f"{'the number of each draw' if key == DRAW else 'the uncertain input'}. Rename the column."
                )
        return frame.with_columns(pl.lit(value).alias(key) for key, value in labels.items())

    def with_findings(self, table: Table, failed: Sequence[int], replications: int) -> Table:
        """Add what there is to say of the observed data, and of the draws in which these replications failed."""
        planned = replications // self.repeats
        left = {self.draw_of(number) for number in set(range(replications)).difference(failed)}
        if len(left) < FEWEST_DRAWS <= planned:
            causes = " ".join(finding.message for finding in table.findings)
            raise DataError(
                f"{table.origin} works for only {len(left)} of {planned:,} draws of its inputs, and an interval needs "
                f"{FEWEST_DRAWS}. {causes}"
            )
        of_data = dict.fromkeys(finding for item in self._observed.values() for finding in item.findings)
        return replace(table, findings=[*table.findings, *self._failures(failed, replications), *of_data])

    def _failures(self, failed: Sequence[int], replications: int) -> list[Finding]:
        draws = sorted({self.draw_of(replication) for replication in failed})
        if not draws:
            return []
        inputs = listing(f"{key} = {value:.4g}" for key, value in _as_numbers(self._values[draws[0]]).items())
        message = (
            f"The model failed for {counted(len(draws), 'draw')} of {replications // self.repeats:,} of its inputs "
            f"({listing((draw + 1 for draw in draws), most=_MOST_NAMED)}). The interval leaves out those runs, though "
            "the real system may have such inputs. Mend the model, or choose a distribution without impossible values."
        )
        return [warning("failed_draws", f"{message} Draw {draws[0] + 1} has {inputs}.")]
