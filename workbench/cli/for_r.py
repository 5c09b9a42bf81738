"""The command that the R package calls. It finds a request in a folder, and leaves its reply there.

The two are released together, so neither the request nor the reply is a public format.
"""

import json
from argparse import Namespace
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from workbench.api import analyse
from workbench.cli.main import OK, complain
from workbench.cli.r_units import with_units
from workbench.cli.running import exit_code
from workbench.engine.study import Policy, run_study
from workbench.errors import WorkbenchError
from workbench.report.r_study import study_files
from workbench.report.r_words import as_arguments
from workbench.results import storage
from workbench.results.study import StudyResult
from workbench.rlink import serial
from workbench.spec.load import load_spec

Request = Mapping[str, Any]
_DOTS_PER_INCH = 200


def for_r(arguments: Namespace) -> int:
    request = json.loads((arguments.folder / "request.json").read_bytes())
    return _ACTIONS[request["action"]](request, arguments.folder)


def _reply(study: StudyResult, folder: Path, reword: Callable[[str], str] = str) -> None:
    for name, content in study_files(study, reword).items():
        (folder / name).write_bytes(content)


def _list_files(paths: list[Path], folder: Path) -> None:
    (folder / "files.rds").write_bytes(serial.dumps(list(map(str, paths))))


def _analyse(request: Request, folder: Path) -> int:
    from workbench.cli.r_frames import read_frame, with_amounts, with_dated_scenarios

    data, times, call = request.get("path"), None, request["call"]
    if not data:
        table, times = read_frame(folder / "frame.rds")
        data = with_dated_scenarios(with_amounts(table, call.get("decision")), call.get("scenario"))
    call = with_units(call, times)
    if (folder / "observed.rds").exists():
        call["observed"]["source"]["data"], _ = read_frame(folder / "observed.rds", "The observed data")
    try:
        study = analyse(data, **call)
    except WorkbenchError as error:
        error.args = (as_arguments(str(error)),)
        raise
    _reply(study, folder, as_arguments)
    return OK


def _run(request: Request, folder: Path) -> int:
    from workbench.report.delivery import check_destination, deliver
    from workbench.report.outputs import Destination

    path = Path(request["spec"])
    spec = load_spec(path, request["set"])
    destination = Destination.of_spec(spec, Path(request["out"]))
    check_destination(destination)
    cache = request["cache"] if isinstance(request["cache"], bool) else Path(request["cache"])
    finished = run_study(spec, Policy(request["allow_code"], request["workers"], request["scheduler"], cache))
    delivered = deliver(destination, finished.study, [path, *(file.path for file in finished.files)])
    _reply(finished.study, folder)
    _list_files([destination.folder / name for name in delivered.written], folder)
    written = complain(str(delivered.error)) if delivered.error else OK
    flags = Namespace(verbose=False, strict=False)
    return max(written, exit_code(finished.study, flags, require_r=spec.header.crosscheck == "require"))


def _read(request: Request, folder: Path) -> int:
    _reply(storage.load(Path(request["results"])), folder)
    return OK


def _draw(request: Request, folder: Path) -> int:
    """Write a picture for each list of names."""
    study = storage.load(folder / "results.json")
    paths = [folder / f"{number}.{request['format']}" for number in range(len(request["pictures"]))]
    for path, names in zip(paths, request["pictures"], strict=True):
        study.plot(*names).savefig(path, dpi=_DOTS_PER_INCH)
    _list_files(paths, folder)
    return OK


_ACTIONS: dict[str, Callable[[Request, Path], int]] = {"analyse": _analyse, "run": _run, "read": _read, "draw": _draw}
