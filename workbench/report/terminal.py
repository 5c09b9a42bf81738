"""A study as text for a terminal: the answer on one screen, or everything."""

from collections.abc import Iterator, Sequence
from itertools import chain

from workbench.errors import counted
from workbench.presentation.page import Page
from workbench.presentation.wording import MEASURE_NAMES, r_summary, with_error
from workbench.questions.table import report_sections
from workbench.report.screen import Passage, aligned, first_that_fits, prose
from workbench.report.terminal_answers import listed_answers, measures_of
from workbench.report.terminal_messages import error_messages, finding_messages, versions_of_messages
from workbench.report.terminal_table import versions_of_answers
from workbench.results.digits import percent
from workbench.results.listing import single_runs_sentence, sound_grids
from workbench.results.naming import joined_with_and
from workbench.results.study import ExperimentResult, StudyResult, all_crosschecks, few_runs_caution, named_findings
from workbench.text import printable

SCREEN = 50  # lines
FRAME = 8  # of them, for the title, the gaps between the parts, and where the rest is
REST_IN_COMMAND = "This is a summary. Add --verbose to print every result and message."
REST_IN_PYTHON = "This is a summary. `to_frame()` has every result, and `write(folder)` makes the reports."
_DECISION = "decision"  # sections with this in their titles come first, and are never left out
_EXPERIMENT_COLUMNS = ("coverage", "half_width", "bias", "mse")
Titled = tuple[str, Sequence[str]]  # a title and its lines


def study_text(
    study: StudyResult, *, notes: bool, verbose: bool = False, errors: bool = False, rest: str = REST_IN_COMMAND
) -> str:
    """Tell of a study. Notes are shown if asked for, or if they say that data were left out.

    Errors are shown only if asked for, since commands send them to standard error. `rest` says where to find what is
    left out.
    """
    measures, sections, closing = measures_of(study, verbose=verbose), _sections(study), _closing(study, verbose)
    messages = error_messages(study, verbose=verbose) * errors
    messages += finding_messages(
        study, notes=notes or verbose, verbose=verbose, answered=() if verbose else sound_grids(study)
    )
    told = list(versions_of_messages(messages, placed=len(study.analyses) > 1))
    concluded = list(versions_of_sections(sections))
    if verbose:
        parts = [listed_answers(measures, None), told[0], concluded[0]]
    else:
        room = SCREEN - FRAME - Passage(closing).height - len(error_messages(study)) * (not errors)
        parts = _on_one_screen(versions_of_answers(measures), told, concluded, room)
    answers, said, conclusions = parts
    closing += _doubts(study) if answers.is_cut or conclusions.is_cut else []
    closing += [rest] if any(part.is_cut for part in parts) else []
    blocks = [[*answers.lines, *said.lines]] if len(measures) == 1 else [answers.lines, said.lines]
    return printable("\n\n".join("\n".join(lines) for lines in (*blocks, conclusions.lines, closing) if lines))


def python_text(study: StudyResult) -> str:
    """Give what `print(study)` shows."""
    return f"{printable(study.title)}\n\n{study_text(study, notes=False, errors=True, rest=REST_IN_PYTHON)}"


def _on_one_screen(
    answers: Iterator[Passage], messages: Sequence[Passage], sections: Sequence[Passage], room: int
) -> list[Passage]:
    """Choose a version of each part. Messages may claim half of the room and sections a third, or whatever is free."""
    fullest = next(answers, Passage())
    wanted = fullest.height
    said = first_that_fits(messages, max(room // 2, room - wanted - sections[0].height))
    room -= said.height
    concluded = first_that_fits(sections, max(room // 3, room - wanted))
    return [first_that_fits(chain([fullest], answers), room - concluded.height), said, concluded]


def _sections(study: StudyResult) -> list[Titled]:
    """Gather the experiments, and the answers to the study's questions. Their warnings are told with all the others."""
    sections, page = [_experiment(experiment) for experiment in study.experiments], Page.of(study)
    for title, text in (pair for section in report_sections(study) for pair in section.terminal(page)):
        sections.append((title, [prose(line) for line in text.split("\n  ") if not line.startswith("warning: ")]))
    return sections


def _is_decisive(section: Titled) -> bool:
    return _DECISION in section[0].casefold()


def versions_of_sections(sections: Sequence[Titled]) -> Iterator[Passage]:
    """Give ever shorter versions: all the sections, and then fewer of them."""
    sections = sorted(sections, key=lambda section: not _is_decisive(section))
    yield Passage(_spaced(sections))
    for most in range(min(len(sections), SCREEN), 0, -1):
        kept = [section for place, section in enumerate(sections) if place < most or _is_decisive(section)]
        rest = sections[len(kept) :]
        left_out = [f"... and {counted(len(rest), 'more section')}, such as: {rest[0][0]}"] if rest else []
        yield Passage([*_spaced(kept), *left_out], is_cut=bool(rest))


def _spaced(sections: Sequence[Titled]) -> list[str]:
    return [line for title, lines in sections for line in ("", title, *lines)][1:]


def _experiment(experiment: ExperimentResult) -> Titled:
    chains = experiment.performances
    rows = [[row.chain, *(with_error(row.measures.get(name)) for name in _EXPERIMENT_COLUMNS)] for row in chains]
    lines = aligned([["", *(MEASURE_NAMES[name] for name in _EXPERIMENT_COLUMNS)], *rows])
    lines += [
        prose(f"warning: {row.chain} failed {row.failures:,} times: {row.first_failure}")
        for row in chains
        if row.failures
    ]
    verdicts = [own.consistent for row in chains for own in row.measures.values() if own.consistent is not None]
    if verdicts:
        lines.append(f"  {sum(verdicts)} of {len(verdicts)} published figures are within Monte Carlo error.")
    return f"{experiment.label}: {experiment.macroreplications:,} trials at {percent(experiment.confidence)}", lines


def _doubts(study: StudyResult) -> list[str]:
    """Count all that is not reliable, so that a summary hides none. A grid of single runs has its own sentence."""
    grids = sound_grids(study)
    kinds = {
        "result": [item.status == "ok" for item in study.analyses if item.name not in grids],
        "curve": [item.reliable for item in study.curves],
        "comparison": [item.reliable for item in study.comparisons],
        "validation": [item.validation.reliable for item in study.analyses if item.validation],
        "sensitivity test": [item.reliable for item in study.sensitivities],
        "tried chain": [not row.failures for item in study.experiments for row in item.performances],
    }
    counts = [f"{own.count(False):,} of {counted(len(own), noun)}" for noun, own in kinds.items() if not all(own)]
    return [f"NOT RELIABLE: {joined_with_and(counts)}."] if counts else []


def _closing(study: StudyResult, verbose: bool) -> list[str]:
    """Say what the runs are too few to show, and what R made of the results, with an example of each outcome."""
    lines = [prose(text) for text in (single_runs_sentence(study), few_runs_caution(study)) if text]
    if checks := all_crosschecks(study):
        messages = {own.message if verbose else own.status: own.message for own in reversed(checks) if own.message}
        warned = {finding.message for _, finding in named_findings(study)}
        lines += [f"{r_summary(checks)}.", *(prose(text) for text in messages.values() if text not in warned)]
    return lines
