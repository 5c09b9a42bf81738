"""What moved between stored results and a fresh run."""

import hashlib
import logging
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from workbench.engine.facts import facts_of, facts_of_inputs, facts_of_runs
from workbench.readers.files import DataFile
from workbench.results.study import StudyResult

CAUSES = ("method:", "versions,")  # how the lines begin that explain the differences, and are none themselves
_BLOCK_BYTES = 1 << 20
_log = logging.getLogger(__name__)


def differences(stored: StudyResult, fresh: StudyResult, tolerance: float, files: Sequence[DataFile] = ()) -> list[str]:
    """List what moved, a line for each, and then any change of software that may explain it.

    A number may move by `tolerance` times its standard error.
    `files` are the spec and the data, which may differ from those of the stored results in their line ends.
    """
    inputs = list(_inputs(stored.provenance, fresh.provenance, files))
    numbers = list(_numbers(stored, fresh, tolerance))
    then, now = stored.provenance.get("versions", {}), fresh.provenance["versions"]
    if is_other_release := then.get("workbench") not in (None, now["workbench"]):
        _tell_of_release(then["workbench"], now["workbench"])
    if not numbers:
        return inputs
    method = [_method(then["workbench"], now["workbench"], inputs_changed=bool(inputs))] if is_other_release else []
    return [*inputs, *numbers, *method, *_libraries(then, now)]


def _tell_of_release(stored: str, running: str) -> None:
    def order(version: str) -> list[int]:
        return [int(number) for number in re.findall(r"\d+", version)]

    age = "an older" if order(stored) < order(running) else "a newer"
    _log.info("The results were stored by %s version of the workbench, %s. This is %s.", age, stored, running)


def _method(stored: str, running: str, *, inputs_changed: bool) -> str:
    """Say whether numbers that moved between two releases can be put down to the release."""
    if inputs_changed:
        return (
            f"method: it may have changed too, from workbench {stored} to {running}. "
            "To tell the causes apart, verify the earlier spec and data with this version."
        )
    return (
        f"method: the spec and the data are unchanged, so the likely cause is the change from workbench {stored} "
        f"to {running}. See docs/upgrading.md, and then store new results with `workbench run`."
    )


def _libraries(then: Mapping[str, str], now: Mapping[str, str]) -> list[str]:
    updated = [
        f"{name} {old} -> {now.get(name)}" for name, old in then.items() if name != "workbench" and now.get(name) != old
    ]
    return [f"versions, which may be the cause: {', '.join(updated)}"] if updated else []


def _numbers(stored: StudyResult, fresh: StudyResult, tolerance: float) -> Iterator[str]:
    before, after = dict(facts_of(stored)), dict(facts_of(fresh))
    if of_runs := dict(facts_of_runs(stored)):  # older results have none
        before, after = before | of_runs, after | dict(facts_of_runs(fresh))
    if of_inputs := dict(facts_of_inputs(stored)):
        before, after = before | of_inputs, after | dict(facts_of_inputs(fresh))
    for name in dict.fromkeys([*before, *after]):
        if name not in before or name not in after:
            yield f"numbers: {name} is {'new' if name in after else 'gone'}"
            continue
        changes = [
            f"{key} {_shown(old)} -> {_shown(new)}"
            for key, (old, size) in before[name].items()
            if not _close(old, new := after[name].get(key, (None,))[0], tolerance * size)
        ]
        if changes:
            yield f"numbers: {name}: {', '.join(changes)}"


def _with_either_line_end(file: DataFile) -> set[str]:
    """The SHA-256 that it has in a checkout for Unix, and in one for Windows."""
    unix, windows = hashlib.sha256(), hashlib.sha256()
    with file.path.open("rb") as stream:
        while block := stream.read(_BLOCK_BYTES) + stream.readline():
            plain = block.replace(b"\r\n", b"\n")
            unix.update(plain)
            windows.update(plain.replace(b"\n", b"\r\n"))
    return {unix.hexdigest(), windows.hexdigest()}


def _inputs(stored: dict[str, Any], fresh: dict[str, Any], files: Sequence[DataFile]) -> Iterator[str]:
    def same(name: str, old: str | None, new: str | None) -> bool:
        return old == new or any(old in _with_either_line_end(file) for file in files if file.name == name)

    if not same(fresh["spec"]["file"], stored.get("spec", {}).get("sha256"), fresh["spec"]["sha256"]):
        yield f"spec: {fresh['spec']['file']} has changed"
    if (earlier := stored.get("spec", {}).get("overrides", [])) != fresh["spec"]["overrides"]:
        flags = " ".join(f"--set {item}" for item in earlier)
        yield f"spec: the stored results were made with {flags or 'no --set'}"
    before, after = ({item["file"]: item["sha256"] for item in side.get("data", [])} for side in (stored, fresh))
    for file in dict.fromkeys([*before, *after]):
        if not same(file, before.get(file), after.get(file)):
            change = "is new" if file not in before else "is gone" if file not in after else "has changed"
            yield f"data: {file} {change}"


def _close(old: Any, new: Any, allowed: float) -> bool:
    if isinstance(old, float) and isinstance(new, float):
        return math.isclose(old, new, rel_tol=1e-13, abs_tol=allowed)
    return bool(old == new)


def _shown(value: Any) -> str:
    return f"{value:.9g}" if isinstance(value, float) else str(value)
