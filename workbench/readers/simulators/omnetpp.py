"""OMNeT++ results: .vec and .sca files of versions 2 and 3, and the CSV-R export of opp_scavetool."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import polars as pl

from workbench.errors import DataError
from workbench.readers.base import File
from workbench.readers.cells import typed
from workbench.readers.delimited import split
from workbench.readers.table import Table, by_line
from workbench.results.findings import Finding

_TOKEN = re.compile(r'"((?:[^"\\]|\\.)*)"|((?:[^\s\\]|\\.)+)')
_OWN_COLUMNS = ("run", "module", "name", "time", "value")
_FIELDS = ("count", "sumweights", "mean", "stddev", "min", "max")


@dataclass
class _Results:
    """Signals are (run, module, name). Each row points at one."""

    runs: dict[str, dict[str, str]] = field(default_factory=dict)
    signals: dict[tuple[str, str, str], int] = field(default_factory=dict)
    rows: list[tuple[int, int, str | None, str]] = field(default_factory=list)  # line, signal, time, value

    def signal(self, run: str, module: str, name: str) -> int:
        self.runs.setdefault(run, {})
        return self.signals.setdefault((run, module, name), len(self.signals))

    def describe_run(self, run: str, kind: str, name: str, value: str) -> None:
        settings = self.runs.setdefault(run, {})
        if name == "iterationvars":  # version 2 has no itervar lines
            for variable, level in re.findall(r'\$(\w+)=("(?:[^"\\]|\\.)*"|.*?)(?=, \$|$)', value):
                settings.setdefault(variable, level.strip('"'))
        elif kind == "itervar" or name in ("configname", "repetition"):
            settings[name] = value.strip('"')

    def table(self, file: File, format: str, findings: Iterable[Finding] = ()) -> Table:
        if not self.rows:
            raise DataError(f"{file.name} holds no recorded values. Check the recording settings in omnetpp.ini.")
        lines, signal, times, values = zip(*self.rows, strict=True)
        about = pl.DataFrame(list(self.signals), schema=list(_OWN_COLUMNS[:3]), orient="row")
        settings = list(dict.fromkeys(name for run in self.runs.values() for name in run))
        names = [f"itervar_{name}" if name in _OWN_COLUMNS else name for name in settings]
        levels = [
            typed(pl.Series(column, [self.runs[run].get(name) for run in about["run"]], pl.String), ".")
            for name, column in zip(settings, names, strict=True)
        ]
        frame = about.with_columns(levels)[list(signal)].with_columns(
            time=typed(pl.Series(times, dtype=pl.String), "."), value=typed(pl.Series(values, dtype=pl.String), ".")
        )
        timed = frame["time"].count() > 0
        return Table(
            frame.select(*_OWN_COLUMNS, *map(frame.get_column, names)).with_columns(pl.col("time").fill_null(0)),
            file.name,
            format,
            replication="run",
            time="time" if timed else None,
            scenario=[name for name in names if name != "repetition"],
            signal=["name", "module"],
            findings=list(findings),
            locate=by_line(file.name, lines),
        )


def _tokens(line: str) -> list[str]:
    return [re.sub(r"\\(.)", r"\1", quoted or bare) for quoted, bare in _TOKEN.findall(line)]


def read(file: File) -> Table:
    results, findings = _Results(), []
    vectors: dict[str, tuple[int, str]] = {}
    run, item = "", None  # attr and field lines belong to the item before them
    for number, line in file.lines():
        tokens = line.split() if line[0].isdigit() else _tokens(line)
        if not tokens or line.startswith("#"):
            continue
        kind, *rest = tokens
        try:
            if kind.isdigit():
                signal, columns = vectors[kind]
                if len(rest) != len(columns):
                    raise IndexError
                results.rows.append((number, signal, rest[columns.index("T")], rest[columns.index("V")]))
            elif kind == "run":
                run, item, vectors = rest[0], None, {}
            elif kind in ("attr", "itervar") and (item is None or kind == "itervar"):
                results.describe_run(run, kind, rest[0], rest[1])
            elif kind == "vector":
                item = rest[1:3]
                vectors[rest[0]] = results.signal(run, rest[1], rest[2]), rest[3] if len(rest) > 3 else "TV"
            elif kind in ("scalar", "statistic", "par"):
                item = rest[:2]
                if kind == "scalar":
                    results.rows.append((number, results.signal(run, rest[0], rest[1]), None, rest[2]))
            elif kind == "field" and item:
                results.rows.append((number, results.signal(run, item[0], f"{item[1]}:{rest[0]}"), None, rest[1]))
        except (IndexError, KeyError, ValueError):
            if line.endswith("\n"):
                cause = "its vector is not declared, or a field is absent"
                raise file.error(number, f"not a valid OMNeT++ result line: {cause}. Mend or delete it.") from None
            findings.append(file.cut_short(number))
    return results.table(file, "omnetpp", findings)


def read_csv_r(file: File) -> Table:
    results, header = _Results(), None
    for number, cells in split(file, file.lines(), ","):
        if cells[:4] == ["run", "type", "module", "name"]:
            header = cells
        if header is None or cells == header or len(cells) < 4:
            continue
        row = dict(zip(header, cells, strict=False))
        run, kind, module, name = cells[:4]
        if kind in ("runattr", "itervar"):
            results.describe_run(run, kind, row.get("attrname", ""), row.get("attrvalue", ""))
        elif kind == "scalar":
            results.rows.append((number, results.signal(run, module, name), None, row.get("value", "")))
        elif kind in ("statistic", "histogram"):
            for key in filter(row.get, _FIELDS):
                results.rows.append((number, results.signal(run, module, f"{name}:{key}"), None, row[key]))
        elif kind == "vector":
            times, values = row.get("vectime", "").split(), row.get("vecvalue", "").split()
            if len(times) != len(values):
                raise file.error(number, f"{len(times):,} times but {len(values):,} values. Export the file again.")
            signal = results.signal(run, module, name)
            results.rows += [(number, signal, time, value) for time, value in zip(times, values, strict=True)]
    return results.table(file, "omnetpp_csv")
