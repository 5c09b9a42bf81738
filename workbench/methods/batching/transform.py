"""The `batch` transform."""

import numpy as np

from workbench.diagnostics.checks import independence_findings
from workbench.errors import counted
from workbench.methods.fit import Transformed
from workbench.numerics.batches import DEFAULT_BATCHES, Batching
from workbench.numerics.sample import Sample
from workbench.results.findings import note


def batch(sample: Sample, *, batches: int | None, batch_size: int | None) -> Transformed:
    """Replace every quantity by its batch means, which go on as independent rows."""
    series = sample.as_series(multiple_of=1 if batch_size else batches or DEFAULT_BATCHES)
    batching = Batching.plan(series, batches, batch_size)
    left_out = round(sample.n_used * batching.remainder / len(series.values))
    batched = Sample(
        batching.means(),
        np.arange(batching.count + 1),
        {name: batching.means(column) for name, column in series.columns.items()},
        row="batch",
        observations=sample.n_used - left_out,
        n_deleted=sample.n_deleted + left_out,
    )
    findings = independence_findings(batched.values, "Use fewer, longer batches, or run longer.")
    if left_out:
        message = f"Left out {counted(left_out, 'observation')} at the start that did not fill a batch."
        findings.append(note("batch_remainder", message))
    return Transformed(batched, tuning=batching.tuning(sample), findings=findings)
