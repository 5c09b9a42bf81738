"""What results do for themselves in Python: an overview, figures, and writing their outputs."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import get_args

import pandas
from matplotlib.figure import Figure

from workbench.errors import AnalysisError, SpecError, listing, suggest
from workbench.presentation.wording import grouped, label_of, unit_of
from workbench.report.charts import chart, estimate_chart
from workbench.report.delivery import deliver
from workbench.report.figures.panels import lone_figure, panels
from workbench.report.outputs import Destination
from workbench.report.overview import overviews
from workbench.results.estimate import Estimate
from workbench.results.naming import Naming
from workbench.results.plots import Plot
from workbench.results.study import StudyResult, accepted_findings, analysis_title
from workbench.spec.keys import Output

_MOST_NAMED = 5
_log = logging.getLogger(__name__)


def overview_frame(study: StudyResult) -> pandas.DataFrame:
    found = overviews(study, profiles=True)
    rows = [
        {
            name: cell.result.headline.estimate
            for name, cell in zip(overview.names, line.cells, strict=True)
            if cell and cell.result.headline
        }
        for overview in found
        for line in overview.lines
    ]
    if doubted := [analysis_title(item) for item in study.analyses if item.headline and not item.headline.reliable]:
        _log.warning(f"Not reliable: {listing(doubted, most=_MOST_NAMED)}. Print the study to see why.")
    if limited := list(dict.fromkeys(name for name, _ in accepted_findings(study))):
        _log.warning(f"With an accepted limitation: {listing(limited, most=_MOST_NAMED)}. Print the study to see it.")
    names = [line.name + unit_of(line.first) for overview in found for line in overview.lines]
    return pandas.DataFrame(rows, pandas.Index(names, name="measure"))


def _full_names(name: str, study: StudyResult) -> list[str]:
    """Let a value or a label stand for its analyses, since the caller of `analyse` gave those no names."""
    if name in (*study.figures, *study.figure_errors, *(item.name for item in study.analyses)):
        return [name]
    return list(dict.fromkeys(item.name for item in study.analyses if name in (item.value, item.label))) or [name]


def study_figure(study: StudyResult, asked: Sequence[str]) -> Figure:
    names = [full for name in asked for full in _full_names(name, study)]
    if len(names) == 1 and names[0] in study.figures:
        return lone_figure(study.figures[names[0]])
    if failed := [name for name in names if name in study.figure_errors]:
        raise AnalysisError(f'The figure "{failed[0]}" could not be made. {study.figure_errors[failed[0]]}')
    done = {group[0].name: [item for item in group if item.headline] for group in grouped(study)}
    done = {name: results for name, results in done.items() if results}
    if unknown := [name for name in names if name not in done and name not in study.figures]:
        hint = suggest(unknown[0], [*study.figures, *done])
        what = "figure or analysis" if study.figures else "analysis"
        raise SpecError(f'There is no {what} "{unknown[0]}" with a result. {hint}')

    def plot_of(name: str) -> Plot:
        if names and name in study.figures:
            return study.figures[name]
        return replace(chart(done[name], Naming(study.labels), study), title=label_of(done[name][0]))

    plots = list(map(plot_of, names or done))
    plots = plots or [plot for experiment in study.experiments for plot in experiment.plots]
    if not plots:
        raise AnalysisError("There is no result to draw. Print the study to see why.")
    return panels(plots)


def estimate_figure(result: Estimate) -> Figure:
    named = [
        replace(
            plot, x_label=plot.x_label.replace("{value}", "Value"), y_label=plot.y_label.replace("{value}", "Value")
        )
        for plot in result.plots
    ]
    return panels([estimate_chart(result), *named])


def write_study(study: StudyResult, folder: str | os.PathLike[str], outputs: Sequence[str]) -> list[str]:
    outputs = [outputs] if isinstance(outputs, str) else outputs
    if unknown := [output for output in outputs if output not in get_args(Output)]:
        raise SpecError(f'There is no output "{unknown[0]}". {suggest(unknown[0], get_args(Output))}')
    delivered = deliver(Destination(Path(folder), outputs), study, [])
    if delivered.error:
        raise delivered.error
    return delivered.written
