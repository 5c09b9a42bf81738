"""Delimited text in any dialect."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

from workbench.errors import DataError
from workbench.readers import iteration_variables, lists
from workbench.readers.base import File
from workbench.readers.fast_csv import read_fast
from workbench.readers.grid import grid_table, not_empty
from workbench.readers.layout import is_blank, is_comment, is_number
from workbench.readers.splitting import split
from workbench.readers.table import Table, Wanted

FAST_PATH_BYTES = 1_000_000
_LINES_JUDGED = 200
DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", " ": "spaces"}
NO_DELIMITER = "\x1f"  # for a file of one column
_SIMMER_RESOURCES = {"resource", "time", "server", "queue", "capacity", "queue_size", "system", "replication"}
_SIMMER_ARRIVALS = {"name", "start_time", "end_time", "activity_time", "replication"}


def read(file: File) -> Table:
    if len(re.findall(r"[\0-\x08\x0e-\x19]", file.head[:2000])) > 3:
        raise DataError(f"{file.name} is a binary file of no known format. Export it as CSV, or set `encoding`.")
    if declared := re.match(r'"?sep=(.)"?\n', file.head):  # Excel's hint
        file = replace(
            file, options=file.options.model_copy(update={"delimiter": file.options.delimiter or declared[1]})
        )

    mend = lists.line_mender([line for _, line in islice(file.lines(), _LINES_JUDGED)]) if "[" in file.head else None

    def lines() -> Iterator[tuple[int, str]]:
        written = ((number, line) for number, line in file.lines() if not (declared and number == 1))
        return ((number, mend(line)) for number, line in written) if mend else written

    delimiter = delimiter_of(file, lines())
    large = file.path.stat().st_size >= FAST_PATH_BYTES
    has_variables = iteration_variables.are_mentioned(file.head)
    file = replace(file, wanted=partial(_with_own_columns, file.wanted) if large and not has_variables else list)
    if large and not mend and file.encoding in ("utf-8", "utf-8-sig") and delimiter.isascii():
        table = read_fast(file, lines(), delimiter, ends_cleanly(file))
    else:
        rows = split(file, lines(), delimiter)
        table = grid_table(file, rows, "delimited", delimiter=delimiter, ends_cleanly=ends_cleanly(file))
    if has_variables:
        table = iteration_variables.with_variables_split(table)
    names = set(table.columns)
    if names >= _SIMMER_RESOURCES:
        table = replace(table, format="simmer resources", replication="replication", time="time", signal=["resource"])
    elif names >= _SIMMER_ARRIVALS:
        table = replace(
            table, format="simmer arrivals", replication="replication", time="start_time", signal=["resource"]
        )
    shown = "none" if delimiter == NO_DELIMITER else DELIMITERS.get(delimiter, delimiter)
    return replace(table, detected={"delimiter": shown, **table.detected})


def _with_own_columns(wanted: Wanted, names: Sequence[str]) -> list[str]:
    """What the analyses want, and the columns from which simmer's tables take their runs and times."""
    simmer = set(names) >= _SIMMER_RESOURCES or set(names) >= _SIMMER_ARRIVALS
    chosen = {*wanted(names), *(("replication", "time", "start_time", "resource") if simmer else ())}
    return [name for name in names if name in chosen]


def ends_cleanly(file: File) -> bool:
    with file.path.open("rb") as stream:
        stream.seek(max(0, file.path.stat().st_size - 4))
        return stream.read().rstrip(b"\0")[-1:] in b"\r\n"


def delimiter_of(file: File, lines: Iterator[tuple[int, str]]) -> str:
    """The delimiter that is declared, or else the one that the first lines show."""
    declared = file.options.delimiter or ("\t" if file.options.format == "tsv" else None)
    return declared or _detect(file, list(islice(lines, _LINES_JUDGED)))


def _detect(file: File, lines: list[tuple[int, str]]) -> str:
    """The delimiter that gives rows of one width, a header to match, and the most numbers."""
    texts = [line.strip() for _, line in lines if line.strip() and not is_comment([line])]
    # A lone column of decimal commas would split at them, into rows that are wider than its header.
    alone = bool(texts) and not is_number(texts[0]) and not re.search(r"[,;\t|]", texts[0])
    if (alone or file.options.decimal == ",") and all(re.fullmatch(r"[-+]?[\d.]+(,\d+)?", t) for t in texts[1:]):
        return NO_DELIMITER
    scores = {NO_DELIMITER: 0.0}
    for delimiter in DELIMITERS:
        if not any(mark in line for _, line in lines for mark in (" \t" if delimiter == " " else delimiter)):
            continue
        try:
            rows = [cells for _, cells in not_empty(split(file, lines, delimiter)) if not is_comment(cells)]
        except DataError:  # an open quote, which the reading proper will report
            rows = [text.split(delimiter) for text in texts]
        body = rows[len(rows) // 2 :] or [[]]
        width, times = max(Counter(map(len, body)).items(), key=lambda item: item[::-1])
        if width > 1 or (
            delimiter != " " and len(rows) > 1 and len(rows[0]) > 1 and is_number(rows[1][0]) and len(rows[1]) > 1
        ):
            cells = [cell for row in body[:20] for cell in row[:200] if not is_blank(cell)]
            numbers = sum(is_number(cell) and not re.search(r"\d\s+\d+[.,]|,.*,|\t", cell.strip()) for cell in cells)
            headed = len(rows[0]) >= max(2, width - 1)
            # Spaces also occur inside cells, and commas inside numbers, so those two must win by more.
            handicap = {" ": 0.3, ",": 0.1}.get(delimiter, 0)
            scores[delimiter] = times / len(body) + 0.5 * headed + 0.5 * numbers / max(1, len(cells)) - handicap
    return max(scores, key=scores.__getitem__)
