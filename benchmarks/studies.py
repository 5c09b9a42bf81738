"""Whole studies: what R adds, and what many analyses add."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import polars as pl
import yaml
from timing import COMMAND, MILLION, Row, processes

MEASURES, SCENARIOS, RUNS, PATIENTS = 16, 6, 30, 200
ANALYSES = 20


def _running(spec: dict, path: Path) -> list[str]:
    path.write_text(yaml.safe_dump({"version": 1, **spec}))
    return [COMMAND, "run", str(path)]


def with_r(folder: Path) -> Iterator[Row]:
    generator, rows = np.random.default_rng(1), SCENARIOS * RUNS * PATIENTS
    table = {"rota": np.arange(rows) // (RUNS * PATIENTS), "run": np.arange(rows) // PATIENTS % RUNS}
    table |= {f"m{index}": generator.gamma(2, 1 + table["rota"] / 20) for index in range(MEASURES)}
    pl.DataFrame(table).write_csv(folder / "days.csv")
    source = {"path": "days.csv", "replication": "run", "scenario": "rota", "horizon": "terminating"}
    analysis = {"source": "days", "value": [f"m{index}" for index in range(MEASURES)], "compare": {"baseline": 0}}
    spec = {"sources": {"days": source | {"common_random_numbers": True}}, "analyses": {"all": analysis}}
    commands = [_running(spec | {"crosscheck": mode}, folder / f"{mode}.yaml") for mode in ("require", "off")]
    (ours, _), (theirs, _) = processes(commands, 2)
    work = f"`run`, {MEASURES} measures in {SCENARIOS} scenarios of {RUNS} runs, with every check by R"
    yield work, f"{ours / theirs:.2f} times the same without R ({ours:.1f} s)"


def analyses(folder: Path) -> Iterator[Row]:
    for rows in (MILLION // 10, MILLION):
        generator = np.random.default_rng(1)
        pl.DataFrame({f"m{index}": generator.gamma(2, size=rows).round(4) for index in range(ANALYSES)}).write_csv(
            folder / "wide.csv"
        )
        spec = {"crosscheck": "off", "sources": {"wide": {"path": "wide.csv"}}}
        commands = [
            _running(
                spec | {"analyses": {f"m{index}": {"source": "wide", "value": f"m{index}"} for index in range(count)}},
                folder / f"{count}.yaml",
            )
            for count in (ANALYSES, 1)
        ]
        (many, _), (one, _) = processes(commands, 2)
        yield f"`run`, {ANALYSES} analyses of {rows:,} rows", f"{many / one:.1f} times one analysis ({many:.1f} s)"
