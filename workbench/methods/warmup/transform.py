"""Deleting a warm-up: a given one, or the one that a rule chooses."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.diagnostics.plots import cut_plot, trace_plot
from workbench.diagnostics.starts import leftover_transient
from workbench.diagnostics.steady_state import LONGEST_SHARE
from workbench.errors import counted
from workbench.methods.fit import Transformed
from workbench.numerics.arrays import Mask
from workbench.numerics.cutting import delete_observations, delete_until
from workbench.numerics.sample import Sample, slicing
from workbench.numerics.transient import MANY_RUNS, choose_cut, lengthened_cut
from workbench.results.digits import plain
from workbench.results.findings import Finding, note, warning

# The average of several runs shows even a faint transient, so for them only a cut at the rules' limit is alarming.
LONGEST_SHARE_OF_SEVERAL = 0.48


def warmup(sample: Sample, *, observations: int | None, time: float | None, rule: str | None) -> Transformed:
    """Delete the start of each run: a number of observations, everything before a time, or what a rule chooses."""
    if rule is not None:
        return apply_rule(sample, rule)
    if time is not None:
        kept = delete_until(sample, np.full(sample.runs, time))
        return Transformed(kept, tuning={"time": time}, plots=lambda: [trace_plot(sample, cut=time, on_clock=True)])
    count = observations or 0
    kept = delete_observations(sample, count)
    return Transformed(kept, tuning={"observations": count}, plots=lambda: [cut_plot(sample, kept, count)])


@dataclass(frozen=True)
class Cut:
    """The first `observations` of each run as a series. If values are time-weighted, those last for `duration`."""

    rule: str
    observations: int
    share: float
    seen_share: float  # in which the transient shows
    duration: float | None
    outlasting: Mask  # which runs go on beyond it

    @classmethod
    def choose(cls, sample: Sample, rule: str) -> "Cut":
        series = sample.as_series()
        found, length = choose_cut(series, rule)
        observations = found
        if rule == "auto" and sample.horizon == "steady_state":
            observations = lengthened_cut(found, length, sample.runs)
        slice_time = slicing(sample, series).get("slice_time")
        duration = None if slice_time is None else observations * slice_time
        return cls(rule, observations, observations / length, found / length, duration, series.lengths > observations)

    def apply(self, sample: Sample) -> Sample:
        """A run that ends before the cut is deleted whole."""
        if not self.observations:
            return sample
        kept = sample.only_runs_where(self.outlasting)
        if self.duration is None or kept.times is None:
            return delete_observations(kept, self.observations)
        return delete_until(kept, kept.times[kept.bounds[:-1]] + self.duration)

    @property
    def tuning(self) -> dict[str, Any]:
        amount = {"observations": self.observations} if self.duration is None else {"duration": self.duration}
        return {"rule": self.rule, **amount}


def apply_rule(sample: Sample, rule: str) -> Transformed:
    """The same cut for every run, judged on their average."""
    if sample.independent_rows:
        return Transformed(sample, tuning={"rule": rule, "observations": 0})
    cut = Cut.choose(sample, rule)
    kept = cut.apply(sample)
    findings = cut_findings(cut, kept)
    return Transformed(
        kept, tuning=cut.tuning, findings=findings, plots=lambda: [cut_plot(sample, kept, cut.observations)]
    )


def cut_findings(cut: Cut, kept: Sample) -> list[Finding]:
    findings = [_no_steady_state(cut)] if _still_settling(cut, kept) else _deletion_notes(cut)
    if ended := int(np.count_nonzero(~cut.outlasting)):
        findings.append(note("short_runs", f"Left out {counted(ended, 'run')} that ended within the warm-up."))
    return findings


def _still_settling(cut: Cut, kept: Sample) -> bool:
    if kept.runs == 1:
        return cut.seen_share >= LONGEST_SHARE
    return cut.seen_share >= LONGEST_SHARE_OF_SEVERAL and (kept.runs < MANY_RUNS or bool(leftover_transient(kept, 0)))


def _no_steady_state(cut: Cut) -> Finding:
    message = (
        f"The output is still settling after {cut.seen_share:.0%} of the run, so it may have no steady state. "
        "Check that the model is stable and run at least 4 times as long, or set `horizon: terminating` if runs end "
        "naturally."
    )
    return warning("no_steady_state", message)


def _deletion_notes(cut: Cut) -> list[Finding]:
    if not cut.observations:
        return []
    amount = counted(cut.observations, "observation") if cut.duration is None else f"{plain(cut.duration)} time units"
    amount += " of each run" if len(cut.outlasting) > 1 else ""
    reason = ", which lay outside everything seen later" if cut.rule == "auto" else f", by the rule `{cut.rule}`"
    if cut.share > cut.seen_share:
        reason = ", further than the transient shows, since so many runs would reveal a small bias"
    findings = [note("warmup_deleted", f"Deleted the first {amount} ({cut.share:.1%}) as warm-up{reason}.")]
    if cut.rule == "mser":
        message = "On skewed output MSER also deletes honest peaks, which narrows the interval. `rule: auto` is safer."
        findings.append(note("mser", message))
    return findings
