"""Results as R data frames, written without R."""

import gzip
from collections.abc import Mapping, Sequence
from typing import Any

from workbench.presentation.wording import label_of
from workbench.results.study import StudyResult, contrast_rows, estimate_rows
from workbench.rlink import serial

_ADDED = ("label", "verdict")  # to the columns of results.csv


def tidy_frames(study: StudyResult) -> dict[str, bytes]:
    verdicts = [
        result.verdict if result else item.verdict for item in study.analyses for result in item.estimates or (None,)
    ]
    labels = [label_of(item) for item in study.analyses for _ in item.estimates or (None,)]
    estimates = [
        {"label": label, "verdict": verdict.title}
        | {f"scenario.{name}" if name in _ADDED else name: own for name, own in row.items()}
        | {"reliable": verdict.reliable}
        for row, label, verdict in zip(estimate_rows(study), labels, verdicts, strict=True)
    ]
    files = {"results.rds": _rds([{"analysis": row["analysis"]} | row for row in estimates])}
    contrasts = list(map(_with_factors_apart, contrast_rows(study)))
    return files | ({"contrasts.rds": _rds(contrasts)} if contrasts else {})


def _with_factors_apart(row: Mapping[str, Any]) -> dict[str, Any]:
    own = {key: value for key, value in row.items() if not isinstance(value, dict)}
    factors: dict[str, Any] = {}
    for kind in ("scenario", "group", "reference"):
        taken = {*own, *factors}
        factors |= {
            f"{kind}.{name}" if name in taken or kind == "reference" else name: level
            for name, level in row.get(kind, {}).items()
        }
    return {"analysis": row["analysis"]} | factors | own


def _rds(rows: Sequence[Mapping[str, Any]]) -> bytes:
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name) for row in rows]
        has_text = any(isinstance(value, str) for value in values)
        columns[name] = [str(value) if has_text and value is not None else value for value in values]
    return gzip.compress(serial.dumps(serial.Frame(columns)), mtime=0)
