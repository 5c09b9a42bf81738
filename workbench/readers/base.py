"""What a reader is given."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from workbench.errors import DataError, suggest
from workbench.readers.table import Wanted
from workbench.results.findings import Finding, warning
from workbench.spec.keys import Reading

Row = tuple[int, list[str]]  # a line number and its cells


@dataclass(frozen=True)
class File:
    """`path` is already decompressed. `start` is its first bytes, and `head` those as text with \\n line ends.

    `source` is where the file really lies, for a format that needs another file beside it.
    """

    path: Path
    name: str
    options: Reading
    encoding: str
    start: bytes
    head: str
    wanted: Wanted = field(default=list)
    source: Path | None = None

    def lines(self) -> Iterator[tuple[int, str]]:
        """Every line after `skip`, numbered from 1, with its line end."""
        with self.path.open(encoding=self.encoding) as stream:
            for number, line in enumerate(stream, 1):
                if number > (self.options.skip or 0):
                    yield number, line

    def error(self, line: int, message: str) -> DataError:
        return DataError(f"{self.name}, line {line}: {message}")

    def cut_short(self, line: int) -> Finding:
        message = (
            f"{self.name}, line {line}: the last line is cut short and was left out. The simulation may have been "
            "killed; check that it finished, or delete that line."
        )
        return warning("truncated_line", message)

    def choose(self, key: str, given: str | None, names: list[str]) -> str:
        """The sheet or table that `key` names, or the only one."""
        if given is None and len(names) == 1:
            return names[0]
        if given in names:
            return str(given)
        if not names:
            raise DataError(f"{self.name} holds no table of data.")
        cause = f"holds {len(names)} {key}s" if given is None else f'has no {key} "{given}"'
        raise DataError(f"{self.name} {cause}. Set `{key}` on the source. {suggest(given or '', names)}")

    def needs(self, module: str, extra: str) -> Any:
        try:
            return import_module(module)
        except ImportError:
            raise DataError(
                f"{self.name} needs the `{extra}` extra. In the workbench's folder, run: pip install '.[{extra}]' "
                f"(or anywhere: pip install {module})"
            ) from None
