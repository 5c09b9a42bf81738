"""What the names of several files show of their settings."""

import re

from workbench.readers.table import Table
from workbench.roles import vocabulary


def _file_names(table: Table) -> list[str]:
    if len(table.parts) < 2 or "file" not in table.frame.columns:
        return []
    return list(dict.fromkeys(map(str, table.frame["file"].gather(list(table.parts)))))


def setting_in_names(table: Table) -> list[str]:
    """List the values of a part of the files' names under each of which the later parts recur, as in nurses2_rep1."""
    parts = [re.findall(r"[^\W\d_]+[\d.]*\d|[^\W\d_]+|\d+", name) for name in _file_names(table)]
    if len(set(map(len, parts))) != 1:
        return []
    varying = [column for column in zip(*parts, strict=True) if len(set(column)) > 1]
    for column in varying[:-1]:
        levels = list(dict.fromkeys(column))
        is_crossed = len(set(zip(column, varying[-1], strict=True))) == len(levels) * len(set(varying[-1]))
        stem = levels[0].rstrip("0123456789.")
        is_run = vocabulary.is_named(stem, vocabulary.RUN, vocabulary.SEED, vocabulary.COMPUTER)
        if is_crossed and not is_run and not levels[0].isdecimal():
            return levels
    return []


def files_differ_in_kind(table: Table) -> bool:
    """Whether the files' names differ in more than one number, which may be a setting."""
    files = _file_names(table)
    if len({re.sub(r"\d+", "0", name) for name in files}) > 1:
        return True
    numbers = zip(*(re.findall(r"\d+", name) for name in files), strict=True)
    return sum(1 < len(set(own)) < len(files) for own in numbers) > 1
