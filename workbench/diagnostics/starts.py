"""Whether what is kept of a run has forgotten how it started."""

import math
from dataclasses import replace

import numpy as np

from workbench.diagnostics.seasons import with_seasons_named
from workbench.numerics.decay import Decay
from workbench.numerics.hypotheses import zero_mean_p
from workbench.numerics.memory import Blocks
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.numerics.series import running_sums
from workbench.numerics.transient import MANY_RUNS, average_curve, choose_cut, shared_length
from workbench.results.findings import Finding, warning

MATERIAL_BIAS = 0.5  # standard errors, which lower the coverage of a 95% interval to 92%
START_SHARES = (0.1, 0.5)
START_LEVEL = 0.002
FEWEST_RUNS_TO_TEST = 3
# Chosen by simulation, with benchmarks/silent_misses.py. The bias fades as exp(-length/memory) and the standard error
# as the root of the runs, so the memory lengths that a run needs grow with the logarithm of their number.
FEWEST_MEMORIES_IN_RUN = 2.5
MEMORIES_PER_LOG_RUN = 0.15
UNDELETED_PENALTY = 1.5  # runs need this many more times as many if none of their first half is deleted
SETTLED_SPREAD = 0.3  # of the later variance; first values that vary this much were not set by hand
_GLANCE = 10_000  # values that give the size of the noise
TOLERABLE_BIAS = 0.1  # standard errors, which the advised cut leaves
IF_SET_PERIOD = "If runs cover a set period, such as a day or a year, set `horizon: terminating` and delete no more."


def unsettled_runs(kept: Sample, std_error: float) -> list[Finding]:
    """For an interval from the means of several runs, if the question is about the steady state."""
    if kept.horizon != "steady_state" or kept.independent_rows:
        return []
    series = kept.as_series()
    undeleted = max(0.0, (series.n_used - series.n_deleted) / (series.n_used + series.n_deleted))
    doubts = leftover_transient(kept, std_error) or short_runs(series, 1 + UNDELETED_PENALTY * undeleted)
    return with_seasons_named(doubts, kept)


def short_runs(series: Sample, caution: float = 1.0) -> list[Finding]:
    """Runs whose means scatter almost as much as single values do are too short to leave their start behind."""
    if series.horizon != "steady_state" or series.runs < FEWEST_RUNS_TO_TEST:
        return []
    standard = replace(series, values=standardise(series.values)[0])
    # The start holds the runs together, which would pass for short memory. So only their second halves are judged.
    early = max(0.0, (series.n_used - series.n_deleted) / (2 * series.n_used))
    late = standard.keep((early * series.lengths).astype(np.int64))
    between = late.run_means().var(ddof=1)
    firsts = standard.values[series.bounds[:-1]]
    if not between or (not series.n_deleted and firsts.var(ddof=1) > SETTLED_SPREAD * late.values.var()):
        return []
    needed = FEWEST_MEMORIES_IN_RUN + MEMORIES_PER_LOG_RUN * math.log(max(1, series.runs / MANY_RUNS))
    kept = caution * needed * (1 - early) * series.n_used / (series.n_used + series.n_deleted)
    # The variance of a mean over `kept` memory lengths against that of one value, if correlation fades exponentially.
    if between / late.values.var() <= (1 + math.expm1(-2 * kept) / (2 * kept)) / kept:
        return []
    message = (
        "The runs are not much longer than the output's memory, so they end before they settle, and more of them "
        "cannot remove the bias. Make each at least 5 times as long, or set `horizon: terminating` if they end "
        "naturally."
    )
    return [warning("runs_too_short", message)]


def faint_transient(
    series: Sample, deleted: int, std_error: float, blocks: Blocks | None = None, *, of_the_estimate: bool = True
) -> list[Finding]:
    """A start that hides in the noise and fades slowly, so that it outlasts the first `deleted` values."""
    length = round(series.lengths.mean())
    curve, size = (
        (blocks.scaling.levels(blocks.means), blocks.size) if blocks else average_curve(series, shared_length(series))
    )
    glance, scaling = standardise(series.values[:: len(series.values) // _GLANCE + 1])
    decay = Decay.fit(curve, size, scaling.spread(glance.std()), series.runs, is_cut=bool(deleted))
    if decay is None or abs(bias := decay.bias(deleted, length)) <= MATERIAL_BIAS * std_error or not std_error:
        return []
    cut = deleted + decay.time * math.log(abs(bias) / (TOLERABLE_BIAS * std_error))
    advice = f"Put `warmup: {{observations: {float(f'{cut:.2g}'):.0f}}}` before this step"
    if series.observations is not None or series.n_deleted:  # slices of time, or a start that is already cut
        advice = f"Delete a further {cut / length:.0%} of the run as warm-up"
    if cut > length / 2:
        advice = "Run at least 4 times as long"
    message = (
        f"The start is {'high' if bias > 0 else 'low'} and fades slowly, which moves the "
        f"{'estimate' if of_the_estimate else 'mean'} by about {bias:+.2g}. {advice}."
    )
    return [warning("warmup_too_short", f"{message} {IF_SET_PERIOD}" if series.runs > 1 else message)]


def leftover_transient(kept: Sample, std_error: float) -> list[Finding]:
    """Compare the first tenth and the first half of each run with the rest of it, by paired t tests."""
    series = kept.as_series()
    if series.runs < FEWEST_RUNS_TO_TEST or series.lengths.min() * min(START_SHARES) < 1:
        return []
    standard, scaling = standardise(series.values)
    sums = running_sums(standard)
    first, last = series.bounds[:-1], series.bounds[1:]
    for share in START_SHARES:
        middle = first + (share * series.lengths).astype(int)
        early = (sums[middle] - sums[first]) / (middle - first)
        late = (sums[last] - sums[middle]) / (last - middle)
        bias = scaling.spread(share * (early - late).mean())
        p_value = zero_mean_p(early - late)
        if p_value < START_LEVEL and abs(bias) > MATERIAL_BIAS * std_error:
            message = (
                f"The first {share:.0%} of what is kept still differs from the rest (p = {p_value:.2g}), which moves "
                f"the estimate by about {bias:+.2g}. Delete a longer warm-up or run longer. {IF_SET_PERIOD}"
            )
            return [warning("warmup_too_short", message)]
    return []


def undeleted_transient(series: Sample, std_error: float, longest_share: float) -> list[Finding]:
    """A start that `auto` would delete. One longer than `longest_share` of the run is left to other checks."""
    cut, length = choose_cut(series, "auto")
    if not 0 < cut < longest_share * length:
        return []
    start = np.concatenate([run[:cut] for run in series.split()])
    shift = float((start - series.values.mean()).sum()) / (len(series.values) - len(start))
    if abs(shift) < MATERIAL_BIAS * std_error:
        return []
    message = (
        f"The first {cut / length:.1%} of the output lies outside everything seen later, and moves the estimate by "
        f"{shift:+.2g}. Put `warmup: {{rule: auto}}` before this step."
    )
    return [warning("warmup_too_short", message)]
