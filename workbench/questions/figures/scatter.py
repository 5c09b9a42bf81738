"""Two measures against each other, run by run; or a measure against an uncertain input, draw by draw."""

from dataclasses import replace

import numpy as np

from workbench.chain.draws import draws_of
from workbench.errors import AnalysisError, counted
from workbench.presentation.wording import place_of, unit_of
from workbench.questions.figures.drawing import Drawing
from workbench.questions.figures.selection import measure_of
from workbench.results.plots import Layer, Plot
from workbench.results.study import AnalysisResult

MOST_POINTS = 2000  # of one scenario


def scatter(drawing: Drawing) -> Plot:
    """Put the first analysis along the horizontal axis, and the second up the side."""
    if drawing.keys.x is not None:
        return _against_input(drawing, drawing.keys.x)
    selection = drawing.selection
    if len(selection.analyses) < 2:
        failed = next((item for item in drawing.wanted if item.error), None)
        raise AnalysisError(f'"{failed.name}" has no result. {failed.error}' if failed else "It needs two analyses.")
    across, up = selection.analyses
    partners = {_key(item): item for item in selection.results if item.name == up.name}
    own = replace(selection, results=[item for item in selection.results if item.name == across.name])
    layers, paired, alone = [], [], 0
    for series in own.few_series():
        (result,) = series.results
        partner = partners.pop(_key(result), None)
        x, y = _by_run(drawing, result), _by_run(drawing, partner) if partner else {}
        runs = [run for run in x if run in y]
        alone += len(x.keys() ^ y.keys())
        if partner and runs:
            paired.append(len(runs))
            points = tuple(x[run] for run in runs[:MOST_POINTS]), tuple(y[run] for run in runs[:MOST_POINTS])
            label = selection.marked(own.name(result), [result, partner])
            layers.append(Layer("points", *points, label=label, series=series.number))
    if not layers:
        raise AnalysisError("No run has both values. Give both analyses the same `by`, `window` and `sweep`.")
    alone += sum(len(_by_run(drawing, item)) for item in partners.values())
    caption = f"Each point is one run, of {sum(paired):,} in all."
    caption += f" Only the first {MOST_POINTS:,} of a scenario are drawn." * (max(paired) > MOST_POINTS)
    caption += f" Left out for having only one of the two values: {counted(alone, 'run')}." * (alone > 0)
    return Plot("Scatter", measure_of(across) + unit_of(across), measure_of(up) + unit_of(up), caption, tuple(layers))


def _against_input(drawing: Drawing, name: str) -> Plot:
    selection, layers, counts = drawing.selection, [], []
    for series in selection.few_series():
        (result,) = series.results
        draws = draws_of(drawing.origin(result)[1])
        if draws is None:
            raise AnalysisError(f'"{result.name}" pools the runs of all draws, so a draw has no result of its own.')
        if name not in draws.inputs:
            raise AnalysisError(f'The input "{name}" is a list of values, and no one number. Choose another `x`.')
        known = np.flatnonzero(np.isfinite(draws.inputs[name]))
        x, y = (tuple(column[known[:MOST_POINTS]].tolist()) for column in (draws.inputs[name], draws.means))
        layers.append(Layer("points", x, y, label=series.label, series=series.number))
        counts.append(len(known))
    caption = "Each point is one draw of the inputs, at the mean of its runs."
    caption += f" Only the first {MOST_POINTS:,} of a scenario are drawn." * (max(counts) > MOST_POINTS)
    return Plot("Scatter", name, selection.quantity, caption, tuple(layers))


def _key(result: AnalysisResult) -> frozenset[tuple[str, object]]:
    return frozenset(place_of(result).items())


def _by_run(drawing: Drawing, result: AnalysisResult) -> dict[object, float]:
    runs = drawing.runs(result)
    return dict(zip(runs.labels, runs.values.tolist(), strict=True))
