"""Lines of delimited text to rows of cells."""

import csv
from collections.abc import Iterable, Iterator

from workbench.readers.base import File, Row


def split(file: File, lines: Iterable[tuple[int, str]], delimiter: str) -> Iterator[Row]:
    """Rows with the number of the line on which each starts. Spaces as the delimiter mean any run of white space."""
    csv.field_size_limit(2**31 - 1)
    starts: list[int] = []

    def texts() -> Iterator[str]:
        for number, line in lines:
            starts.append(number)
            if len(starts) == 1 and line.startswith("#") and line.count('"') % 2:
                line = line.replace('"', "")  # a comment's stray quote must not swallow the rows below
            elif len(starts) == 1 and line.startswith('#"'):
                line = '"#' + line[2:]  # OpenMM's header, whose first name may hold the delimiter
            yield line.replace("\t", " ").strip() + "\n" if delimiter == " " or line.isspace() else line

    try:
        for cells in csv.reader(texts(), delimiter=delimiter, skipinitialspace=True):
            if len(starts) > 50 or (
                len(starts) > 1 and "\n" in cells[-1][-1:] and _swallows_rows(cells[-1], delimiter)
            ):
                raise file.error(starts[0], 'a quote (") opens here and is not closed. Mend the line.')
            yield starts[0], cells
            starts.clear()
    except csv.Error as error:
        raise file.error(starts[0], f"not readable as delimited text ({error}). Set `format` or `encoding`.") from None


def _swallows_rows(cell: str, delimiter: str) -> bool:
    return delimiter in cell.split("\n")[1]
