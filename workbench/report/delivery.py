"""Gets the outputs of a study to disk, even if one of them cannot be made."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from workbench.atomic import WriteError, check_writable
from workbench.errors import SpecError, WorkbenchError
from workbench.report.figures.background import get_ready
from workbench.report.outputs import Destination
from workbench.report.render import FIGURE_USERS, Renderer, output_name
from workbench.results.study import StudyResult
from workbench.simulation.progress import phase

_FIGURES = "figures/"
_MAIN_FILE = {
    "json": "results.json",
    "html": "report.html",
    "latex": "report.tex",
    "pdf": "report.pdf",
    "csv": "results.csv",
    "markdown": "report.md",
    "rds": "results.rds",
}


@dataclass(frozen=True)
class Delivered:
    """The names of the files written, and why any output is missing."""

    written: list[str]
    error: WorkbenchError | None = None


def check_destination(destination: Destination) -> None:
    """Before a long run, so that it does not end in a folder or a file that cannot be written.

    If the outputs have figures, matplotlib is then imported while the run goes on.
    """
    names = [_MAIN_FILE[output] for output in destination.outputs]
    if names := [*names, *map(output_name, destination.templates)]:
        check_writable(destination.folder, names)
    if any(users & set(destination.outputs) for users in FIGURE_USERS.values()):
        get_ready()


def deliver(destination: Destination, study: StudyResult, inputs: Sequence[Path]) -> Delivered:
    """What can be made is written together. If a file cannot be replaced, none is."""
    with phase("Writing the outputs"):
        try:
            return Delivered(destination.write(study, inputs))
        except WriteError:
            raise
        except Exception:
            renderer = Renderer(study, destination.outputs)
            makers = {_MAIN_FILE[output]: getattr(renderer, output) for output in destination.outputs}
            makers |= {output_name(file): partial(renderer.own, file) for file in destination.templates}
            makers |= {_FIGURES: renderer.figures} if study.figures else {}
            faults = {name: fault for name, make in makers.items() if (fault := _fault_of(make))}
            if not faults or len(faults) == len(makers):
                raise
        rest = replace(
            destination,
            outputs=[output for output in destination.outputs if _MAIN_FILE[output] not in faults],
            templates=[file for file in destination.templates if output_name(file) not in faults],
            figures=_FIGURES not in faults,
        )
        written = rest.write(study, inputs)
    lines = [f"{name} is not written. {fault}{_old_copy(destination.folder / name)}" for name, fault in faults.items()]
    kind = WorkbenchError if len(rest.templates) == len(destination.templates) else SpecError
    return Delivered(written, kind("\n".join(lines)))


def _fault_of(make: Callable[[], object]) -> str:
    try:
        make()
    except WorkbenchError as error:
        return str(error)
    except Exception as error:  # whatever it is, it must not cost the results
        return f"{type(error).__name__}: {error}. Please report this."
    return ""


def _old_copy(path: Path) -> str:
    """An earlier run's file would pass for one of these results."""
    if not path.is_file():
        return ""
    aside = path.with_name(f"{path.stem}.outdated{path.suffix}")
    with suppress(OSError):
        path.replace(aside)
        return f" That of an earlier run is now {aside.name}."
    return " The one that is there is from an earlier run."
