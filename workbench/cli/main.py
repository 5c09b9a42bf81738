"""Arguments, and errors turned into messages and exit codes."""

import argparse
import gc
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from workbench.errors import AnalysisError, WorkbenchError
from workbench.text import printable
from workbench.version import __version__

OK, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130
READING_FLAGS = {
    "format": "the file format, if detection fails",
    "delimiter": "one character, `tab` or `space`",
    "decimal": "the decimal mark: . or ,",
    "encoding": "such as cp1250",
    "skip": "lines to pass over before the header",
    "header": "true or false",
    "date_format": "for timestamps, such as %%d/%%m/%%Y",
    "sheet": "the sheet of a workbook",
    "table": "the table in an SQLite or .rds file",
    "block": "the thermo block of a LAMMPS log",
}


def _positive(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= 1000:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to 1000")
    return int(text)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="workbench",
        description="Confidence intervals for simulation output that hold up.",
        epilog="Exit codes: 0 done; 1 an analysis or a check failed; 2 bad spec, arguments or data.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"workbench {__version__}")
    parser.add_argument("--debug", action="store_true", help="show tracebacks")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")

    def command(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False
        )
        sub.add_argument("--debug", action="store_true", default=argparse.SUPPRESS, help="show tracebacks")
        sub.set_defaults(handler=(module, name))
        return sub

    def spec_command(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        sub = command(name, module, summary)
        sub.add_argument("specs", metavar="SPEC", nargs="+", type=Path, help="a YAML spec")
        sub.add_argument("--set", metavar="KEY=VALUE", action="append", default=[], help="change a key, as in seed=2")
        return sub

    def file_command(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        sub = command(name, module, summary)
        sub.add_argument("files", metavar="FILE", nargs="+", help="simulation output; each file is at least one run")
        reading = sub.add_argument_group("reading the file (all detected if not given)")
        for key, text in READING_FLAGS.items():
            reading.add_argument(f"--{key.replace('_', '-')}", help=text)
        return sub

    run = spec_command("run", "running", "run specs and write their results and reports")
    verify = spec_command("verify", "running", "run again and compare with the stored results.json, writing nothing")
    for sub in (run, verify):
        sub.add_argument("--out", metavar="DIR", type=Path, help="the results' folder (default: reports/<spec name>)")
        sub.add_argument("--allow-code", action="store_true", help="let the spec run your model, command or R function")
        sub.add_argument("--workers", metavar="N", type=_positive, help="local processes (default: one for each core)")
        sub.add_argument("--scheduler", metavar="ADDRESS", help="use this Dask cluster")
    keeping = run.add_mutually_exclusive_group()
    keeping.add_argument("--cache", metavar="DIR", type=Path, help="keep replications here, not beside the spec")
    keeping.add_argument("--no-cache", action="store_true", help="neither reuse nor keep replications")
    run.add_argument("--strict", action="store_true", help="exit 1 on any warning")
    run.add_argument("--export-r", metavar="DIR", type=Path, help="write the cross-checks as a stand-alone R script")
    verify.add_argument("--tolerance", type=float, default=1e-6, help="in standard errors (default: %(default)s)")

    estimate = file_command("estimate", "running", "a quick interval from a file, without a spec")
    estimate.add_argument("--value", metavar="COLUMN", help="a column, or an expression such as max(wait)")
    estimate.add_argument("--method", default="auto", help="a step from `workbench methods` (default: auto)")
    estimate.add_argument("--option", metavar="KEY=VALUE", action="append", default=[], help="an option of the method")
    estimate.add_argument("--confidence", help="default: 0.95")
    estimate.add_argument("--precision", metavar="SHARE", help="say what a relative half-width such as 0.05 needs")
    estimate.add_argument("--replication", metavar="COLUMN", help="the column of run numbers")
    estimate.add_argument("--per", choices=["row", "column", "file"], help="or: what one run is")
    estimate.add_argument("--warmup", metavar="ROWS", help="delete this many observations from the start of each run")
    estimate.add_argument("--warmup-time", metavar="TIME", help="or: keep the rows from this time on")
    estimate.add_argument("--scenario", metavar="COLUMN", action="append", help="analyse each value separately")
    estimate.add_argument("--time", metavar="COLUMN", help="the column that orders the rows")
    estimate.add_argument("--time-weighted", action="store_true", help="each value holds until the next row")
    estimate.add_argument("--since", help="when the runs began")
    estimate.add_argument("--initial", help="a time-weighted value before its first row (default: 0)")
    estimate.add_argument("--after-end", metavar="NUMBER|last", help="a run's value after its last row")
    estimate.add_argument("--weight", metavar="COLUMN", help="how much each row counts")
    estimate.add_argument("--until", help="when the last time-weighted value ends")
    estimate.add_argument("--where", metavar="EXPRESSION", help="keep only these rows")
    estimate.add_argument("--subset", metavar="EXPRESSION", help="likewise, but keep the runs that have none")
    estimate.add_argument("--by", metavar="COLUMN", action="append", help="subgroups, each estimated from all runs")
    estimate.add_argument("--window", metavar="WIDTH", help="group by the clock")
    estimate.add_argument("--period", help="after which the windows repeat")
    estimate.add_argument("--entity", metavar="COLUMN", action="append", help="the id, if an entity has several rows")
    estimate.add_argument("--event", metavar="COLUMN", help="with --entity: each event becomes a column of times")
    estimate.add_argument(
        "--column",
        metavar="NAME=EXPRESSION",
        action="append",
        default=[],
        help="with --entity: an aggregate of its rows",
    )
    estimate.add_argument("--missing", choices=["error", "drop"], help="what to do with rows that lack a number")
    estimate.add_argument("--crosscheck", action="store_true", help="require R's confirmation")
    estimate.add_argument("--strict", action="store_true", help="exit 1 on any warning")
    estimate.add_argument("--json", action="store_true", help="print the result as results.json")

    for sub in (run, estimate):
        sub.add_argument("--verbose", action="store_true", help="print every result and message, not one screen")

    file_command("inspect", "looking", "show a file's format, columns and runs")
    init = file_command("init", "looking", "print a spec for a file, ready to run")
    for sub in (estimate, init):
        sub.add_argument(
            "--horizon", choices=["terminating", "steady_state"], help="runs end naturally, or stand for the long run"
        )
    validate = spec_command("validate", "checking", "check specs without running anything")
    validate.add_argument("--data", action="store_true", help="also read the files and check their columns")
    report = command("report", "running", "write the reports again from a results.json")
    report.add_argument("results", metavar="RESULTS", type=Path, help="a results.json")
    report.add_argument("--out", metavar="DIR", type=Path, help="default: beside the results")
    formats = ["html", "latex", "pdf", "csv", "markdown", "rds"]
    report.add_argument("--format", action="append", choices=formats, help="may be repeated (default: html and latex)")
    report.add_argument(
        "--template", metavar="FILE", action="append", default=[], type=Path, help="your own Jinja template"
    )
    command("methods", "checking", "list the steps of a chain").add_argument(
        "name", nargs="?", help="show this step's options"
    )
    command("schema", "checking", "print the JSON Schema of a spec")
    command("doctor", "checking", "check R, LaTeX and the optional readers")
    for_r = commands.add_parser("for-r", description="Answer the R package.")  # without `help`, so it is not listed
    for_r.add_argument("folder", type=Path)
    for_r.set_defaults(handler=("for_r", "for_r"))
    return parser


def complain(error: WorkbenchError | str) -> int:
    print(f"error: {printable(str(error))}", file=sys.stderr)
    return FAILED if isinstance(error, AnalysisError | str) else BAD_INPUT


class _Notices(logging.Handler):
    """What the user should know of a run, but that is no part of its results."""

    def emit(self, record: logging.LogRecord) -> None:
        print(f"note: {printable(record.getMessage())}", file=sys.stderr)


_NOTICES = _Notices()


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a file or a pipe in its legacy code page.
            keep = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if keep else "utf-8", errors="backslashreplace")
    log = logging.getLogger("workbench")
    log.setLevel(logging.INFO)
    log.addHandler(_NOTICES)
    try:
        return _dispatch(argv)
    finally:
        log.removeHandler(_NOTICES)


def _dispatch(argv: Sequence[str] | None) -> int:
    parser = build_parser()
    arguments = parser.parse_args(argv)
    if "handler" not in arguments:
        parser.print_help()
        return BAD_INPUT
    module, name = arguments.handler
    try:
        code: int = getattr(import_module(f"{__package__}.{module}"), name)(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return OK
    except KeyboardInterrupt:
        print("Interrupted. Finished replications are kept: run the same command to go on.", file=sys.stderr)
        return INTERRUPTED
    except Exception as error:
        if arguments.debug:
            raise
        if isinstance(error, WorkbenchError):
            return complain(error)
        if isinstance(error, MemoryError):
            return complain("The machine ran out of memory. Use fewer columns, rows or replications.")
        return complain(f"{type(error).__name__}: {error}. This is a bug; please report it with the output of --debug.")
    return code


def console() -> int:
    """`main` as a whole process. Collecting garbage among the imports and at exit would take a tenth of a short run."""
    gc.set_threshold(200_000)
    try:
        return main()
    finally:
        gc.freeze()
