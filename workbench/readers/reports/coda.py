"""CODA, as JAGS and BUGS write it: each chain's file stacks the parameters, and an index says where each one lies."""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import polars as pl

from workbench.errors import DataError, counted
from workbench.readers.base import File
from workbench.readers.reports.records import unended, with_types
from workbench.readers.table import Table, unique_names
from workbench.text import detect_encoding

_DRAW = r"^\s*(?P<iteration>\d+)\s+(?P<value>\S+)\s*$"
_ENTRY = re.compile(r"\s*([A-Za-z].*?)\s+(\d+)\s+(\d+)\s*")
# How the name of the index follows from that of a chain.
_INDEX_NAMES = (
    (r"(?i)^(.*)chain[_-]?\d*", r"\1index"),  # CODAchain1.txt
    (r"(?i)^(.*)chain", r"\1index"),  # CODAchain_1.txt with an index of its own, or CODAchain_x.txt
    (r"(?i)^(.*)chain(.*?)[_-]?\d+(?=\.\w+$)", r"\1index\2"),  # CODAchain_x_1.txt
    (r"(?i)^(.*coda)\d+", r"\1index"),  # coda1.txt
    (r"(?i)\d*\.out$", ".ind"),  # jags1.out
)
_GLANCE = 3  # lines


def recognises(file: File) -> bool:
    """By content alone a chain is any two columns, so its name or its index must agree."""
    if _is_index(file):
        return True
    lines = file.head.strip().split("\n", _GLANCE)[:_GLANCE]
    if not all(re.match(_DRAW, line) for line in lines):
        return False
    name = _source(file).name.lower()
    return _index_of(file) is not None or (("chain" in name or "coda" in name) and _starts_again(file))


def _source(file: File) -> Path:
    return file.source or file.path


def _is_index(file: File) -> bool:
    first = _ENTRY.fullmatch(file.head.partition("\n")[0])
    return bool(first and first[2] == "1" and re.search(r"(?i)index|\.ind$", _source(file).name))


def _starts_again(file: File) -> bool:
    iterations = (int(draw[1]) for _, line in file.lines() if (draw := re.match(_DRAW, line)))
    return any(later < earlier for earlier, later in pairwise(iterations))


def _index_of(file: File) -> Path | None:
    chain = _source(file)
    name = re.sub(r"\.(gz|bz2|xz)$", "", chain.name)
    names = {re.sub(old, new, name).lower() for old, new in _INDEX_NAMES} - {name.lower()}
    wanted = sorted(names, key=lambda index: (-len(index), index))  # the one that shares most of its name comes first
    if not wanted:
        return None
    beside = {path.name.lower(): path for path in sorted(chain.parent.iterdir(), reverse=True)}
    return next((beside[index] for index in wanted if index in beside), None)


def read(file: File) -> Table:
    if _is_index(file):
        raise DataError(f"{file.name} is the index of CODA output. Name only the chains, as in CODAchain*.txt.")
    index = _index_of(file)
    if index is None:
        raise DataError(
            f"{file.name} looks like a CODA chain, which stacks its parameters, but has no index beside it. Put the "
            "index there (CODAindex.txt for CODAchain1.txt), or set `format: delimited` if it is not CODA."
        )
    entries = list(_entries(index))
    lines = [(number, line) for number, line in file.lines() if line.strip()]
    draws = _draws(file, lines)
    expected = max((last for _, _, last in entries), default=0)
    if draws.height != expected:
        raise DataError(
            f"{file.name} has {counted(draws.height, 'line')}, but {index.name} lists {expected:,}. The chain is cut "
            "short, or the index is of another run. Write both again."
        )

    # Parameters may be monitored over different iterations.
    iterations = draws["iteration"].unique().sort()
    columns = [iterations]
    names = unique_names(["iteration", *(name for name, _, _ in entries)])[1:]
    for name, (_, first, last) in zip(names, entries, strict=True):
        own = draws[first - 1 : last]
        if not (own["iteration"].diff() > 0).all():
            raise DataError(
                f'{file.name}: the iterations start again within "{name}", so {index.name} is of another run. '
                "Write both again."
            )
        if own.height < len(iterations):
            own = iterations.to_frame().join(own, on="iteration", how="left", maintain_order="left")
        columns.append(own["value"].alias(name))
    return Table(
        with_types(pl.DataFrame(columns[1:])).insert_column(0, iterations),
        file.name,
        "coda",
        time="iteration",
        findings=unended(file, *lines[-1]),
        detected={"index": index.name},
        locate=lambda row: f"{file.name}, iteration {iterations[row]}",
    )


def _entries(index: Path) -> Iterator[tuple[str, int, int]]:
    """Each parameter, with its first and last line."""
    content = index.read_bytes()
    for number, line in enumerate(content.decode(detect_encoding(content), "replace").splitlines(), 1):
        entry = _ENTRY.fullmatch(line)
        if entry and 1 <= int(entry[2]) <= int(entry[3]):
            yield entry[1], int(entry[2]), int(entry[3])
        elif line.strip():
            raise DataError(
                f"{index.name}, line {number}: expected a name with its first and last line. Write the index again, "
                "or set `format: delimited` if this is not CODA output."
            )


def _draws(file: File, lines: list[tuple[int, str]]) -> pl.DataFrame:
    draws = pl.Series([line for _, line in lines], dtype=pl.String).str.extract_groups(_DRAW).struct.unnest()
    if len(bad := draws["value"].is_null().arg_true()):
        raise file.error(lines[bad[0]][0], "expected an iteration and a value. Check that the chain is whole.")
    return draws.cast({"iteration": pl.Int64})
