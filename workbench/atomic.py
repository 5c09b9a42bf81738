"""Writing files so that a failure leaves the earlier ones whole."""

import os
import tempfile
import uuid
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from workbench.errors import WorkbenchError


class WriteError(WorkbenchError):
    def __init__(self, path: Path, error: OSError) -> None:
        self.cause = error.strerror or str(error)
        remedy = "Free the place"
        if isinstance(error, PermissionError) and os.path.isfile(path):
            remedy = "Close it if it is open in a program such as Excel"
        super().__init__(f"Cannot write {path}: {self.cause}. {remedy}, or choose another folder.")


def check_writable(folder: Path, names: Iterable[str] = ()) -> None:
    """Raises what writing these files would, as far as can be told without leaving a trace."""
    place = folder
    try:
        nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
        tempfile.TemporaryFile(dir=nearest).close()
        for place in (folder / name for name in names):
            _refuse_folder(place)
            if place.exists() and os.access(place, os.W_OK):
                place.open("r+b").close()  # which Windows refuses while Excel has it
    except OSError as error:
        raise WriteError(place, error) from None


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write every file beside its place first, and only then move them all in, or none."""
    staged: dict[Path, Path] = {}
    earlier: dict[Path, Path | None] = {}
    target = folder
    try:
        for name, content in files.items():
            _refuse_folder(target := folder / name)
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = _beside(target)
            staged[target].write_bytes(content)
        for target, temporary in staged.items():
            earlier[target] = _copy_of(target)
            os.replace(temporary, target)
    except BaseException as error:  # Ctrl-C too
        _restore({path: copy for path, copy in earlier.items() if not staged[path].exists()})
        if isinstance(error, OSError):
            raise WriteError(target, error) from None
        raise
    finally:
        for leftover in filter(None, (*staged.values(), *earlier.values())):
            with suppress(OSError):
                leftover.unlink()


def _refuse_folder(target: Path) -> None:
    if target.is_dir():
        raise IsADirectoryError(0, "a folder is in the way")


def _beside(target: Path) -> Path:
    return target.with_name(f".{uuid.uuid4().hex}.tmp")


def _copy_of(target: Path) -> Path | None:
    """The file stays in its place meanwhile, so that a kill never leaves that empty."""
    if not target.exists():
        return None
    copy = _beside(target)
    copy.write_bytes(target.read_bytes())
    return copy


def _restore(earlier: Mapping[Path, Path | None]) -> None:
    for target, copy in earlier.items():
        with suppress(OSError):
            if copy:
                os.replace(copy, target)
            else:
                target.unlink()
