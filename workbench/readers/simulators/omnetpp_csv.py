"""The CSV-R export of opp_scavetool. A vector is one row, and a parameter's cell may span many lines."""

import polars as pl

from workbench.readers.base import File
from workbench.readers.simulators.omnetpp_results import Results
from workbench.readers.simulators.rows import QuotedRows, judge_last_cell, wrong_width
from workbench.readers.table import Table
from workbench.results.findings import Finding

_KEYS = ["run", "type", "module", "name"]
_FIELDS = ("count", "sumweights", "mean", "stddev", "min", "max")


def read(file: File) -> Table:
    results, source = Results(), QuotedRows(file, ",", strict=True)
    header: list[str] = []
    findings: list[Finding] = []
    for number, cells in source:
        if cells[: len(_KEYS)] == _KEYS:
            header = cells
            continue
        if not header or not any(cells):
            continue
        if any(cells[len(header) :]):
            raise wrong_width(file, number, len(cells), len(header))
        usable = len(cells) >= len(_KEYS)
        if number == source.unended:
            usable, said = _judge_last_row(file, number, cells, header, results)
            findings += said
        if usable:
            _take(file, number, dict(zip(header, cells, strict=False)), results)
    return results.table(file, "omnetpp_csv", [*findings, *source.cut])


def _judge_last_row(
    file: File, line: int, cells: list[str], header: list[str], results: Results
) -> tuple[bool, list[Finding]]:
    if len(cells) < len(header):
        return False, [file.cut_short(line)]
    if not cells[-1] and (cells[1], header[-1]) in (("scalar", "value"), ("vector", "vecvalue")):
        return False, [file.cut_short(line)]
    if cells[1] not in ("scalar", "statistic", "vector") or not cells[-1] or " " in cells[-1]:
        return True, []  # it ends in no number, or in quotes that were closed
    alike = {signal for key, signal in results.signals.items() if key[2] == cells[3]}
    earlier = [value for _, signal, value in results.scalars if signal in alike]
    usable, finding = judge_last_cell(file, line, cells[-1], earlier)
    return usable, [finding]


def _take(file: File, line: int, row: dict[str, str], results: Results) -> None:
    run, kind, module, name = (row[key] for key in _KEYS)
    if kind in ("runattr", "itervar"):
        results.describe_run(run, kind, row.get("attrname", ""), row.get("attrvalue", ""))
    elif kind == "scalar":
        results.scalars.append((line, results.signal(run, module, name), row.get("value", "")))
    elif kind in ("statistic", "histogram"):
        for key in filter(row.get, _FIELDS):
            results.scalars.append((line, results.signal(run, module, f"{name}:{key}"), row[key]))
    elif kind == "vector":
        times, values = (_numbers(file, line, row.get(key, "")) for key in ("vectime", "vecvalue"))
        if len(times) != len(values):
            raise file.error(line, f"{len(times):,} times but {len(values):,} values. Export the file again.")
        if len(times):
            rows = pl.DataFrame({"time": times, "value": values})
            results.add_vectors(rows.with_columns(line=line, signal=results.signal(run, module, name)))


def _numbers(file: File, line: int, cell: str) -> pl.Series:
    words = pl.Series([cell]).str.extract_all(r"\S+")[0]
    numbers: pl.Series = words.cast(pl.Float64, strict=False)
    if numbers.null_count():
        word = words.filter(numbers.is_null())[0]
        raise file.error(line, f'"{word[:40]}" in a vector is not a number. Export the file again with opp_scavetool.')
    return numbers
