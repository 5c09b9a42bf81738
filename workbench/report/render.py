"""A study as the bytes of each kind of output."""

import base64
import csv
import io
import json
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from jinja2 import FileSystemLoader, StrictUndefined, Template, TemplateSyntaxError
from jinja2.sandbox import ImmutableSandboxedEnvironment

from workbench.errors import SpecError, WorkbenchError
from workbench.presentation.blocks import Block, Figure, Figures, Fold, Table
from workbench.report import alphabets, escaping
from workbench.report.figures.background import Drawing, Job, draw_all
from workbench.report.figures.sizes import sheet_of
from workbench.report.macros import macros_of
from workbench.report.overview import overviews
from workbench.report.sandbox import Sandbox
from workbench.report.view import build_report
from workbench.report.widths import figure_rows, for_phone, is_short, latex_columns, screen_width, with_room_for_names
from workbench.results.digits import percent, to_precision
from workbench.results.plots import Plot, plot_rows
from workbench.results.storage import to_json
from workbench.results.study import StudyResult, contrast_rows, estimate_rows

Files = dict[str, bytes]
INSTALL_TEX = "sudo apt-get install texlive-latex-recommended lmodern"
MARK = "Written by Simulation Workbench; the next run replaces this file."
FIGURE_USERS = {"svg": {"html", "markdown"}, "pdf": {"latex", "pdf"}}  # the outputs that need each format
_ASKED_FORMATS = ("pdf", "svg", "png")
_PACKAGE = Path(__file__).parents[1]
# Inside the wheel; in a checkout, the folder is beside the package.
TEMPLATES = _PACKAGE / "templates" if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent / "templates"


class Verbatim(str):
    """Text that is already in the output's format."""


