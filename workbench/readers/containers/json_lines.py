"""JSON Lines, or one array of records."""

import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import polars as pl

from workbench.readers.base import File
from workbench.readers.containers.json_records import LINE, Keys, Shape, flattened, parse, stacked
from workbench.readers.containers.threads import in_threads
from workbench.readers.table import Table, Wanted
from workbench.results.findings import Finding, note

_BYTES_AT_ONCE = 8_000_000  # of a longer file, only the wanted columns are kept
_FEWEST_LINES = 100  # for which it pays to build a pattern
_MOST_SHAPES = 40  # tried on one block
_PREVIEW_ROWS = 1000
_NO_RECORD = r"^(\s*$|#|//|```)"
# Python writes NaN, which polars refuses. A quote after a letter or digit can only end a string, so this is a value.
_NAN = r'([0-9A-Za-z_)\]]": ?)NaN'


@dataclass(frozen=True)
class _Block:
    lines: pl.DataFrame  # `text` and `number`
    open_line: int | None = None  # the last of the file, if it has no line end
    content: bytes | None = None  # the same lines in one piece, if that is at hand


def read(file: File) -> Table:
    if file.head.lstrip().startswith("["):
        return _array(file)
    return _lines(file, file.wanted if file.path.stat().st_size > _BYTES_AT_ONCE else list)


def _array(file: File) -> Table:
    try:
        records = [flattened(record) for record in parse(file.path.read_text(file.encoding))]
    except json.JSONDecodeError as error:
        message = f"not valid JSON ({error.msg}). Check that the file is whole, and holds one array of records."
        raise file.error(error.lineno, message) from None
    return Table(Keys(list).frame(records, range(len(records))).drop(LINE), file.name, "jsonl")


def _lines(file: File, wanted: Wanted) -> Table:
    keys = Keys(wanted)
    findings: list[Finding] = []
    pieces = [keys.frame([], [])]
    first = last = _Block(pl.DataFrame(schema={"text": pl.String, "number": pl.UInt32}))
    for block in _blocks(file):
        pieces += _pieces(file, block, keys, findings)
        room = _PREVIEW_ROWS - first.lines.height
        first = _Block(pl.concat([first.lines, block.lines.head(room)]))
        last = _Block(pl.concat([last.lines, block.lines.slice(room)]).tail(_PREVIEW_ROWS), block.open_line)
    names = list(keys.kinds)
    chosen = list(wanted(names))
    if keys.passed_over.intersection(chosen):  # a late key has changed which columns are wanted
        return _lines(file, lambda known: [name for name in known if name in chosen])
    frame = stacked(pieces, chosen)
    numbers = frame[LINE]
    if findings and not frame.height:
        raise file.error(last.open_line or 1, "not valid JSON. Write one object on each line.")
    preview = None
    if len(chosen) < len(names):
        ends = replace(last, lines=pl.concat([first.lines, last.lines]))
        preview = stacked(_pieces(file, ends, Keys(list), []), names).drop(LINE)
    return Table(
        frame.drop(LINE),
        file.name,
        "jsonl",
        preview=preview,
        findings=findings,
        locate=lambda row: f"{file.name}, line {numbers[int(row)]}",
    )


def _blocks(file: File) -> Iterator[_Block]:
    start = 1
    for content, lines in in_threads(_split, _contents(file)):
        frame = lines.to_frame("text").with_row_index("number", start).select("text", "number")
        start += len(lines)
        open_line = None if content.endswith(b"\n") else start - 1
        has_nan = b"N" in content and lines.str.contains("NaN", literal=True).any()
        if has_nan:
            frame = frame.with_columns(pl.col("text").str.replace_all(_NAN, "${1}null"))
        if not lines.str.starts_with("{").all() or file.options.skip:
            frame = frame.filter(~pl.col("text").str.contains(_NO_RECORD), pl.col("number") > (file.options.skip or 0))
        yield _Block(frame, open_line, None if has_nan or frame.height < len(lines) else content)


def _contents(file: File) -> Iterator[bytes]:
    """Blocks of whole lines, in UTF-8 with \\n line ends."""
    if file.encoding != "utf-8":
        with file.path.open(encoding=file.encoding) as texts:
            while text := texts.read(_BYTES_AT_ONCE) + texts.readline():
                yield text.encode()
        return
    with file.path.open("rb") as stream:
        while content := stream.read(_BYTES_AT_ONCE) + stream.readline():
            if not content.isascii():
                content.decode()  # raises the error on which another encoding is tried
            yield content.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in content else content


def _split(content: bytes) -> tuple[bytes, pl.Series]:
    if content.startswith(b"{") and content.endswith(b"}\n") and b"\0" not in content:
        # Three times as fast as splitting, but it has its own ideas about empty lines at either end.
        lines = pl.read_csv(content, has_header=False, separator="\0", quote_char=None, schema={"text": pl.String})
        return content, lines.to_series().fill_null("")
    return content, pl.Series([content.removesuffix(b"\n").decode()]).str.split("\n")[0]


def _pieces(file: File, block: _Block, keys: Keys, findings: list[Finding]) -> list[pl.DataFrame]:
    """A frame for each shape of line, and one for the lines that are read one by one."""
    pieces, rest, odd = [], block.lines, []
    for _ in range(_MOST_SHAPES):
        if rest.height < _FEWEST_LINES:
            break
        shape, matches = _like_the_first(rest["text"], keys)
        if shape is not None and matches.any():
            alike = rest.filter(matches)
            content = block.content if alike.height == block.lines.height else None
            pieces.append(shape.read(content or alike["text"].str.join("\n").cast(pl.Binary).item(), alike["number"]))
        if not matches[0]:
            odd.append(rest.head(1))
        rest = rest.filter(~matches).slice(0 if matches[0] else 1)
    return [*pieces, _one_by_one(file, replace(block, lines=pl.concat([*odd, rest])), keys, findings)]


def _like_the_first(lines: pl.Series, keys: Keys) -> tuple[Shape | None, pl.Series]:
    # The line may be invalid, which is reported later, or have too many keys for a pattern.
    with suppress(json.JSONDecodeError, pl.exceptions.ComputeError):
        if shape := keys.shape(parse(lines[0])):
            return shape, lines.str.contains(shape.pattern)
    return None, pl.repeat(False, len(lines), eager=True)


def _one_by_one(file: File, block: _Block, keys: Keys, findings: list[Finding]) -> pl.DataFrame:
    records, numbers = [], []
    for text, number in block.lines.iter_rows():
        try:
            records.append(flattened(parse(text)))
            numbers.append(number)
        except json.JSONDecodeError as error:
            if number != block.open_line:
                raise file.error(number, f"not valid JSON ({error.msg}). Write one object on each line.") from None
            findings.append(file.cut_short(number))
        else:
            if number == block.open_line and text[-1].isdigit() and len(records) > 1:
                message = f'{file.name}, line {number}: the last number, "{text}", may be cut short. It was kept.'
                findings.append(note("truncated_line", message))
    return keys.frame(records, numbers)
