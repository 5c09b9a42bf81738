"""One replication of a user's model. This runs in a worker process."""

import importlib
import inspect
import multiprocessing
import os
import pickle
import re
import subprocess
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from numbers import Number
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import polars as pl

from workbench.errors import DataError, suggest
from workbench.readers.files import DataFile
from workbench.readers.in_memory import as_table
from workbench.readers.reading import read_file
from workbench.simulation.dealing import TURN_SECONDS
from workbench.simulation.r_code import call_r
from workbench.simulation.stacks import Turn
from workbench.simulation.watching import watched_in_turn
from workbench.spec.document import Given
from workbench.spec.keys import Source
from workbench.workers import Tail, attempt

_MODULE_PREFIX = "_workbench_model_"
# Compiled from the source, since cached bytecode can outlive a quick edit. A spawned process comes with a start
# method, which would make the file's own set_start_method() fail.
_STAND_IN = """\
__file__ = {path!a}
__import__("multiprocessing").set_start_method(None, force=True)
exec(compile(__import__("pathlib").Path(__file__).read_bytes(), __file__, "exec"))
"""


def replicate_some(
    source: Source, folder: Path, declared: Sequence[str], wanted: Sequence[tuple[Mapping[str, Any], int]]
) -> Turn:
    """Run the first of the wanted replications, and as many more as fit into a turn."""
    works = (partial(attempt, replicate, source, folder, *replication) for replication in wanted)
    return Turn.of(watched_in_turn(folder, declared, works, TURN_SECONDS))


def replicate(source: Source, folder: Path, parameters: Mapping[str, Any], seed: int) -> pl.DataFrame:
    os.chdir(folder)
    if source.r:
        columns = call_r(source.r, folder, {"seed": seed, "parameters": parameters, "inputs": list(source.drawn)})
        singles = {name: column[0] for name, column in columns.items() if len(column) == 1}
        frame = as_table(columns | singles, f"what {source.r} returned").frame
    elif source.python:
        frame = _call(source.python, folder, parameters, seed, list(source.drawn))
    else:
        frame = _execute(source, parameters, seed)
    if not frame.height:
        raise DataError("it gave no rows; for a run in which nothing happens, give one row of empty values")
    return frame


def _check_inputs(takes: Mapping[str, inspect.Parameter], inputs: Sequence[str]) -> None:
    if any(item.kind is item.VAR_KEYWORD for item in takes.values()):
        return
    if unknown := [name for name in inputs if name not in takes]:
        raise DataError(f'the model takes no input "{unknown[0]}". {suggest(unknown[0], list(takes)[1:])}')


def _call(
    model: str | Given, folder: Path, parameters: Mapping[str, Any], seed: int, inputs: Sequence[str]
) -> pl.DataFrame:
    """Call a Python model with the arguments that its signature asks for."""
    try:
        function, arguments = _function(folder, model if isinstance(model, str) else model.content)
        takes = list(arguments)
        first = np.random.default_rng(seed) if takes[:1] == ["rng"] else seed
        takes_mapping = takes[1:2] in (["parameters"], ["params"]) and takes[1] not in parameters
        _check_inputs(arguments, () if takes_mapping else inputs)
        with _start_method_restored():
            if takes_mapping:
                result = function(first, dict(parameters))
            elif "seed" in takes:
                result = function(seed=seed, **parameters)
            else:
                result = function(first, **parameters)
    except DataError:
        raise
    except (Exception, SystemExit) as error:
        raise DataError(f"{type(error).__name__}: {error}{_place_in_model(error, folder)}") from None
    return _as_frame(result, model if isinstance(model, str) else "the function")


