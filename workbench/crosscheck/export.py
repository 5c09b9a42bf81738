"""The cross-checks as a folder that needs only Rscript."""

import gzip
import io
from collections.abc import Sequence

import numpy as np

from workbench.crosscheck.bridge import r_source
from workbench.crosscheck.jobs import Job, r_literal
from workbench.crosscheck.session import LEVELS, PACKAGES, UNITLESS

_OPENING = f"""\
# Repeats the cross-checks of a Simulation Workbench study. Run it with: Rscript crosscheck.R
# It exits 0 if R agrees with every reported number. Packages: {", ".join(PACKAGES)}.
# The functions come first; the jobs, with their tuning and the reported numbers, are at the end.
"""


def r_files(jobs: Sequence[tuple[str, Job]]) -> dict[str, bytes]:
    files, entries = {}, []
    for number, (title, job) in enumerate(((title, job) for title, job in jobs if not job.skipped), 1):
        table = {name: column for name, column in job.data.items() if name != "draws"}
        files[f"data/{number}.csv.gz"] = _csv(table)
        if "draws" in job.data:
            files[f"data/{number}-draws.csv.gz"] = _csv({"draws": job.data["draws"]})
        entries.append(
            f"  list(\n    title = {_quoted(title)}, remark = {_quoted(job.remark)},\n"
            f"    method = {r_literal(job.method)}, data = {number},\n"
            f"    tuning = {r_literal(job.tuning)},\n    reported = {r_literal(job.reported)}\n  )"
        )
    kinds = f'list(level = "{LEVELS}", unitless = "{UNITLESS}")'
    call = "\nrepeat_jobs(kinds = {}, jobs = list(\n{}\n))\n".format(kinds, ",\n".join(entries))
    return {"crosscheck.R": (_OPENING + "\n" + r_source() + call).encode()} | files


def _quoted(text: str) -> str:
    """An R string in which everything but plain letters and signs is an escape, so that it stays text."""
    plain = (c if c.isascii() and (c.isalnum() or c in " .,:=()_-[]") else f"\\U{{{ord(c) or 32:x}}}" for c in text)
    return '"' + "".join(plain) + '"'


def _csv(columns: dict[str, np.ndarray]) -> bytes:
    text = io.BytesIO()
    np.savetxt(text, np.column_stack(list(columns.values())), "%.17g", ",", header=",".join(columns), comments="")
    return gzip.compress(text.getvalue(), compresslevel=6, mtime=0)
