"""Writing files so that a failure leaves the earlier ones whole."""

import os
import uuid
from collections.abc import Mapping
from pathlib import Path

from workbench.errors import WorkbenchError


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write every file beside its place first, and only then move them all in."""
    staged: dict[Path, Path] = {}
    try:
        for name, content in files.items():
            target = folder / name
            if target.is_dir():
                raise IsADirectoryError(0, "a folder is in the way", str(target))
            target.parent.mkdir(parents=True, exist_ok=True)
            staged[target] = target.with_name(f".{uuid.uuid4().hex}.tmp")
            staged[target].write_bytes(content)
        for target, temporary in staged.items():
            os.replace(temporary, target)
    except OSError as error:
        raise WorkbenchError(
            f"Cannot write {error.filename or folder}: {error.strerror}. Free the place, or choose another folder."
        ) from None
    finally:
        for temporary in staged.values():
            temporary.unlink(missing_ok=True)
