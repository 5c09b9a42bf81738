"""Files of records that are only ever added to, so that a kill can damage no record but the last."""

import hashlib
import json
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_SIZES = struct.Struct("<QQ")  # of the label and of the content
_CHECKSUM_BYTES = 32


@dataclass(frozen=True)
class Record:
    """Where a record's content is. It is read only when it is wanted."""

    path: Path
    start: int
    size: int

    def content(self) -> bytes | None:
        """Read the content. None if it is gone or damaged."""
        try:
            with self.path.open("rb") as stream:
                stream.seek(self.start)
                return unseal(stream.read(self.size))
        except OSError:
            return None


def _checksum(content: bytes, name: str) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def seal(content: bytes, name: str = "") -> bytes:
    """Put a checksum in front. It covers the `name` too, so that the content cannot answer under another."""
    return _checksum(content, name) + content


def unseal(sealed: bytes, name: str = "") -> bytes | None:
    """Give the content, or None if it is damaged."""
    content = sealed[_CHECKSUM_BYTES:]
    return content if _checksum(content, name) == sealed[:_CHECKSUM_BYTES] else None


def append(path: Path, label: Any, content: bytes) -> Record:
    """Add a record. `label` is anything that JSON can hold. Only one process may write to a file."""
    sealed_label, sealed = seal(json.dumps(label).encode()), seal(content)
    with path.open("ab") as stream:
        stream.write(_SIZES.pack(len(sealed_label), len(sealed)) + sealed_label)
        start = stream.tell()
        stream.write(sealed)
    return Record(path, start, len(sealed))


def records(path: Path) -> Iterator[tuple[Any, Record]]:
    """Yield each label with its record, up to the first that is cut short or whose label is damaged."""
    with suppress(OSError), path.open("rb") as stream:
        end = path.stat().st_size
        while len(sizes := stream.read(_SIZES.size)) == _SIZES.size:
            label_size, size = _SIZES.unpack(sizes)
            start = stream.tell() + label_size
            if start + size > end or (label := unseal(stream.read(label_size))) is None:
                return
            yield json.loads(label), Record(path, start, size)
            stream.seek(start + size)
