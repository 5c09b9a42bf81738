"""Finished replications on disk, keyed by the model's code, its parameters and the seed.

A model's folder holds a journal of replications for each run, and lists of the files that were read for them. Nothing
in it is overwritten, so runs may share it and be killed at any point.
"""

import hashlib
import io
import json
import logging
import shutil
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import polars as pl

from workbench.atomic import WriteError, write_files
from workbench.errors import listing
from workbench.simulation import journal
from workbench.simulation.inputs import Inputs
from workbench.simulation.stacks import Stack, stacked
from workbench.spec.keys import Reading, Source
from workbench.version import __version__

FOLDER = ".workbench-cache"
_LAYOUT = 2
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Kept:
    """Replications of one `batch` were made by the same model, so repeating one of them tests them all."""

    frame: pl.DataFrame
    batch: bytes


@dataclass
class _Entry:
    """A record of a journal, which holds a stack of replications. They are loaded when the first is wanted."""

    record: journal.Record
    batch: bytes
    heights: list[int]

    @cached_property
    def frames(self) -> list[pl.DataFrame] | None:
        frame = _frame(self.record.content())
        return None if frame is None else Stack(frame, self.heights).frames()


def _frame(content: bytes | None) -> pl.DataFrame | None:
    try:
        return None if content is None else pl.read_ipc(io.BytesIO(content))
    except pl.exceptions.PolarsError:  # written by a polars that this one cannot read
        return None


def new_batch() -> bytes:
    return uuid.uuid4().bytes


def _key(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=repr).encode()).hexdigest()[:24]


class Store:
    """The kept replications of one model. `root` is where the user has moved the store, if anywhere."""

    def __init__(self, source: Source, inputs: Inputs, root: Path | None) -> None:
        reading = {key: getattr(source, key) for key in Reading.model_fields}
        model = [source.python or source.r, source.command, reading, inputs.declared]
        # Studies in different folders may share a root that was moved.
        self._model = _key(_LAYOUT, __version__, model, root and str(inputs.folder))
        self._root = root or inputs.folder / FOLDER
        self._ignore = f"{self._model}/.gitignore" if root else ".gitignore"
        self._inputs = inputs
        self._listed: dict[str, str] = {}
        self._readable = self._writable = True
        self._journal = self._root / self._model / f"{uuid.uuid4().hex}.replications"
        self._entries: dict[tuple[str, int], list[tuple[_Entry, int]]] = {}  # by the parameters' key and the seed
        self._keys: dict[str, str] = {}
        self._check_inputs()
        for path in sorted(self._journal.parent.glob("*.replications")) if self._readable else ():
            for label, record in journal.records(path):
                self._enter(label, record)

    def _check_inputs(self) -> None:
        """Discard what is kept if a file that it was made from has changed."""
        of_source = f'The kept replications of "{self._inputs.name}" are discarded'
        paths = sorted((self._root / self._model).glob("*.inputs"))
        lists = [self._read(f"{self._model}/{path.name}") for path in paths]
        for content in lists:
            if content is None:
                self.discard(f"{of_source}: the record of the files that they used is damaged.")
                return
            self._listed |= json.loads(content)
        if not lists:
            self._readable = False  # nothing says what any replication there was made from
        elif changed := self._inputs.changed_since(self._listed):
            self.discard(f"{of_source}: {listing(changed, most=3)} changed.")

    def _key_of(self, parameters: Mapping[str, Any]) -> str:
        if (shown := repr(parameters)) not in self._keys:
            self._keys[shown] = _key(parameters)
        return self._keys[shown]

    def _enter(self, label: Mapping[str, Any], record: journal.Record) -> None:
        if label["model"] == self._model:
            entry = _Entry(record, bytes.fromhex(label["batch"]), label["heights"])
            for place, (key, seed) in enumerate(label["replications"]):
                self._entries.setdefault((key, seed), []).append((entry, place))

    def _read(self, name: str) -> bytes | None:
        """Read a list of files. None if it is absent or damaged."""
        try:
            return journal.unseal((self._root / name).read_bytes(), name)
        except OSError:
            return None

    def _write(self, name: str, content: bytes) -> None:
        if not self._writable:
            return
        ignore = {} if (self._root / self._ignore).exists() else {self._ignore: b"*\n"}
        try:
            write_files(self._root, ignore | {name: journal.seal(content, name)})
        except WriteError as error:
            self._stop_writing(error)

    def _stop_writing(self, error: WriteError) -> None:
        self._writable = False
        _log.warning(
            f"Replications cannot be kept in {self._root} ({error.cause}), so an interrupted run would repeat "
            "them. Choose another folder with --cache, or none with --no-cache."
        )

    def get(self, parameters: Mapping[str, Any], seed: int) -> Kept | None:
        if not self._readable:
            return None
        key = self._key_of(parameters)
        for entry, place in self._entries.get((key, seed), ()):
            if entry.frames:
                return Kept(entry.frames[place], entry.batch)
        return None

    def put(self, finished: Sequence[tuple[Mapping[str, Any], int, pl.DataFrame]], batch: bytes) -> None:
        """Keep replications, each given as its parameters, its seed and its output."""
        # The files come first, so that no replication is ever there without them.
        if unlisted := {name: found for name, found in self._inputs.used.items() if name not in self._listed}:
            self._list(unlisted)
        elif not self._listed and not (self._root / self._list_name({})).exists():
            self._list({})
        names = ((self._key_of(parameters), seed) for parameters, seed, _ in finished)
        for stack in stacked(frame for *_, frame in finished):
            self._append(stack, list(islice(names, len(stack.heights))), batch)

    def _append(self, stack: Stack, names: list[tuple[str, int]], batch: bytes) -> None:
        if not self._writable:
            return
        label = {"model": self._model, "batch": batch.hex(), "replications": names, "heights": stack.heights}
        content = io.BytesIO()
        stack.frame.write_ipc(content, compression="zstd")
        try:
            self._journal.parent.mkdir(parents=True, exist_ok=True)
            self._enter(label, journal.append(self._journal, label, content.getvalue()))
        except OSError as error:
            self._stop_writing(WriteError(self._journal, error))

    def _list_name(self, files: Mapping[str, str]) -> str:
        return f"{self._model}/{_key(files)}.inputs"

    def _list(self, files: Mapping[str, str]) -> None:
        self._write(self._list_name(files), json.dumps(files).encode())
        self._listed |= files

    def discard(self, why: str) -> None:
        _log.warning(why)
        self._listed, self._readable = {}, False
        rubbish = self._root / f"{self._model}.{uuid.uuid4().hex}.discarded"
        try:
            (self._root / self._model).rename(rubbish)  # all at once, even if the run is killed
        except FileNotFoundError:
            return
        except OSError as error:
            self._writable = False
            _log.warning(f"{self._root / self._model} cannot be removed ({error.strerror}), so nothing more is kept.")
        shutil.rmtree(rubbish, ignore_errors=True)
