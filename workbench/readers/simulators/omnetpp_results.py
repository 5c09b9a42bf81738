"""OMNeT++ results on their way to one table, whichever file they came from."""

from collections.abc import Iterable

import polars as pl

from workbench.errors import DataError, counted, listing
from workbench.readers.base import File
from workbench.readers.cells import typed
from workbench.readers.iteration_variables import levels_in, prefixed, with_names_for_unnamed
from workbench.readers.simulators.seeds import is_seed, seed_notes
from workbench.readers.simulators.stretches import locator
from workbench.readers.table import Table
from workbench.results.findings import Finding, warning

_OWN_COLUMNS = ("run", "module", "name", "time", "value")
_LABELS = ("run", "module", "name", "configname")
_ROW = pl.Schema({"line": pl.UInt32(), "signal": pl.UInt32(), "time": pl.Float64(), "value": pl.Float64()})


class Results:
    """Signals are (run, module, name). Each row points at one."""

    def __init__(self) -> None:
        self.runs: dict[str, dict[str, str]] = {}
        self.signals: dict[tuple[str, str, str], int] = {}
        self.scalars: list[tuple[int, int, str]] = []  # line, signal, value
        self.vectors: list[pl.DataFrame] = []

    def signal(self, run: str, module: str, name: str) -> int:
        self.runs.setdefault(run, {})
        return self.signals.setdefault((run, module, name), len(self.signals))

    def describe_run(self, run: str, kind: str, name: str, value: str) -> None:
        settings = self.runs.setdefault(run, {})
        if name == "iterationvars":  # version 2 has no itervar lines
            for variable, level in levels_in(value).items():
                settings.setdefault(variable, level)
        elif kind == "itervar" or name in ("configname", "repetition"):
            settings[name] = value.strip('"')

    def add_vectors(self, rows: pl.DataFrame) -> None:
        """With the columns line, signal, time and value."""
        self.vectors.append(rows.select(_ROW.names()).cast(_ROW).fill_nan(None))

    def table(self, file: File, format: str, findings: Iterable[Finding]) -> Table:
        rows = self._rows()
        if rows.is_empty():
            raise DataError(f"{file.name} holds no recorded values. Check the recording settings in omnetpp.ini.")
        about = pl.DataFrame(list(self.signals), schema=list(_OWN_COLUMNS[:3]), orient="row")
        levels = [
            typed(pl.Series(_column(name), [self.runs[run].get(name) for run in about["run"]], pl.String), ".")
            for name in dict.fromkeys(name for run in self.runs.values() for name in run)
        ]
        names = [column.name for column in levels]
        seeds = [column.name for column in levels if is_seed(column)]
        factors = [name for name in names if name not in ("repetition", *seeds)]
        frame = _for_each_row(about.with_columns(levels), rows)
        timed = frame["time"].count() > 0
        table = Table(
            frame.select(*_OWN_COLUMNS, *names).with_columns(pl.col("time").fill_null(0)),
            file.name,
            format,
            replication="run",
            time="time" if timed else None,
            scenario=factors,
            signal=["name", "module"],
            findings=[*findings, *self._silent_runs(file, frame), *seed_notes(file.name, seeds, factors)],
            locate=locator(file, rows["line"]),
        )
        return with_names_for_unnamed(table, names)

    def _silent_runs(self, file: File, frame: pl.DataFrame) -> list[Finding]:
        recorded = set(frame["run"].unique()) if len(self.runs) > 1 else self.runs.keys()
        if not (silent := [run for run in self.runs if run not in recorded]):
            return []
        message = (
            f"{file.name}: {len(silent):,} of {counted(len(self.runs), 'run')} recorded nothing "
            f"({listing(silent, most=3)}), so the results describe only the others. If those runs failed, run them "
            "again. If nothing happened in them, record a count or a zero in every run."
        )
        return [warning("silent_runs", message)]

    def _rows(self) -> pl.DataFrame:
        parts, self.vectors = self.vectors, []
        if not self.scalars:
            return pl.concat([_ROW.to_frame(), *parts], rechunk=False)
        scalars = pl.DataFrame(self.scalars, {"line": pl.UInt32, "signal": pl.UInt32, "value": pl.String}, orient="row")
        scalars = scalars.with_columns(typed(scalars["value"], "."), time=pl.lit(None, pl.Float64))
        return pl.concat([scalars.select(_ROW.names()), *parts], how="vertical_relaxed").sort(
            "line", maintain_order=True
        )


def _for_each_row(about: pl.DataFrame, rows: pl.DataFrame) -> pl.DataFrame:
    """What is known of each signal, beside its rows. As text, the labels would take thrice the room of the numbers."""
    about = about.with_columns(pl.col(name).cast(pl.Categorical) for name in _LABELS if name in about.columns)
    constant = [column for column in about if column.n_unique() == 1]
    varying = [column.gather(rows["signal"]) for column in about if column.n_unique() > 1]
    stored_once = [pl.lit(column[0], column.dtype).alias(column.name) for column in constant]
    return rows.select("time", "value").with_columns(*varying, *stored_once)


def _column(variable: str) -> str:
    return prefixed(variable) if variable in _OWN_COLUMNS else variable
