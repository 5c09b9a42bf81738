"""The files of a source: finding them, naming them without machine paths, and hashing them."""

import glob
import hashlib
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import unquote

from workbench.errors import DataError, suggest


@dataclass(frozen=True)
class DataFile:
    path: Path
    name: str  # as results show it: never absolute
    settings: tuple[tuple[str, str], ...] = ()  # from folders on its path that are named key=value
    dataset: str | None = None  # the Parquet folder of which it is a part

    def sha256(self) -> str:
        with self.path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()


def find_files(patterns: Sequence[str], folder: Path) -> list[DataFile]:
    """A name that exists is taken as it stands, even if it holds [ or *. Matches of a glob sort as 1, 2, 10."""
    files = []
    for pattern in patterns:
        literal = folder / pattern
        try:
            matches = [pattern] if literal.is_file() else glob.glob(pattern, root_dir=folder, recursive=True)
            parts = _parquet_parts(pattern, literal)
            found = [match for match in sorted(parts or matches, key=_natural) if (folder / match).is_file()]
        except (OSError, ValueError) as error:
            raise DataError(f"{pattern[:200]!r} is not a usable path ({error}).") from None
        if not found:
            raise DataError(_not_found(pattern, literal))
        dataset = pattern if parts else None
        files += [
            DataFile(folder / match, _portable(Path(match), folder), _settings(Path(match)), dataset) for match in found
        ]
    seen = set()
    for file in files:
        if (real := file.path.resolve()) in seen:
            raise DataError(f"{file.name} is listed twice, so its runs would count double. List it once.")
        seen.add(real)
    return files if len({file.name for file in files}) == len(files) else _told_apart(files)


def _told_apart(files: Sequence[DataFile]) -> list[DataFile]:
    """Files of one name in several folders are named from the folder that holds them all."""
    paths = [file.path.absolute() for file in files]
    root = os.path.commonpath(paths)
    return [replace(file, name=path.relative_to(root).as_posix()) for file, path in zip(files, paths, strict=True)]


def _parquet_parts(pattern: str, literal: Path) -> list[str]:
    """The parts of a folder that Arrow, polars or Spark wrote, which hide their own files behind _ or a point."""
    if not literal.is_dir() or (literal / "_delta_log").exists():  # a Delta table keeps the parts that it replaced
        return []
    parts = [path.relative_to(literal) for path in literal.rglob("*") if path.is_file()]
    shown = [part for part in parts if not any(name.startswith(("_", ".")) for name in part.parts)]
    return [str(Path(pattern, part)) for part in shown] if all(part.suffix == ".parquet" for part in shown) else []


def _settings(path: Path) -> tuple[tuple[str, str], ...]:
    """As Arrow, Spark and Hydra name folders: nurses=4/beds=2, or nurses=4,beds=2."""
    named = [pair for folder in path.parent.parts for pair in re.split(r"[,;&](?=[^,;&=]+=)", folder)]
    pairs = [pair.partition("=") for pair in named]
    return tuple({unquote(key): unquote(value) for key, equals, value in pairs if key and equals}.items())


def _natural(name: str) -> list[tuple[str, int]]:
    return [(text, int(digits or -1)) for text, digits in re.findall(r"(\D*)(\d{0,18})", name)]


def _portable(path: Path, folder: Path) -> str:
    if not path.is_absolute():
        return path.as_posix()
    base = folder.absolute()
    return path.relative_to(base).as_posix() if path.is_relative_to(base) else path.name


def _not_found(pattern: str, literal: Path) -> str:
    shown = literal.name if Path(pattern).is_absolute() else pattern
    if literal.is_dir():
        return f"{shown} is a folder. Name a file, or a pattern such as {shown.rstrip('/')}/*.csv."
    beside = sorted(path.name for path in literal.parent.iterdir() if path.is_file()) if literal.parent.is_dir() else []
    hint = suggest(literal.name, beside, most=6) if beside else "Check the folder."
    return f"{shown}: no such file (paths in a spec are relative to the spec). {hint}"
