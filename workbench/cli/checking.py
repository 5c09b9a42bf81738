"""The commands that look at specs and at the installation: validate, methods, schema and doctor."""

import json
import shutil
import sys
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path

from workbench.chain.links import expressions_of
from workbench.chain.table import STEPS
from workbench.cli.main import OK
from workbench.cli.shared import for_each_spec
from workbench.errors import DataError, SpecError, counted, suggest
from workbench.expressions.syntax import parse
from workbench.readers.files import find_files
from workbench.simulation.progress import phase
from workbench.spec.load import Spec, load_spec
from workbench.version import __version__


def validate(arguments: Namespace) -> int:
    def validate_one(path: Path) -> int:
        spec = load_spec(path, arguments.set)
        problems = []
        for name, source in spec.sources.items():
            model = [source.model_file] if source.model_file else []
            try:
                for names in (source.path or [], model, source.depends):
                    find_files(names, spec.folder)
                if source.path and (arguments.data or _has_odd_names(spec, name)):
                    with phase(f"Reading {name}"):
                        _check_data(spec, name)
            except DataError as error:
                problems.append(f"{path}, sources.{name}: {error}")
        problems += [
            f"{path}, templates: there is no file {name}."
            for name in spec.header.templates
            if not (spec.folder / name).is_file()
        ]
        witnesses = dict.fromkeys(item.keys.witness.r.rpartition(":")[0] for item in spec.analyses if item.keys.witness)
        problems += [
            f"{path}, witness: there is no file {name}." for name in witnesses if not (spec.folder / name).is_file()
        ]
        if problems:
            raise DataError("\n".join(problems))
        experiments = f", {counted(len(spec.experiments), 'experiment')}" if spec.experiments else ""
        print(f"{path}: ok ({counted(len(spec.analyses), 'analysis', 'analyses')}{experiments})")
        return OK

    return for_each_spec(arguments, validate_one)


def _has_odd_names(spec: Spec, source: str) -> bool:
    """Text that is no expression must be a column, which only the data can tell."""
    try:
        for analysis in spec.analyses:
            for text in (analysis.value, *expressions_of(analysis.chain)) if analysis.keys.source == source else ():
                parse(text)
    except SpecError:
        return True
    return False


def _check_data(spec: Spec, name: str) -> None:
    from workbench.data_checks.table import prepare
    from workbench.engine.cases import request_of
    from workbench.readers.reading import read_files
    from workbench.shaping.request import wanted_columns

    source = spec.sources[name]
    requests = [request_of(analysis) for analysis in spec.analyses if analysis.keys.source == name]
    table = read_files(find_files(source.path or [], spec.folder), source, wanted_columns(source, requests))
    for request in requests:
        prepare(table, source, request)


def methods(arguments: Namespace) -> int:
    from workbench.chain.describe import option_rows

    if arguments.name is None:
        width = max(map(len, STEPS))
        for title, transforms in (("Transforms", True), ("Estimators", False)):
            print(
                f"{title}:",
                *(f"  {s.name:{width}}  {s.summary}" for s in STEPS.values() if (s.estimates is None) == transforms),
                sep="\n",
            )
        print("\nFor a step's options: workbench methods NAME")
        return OK
    if arguments.name not in STEPS:
        raise SpecError(f'There is no step "{arguments.name}". {suggest(arguments.name, STEPS, most=40)}')
    step = STEPS[arguments.name]
    print(f"{step.name}: {step.summary}\n" + (f"\n{step.description}\n" if step.description else ""))
    for key, default, meaning in option_rows(step.options):
        print(f"  {key}{f' ({default})' if default else ''}\n      {meaning}")
    return OK


def schema(arguments: Namespace) -> int:
    from workbench.spec.schema import json_schema

    print(json.dumps(json_schema(), indent=1))
    return OK


def doctor(arguments: Namespace) -> int:
    """Everything here is optional, so what is missing is reported and is no failure."""
    from contextlib import closing

    from workbench.crosscheck.session import PACKAGES, RSession, install_package
    from workbench.report.render import INSTALL_TEX

    def show(name: str, found: object, fix: str) -> None:
        print(
            f"{'ok' if found else 'missing':8} {name}"
            + (f" {found}" if isinstance(found, str) else "")
            + ("" if found else f". {fix}")
        )

    show("workbench", f"{__version__} on Python {sys.version.split()[0]}", "")
    with closing(RSession()) as session:
        versions = session.start()
    if isinstance(versions, dict):
        show(f"R through {session.way}", versions["R"], "")
        if session.passed_over:
            print(f"{'':8} rpy2 did not start, which does no harm: {session.passed_over}")
        for name in PACKAGES:
            show(
                f"R package {name}",
                versions.get(name),
                install_package(name),
            )
    else:
        show("R, for cross-checks", None, versions.message)
    show("pdflatex, for PDF reports", bool(shutil.which("pdflatex")), f"Run: {INSTALL_TEX}")
    for module, extra, use in (
        ("openpyxl", "excel", ".xlsx"),
        ("rdata", "rds", ".rds"),
        ("distributed", "dask", "--scheduler"),
    ):
        show(
            f"{module}, for {use}", bool(find_spec(module)), f"In the workbench's folder, run: pip install '.[{extra}]'"
        )
    return OK
