"""The `batch` transform."""

import numpy as np

from workbench.errors import counted
from workbench.methods.adjusting import series_skew
from workbench.methods.batched import batch_findings
from workbench.methods.fit import Skew, Transformed
from workbench.numerics.batches import DEFAULT_BATCHES, Batching
from workbench.numerics.sample import Sample
from workbench.results.findings import note


def batch(sample: Sample, *, batches: int | None, batch_size: int | None) -> Transformed:
    """Replace every quantity by its batch means, which go on as independent rows."""
    series = sample.as_series(multiple_of=1 if batch_size else batches or DEFAULT_BATCHES)
    batching = Batching.plan(series, batches, batch_size)
    left_out = round(sample.n_used * batching.remainder / len(series.values))
    skew = Skew(0, {}) if sample.independent_rows else series_skew(series)
    batched = Sample(
        batching.means(),
        np.arange(batching.count + 1),
        {name: batching.means(column) for name, column in series.columns.items()},
        row="batch",
        skew_allowance=skew.allowance,
        observations=sample.n_used - left_out,
        n_deleted=sample.n_deleted + left_out,
    )
    findings = batch_findings(sample, batching, batched.values)
    if left_out:
        message = f"Left out {counted(left_out, 'observation')} at the start that did not fill a batch."
        findings.append(note("batch_remainder", message))
    blocks = {key: skew.tuning[key] for key in ("block_size", "run_order") if key in skew.tuning}
    return Transformed(batched, tuning=batching.tuning(sample) | blocks, findings=findings)
