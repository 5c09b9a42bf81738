"""Rules that choose how much of the start to delete."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from workbench.errors import counted
from workbench.results.digits import plain
from workbench.results.estimate import Finding, Plot, note, warning
from workbench.stats.distributions import t_tail
from workbench.stats.fit import Transformed, require
from workbench.stats.memory import block_size_for
from workbench.stats.plots import trace_plot, welch_average
from workbench.stats.sample import Floats, Sample, bounds_of, standardise
from workbench.stats.series import running_sums, window_means
from workbench.stats.transforms import delete_observations, delete_until

SMOOTHING_WIDTHS = (1, 4, 16, 64)
LONGEST_SHARE, LONGEST_SHARE_OF_SEVERAL = 0.3, 0.48
MANY_RUNS = 20


def warmup(sample: Sample, *, observations: int | None, time: float | None, rule: str | None) -> Transformed:
    """Delete the start of each run: a number of observations, everything before a time, or what a rule chooses."""
    if rule is not None:
        return apply_rule(sample, rule)
    if time is not None:
        kept = delete_until(sample, np.full(sample.runs, time))
        return Transformed(kept, {"time": time}, (), lambda: [trace_plot(sample, cut=time, on_clock=True)])
    kept = delete_observations(sample, observations or 0)
    return Transformed(kept, {"observations": observations}, (), lambda: [cut_plot(sample, kept, observations or 0)])


def cut_plot(sample: Sample, kept: Sample, observations: int, mean: float | None = None) -> Plot:
    if kept.durations is not None and kept.times is not None and observations:
        return trace_plot(sample, cut=float(kept.times[kept.bounds[:-1]].mean()), mean=mean)
    return trace_plot(sample, cut=observations, mean=mean)


def apply_rule(sample: Sample, rule: str) -> Transformed:
    """The same cut for every run, judged on their average. A run that ends before the cut is deleted whole."""
    if sample.independent_rows:
        return Transformed(sample, {"rule": rule, "observations": 0})
    series = sample.as_series()
    cut, length = choose_cut(series, rule)
    kept = _long_enough(sample, series.lengths > cut)
    details: dict[str, object] = {"rule": rule, "observations": cut}
    amount = counted(cut, "observation")
    if sample.durations is not None and kept.times is not None:
        duration = cut * float(sample.durations.sum()) / len(series.values)
        details, amount = {"rule": rule, "duration": duration}, f"{plain(duration)} time units"
        kept = delete_until(kept, kept.times[kept.bounds[:-1]] + duration) if cut else kept
    else:
        kept = delete_observations(kept, cut)
    findings = _findings(
        rule, cut / length, _still_settling(kept, cut / length), amount + (" of each run" if sample.runs > 1 else "")
    )
    if kept.runs < sample.runs:
        message = f"Left out {counted(sample.runs - kept.runs, 'run')} that ended within the warm-up."
        findings.append(note("short_runs", message))
    return Transformed(kept, details, findings, lambda: [cut_plot(sample, kept, cut)])


def choose_cut(series: Sample, rule: str) -> tuple[int, int]:
    """The observations to delete, and the run length on which that was judged."""
    lengths = series.lengths
    length = int(lengths[2 * lengths >= np.median(lengths)].min())
    size = 5 if rule == "mser" else block_size_for(length)
    if rule != "auto":
        require(length, 20, "observations in a run to choose a warm-up", "Give `observations`, or run longer.")
    count = length // size
    curves = [run[: count * size].reshape(count, size).mean(axis=1) for run in series.split() if len(run) >= length]
    cut = _RULES[rule](np.mean(curves, axis=0))
    if rule == "auto" and 1 < len(curves) < MANY_RUNS:
        # Runs that start on opposite sides cancel in the average.
        cut = max(cut, sorted(map(_cautious_cut, curves))[(len(curves) - 1) // 2])
    return cut * size, length


def _cautious_cut(curve: Floats) -> int:
    """Cut while the start lies beyond all that follows, until the curve first crosses the mean of its second half.

    Looking again after each cut finds a transient that a wild first value hides.
    """
    half, cut = len(curve) // 2, 0
    while len(curve) >= 8 and cut < half:
        deviations = standardise(curve[cut:])[0]
        deviations -= deviations[half - cut :].mean()
        widths = [width for width in SMOOTHING_WIDTHS if width == 1 or 16 * width <= len(curve)]
        step = max(_excursion_end(deviations, width, half - cut) for width in widths)
        if not step:
            break
        cut += step
    return min(cut, half)


def _excursion_end(deviations: Floats, width: int, latest: int) -> int:
    smooth = window_means(deviations, width)
    smooth *= np.sign(smooth[0])
    crossed = smooth[:latest] <= 1e-9
    end = int(crossed.argmax()) if crossed.any() else latest
    # A wide window or a short curve leaves few later values to compare with, so the start must clear them by more.
    margin = 1 + 0.003 * width + 16 * width / len(deviations)
    return end + min(end, width // 2) if end and smooth[0] > margin * smooth[end:].max() else 0


def _mser_cut(curve: Floats) -> int:
    """MSER-5 (White, Cobb and Spratt 2000): the cut, within the first half, with the least variance/(k - d)."""
    backwards = (curve[::-1] - curve[-1]) / (np.ptp(curve) or 1)
    kept = np.arange(1.0, len(curve) + 1)
    statistic = ((np.cumsum(backwards**2) - np.cumsum(backwards) ** 2 / kept) / kept**2)[::-1]
    return int(statistic[: len(curve) // 2 + 1].argmin())


def _welch_cut(curve: Floats) -> int:
    """Where Welch's moving average, of half-width 1/40 of the run, first comes within its own later scatter."""
    smooth = welch_average(standardise(curve)[0], max(1, len(curve) // 40))
    later = smooth[len(curve) // 2 :]
    settled = (smooth - later.mean()) * np.sign(smooth[0] - later.mean()) <= later.std() + 1e-9
    return min(int(settled.argmax()), len(curve) // 2)


_RULES: dict[str, Callable[[Floats], int]] = {"auto": _cautious_cut, "mser": _mser_cut, "welch": _welch_cut}


def _long_enough(sample: Sample, keep: np.ndarray) -> Sample:
    if keep.all():
        return sample
    kept = sample.take(np.flatnonzero(np.repeat(keep, sample.lengths)), bounds_of(sample.lengths[keep]))
    return replace(kept, n_deleted=sample.n_deleted + len(sample.values) - len(kept.values))


def _still_settling(kept: Sample, share: float) -> bool:
    """The average of several runs shows even a faint transient, so for them a long cut means less."""
    if kept.runs == 1:
        return share >= LONGEST_SHARE
    return share >= LONGEST_SHARE_OF_SEVERAL and (kept.runs < MANY_RUNS or bool(leftover_transient(kept, 0)))


def _findings(rule: str, share: float, still_settling: bool, amount: str) -> list[Finding]:
    if still_settling:
        message = (
            f"The output is still settling after {share:.0%} of the run, so it may have no steady state. Check that "
            "the model is stable and run at least 4 times as long, or use `replications` if it ends naturally."
        )
        return [warning("no_steady_state", message)]
    if not share:
        return []
    reason = ", which lay outside everything seen later" if rule == "auto" else f", by the rule `{rule}`"
    findings = [note("warmup_deleted", f"Deleted the first {amount} ({share:.1%}) as warm-up{reason}.")]
    if rule == "mser":
        message = "On skewed output MSER also deletes honest peaks, which narrows the interval. `rule: auto` is safer."
        findings.append(note("mser", message))
    return findings


def leftover_transient(kept: Sample, std_error: float) -> list[Finding]:
    """Compare the first tenth and the first half of each run with the rest of it, by paired t tests."""
    series = kept.as_series()
    if series.runs < 3 or series.lengths.min() < 10:
        return []
    standard, units = standardise(series.values)
    sums, first, last = running_sums(standard), series.bounds[:-1], series.bounds[1:]
    for share in (0.1, 0.5):
        middle = first + (share * series.lengths).astype(int)
        gaps = (sums[middle] - sums[first]) / (middle - first) - (sums[last] - sums[middle]) / (last - middle)
        bias = units.spread(share * gaps.mean())
        p_value = 2 * t_tail(abs(gaps.mean()) * np.sqrt(len(gaps)) / (gaps.std(ddof=1) or 1e-300), len(gaps) - 1)
        if p_value < 0.002 and abs(bias) > 0.5 * std_error:
            message = (
                f"The first {share:.0%} of what is kept still differs from the rest (p = {p_value:.2g}), which moves "
                f"the estimate by about {bias:+.2g}. Delete a longer warm-up, or run longer."
            )
            return [warning("warmup_too_short", message)]
    return []
