"""The cross-checks as a folder that needs only Rscript."""

import gzip
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from workbench.crosscheck.bridge import r_files
from workbench.crosscheck.job import Job
from workbench.crosscheck.session import LEVELS, PACKAGES, UNITLESS

_OPENING = f"""\
# Repeats the cross-checks of a Simulation Workbench study. Run it with: Rscript crosscheck.R
# It exits 0 if R agrees with every reported number. Packages: {", ".join(PACKAGES)}.
# The functions come first; the jobs, with their tuning and the reported numbers, are at the end.
"""


def exported(jobs: Sequence[tuple[str, Job]]) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    entries = []
    for number, (title, job) in enumerate(((title, job) for title, job in jobs if not job.skipped), 1):
        tables = {f"{number}": {name: column for name, column in job.data.items() if name != "draws"}}
        tables |= {f"{number}-draws": {"draws": job.data["draws"]}} if "draws" in job.data else {}
        tables |= {f"table-{job.table.number}": dict(job.table.columns)} if job.table else {}
        files |= {
            path: _csv(own) for name, own in tables.items() if own and (path := f"data/{name}.csv.gz") not in files
        }
        entries.append(
            f"  list(\n    title = {_quoted(title)}, remark = {_quoted(job.remark)},\n"
            f"    method = {r_literal(job.method)}, data = {number},\n"
            f"    tuning = {r_literal(job.tuning)},\n    reported = {r_literal(job.reported)}\n  )"
        )
    kinds = f'list(level = "{LEVELS}", unitless = "{UNITLESS}")'
    call = "\nrepeat_jobs(kinds = {}, jobs = list(\n{}\n))\n".format(kinds, ",\n".join(entries))
    source = "\n".join(path.read_text(encoding="utf-8") for path in r_files())
    return {"crosscheck.R": (_OPENING + "\n" + source + call).encode()} | files


def _quoted(text: str) -> str:
    """An R string in which everything but plain letters and signs is an escape, so that it stays text."""
    plain = (c if c.isascii() and (c.isalnum() or c in " .,:=()_-[]") else f"\\U{{{ord(c) or 32:x}}}" for c in text)
    return '"' + "".join(plain) + '"'


def _csv(columns: dict[str, np.ndarray]) -> bytes:
    text = io.BytesIO()
    np.savetxt(text, np.column_stack(list(columns.values())), "%.17g", ",", header=",".join(columns), comments="")
    return gzip.compress(text.getvalue(), compresslevel=6, mtime=0)


def r_literal(value: Any) -> str:
    """Tuning as R source. The only text in it is our own keys and option values."""
    if isinstance(value, Mapping):
        return "list(" + ", ".join(f"{r_literal(key)} = {r_literal(item)}" for key, item in value.items()) + ")"
    if isinstance(value, list | tuple):
        nested = not value or any(isinstance(item, dict | list | tuple) for item in value)
        return f"{'list' if nested else 'c'}({', '.join(map(r_literal, value))})"
    if isinstance(value, str):
        if not re.fullmatch(r"[\w.+*/%<>=!-]*", value, re.ASCII):
            raise ValueError(f"{value!r} is not a word of ours")
        return f'"{value}"'
    if value is None or isinstance(value, bool):
        return {None: "NULL", True: "TRUE", False: "FALSE"}[value]
    return repr(float(value)).replace("inf", "Inf").replace("nan", "NaN")
