"""The checks on a model's `uncertain`, and how its runs are shared out among draws."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from workbench.errors import suggest
from workbench.spec.document import Document, Fault
from workbench.spec.keys import Source
from workbench.spec.models import MODELS
from workbench.spec.uncertain import DRAW, Resampled

FEWEST_DRAWS = 20  # as in numerics/draws.py, which would bring numpy here
USUAL_DRAWS, USUAL_REPEATS = 100, 4
FEWEST_REPEATS = 2  # that tell the noise of runs from the effect of the inputs
_DRAWS_BEFORE_MORE_REPEATS = 50
SUPPLIED = ("seed", "length", "output")  # to a model, by the workbench


def with_draws(source: Source) -> Source:
    """Settle the repeats of each draw, and round the runs up to whole draws."""
    most = source.budget and source.budget.replications
    runs = source.replications or min(most or math.inf, USUAL_DRAWS * (source.repeats or USUAL_REPEATS))
    repeats = source.repeats or int(min(max(runs // _DRAWS_BEFORE_MORE_REPEATS, FEWEST_REPEATS), USUAL_REPEATS))
    runs = math.ceil(runs / repeats) * repeats
    settled: dict[str, Any] = {"replications": runs, "repeats": repeats, "draw": DRAW}
    if source.budget and most:
        settled["budget"] = source.budget.model_copy(update={"replications": max(most - most % repeats, runs)})
    return source.model_copy(update=settled)


def faults_of_uncertain(source: Source) -> Iterator[Fault]:
    """Yield what is wrong with the uncertain inputs of a source whose draws are settled."""
    assert source.replications and source.repeats
    if (draws := source.replications // source.repeats) < FEWEST_DRAWS:
        message = (
            f"these runs give {draws} draws of the uncertain inputs, each run {source.repeats} times, and an interval "
            f"needs {FEWEST_DRAWS} draws. Set `replications` to at least {FEWEST_DRAWS * source.repeats}, and better "
            f"{USUAL_DRAWS * USUAL_REPEATS}"
        )
        yield ("replications",), message
    for name in source.drawn:
        if name in (*SUPPLIED, DRAW):
            yield ("uncertain", name), f"`{name}` is supplied by the workbench. Rename the input"
        elif name in source.settings:
            key = "model" if source.model else "parameters"
            yield ("uncertain", name), f"`{name}` also has a value under `{key}`. Keep one"
        elif name in source.changed_by_scenarios:
            message = f"`scenarios` sets `{name}`, but all share its draws. Let them set a factor that scales it"
            yield ("uncertain", name), message
        elif fault := not_taken(source, name):
            yield ("uncertain", name), fault


def is_unused_by_command(source: Source, name: str) -> bool:
    return source.command is not None and f"{{{name}}}" not in " ".join(source.command)


def not_taken(source: Source, name: str) -> str | None:
    """Say why the model cannot use this input, where that shows without running code."""
    if is_unused_by_command(source, name):
        return f"the command has no {{{name}}}, so this input would do nothing. Add that, or check its spelling"
    model = MODELS.get(str(source.model.get("name"))) if source.model else None
    if model and name not in model.model_fields:
        return f'the model takes no input "{name}". {suggest(name, model.model_fields)}'
    return None


def check_observed_sources(sources: Mapping[str, Source | None], document: Document) -> None:
    for name, source in sources.items():
        for key, item in source.drawn.items() if source else ():
            if not isinstance(item, Resampled):
                continue
            place = ("sources", name, "uncertain", key, "source")
            if item.source not in sources:
                document.complain(place, f'there is no source "{item.source}". {suggest(item.source, sources)}')
            elif (observed := sources[item.source]) and observed.simulated:
                document.complain(place, f'"{item.source}" is a model. Name a source of observations, with a `path`')
