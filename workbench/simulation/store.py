"""Finished replications on disk, keyed by the model's code, its parameters and the seed."""

import ast
import hashlib
import io
import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import polars as pl

from workbench.atomic import write_files
from workbench.readers.files import DataFile, find_files
from workbench.spec.keys import Reading, Source

FOLDER = ".workbench-cache"


def model_files(source: Source, folder: Path) -> list[DataFile]:
    """The model's file and the local modules it imports, or the files among a command's arguments; and `depends`."""
    if source.model_file:
        file = find_files([source.model_file], folder)[0].path
        names = _with_sourced(file, folder) if source.r else _with_local_imports(file)
    else:
        parts = [part.rpartition("=")[2] for part in source.command or () if len(part) < 250 and "\0" not in part]
        names = [folder / part for part in parts if (folder / part).is_file()]
    own = {file.path: file for name in names for file in find_files([_relative(name, folder)], folder)}
    return list((own | {file.path: file for file in find_files(source.depends, folder)}).values())


def _relative(path: Path, folder: Path) -> str:
    return str(path.relative_to(folder) if path.is_relative_to(folder) else path)


def _with_local_imports(file: Path) -> list[Path]:
    found = [file]
    for current in found:
        try:
            tree = ast.parse(current.read_bytes())
        except (SyntaxError, ValueError):
            continue  # running it will say so
        for node in ast.walk(tree):
            if not isinstance(node, ast.Import | ast.ImportFrom):
                continue
            modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else [node.module or ""]
            for top in filter(None, (module.split(".")[0] for module in modules)):
                local = [file.parent / f"{top}.py", *sorted((file.parent / top).rglob("*.py"))]
                found += [path for path in local if path.is_file() and path not in found]
    return found


def _with_sourced(file: Path, folder: Path) -> list[Path]:
    """An R file, and each file that it names in quotes, as source() and read.csv() do."""
    found = [file]
    for current in found:
        text = current.read_text(encoding="utf-8", errors="replace") if current.suffix.lower() == ".r" else ""
        for name in re.findall(
            r"""\b(?:source|read[._]?\w*|load|fread)\(\s*(?:\w+\s*=\s*)?["']([^"'\n\0]{1,200})["']""", text
        ):
            found += [path for path in [folder / name] if path.is_file() and path not in found]
    return found


class Store:
    def __init__(self, source: Source, folder: Path, files: list[DataFile]) -> None:
        self._root = folder / FOLDER
        reading = {key: getattr(source, key) for key in Reading.model_fields}
        self._model = [
            source.python or source.r,
            source.command,
            reading,
            [(file.name, file.sha256()) for file in files],
        ]

    def _name(self, parameters: Mapping[str, Any], seed: int) -> str:
        key = json.dumps([self._model, parameters], sort_keys=True, default=repr)
        return f"{hashlib.sha256(key.encode()).hexdigest()[:24]}/{seed}.arrow"

    def get(self, parameters: Mapping[str, Any], seed: int) -> pl.DataFrame | None:
        try:
            return pl.read_ipc(io.BytesIO((self._root / self._name(parameters, seed)).read_bytes()))
        except (OSError, pl.exceptions.PolarsError, pl.exceptions.PanicException):
            return None  # absent or damaged: the replication is run again

    def put(self, parameters: Mapping[str, Any], seed: int, frame: pl.DataFrame) -> None:
        content = io.BytesIO()
        frame.write_ipc(content, compression="zstd")
        ignore = {} if (self._root / ".gitignore").exists() else {".gitignore": b"*\n"}
        write_files(self._root, ignore | {self._name(parameters, seed): content.getvalue()})
