"""The files of a model that can be told without running it."""

import ast
import os
import re
from collections.abc import Sequence
from pathlib import Path

from workbench.readers.files import DataFile, find_files
from workbench.spec.keys import Source
from workbench.spec.sources import scenarios_of_model

_CODE = {".py", ".r", ".sh", ".bash", ".jl", ".js", ".mjs", ".rb", ".pl", ".lua", ".m", ".awk", ".bat", ".cmd", ".ps1"}
_LONGEST_NAME = 250
_LONGEST_SCRIPT = 2_000_000  # bytes that are searched for names
_READING_CALL = re.compile(
    r"""\b(?:source|include|require\w*|dofile|f?read[\w.]*|scan_\w+|load\w*|vroom)"""
    r"""\(\s*(?:\w+\s*=\s*)?["']([^"'\n\0]{1,200})["']"""
)
_WORD = re.compile(r"[\w./-]{1,200}")
_SHELLS = {".sh", ".bash", ".bat", ".cmd", ".ps1"}


def model_files(source: Source, folder: Path) -> list[DataFile]:
    """The model's file and the local modules it imports, or the files among a command's arguments; and `depends`."""
    if source.model_file:
        file = find_files([source.model_file], folder)[0].path
        names = _with_sourced(file, folder) if source.r else _with_local_imports(file)
    else:
        names = _files_among([part.rpartition("=")[2] for part in source.command or ()], folder)
        # A launcher may start Python without our hook.
        names += [module for name in names if name.suffix == ".py" for module in _with_local_imports(name)]
    given = [
        value for _, parameters in scenarios_of_model(source) for value in parameters.values() if isinstance(value, str)
    ]
    names += _files_among(list(dict.fromkeys(given)), folder)
    own = {file.path: file for name in names for file in find_files([_relative(name, folder)], folder)}
    return list((own | {file.path: file for file in find_files(source.depends, folder)}).values())


def _files_among(words: Sequence[str], folder: Path) -> list[Path]:
    return [
        folder / word
        for word in words
        if len(word) < _LONGEST_NAME and "\0" not in word and os.path.isfile(folder / word)
    ]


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


def is_code(path: Path) -> bool:
    return path.suffix.lower() in _CODE


def named_in(script: Path, folder: Path) -> list[Path]:
    """The files that a script names in a call that reads, or for a shell script, anywhere."""
    try:
        if not is_code(script) or script.stat().st_size > _LONGEST_SCRIPT:
            return []
        text = script.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return []
    names = dict.fromkeys((_WORD if script.suffix.lower() in _SHELLS else _READING_CALL).findall(text))
    places = (os.path.normpath(base / name) for name in names for base in (folder, script.parent))
    return [Path(place) for place in dict.fromkeys(places) if os.path.isfile(place)]
