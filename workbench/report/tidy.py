"""Results as R data frames, written without R."""

import gzip
from collections.abc import Mapping, Sequence
from typing import Any

from workbench.presentation.wording import label_of
from workbench.results.study import StudyResult, contrast_rows, estimate_rows
from workbench.results.validation import Validation
from workbench.rlink import serial


def tidy_frames(study: StudyResult) -> dict[str, bytes]:
    results = [(item, result) for item in study.analyses for result in item.estimates or (None,)]
    is_validated = any(item.validation for item in study.analyses)
    estimates = []
    for row, (item, result) in zip(estimate_rows(study), results, strict=True):
        verdict = (result or item).verdict
        first = {"analysis": item.name, "label": label_of(item), "verdict": verdict.title}
        last = _validation_columns(item.validation if result is item.headline else None) if is_validated else {}
        taken = {*first, *last} - {"analysis"}
        own = {f"scenario.{name}" if name in taken else name: cell for name, cell in row.items()}
        estimates.append(first | own | {"reliable": verdict.reliable} | last)
    contrasts = list(map(_with_factors_apart, contrast_rows(study)))
    return {"results.rds": _rds(estimates)} | ({"contrasts.rds": _rds(contrasts)} if contrasts else {})


def _validation_columns(validation: Validation | None) -> dict[str, Any]:
    """Give the verdict against what was observed, and the model minus that."""
    measured = validation if validation and validation.estimate is not None else None
    return {
        "validation": validation and validation.verdict,
        "validation.observed": measured and measured.observed and measured.observed.estimate,
        "validation.difference": measured and measured.estimate,
        "validation.lower": measured and measured.lower,
        "validation.upper": measured and measured.upper,
    }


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


def _needs_text(value: Any) -> bool:
    """Whether it is text, or a whole number of which R's doubles would lose digits."""
    return isinstance(value, str) or (isinstance(value, int) and float(value) != value)


def _rds(rows: Sequence[Mapping[str, Any]]) -> bytes:
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name) for row in rows]
        has_text = any(map(_needs_text, values))
        columns[name] = [str(value) if has_text and value is not None else value for value in values]
    return gzip.compress(serial.dumps(serial.Frame(columns)), mtime=0)
