"""Writes the outputs of a study: all of them, or none. `delivery` saves the rest when one cannot be made."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from workbench.atomic import write_files
from workbench.errors import SpecError, WorkbenchError
from workbench.report.render import Files, Renderer, pdflatex
from workbench.results.study import StudyResult
from workbench.spec.load import Spec

_OURS = b"Simulation Workbench"


@dataclass(frozen=True)
class Destination:
    """Checked when it is made, so that a long run does not end in an output that cannot be written."""

    folder: Path
    outputs: Sequence[str]
    templates: Sequence[Path] = ()
    figures: bool = True  # whether the figures that the spec asks for are written beside the outputs

    def __post_init__(self) -> None:
        if "pdf" in self.outputs:
            pdflatex()
        if absent := [template for template in self.templates if not template.is_file()]:
            raise SpecError(f"{absent[0]}: no such template. Paths in a spec are relative to the spec.")
        if blocking := next((path for path in (self.folder, *self.folder.parents) if path.is_file()), None):
            raise WorkbenchError(f"{blocking} is a file, so the outputs cannot go there. Choose another folder.")

    @classmethod
    def of_spec(cls, spec: Spec, folder: Path) -> Self:
        return cls(folder, spec.header.outputs, [spec.folder / name for name in spec.header.templates])

    def write(self, study: StudyResult, inputs: Iterable[Path] = ()) -> list[str]:
        """The names of the files written. `inputs` are files that must not be overwritten."""
        renderer, files = Renderer(study, self.outputs), Files()
        for output in dict.fromkeys(self.outputs):
            files |= getattr(renderer, output)()
        if self.figures and self.outputs:
            files |= renderer.figures()
        for template in self.templates:
            ((name, content),) = renderer.own(template).items()
            if name in files:
                raise SpecError(f"{template} would overwrite the output {name}. Rename it, or drop that output.")
            files[name] = content
        targets = {(self.folder / name).resolve() for name in files}
        if clash := next((path for path in (*inputs, *self.templates) if path.resolve() in targets), None):
            raise WorkbenchError(f"An output would overwrite the input {clash}. Choose another folder with --out.")
        write_files(self.folder, files)
        self._remove_stale(files)
        return list(files)

    def _remove_stale(self, files: Files) -> None:
        """An old fragment or figure would keep old numbers in a paper. Only files that bear our mark are removed."""
        owned = {"latex": ["tables/*.tex", "figures/*.pdf"], "markdown": ["figures/*.svg"]}
        patterns = [pattern for output in self.outputs for pattern in owned.get(output, ())]
        stale = [path for pattern in patterns for path in self.folder.glob(pattern) if self._is_stale(path, files)]
        # Only a figure that was asked for has a PNG. Its CSV has no room for a mark, and goes with that.
        for picture in self.folder.glob("figures/*.png") if self.outputs else ():
            if self._is_stale(picture, files):
                drawn = (picture.with_suffix(suffix) for suffix in (".png", ".pdf", ".svg"))
                stale += [picture.with_suffix(".csv"), *(path for path in drawn if self._is_stale(path, files))]
        for path in stale:
            path.unlink(missing_ok=True)

    def _is_stale(self, path: Path, files: Files) -> bool:
        return path.relative_to(self.folder).as_posix() not in files and path.is_file() and _OURS in path.read_bytes()
