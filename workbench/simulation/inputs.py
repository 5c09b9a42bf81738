"""The files that a model depends on, which must stay the same, here and on every worker, for a whole run."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from workbench.errors import DataError
from workbench.readers.files import DataFile, find_files
from workbench.simulation.model_files import is_code
from workbench.simulation.watching import ABSENT, Stamp, Watched, digest, name_of, stamp
from workbench.spec.keys import Source


class Inputs:
    def __init__(self, name: str, source: Source, folder: Path, files: Sequence[DataFile], on_cluster: bool) -> None:
        self.name, self.folder, self._on_cluster = name, folder.resolve(), on_cluster
        self.used: dict[str, str] = {}  # the SHA-256 of each file that the model is known to read
        self._seen: dict[str, tuple[Stamp, str]] = {}
        self._written: set[str] = set()

        def own_name(file: DataFile) -> str:
            return name_of(file.path.parent.resolve() / file.path.name, self.folder)

        self.declared = {own_name(file): self._first_sight(own_name(file)) for file in files}
        # Any other file among a command's arguments may be its output, until a worker says otherwise.
        certain = [*(file for file in files if is_code(file.path)), *find_files(source.depends, folder)]
        self.used |= {own_name(file): self.declared[own_name(file)] for file in certain}

    def _first_sight(self, name: str) -> str:
        if name not in self._seen:
            self._seen[name] = stamp(self.folder / name), digest(self.folder / name)
        return self._seen[name][1]

    def changed_since(self, earlier: Mapping[str, str]) -> list[str]:
        """Which files are not as an earlier run found them. If none, they count as this run's too."""
        changed = [name for name, found in earlier.items() if self._first_sight(name) != found]
        if changed:
            self._seen = {name: seen for name, seen in self._seen.items() if name in self.declared}
        else:
            self.used |= earlier
        return changed

    def learn(self, reply: Watched) -> None:
        self._written |= reply.written
        for name in reply.written:
            self.used.pop(name, None)
        for name, theirs in reply.read.items():
            if name in self._written:
                continue
            ours = self._first_sight(name)
            if ours == theirs:
                self.used[name] = ours
            elif not self._on_cluster or self._was_saved(name):
                raise self._edited(name)
            elif ours != ABSENT:  # a cluster may have data that this machine lacks
                raise DataError(
                    f'A Dask worker has another version of {name}, which the model of source "{self.name}" uses. '
                    "Give every worker the same files as this machine, and run again."
                )

    def check(self) -> None:
        """By the time of saving, since an edit that was undone may have reached a replication too."""
        for name in self.used:
            if self._was_saved(name):
                raise self._edited(name)

    def _was_saved(self, name: str) -> bool:
        return stamp(self.folder / name) != self._seen[name][0]

    def _edited(self, name: str) -> DataError:
        return DataError(
            f'{name} changed while the model of source "{self.name}" was running, so its replications would mix two '
            "models. Run again. If the model itself changes that file, let it work on a copy in a temporary folder."
        )
