"""CmdStan's CSV, of which only the sampler's holds draws from the posterior."""

import math
import re
from dataclasses import replace

import polars as pl

from workbench.errors import DataError, counted
from workbench.readers.base import File, Row
from workbench.readers.draws import divergences
from workbench.readers.simulators.rows import Lines, drop_cut_row, table_of
from workbench.readers.table import Table
from workbench.results.findings import Finding, note, warning

_NO_DRAWS = {
    "optimize": "an optimiser's iterations or its optimum",
    "diagnose": "a test of gradients",
    "log_prob": "log densities and gradients",
}
_DIVERGENT = "divergent__"
_APPROXIMATIONS = ("variational", "pathfinder", "laplace")
# RStan may name only the algorithm.
_METHOD_OF_ALGORITHM = {
    "lbfgs": "optimize",
    "bfgs": "optimize",
    "newton": "optimize",
    "meanfield": "variational",
    "fullrank": "variational",
}


def read(file: File) -> Table:
    lines, settings = Lines(file), {}
    rows: list[Row] = []
    adapted = None
    for number, line in lines:
        if line.startswith("# Adaptation terminated"):
            adapted = max(0, len(rows) - 1)
        elif line.strip() and not line.startswith("#"):
            rows.append((number, line.strip().split(",")))
        elif not rows and (setting := re.match(r"#\s*(\w+)\s*=\s*(\S+)", line)):
            settings[setting[1]] = setting[2].lower()
    method = _method(settings)
    if method in _NO_DRAWS:
        raise DataError(
            f"{file.name} holds {_NO_DRAWS[method]} (method = {method}), not draws, so it has no posterior mean or "
            "Monte Carlo error. Run CmdStan with `method=sample`."
        )
    if not rows:
        raise DataError(f"{file.name} has no header and no draws. Check that the sampler ran.")
    (_, names), *draws = rows
    if again := next((number for number, cells in draws if cells == names), None):
        raise file.error(again, "a second chain begins here. Keep each chain in a file of its own, and list them all.")
    findings = drop_cut_row(file, draws, len(names), lines.unended)
    if method != "sample":
        means = 1 if method == "variational" else 0
        return table_of(file, "cmdstan", names, draws[means:], [_not_sampled(file, method), *findings])
    warmup = _saved_warmup(settings) if adapted is None else adapted  # without adaptation there is no marker
    if warmup:
        findings.append(note("stan_warmup", f"{file.name}: left out {counted(warmup, 'saved warm-up draw')}."))
    table = table_of(file, "cmdstan", names, draws[warmup:], findings)
    count = int((table.frame[_DIVERGENT] == 1).sum()) if table.frame.schema.get(_DIVERGENT) == pl.Int64 else 0
    return replace(table, findings=[*table.findings, *divergences(file.name, count, table.frame.height)])


def _method(settings: dict[str, str]) -> str:
    method = settings.get("method") or _METHOD_OF_ALGORITHM.get(settings.get("algorithm", ""), "sample")
    return {"sampling": "sample", "optim": "optimize"}.get(method, method)


def _saved_warmup(settings: dict[str, str]) -> int:
    if settings.get("save_warmup") not in ("1", "true") or settings.get("algorithm") == "fixed_param":
        return 0
    iterations = int(settings.get("num_warmup", settings.get("warmup", "0")))
    return math.ceil(iterations / max(1, int(settings.get("thin", "1"))))


def _not_sampled(file: File, method: str) -> Finding:
    if method in _APPROXIMATIONS:
        cause = "Its draws are from an approximation to the posterior, whose error the interval leaves out."
        remedy = "Run CmdStan with `method=sample`."
    else:
        cause = "The file does not show that the draws behind it came from a sampler that had settled."
        remedy = "Analyse the output of `method=sample`, which also holds the model's generated quantities."
    first_row = " The first row, which is the approximation's mean, was left out." if method == "variational" else ""
    return warning("stan_method", f"{file.name} was written by method = {method}. {cause}{first_row} {remedy}")
