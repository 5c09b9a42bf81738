"""Which files a model uses, as seen in its worker. Python and R log what they open, through the files in hooks/."""

import hashlib
import os
import re
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from workbench.simulation.hooks.sitecustomize import watch
from workbench.simulation.model_files import is_code, named_in

ABSENT, UNSTEADY = "absent", "changed while in use"
_PACKAGE = Path(__file__).parents[1]
_HOOKS = Path(__file__).with_name("hooks")
_SYSTEM = re.compile(r"/(proc|sys|dev|etc|run|var/cache|usr/(lib\w*|share|s?bin)|s?bin|lib\w*)/")
_CLOCK_TICK = 0.02  # seconds by which a file's time may lag the clock
_SAME_TIME = 1e-4  # seconds; R rounds a file's time
_MOST_REPEATED = 500  # files of earlier replications that each reply names again, as the model may still hold them

Stamp = tuple[int, int] | None


@dataclass(frozen=True)
class Watched:
    """A result, with the SHA-256 of each file that was read for it. Names are relative to the spec's folder."""

    result: Any
    read: dict[str, str]
    written: frozenset[str]


def stamp(path: Path) -> Stamp:
    """What changes whenever a file is saved. None if there is no such file."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return (status.st_mtime_ns, status.st_size) if path.is_file() else None


def digest(path: Path) -> str:
    try:
        if path.is_file():
            with path.open("rb") as stream:
                return hashlib.file_digest(stream, "sha256").hexdigest()
    except (OSError, ValueError):
        pass
    return ABSENT


def name_of(path: Path, folder: Path) -> str:
    try:
        return os.path.relpath(path, folder)
    except ValueError:  # on another drive
        return str(path)


def watched(folder: Path, declared: Sequence[str], work: Callable[[], Any]) -> Watched:
    seen = _watcher().run(folder, declared, [work], 0)
    return replace(seen, result=seen.result[0])


def watched_in_turn(
    folder: Path, declared: Sequence[str], works: Iterable[Callable[[], Any]], seconds: float
) -> Watched:
    """Do one work after another, until the time is up or one of them opens a file. The result is a list."""
    return _watcher().run(folder, declared, works, seconds)


class _Watcher:
    """One for each worker process, since a module or a table that was loaded once serves every later replication."""

    def __init__(self) -> None:
        descriptor, name = tempfile.mkstemp()  # within the worker's own folder, which goes with it
        os.close(descriptor)
        self._log = Path(name).open("r+b", buffering=0)  # noqa: SIM115
        self._read: dict[str, str] = {}
        self._written: set[str] = set()
        self._digests: dict[tuple[Path, Stamp], str] = {}
        self._named: dict[Path, list[Path]] = {}
        search_path = [str(_HOOKS), *filter(None, [os.environ.get("PYTHONPATH")])]
        os.environ.update(WORKBENCH_WATCH=name, R_TESTS=str(_HOOKS / "watch.R"))
        # Bytecode can outlive a quick edit of its source.
        os.environ.update(PYTHONPATH=os.pathsep.join(search_path), PYTHONDONTWRITEBYTECODE="1")
        watch(name)

    def run(self, folder: Path, declared: Sequence[str], works: Iterable[Callable[[], Any]], seconds: float) -> Watched:
        results, started, deadline = [], time.time() - _CLOCK_TICK, time.monotonic() + seconds
        try:
            for work in works:
                started = time.time() - _CLOCK_TICK
                results.append(work())
                # Each use of a file is judged against the start of its own replication.
                if self._log.seek(0, os.SEEK_END) or time.monotonic() >= deadline:
                    break
        finally:  # what a failed replication loaded stays loaded
            read, written = self._take_stock(folder, declared, started)
        return Watched(results, dict(islice(self._read.items(), _MOST_REPEATED)) | read, frozenset(written))

    def _take_stock(self, folder: Path, declared: Sequence[str], started: float) -> tuple[dict[str, str], set[str]]:
        opened: dict[Path, float] = {}
        written = set()
        for use, changed, path in self._logged():
            if not _is_users(path, folder):
                continue
            if use == "w" or (use == "?" and not is_code(path) and _last_change(path) >= started):
                written.add(name_of(path, folder))
            else:
                opened.setdefault(path, changed)
        for path in self._with_named([*opened, *(folder / name for name in declared)], folder):
            opened.setdefault(path, _last_change(path))
        self._written |= written
        read = {}
        for path, changed in opened.items():
            name, latest = name_of(path, folder), _last_change(path)
            # What appears or changes just before it is read is the model's own product, such as a simulator's output.
            is_product = (started <= changed <= time.time() and not is_code(path)) or (latest and not changed)
            if name not in self._written and not is_product and not path.is_dir():
                read[name] = self._digest(path) if abs(latest - changed) < _SAME_TIME else UNSTEADY
        self._read |= {name: found for name, found in read.items() if name not in self._read}
        for name in written:
            self._read.pop(name, None)
        self._log.truncate(0)  # which also drops our own reading of these files
        return read, written

    def _logged(self) -> Iterator[tuple[str, float, Path]]:
        self._log.seek(0)
        for line in dict.fromkeys(self._log.read().splitlines()):
            with suppress(ValueError):  # a name with a line end in it
                use, changed, name = os.fsdecode(line).split("\t", 2)
                yield use, float(changed), Path(os.path.normpath(name))

    def _with_named(self, paths: list[Path], folder: Path) -> list[Path]:
        """With the files that the code among them names, since compiled libraries and other languages log nothing."""
        found = dict.fromkeys(paths)
        for path in paths:
            if path not in self._named:
                self._named[path] = named_in(path, folder)
            paths += [named for named in self._named[path] if named not in found and _is_users(named, folder)]
            found |= dict.fromkeys(self._named[path])
        return paths

    def _digest(self, path: Path) -> str:
        if (key := (path, stamp(path))) not in self._digests:
            self._digests[key] = digest(path)
        return self._digests[key]


@cache
def _watcher() -> _Watcher:
    return _Watcher()


def _last_change(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except (OSError, ValueError):
        return 0


def _is_users(path: Path, folder: Path) -> bool:
    """As opposed to the system's, ours, a temporary file, or a library's settings and caches."""
    if path.is_relative_to(tempfile.gettempdir()) or path.is_relative_to(_PACKAGE):
        return False
    if str(path).startswith(os.path.join(os.path.expanduser("~"), ".")):
        return folder != Path(os.path.expanduser("~")) and path.is_relative_to(folder)
    return path.is_relative_to(folder) or not _SYSTEM.match(str(path))
