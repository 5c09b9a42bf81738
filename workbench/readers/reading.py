"""The reading of any file by its content."""

import bz2
import gzip
import lzma
import re
import shutil
import tempfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import polars as pl

from workbench.errors import DataError, WorkbenchError
from workbench.readers.alike import AlikeFiles
from workbench.readers.base import File
from workbench.readers.files import DataFile
from workbench.readers.folders import continues, with_folder_columns
from workbench.readers.formats import FORMATS
from workbench.readers.labels import apart_across_files
from workbench.readers.table import Table, Wanted, joined, with_constant
from workbench.readers.unwritten import with_unwritten_zeros
from workbench.results.findings import note
from workbench.spec.keys import Reading
from workbench.text import LEGACY, detect_encoding

_START_BYTES = 65_536
_COMPRESSIONS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,  # the level, then the mark of a block or of the end
    rb"\xfd7zXZ\x00": lzma.open,
}
_MARK_BYTES = 10
# Up to this size a plain table is read with every column, since any of them may show what its rows are.
WHOLE_BYTES = 16_000_000
_PLAIN_TABLES = ("delimited", "parquet")


def read_files(files: Sequence[DataFile], options: Reading, wanted: Wanted = list) -> Table:
    """All the files as one table. With several, the column `file` says where each row is from."""
    keys = {key for file in files for key, _ in file.settings}

    def wanted_or_key(names: Sequence[str]) -> list[str]:
        chosen = keys.union(wanted(names))
        return [name for name in names if name in chosen]

    is_small = sum(file.path.stat().st_size for file in files) <= WHOLE_BYTES
    in_full = partial(read_file, options=options, wanted=wanted_or_key if keys else wanted, whole=is_small)
    tables = list(map(AlikeFiles(options, in_full).read if len(files) > 1 else in_full, files))
    tables = with_folder_columns(files, with_unwritten_zeros(tables), options)
    if len(tables) == 1:
        return tables[0]
    if empty := next((table for table in tables if not table.frame.height), None):
        raise DataError(
            f"{empty.origin} has no rows of data. Run it again, or if nothing happened in that run, give it one row of "
            "empty values."
        )
    named = [_with_name(table, file.name) for file, table in zip(files, tables, strict=True)]
    whole = joined(apart_across_files(named), f"{files[0].name} and {len(files) - 1:,} more")
    starts = accumulate(table.frame.height for table in tables)
    seams = {start for start, pair in zip(starts, pairwise(files), strict=False) if continues(*pair, options)}
    return replace(whole, parts=[start for start in whole.parts if start not in seams])


def _with_name(table: Table, name: str) -> Table:
    if "file" in table.columns:
        return table
    return replace(table, frame=with_constant(table.frame, pl.Series("file", [name], pl.String)))


def read_file(source: DataFile, options: Reading, wanted: Wanted = list, *, whole: bool = False) -> Table:
    try:
        with _decompressed(source.path) as path:
            with path.open("rb") as stream:
                start = stream.read(_START_BYTES)
            if start.startswith(b"\xd0\xcf\x11\xe0"):
                raise DataError(f"{source.name} is an old .xls or an encrypted workbook. Save it as .xlsx or CSV.")
            encoding = detect_encoding(start)
            if options.encoding and encoding != "utf-8-sig":
                encoding = options.encoding
            try:
                return _read(path, source, options, encoding, start, wanted, whole)
            except UnicodeError:
                if options.encoding or encoding != "utf-8":
                    raise
                return _read(path, source, options, LEGACY, start, wanted, whole)
    except UnicodeError as error:
        cause = f"is not {getattr(error, 'encoding', 'readable')} text".replace("charmap", "UTF-8 or Windows-1252")
        raise DataError(f"{source.name} {cause}. Set `encoding` on the source, or check its format.") from None
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise DataError(f"{source.name} cannot be read: {cause}. Check that the file is whole and readable.") from None


def _read(
    path: Path, source: DataFile, options: Reading, encoding: str, start: bytes, wanted: Wanted, whole: bool
) -> Table:
    name = source.name
    head = start.decode(encoding, "replace").replace("\r\n", "\n").replace("\r", "\n")
    file = File(path, name, options, encoding, start, head, wanted, source.path)
    declared = "delimited" if options.format in ("csv", "tsv") else options.format
    format = next(format for format in FORMATS if (format.name == declared if declared else format.recognises(file)))
    file = replace(file, wanted=list) if whole and format.name in _PLAIN_TABLES else file
    module, function = format.reader.split(":")
    try:
        table: Table = getattr(import_module(f"{__package__}.{module}"), function)(file)
    except (WorkbenchError, UnicodeError, OSError):
        raise
    except (Exception, pl.exceptions.PanicException) as error:  # each library fails in its own way on a damaged file
        cause = f"{type(error).__name__}: {error}".splitlines()[0].replace(str(path), name)[:200]
        raise DataError(
            f"{name} is not a valid {format.name} file ({cause}). Write it again, or set `format`."
        ) from error
    table = replace(table, horizon=table.horizon or format.horizon)
    if format.binary or module.startswith("containers."):
        return table
    guessed = encoding == LEGACY and not options.encoding
    message = f"{name} is not UTF-8, so it was read as Windows-1252. If names look wrong, set `encoding`."
    findings = [*table.findings, *([note("encoding", message)] if guessed else [])]
    detected = {"encoding": encoding, **table.detected}
    return replace(table, findings=findings, detected=detected)


@contextmanager
def _decompressed(path: Path) -> Iterator[Path]:
    with path.open("rb") as stream:
        start = stream.read(_MARK_BYTES)
    opener = next((opener for mark, opener in _COMPRESSIONS.items() if re.match(mark, start)), None)
    if opener is None:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "data")
        with opener(path) as packed, plain.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        yield plain
