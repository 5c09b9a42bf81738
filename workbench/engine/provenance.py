"""What a study was made from."""

import os
import platform
from collections.abc import Sequence
from typing import Any

from workbench.engine.design import design_of
from workbench.readers.files import DataFile
from workbench.spec.load import Spec
from workbench.version import __version__


class Provenance:
    """Files are hashed when they are used, since they may be edited before a long study ends."""

    def __init__(self, spec: Spec, *, wanted: bool) -> None:
        self._spec, self._wanted = spec, wanted
        self.files: list[DataFile] = []
        self._data: dict[str, list[dict[str, str]]] = {}
        self.rows: dict[str, str] = {}  # for each source of files or data, what a row is
        self.observations: dict[str, dict[str, int]] = {}  # for each model, how many each resampled input rests on

    def add(self, source: str, files: Sequence[DataFile]) -> None:
        self.files += files
        if self._wanted and source not in self._data:
            readable = [file for file in files if os.access(file.path, os.R_OK)]
            self._data[source] = [{"source": source, "file": file.name, "sha256": file.sha256()} for file in readable]

    def record(self) -> dict[str, Any]:
        if not self._wanted:
            return {}
        from importlib.metadata import version

        spec = self._spec
        libraries = {name: version(name) for name in ("numpy", "scipy", "statsmodels", "polars")}
        return {
            "versions": {"workbench": __version__, "python": platform.python_version(), **libraries},
            "seed": spec.header.seed,
            "spec": {"file": spec.file and spec.file.name, "sha256": spec.sha256, "overrides": list(spec.overrides)},
            "outputs": list(spec.header.outputs),
            "data": [entry for entries in self._data.values() for entry in entries],
            "rows": self.rows,
            "design": design_of(spec),
            **({"observations": self.observations} if self.observations else {}),
        }
