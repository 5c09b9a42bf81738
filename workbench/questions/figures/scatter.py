"""Two measures against each other, run by run."""

from dataclasses import replace

from workbench.errors import AnalysisError, counted
from workbench.presentation.wording import place_of, unit_of
from workbench.questions.figures.drawing import Drawing
from workbench.questions.figures.selection import marked, measure_of
from workbench.results.plots import Layer, Plot
from workbench.results.study import AnalysisResult

MOST_POINTS = 2000  # of one scenario


def scatter(drawing: Drawing) -> Plot:
    """Put the first analysis along the horizontal axis, and the second up the side."""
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
            layers.append(
                Layer("points", *points, label=marked(own.name(result), [result, partner]), series=series.number)
            )
    if not layers:
        raise AnalysisError("No run has both values. Give both analyses the same `by`, `window` and `sweep`.")
    alone += sum(len(_by_run(drawing, item)) for item in partners.values())
    caption = f"Each point is one run, of {sum(paired):,} in all."
    caption += f" Only the first {MOST_POINTS:,} of a scenario are drawn." * (max(paired) > MOST_POINTS)
    caption += f" Left out for having only one of the two values: {counted(alone, 'run')}." * (alone > 0)
    return Plot("Scatter", measure_of(across) + unit_of(across), measure_of(up) + unit_of(up), caption, tuple(layers))


def _key(result: AnalysisResult) -> frozenset[tuple[str, object]]:
    return frozenset(place_of(result).items())


def _by_run(drawing: Drawing, result: AnalysisResult) -> dict[object, float]:
    runs = drawing.runs(result)
    return dict(zip(runs.labels, runs.values.tolist(), strict=True))
