"""Whether what was kept has settled, judged with the deleted start in view. It holds for any estimator."""

from dataclasses import replace

import numpy as np

from workbench.diagnostics.seasons import with_seasons_named
from workbench.diagnostics.starts import faint_transient, leftover_transient
from workbench.diagnostics.steady_state import SEGMENTS, drift
from workbench.numerics.cutting import delete_observations
from workbench.numerics.sample import Sample
from workbench.numerics.transient import MANY_RUNS
from workbench.numerics.units import rough_error
from workbench.results.findings import Finding, warning


def still_settling(whole: Sample, kept_share: float, mean_error: float = 0.0, *, spread: bool = False) -> list[Finding]:
    """`kept_share` is the part of the runs that is used. With `spread`, the estimate depends on more than the mean.

    `mean_error` is the standard error against which a bias is judged, if the estimate is a mean.
    """
    if whole.independent_rows or (whole.runs == 1 and kept_share == 1):
        return []
    series = whole.as_series()
    deleted = round((1 - kept_share) * series.lengths.mean())
    if deleted >= series.lengths.max() - 1 or not (deleted or series.runs > 1):
        return []
    kept = _after(series, deleted)
    found = faint_transient(series, deleted, mean_error or rough_error(kept), of_the_estimate=bool(mean_error))
    if not found and 1 < kept.runs < MANY_RUNS and kept.lengths.min() >= SEGMENTS:
        found = drift(kept)
    if not found and spread and series.runs > 1:
        found = _changing_spread(series, deleted, kept.pooled_mean())
    return with_seasons_named(found, kept)


def _after(series: Sample, deleted: int) -> Sample:
    return delete_observations(series.only_runs_where(series.lengths > deleted), deleted)


def _changing_spread(series: Sample, deleted: int, centre: float) -> list[Finding]:
    distances = replace(series, values=np.abs(series.values - centre))
    kept = _after(distances, deleted)
    error = rough_error(kept)
    if not (faint_transient(distances, deleted, error) or leftover_transient(kept, error)):
        return []
    message = (
        "The spread of the output is still changing in what is kept, though its mean has settled. Run at least 4 "
        "times as long, with a longer warm-up."
    )
    return [warning("warmup_too_short", message)]