def environment(suffix: str, folders: Sequence[Path]) -> ImmutableSandboxedEnvironment:
    """A sandbox that escapes every printed value for the format. LaTeX has its own delimiters, as braces are taken."""
    escape: Callable[[object], str] | None = {".tex": escaping.latex, ".md": escaping.markdown}.get(suffix)
    delimiters = (
        ("((*", "*))", "(((", ")))", "((=", "=))") if suffix == ".tex" else ("{%", "%}", "{{", "}}", "{#", "#}")
    )
    sandbox = Sandbox(
        *delimiters,
        loader=FileSystemLoader(folders),
        autoescape=suffix in (".html", ".htm", ".xml", ".svg"),
        finalize=(lambda value: value if isinstance(value, Verbatim) else escape(value)) if escape else None,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    sandbox.filters |= {"digits": to_precision, "percent": percent, "verbatim": Verbatim}
    sandbox.filters["columns"] = lambda table, fragment=False: Verbatim(latex_columns(table, fragment))
    sandbox.filters |= {"figure_rows": figure_rows, "sheet": lambda plot: sheet_of(plot.size)}
    sandbox.filters |= {"is_short": is_short, "screen_width": screen_width}
    sandbox.filters["cell"] = lambda text: Verbatim(escaping.latex_cell(text))
    return sandbox


@cache
def _our_template(name: str) -> Template:
    return environment(Path(name).suffix, [TEMPLATES]).get_template(f"{name}.j2")


class Renderer:
    def __init__(self, study: StudyResult, outputs: Sequence[str]) -> None:
        self.study, self.outputs = study, outputs

    @cached_property
    def report(self) -> Any:
        report = build_report(self.study)
        asked = {name.casefold(): plot for name, plot in self.study.figures.items()}
        return replace(report, parts=[_settled(block, asked) for block in report.parts])

    @cached_property
    def _drawings(self) -> dict[Plot, Drawing]:
        """Every figure is drawn once, in all the formats that it is needed in."""
        formats = tuple(format for format, outputs in FIGURE_USERS.items() if outputs & set(self.outputs))
        jobs = {figure.plot: Job(figure.plot, formats) for figure in self.report.figures} if formats else {}
        asked = {plot: Job(plot, _ASKED_FORMATS, truetype=True) for plot in self.study.figures.values()}
        jobs = asked | {plot: job for plot, job in jobs.items() if plot not in asked}  # the slowest first
        if "html" in self.outputs:
            jobs = jobs | {plot: Job(plot, ("svg",)) for plot in self._phone_plots.values() if plot not in jobs}
        return dict(zip(jobs, draw_all(list(jobs.values())), strict=True))

    @cached_property
    def _phone_plots(self) -> dict[str, Plot]:
        return {item.key: for_phone(item.plot) for item in self.report.figures if sheet_of(item.plot.size).wide}

    def _figures(self, format: str) -> Files:
        return {f"figures/{item.key}.{format}": self._drawings[item.plot][format] for item in self.report.figures}

    def figures(self) -> Files:
        """The figures that the spec asks for, each in every format and with its numbers."""
        files = Files()
        for name, plot in self.study.figures.items():
            files |= {f"figures/{name}.{format}": content for format, content in self._drawings[plot].items()}
            files[f"figures/{name}.csv"] = _csv(plot_rows(plot))
        return files

    def _fill(self, name: str, **values: Any) -> bytes:
        return _our_template(name).render(report=self.report, mark=MARK, **values).encode()

    def json(self) -> Files:
        return {"results.json": to_json(self.study).encode()}

    def html(self) -> Files:
        def encoded(plot: Plot) -> str:
            return base64.b64encode(self._drawings[plot]["svg"]).decode()

        images = {item.key: encoded(item.plot) for item in self.report.figures}
        narrow = {key: encoded(plot) for key, plot in self._phone_plots.items()}
        return {"report.html": self._fill("report.html", images=images, narrow=narrow)}

    def markdown(self) -> Files:
        return {"report.md": self._fill("report.md")} | self._figures("svg")

    def latex(self) -> Files:
        tables = [
            block for block in (*self.report.blocks, *self.report.extras) if isinstance(block, Table) and block.key
        ]
        fragments = {f"tables/{table.key}.tex": self._fill("table.tex", table=table) for table in tables}
        pages = {
            "report.tex": self._fill("report.tex"),
            "macros.tex": self._fill("macros.tex", results=macros_of(self.study)),
        }
        if "pdf" not in self.outputs:
            alphabets.tell_of_unset(pages["report.tex"], "report.tex")
        return pages | fragments | self._figures("pdf")

    def pdf(self) -> Files:
        files = self.latex()
        if (lualatex := shutil.which("lualatex")) and (changes := alphabets.for_lualatex(files["report.tex"])):
            with suppress(WorkbenchError):  # it is often installed without its font loader
                return _typeset(lualatex, files | changes)
        return _typeset(pdflatex(), files)

    def csv(self) -> Files:
        study = self.study
        contrasts = [
            {
                key: json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else value
                for key, value in row.items()
            }
            for row in contrast_rows(study)
        ]
        measures = [
            {"experiment": experiment.name, "chain": row.chain, "measure": name} | vars(measure)
            for experiment in study.experiments
            for row in experiment.performances
            for name, measure in row.measures.items()
        ]
        tables = {"results.csv": estimate_rows(study), "comparisons.csv": contrasts, "experiments.csv": measures}
        tables["overview.csv"] = [
            record for overview in overviews(study, profiles=True) for record in overview.records()
        ]
        return {name: _csv(rows) for name, rows in tables.items() if rows}

    def rds(self) -> Files:
        from workbench.report.tidy import tidy_frames

        return tidy_frames(self.study)

    def own(self, template: Path) -> Files:
        """A user's template. It sees the contents of results.json as `results`, and the report's blocks as `report`."""
        name = output_name(template)
        try:
            loaded = environment(Path(name).suffix, [template.parent]).get_template(template.name)
            return {name: loaded.render(results=json.loads(to_json(self.study)), report=self.report).encode()}
        except Exception as error:  # a template can fail in any way that its expressions can
            line = f", line {error.lineno}" if isinstance(error, TemplateSyntaxError) else ""
            raise SpecError(f"{template}{line}: {type(error).__name__}: {error}. Mend the template.") from None


def _settled(block: Block, asked: dict[str, Plot]) -> Block:
    """Give the report's own figures the width that they need, and files that no figure of the spec's overwrites."""

    def settle(figure: Figure) -> Figure:
        plot = figure.plot if figure.plot in asked.values() else with_room_for_names(figure.plot)
        key = figure.key
        while asked.get(key.casefold(), plot) != plot:
            key += "--report"
        return replace(figure, key=key, plot=plot)

    if isinstance(block, Fold):
        return replace(block, blocks=[_settled(inner, asked) for inner in block.blocks])
    return replace(block, figures=list(map(settle, block.figures))) if isinstance(block, Figures) else block


def _typeset(program: str, files: Files) -> Files:
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_bytes(content)
        command = [program, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
        for _ in range(2):  # long tables settle their widths in the second pass
            done = subprocess.run(
                command, cwd=folder, capture_output=True, check=False, env=os.environ | {"SOURCE_DATE_EPOCH": "0"}
            )
            if done.returncode:
                printed = (done.stdout + done.stderr).decode(errors="replace")
                cause = " ".join(re.findall(r"^! (.*)", printed, re.MULTILINE)[:1] or printed.splitlines()[-1:])
                raise WorkbenchError(
                    f"pdflatex failed: {cause} Check its packages ({INSTALL_TEX}), or drop the `pdf` output."
                )
        alphabets.tell_of_unset(files["report.tex"], "report.pdf")
        return {"report.pdf": Path(folder, "report.pdf").read_bytes()}


def output_name(template: Path) -> str:
    return re.sub(r"\.(j2|jinja2?)$", "", template.name)


def pdflatex() -> str:
    if not (found := shutil.which("pdflatex")):
        raise WorkbenchError(f"The `pdf` output needs pdflatex. Install it ({INSTALL_TEX}), or drop that output.")
    return found


def _csv(rows: list[dict[str, Any]]) -> bytes:
    names = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(map(escaping.csv_cell, names))
    writer.writerows([escaping.csv_cell(row.get(name)) for name in names] for row in rows)
    return text.getvalue().encode()
