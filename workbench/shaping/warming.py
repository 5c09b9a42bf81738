"""Deleting the warm-up before aggregates and groups are taken, and judging what it leaves."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from workbench.diagnostics.settling import still_settling
from workbench.diagnostics.starts import unsettled_runs
from workbench.errors import AnalysisError, DataError, counted
from workbench.expressions.tree import ALWAYS, Aggregate
from workbench.methods.warmup.steps import Warmup
from workbench.methods.warmup.transform import Cut
from workbench.numerics.arrays import place_in_run
from workbench.numerics.sample import Sample
from workbench.results.digits import plain
from workbench.results.findings import Finding
from workbench.shaping.missing import rough_error, without_empty_runs
from workbench.shaping.states import deleting, first_times, from_time
from workbench.shaping.uses import AVERAGES


def _as_judged(part: Sample) -> Sample:
    """Make a part fit for the checks, which take no empty run and no missing value."""
    return without_empty_runs(replace(part, values=np.nan_to_num(part.values), columns={}))


def unsettled(aggregate: Aggregate, whole: Sample, part: Sample) -> list[Finding]:
    """Warn if an aggregate's rows still show their start. `part` is what the warm-up left of `whole`."""
    if not len(part.values) or aggregate.test != ALWAYS or aggregate.function not in AVERAGES:
        return []
    whole, kept = _as_judged(whole), replace(_as_judged(part), horizon="steady_state")
    share = float(kept.run_weights().sum() / whole.run_weights().sum())
    return unsettled_runs(kept, rough_error(part)) or still_settling(whole, share, spread=aggregate.function != "mean")


def _chosen_cut(part: Sample, warmup: Warmup) -> tuple[int | None, float | None]:
    """Give the number of observations to delete, or the time, if a rule chooses one from this part."""
    if not (warmup.rule and len(part.values)):
        return warmup.observations, None
    try:
        cut = Cut.choose(replace(_as_judged(part), horizon="steady_state"), warmup.rule)
    except AnalysisError as error:
        raise DataError(str(error)) from None
    return cut.observations, cut.duration


def after_warmup(parts: Sequence[Sample], warmup: Warmup, already: bool) -> list[Sample]:
    """Delete the start of each run. A rule judges the first part. `already` if only the words are lacking."""
    count, duration = _chosen_cut(parts[0], warmup)

    def kept(part: Sample) -> Sample:
        if warmup.time is None and (duration is None or part.times is None):
            early = place_in_run(part.bounds) < (count or 0)
            early &= not already
            part, words = deleting(part, early), f"after the first {counted(count or 0, 'observation')} of each run"
        elif part.times is None:
            raise DataError("A warm-up by time needs times. Set `time` on the source, or delete by `observations`.")
        elif warmup.time is None:
            part = from_time(part, first_times(parts[0]) + (duration or 0))
            words = f"after the first {plain(duration)} time units of each run"
        else:
            part, words = from_time(part, np.full(part.runs, warmup.time)), f"from time {plain(warmup.time, 6)} on"
        return replace(part, meaning=replace(part.meaning, warmup=words))

    warmed = list(map(kept, parts))
    if any(len(part.values) for part in parts) and not any(len(part.values) for part in warmed):
        raise DataError("The warm-up leaves nothing of any run. Delete less, or run longer.")
    return warmed
