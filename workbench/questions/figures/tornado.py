"""The tornado of one result."""

from dataclasses import replace

from workbench.errors import AnalysisError
from workbench.questions.figures.drawing import Drawing
from workbench.questions.sensitivity import plot
from workbench.results.plots import Plot


def tornado(drawing: Drawing) -> Plot:
    """Draw the tornado of the only scenario, or else of the one that the decision chose."""
    study, selection = drawing.study, drawing.selection
    results, choice = selection.results, study.decision and study.decision.choice
    chosen = [item for item in results if item.scenario == choice] or results
    if len(chosen) > 1:
        remedy = "Use an analysis without groups." if chosen[0].group else "Choose one with `scenarios`."
        raise AnalysisError(f"A tornado shows one result, and these are {len(chosen):,}. {remedy}")
    (result,) = chosen
    place = result.name, result.scenario, result.group
    found = next(item for item in study.sensitivities if (item.analysis, item.scenario, item.group) == place)
    if not found.bars:
        raise AnalysisError(" ".join([found.summary, *found.verdict.reasons[:1]]))
    drawn = plot.tornado(found, result, selection.naming)
    which = f" It is for the choice, {selection.naming.phrase(result.scenario)}." if len(results) > 1 else ""
    doubt = "" if found.reliable else f" {found.verdict.reasons[0]}"
    return replace(drawn, caption=drawn.caption + which + doubt)
