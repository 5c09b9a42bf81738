"""The commands that compute or write: run, verify, estimate and report."""

from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from workbench.atomic import check_writable, write_files
from workbench.cli.flags import spec_of_flags
from workbench.cli.main import FAILED, OK, complain
from workbench.cli.shared import for_each_spec
from workbench.engine.study import Policy, run_study
from workbench.errors import SpecError, counted
from workbench.readers.files import DataFile
from workbench.report.terminal import study_text
from workbench.report.terminal_messages import error_messages
from workbench.results import storage
from workbench.results.study import StudyResult, all_crosschecks, unchecked
from workbench.spec.load import load_spec
from workbench.text import printable

if TYPE_CHECKING:
    from workbench.report.delivery import Delivered


def _folder(base: Path | None, spec: Path, arguments: Namespace) -> Path:
    """Each of several specs gets a folder of its own name."""
    if len({path.stem for path in arguments.specs}) < len(arguments.specs):
        raise SpecError("Two of the specs have the same name, so their outputs would collide. Run them one at a time.")
    return base if base and len(arguments.specs) == 1 else (base or Path("reports")) / spec.stem


def exit_code(study: StudyResult, arguments: Namespace, *, require_r: bool) -> int:
    problems = [f"{error.scope}: {error.text}" for error in error_messages(study, verbose=arguments.verbose)]
    problems += [f"decision: {study.decision.error}"] if study.decision and study.decision.error else []
    rows = [row for experiment in study.experiments for row in experiment.performances]
    problems += [f"the chain {row.chain} gave no results: {row.first_failure}" for row in rows if not row.measures]
    problems += [f'the figure "{name}" could not be made. {why}' for name, why in study.figure_errors.items()]
    if any(check.status == "disagrees" for check in all_crosschecks(study)):
        problems.append("R disagrees with a result.")
    if require_r and unchecked(study):
        problems.append(f"A required cross-check did not run. {unchecked(study)[0]}")
    doubts = [item.status == "warning" for item in study.analyses] + [row.failures > 0 for row in rows]
    doubts += [not item.reliable for item in study.comparisons]
    doubts += [not item.reliable for item in study.sensitivities]
    doubts += [not item.validation.reliable for item in study.analyses if item.validation]
    if arguments.strict and any(doubts):
        problems.append("There are warnings, and --strict is set.")
    return max(map(complain, problems), default=OK)


def _tell_of(delivered: "Delivered", folder: Path) -> int:
    if delivered.written:
        print(f"Wrote {', '.join(name for name in delivered.written if '/' not in name)} in {folder}")
    return complain(str(delivered.error)) if delivered.error else OK


def run(arguments: Namespace) -> int:
    from workbench.crosscheck.export import exported
    from workbench.report.delivery import check_destination, deliver
    from workbench.report.outputs import Destination

    def run_one(path: Path) -> int:
        spec = load_spec(path, arguments.set)
        destination = Destination.of_spec(spec, _folder(arguments.out, path, arguments))
        check_destination(destination)
        if arguments.export_r:
            check_writable(_folder(arguments.export_r, path, arguments))
        cache = arguments.cache or not arguments.no_cache
        policy = Policy(
            arguments.allow_code, arguments.workers, arguments.scheduler, cache, collect_r_jobs=bool(arguments.export_r)
        )
        finished = run_study(spec, policy)
        # First, so that the answer is seen even if it cannot be written.
        print(f"{printable(spec.header.title)}\n\n{study_text(finished.study, notes=False, verbose=arguments.verbose)}")
        delivered = deliver(destination, finished.study, [path, *(file.path for file in finished.files)])
        written = _tell_of(delivered, destination.folder)
        if arguments.export_r:
            write_files(folder := _folder(arguments.export_r, path, arguments), exported(finished.r_jobs))
            print(f"Repeat the cross-checks with: Rscript {folder / 'crosscheck.R'}")
        require_r = spec.header.crosscheck == "require"
        return max(written, exit_code(finished.study, arguments, require_r=require_r))

    return for_each_spec(arguments, run_one)


def verify(arguments: Namespace) -> int:
    from workbench.engine.verify import CAUSES, differences

    def verify_one(path: Path) -> int:
        spec = load_spec(path, arguments.set)
        stored_file = _folder(arguments.out, path, arguments) / "results.json"
        stored = storage.load(stored_file)
        spec = replace(spec, header=spec.header.model_copy(update={"crosscheck": "off"}))
        policy = Policy(arguments.allow_code, arguments.workers, arguments.scheduler, cache=False, plots=False)
        fresh = run_study(spec, policy)
        moved = differences(stored, fresh.study, arguments.tolerance, [DataFile(path, path.name), *fresh.files])
        changes = [line for line in moved if not line.startswith(CAUSES)]
        print(
            f"{path}: {counted(len(changes), 'difference')} from {stored_file}"
            if moved
            else f"{path}: matches {stored_file}"
        )
        for line in moved:
            print(f"  {printable(line)}")
        return FAILED if moved else OK

    if not arguments.tolerance >= 0:
        raise SpecError("--tolerance must be zero or more.")
    return for_each_spec(arguments, verify_one)


def estimate(arguments: Namespace) -> int:
    loaded = spec_of_flags(arguments)
    study = run_study(loaded, Policy(plots=False, provenance=arguments.json)).study
    if arguments.json:
        print(storage.to_json(study), end="")
    else:
        print(study_text(study, notes=True, verbose=arguments.verbose))
    return exit_code(study, arguments, require_r=arguments.crosscheck)


def report(arguments: Namespace) -> int:
    from workbench.report.delivery import deliver
    from workbench.report.outputs import Destination

    formats = arguments.format or ([] if arguments.template else ["html", "latex"])
    destination = Destination(arguments.out or arguments.results.parent, formats, arguments.template)
    return _tell_of(deliver(destination, storage.load(arguments.results), [arguments.results]), destination.folder)
