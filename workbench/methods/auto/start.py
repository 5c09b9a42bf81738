"""The warm-up that `auto` and `quantile` delete by themselves, and whether that was the question asked."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workbench.diagnostics.plots import cut_plot
from workbench.methods.warmup.transform import Cut, cut_findings
from workbench.numerics.intervals import Interval
from workbench.numerics.memory import Blocks, end_to_end
from workbench.numerics.sample import Sample
from workbench.results.digits import to_precision
from workbench.results.findings import Finding, note, warning
from workbench.results.plots import Plot

# Deleting matters if it moves the estimate by this many standard errors, which costs a point of coverage.
MATERIAL_CHANGE = 0.3
# A cut is a small part of a run up to the first share, or up to the second if the run is far longer than any day's log.
SMALL_CUT, SMALL_CUT_OF_LONG_RUN = 0.05, 0.3
LONG_RUN = 5000  # rows
LONG_AGAINST_MEMORY = 6  # memory lengths in a run


@dataclass(frozen=True)
class Start:
    whole: Sample
    cut: Cut
    kept: Sample

    @classmethod
    def choose(cls, sample: Sample) -> "Start":
        cut = Cut.choose(sample, "auto")
        return cls(sample, cut, cut.apply(sample))

    def plot(self, mean: float | None = None) -> Plot:
        return cut_plot(self.whole, self.kept, self.cut.observations, mean)

    def findings(self, found: Interval, statistic: Callable[[Sample], float]) -> list[Finding]:
        """`statistic` gives the estimate from any sample."""
        findings = cut_findings(self.cut, self.kept)
        if not self.cut.observations:
            return findings
        if self.whole.horizon is None:
            findings = [*self._both_answers(found, statistic(self.whole)), *findings]
        return findings

    def _both_answers(self, found: Interval, over_whole_runs: float) -> list[Finding]:
        if abs(found.estimate - over_whole_runs) <= MATERIAL_CHANGE * found.std_error:
            return []
        whole, steady = (to_precision(value, found.std_error) for value in (over_whole_runs, found.estimate))
        message = (
            f"Over whole runs the answer is {whole}; with the first {self.cut.share:.0%} of each deleted as warm-up "
            f"it is {steady}. Set `horizon: terminating` for the first, if runs end naturally as a day does, or "
            "`horizon: steady_state` for the second."
        )
        return [(note if self._is_small_part_of_long_runs() else warning)("undeclared_horizon", message)]

    def _is_small_part_of_long_runs(self) -> bool:
        rows = float(np.median(self.whole.lengths))
        if self.cut.share > (SMALL_CUT_OF_LONG_RUN if rows >= LONG_RUN else SMALL_CUT):
            return False
        series = self.kept.as_series()
        blocks = Blocks.of(end_to_end(series))
        return bool(series.lengths.min() >= LONG_AGAINST_MEMORY * blocks.plain_memory * blocks.size)