def _place_in_model(error: BaseException, folder: Path) -> str:
    """Name the last line of the user's own code that an error came through, if there is one."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path, name = frame.filename, Path(frame.filename).name
        is_foreign = path == __file__ or "site-packages" in path or name.startswith(_MODULE_PREFIX)
        if path.startswith(str(folder)) and not is_foreign:
            return f" ({name}, line {frame.lineno})"
    return ""


def _as_frame(result: Any, name: str) -> pl.DataFrame:
    if result is None:
        raise DataError(f"{name} returned nothing; return a number, an array, a mapping or a table")
    if isinstance(result, float):  # the commonest, for which the general way would take longer than many models do
        return pl.Series("value", [result], pl.Float64).to_frame()
    if isinstance(result, Number | np.generic):
        result = [result]
    if isinstance(result, np.ndarray) and result.ndim == 2:
        result = {f"column_{index}": column for index, column in enumerate(result.T, 1)}
    return as_table(result, f"what {name} returned").frame


@contextmanager
def _start_method_restored() -> Iterator[None]:
    """Let each replication call set_start_method(), which a process may otherwise do only once."""
    before = multiprocessing.get_start_method(allow_none=True)
    try:
        yield
    finally:
        multiprocessing.set_start_method(before, force=True)


def _imported(path: Path) -> ModuleType:
    """Import a file under a name that hides no other module, and that a process which it spawns can import too."""
    name = _MODULE_PREFIX + re.sub(r"\W", "_", path.stem, flags=re.ASCII)
    folder = tempfile.mkdtemp()  # within the worker's own folder, which goes with it
    Path(folder, f"{name}.py").write_text(_STAND_IN.format(path=str(path)))
    sys.path.insert(1, folder)
    sys.modules.pop(name, None)
    try:
        return importlib.import_module(name)
    except BaseException:
        sys.path.remove(folder)
        raise


@cache
def _function(
    folder: Path, model: str | tuple[bytes, tuple[str, ...]]
) -> tuple[Callable[..., Any], Mapping[str, inspect.Parameter]]:
    """The model's function, by its name or from its packed form, and the arguments that it takes."""
    function = _load(folder, model) if isinstance(model, str) else _unpack(*model)
    return function, inspect.signature(function).parameters


def _load(folder: Path, name: str) -> Callable[..., Any]:
    file, _, attribute = name.rpartition(":")
    path = folder / file
    sys.dont_write_bytecode = True  # nothing is written beside the user's model
    sys.path.insert(0, str(path.parent))
    module = _imported(path)
    if not callable(function := getattr(module, attribute, None)):
        functions = [key for key, value in vars(module).items() if inspect.isfunction(value)]
        raise DataError(f'{file} has no function "{attribute}". {suggest(attribute, functions)}')
    return function


def _unpack(packed: bytes, search_path: tuple[str, ...]) -> Callable[..., Any]:
    sys.path += [folder for folder in search_path if folder not in sys.path]
    return pickle.loads(packed)


def _execute(source: Source, parameters: Mapping[str, Any], seed: int) -> pl.DataFrame:
    """Run the command with {seed}, {output} and each {parameter} filled in, and read what it wrote."""
    assert source.command
    with tempfile.TemporaryDirectory() as scratch:
        printed, written = Path(scratch, "printed"), Path(scratch, "output")
        fields = {**parameters, "seed": seed, "output": written}
        placeholder = re.compile("|".join(re.escape(f"{{{name}}}") for name in fields))
        arguments = [placeholder.sub(lambda match: _argument(fields[match[0][1:-1]]), part) for part in source.command]
        to_file = any("{output}" in part for part in source.command)
        environment = os.environ | {"WORKBENCH_SEED": str(seed)}
        with open(os.devnull if to_file else printed, "wb") as stream:
            try:
                process = subprocess.Popen(arguments, stdout=stream, stderr=subprocess.PIPE, env=environment)
            except OSError as error:
                raise DataError(f'cannot start "{arguments[0]}": {error.strerror}') from None
        assert process.stderr
        complaints = Tail(process.stderr)
        if status := process.wait():
            raise DataError(f"the command ended with status {status}: {complaints.last_words() or 'no message'}")
        table = read_file(DataFile(written if to_file else printed, "its output"), source)
    if doubt := next((finding for finding in table.findings if finding.severity == "warning"), None):
        raise DataError(doubt.message)
    return table.frame.rename({"column_1": "value"}) if table.columns == ["column_1"] else table.frame


def _argument(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
