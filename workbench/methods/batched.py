"""What the methods share that batch several quantities at once."""

import math
from dataclasses import replace
from typing import Any

from workbench.diagnostics.checks import independence_findings, rare_outcomes
from workbench.diagnostics.steady_state import series_findings
from workbench.numerics.arrays import Floats
from workbench.numerics.batches import DEFAULT_BATCHES, Batching
from workbench.numerics.memory import Blocks, end_to_end
from workbench.numerics.sample import Sample
from workbench.numerics.scaling import standardise
from workbench.numerics.units import Units
from workbench.results.findings import Finding

BATCHES_REMEDY = "Use fewer, longer batches, or run longer."


def batching_of(sample: Sample, batches: int | None) -> Batching:
    """Independent rows are their own batches by default, and whole runs always."""
    if sample.whole_runs:
        return Batching.plan(sample.as_run_rows().as_series(), None, 1)
    series = sample.as_series(batches or DEFAULT_BATCHES)
    if sample.independent_rows and batches is None:
        return Batching.plan(series, None, 1)
    return Batching.plan(series, batches, None)


def batch_tuning(sample: Sample, batching: Batching) -> dict[str, Any]:
    if sample.whole_runs:
        return {"whole_runs": True, **batching.tuning(batching.series)}
    return batching.tuning(sample)


def batches_are_runs(sample: Sample, batching: Batching) -> bool:
    return sample.whole_runs or (sample.independent_rows and batching.size == 1)


def batch_units(sample: Sample, batching: Batching, estimate: float, values: Floats) -> Units:
    """`values` are the batches' linearised values, about any centre."""
    labels = sample.labels if batches_are_runs(sample, batching) else None
    return Units.equal(estimate + values - values.mean(), labels)


def batch_findings(sample: Sample, batching: Batching, means: Floats) -> list[Finding]:
    if sample.whole_runs:
        return rare_outcomes(sample.run_means(), sample.unit_name)
    findings = independence_findings(means, BATCHES_REMEDY)
    if sample.independent_rows:
        return findings
    series = batching.series
    standard, scaling = standardise(replace(batching, counts=series.lengths // batching.size).means())
    std_error = scaling.spread(standard.std() / math.sqrt(len(standard)))
    return findings + series_findings(series, Blocks.of(end_to_end(series)), std_error, batching.size)
