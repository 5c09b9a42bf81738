"""Linear control variates: preparing the rows, choosing a remedy, and saying what came of it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workbench.diagnostics.starts import unsettled_runs
from workbench.errors import AnalysisError, require
from workbench.methods.control_variates.diagnosis import check_control_means, diagnose
from workbench.methods.control_variates.remedies import (
    Regression,
    bootstrap,
    known_covariance,
    leave_one_out,
    linear,
    resampled_rows,
)
from workbench.methods.fit import Fit, Resampling, Skew, Witness
from workbench.numerics.arrays import Floats
from workbench.numerics.hypotheses import von_neumann
from workbench.numerics.intervals import Interval, mean_interval, t_interval
from workbench.numerics.sample import Sample, slicing
from workbench.numerics.scaling import standardise
from workbench.numerics.series import skew_of_mean
from workbench.numerics.units import Units
from workbench.results.findings import Finding, note, warning

# Nelson (1990), section 9.
NELSON_BATCHES = 60
MOST_CONTROLS_FOR_BATCHES = 10
FEWEST_FOR_SPLITTING = 20
TOO_FEW_ROWS = 10
CORRELATION_LEVEL = 0.005
_UNBIASED = ("jackknife", "splitting")
# Of standardised values.
_CONSTANT = 1e-20
_COLLINEAR = 1e-9  # share of a control's variation that the earlier ones leave
_INVOLVED = 1e-6
_EXACT = 1e-24


@dataclass(frozen=True)
class _Controls:
    """Standardised, with a row of `values` for each. `offsets` is each one's mean less its known mean."""

    names: list[str]
    values: Floats
    scales: Floats
    offsets: Floats

    @classmethod
    def of(cls, columns: Mapping[str, Floats], known: Mapping[str, float]) -> "_Controls":
        scaled = [standardise(columns[name]) for name in known]
        scales = np.array([scaling.scale for _, scaling in scaled])
        centres = np.array([scaling.centre for _, scaling in scaled])
        offsets = (centres - list(known.values())) / scales
        return cls(list(known), np.array([standard for standard, _ in scaled]), scales, offsets)

    def only(self, chosen: list[int]) -> "_Controls":
        if len(chosen) == len(self.names):
            return self
        return _Controls(
            [self.names[i] for i in chosen], self.values[chosen], self.scales[chosen], self.offsets[chosen]
        )


def control_variates(
    sample: Sample,
    *,
    confidence: float,
    controls: Mapping[str, float],
    remedy: str,
    covariance: Sequence[Sequence[float]] | None,
    batches: int | None,
    resamples: int,
    seed: int,
) -> Fit:
    """The mean of Y, corrected by controls C with known means μ: mean(Y) - β'(mean(C) - μ) (Nelson 1990, sections 2-7).

    The rows are run means, or the rows of a single run, and must be independent. `auto` follows section 9.
    """
    outcomes, columns, tuning = _independent_rows(sample, list(controls))
    count = len(outcomes)
    require(count, len(controls) + 3, "independent rows", "Make more runs or batches, or use fewer controls.")
    remedy = _recommended(count, len(controls)) if remedy == "auto" else remedy
    standard, scaling = standardise(outcomes)
    given = _Controls.of(columns, controls)
    batch_count, batch_size = _batches(count, batches, len(controls)) if remedy == "batch" else (count, 1)
    response = _centred_batch_means(standard, batch_count, batch_size)
    batched = replace(given, values=_centred_batch_means(given.values, batch_count, batch_size))
    usable, findings = _usable_controls(batched.values, batched.names)
    used = batched.only(usable)
    model = Regression.fit(response, used.values, used.offsets)

    resampling = None
    if remedy == "known_covariance":
        known = np.array(covariance)[np.ix_(usable, usable)]
        answer = known_covariance(model, known / used.scales / used.scales[:, None])
        tuning["covariance"] = known.tolist()
    elif remedy == "bootstrap":
        answer = bootstrap(model, resamples, seed)
        tuning |= {"resamples": resamples, "seed": seed}
        resampling = Resampling(count * resamples, lambda: _all_draws(count, resamples, seed))
    elif remedy in _UNBIASED:
        answer = leave_one_out(model, remedy)
    else:
        answer = linear(model, count / batch_size)
    if remedy == "batch":
        tuning |= {"batches": batch_count, "batch_size": batch_size, "remainder": count - batch_count * batch_size}
    std_error = scaling.spread(math.sqrt(answer.variance))
    interval = t_interval(scaling.level(answer.estimate), std_error, answer.df, confidence)

    def units() -> Units:
        """Always of the rows, even if the regression is on their batches."""
        influences = Regression.fit(standard, given.only(usable).values, used.offsets).influences()
        labels = None if sample.runs == 1 else sample.labels
        return Units.equal(interval.estimate + scaling.scale * (influences - influences.mean()), labels)

    def skew() -> Skew:
        """Pseudovalues show the uncertainty of the slopes, which skewed rows make larger than least squares allows.

        The slopes also absorb a few rows' peaks, and so hide skew that the response itself still shows.
        """
        pseudovalues = (len(response) - 1) * model.leave_one_out()[1]
        jackknifed = scaling.spread(mean_interval(pseudovalues, confidence).std_error)
        base = t_interval(interval.estimate, jackknifed, model.df, confidence)
        larger = max(skew_of_mean(pseudovalues), skew_of_mean(response), key=abs)
        return Skew(larger, {"from": "pseudovalues"}, base=base)

    findings += unsettled_runs(sample, std_error)
    gain, gain_note = _gain(interval, mean_interval(outcomes, confidence))
    diagnosis = diagnose(model, used.names, scaling, bias_remedied=remedy in _UNBIASED)
    mean_tests, mean_findings = check_control_means(model, used.scales, count / batch_size, used.names, controls)
    known_means = {name: controls[name] for name in used.names}
    return Fit(
        interval,
        sample,
        units,
        tuning={"remedy": remedy, **tuning, **diagnosis.tuning},
        diagnostics={
            "rows": count,
            "controls": known_means,
            **gain,
            "coefficients": dict(zip(used.names, (scaling.scale * model.slopes / used.scales).tolist(), strict=True)),
            "control_mean_p": mean_tests,
            **diagnosis.figures,
        },
        findings=[*findings, *mean_findings, *diagnosis.findings, *_design_findings(model, remedy, sample), gain_note],
        plots=diagnosis.plots,
        by_runs=sample.runs > 1,
        runs_count_equally=sample.runs > 1,
        measure_skew=skew,
        witness=Witness(
            used.names, {"known": list(known_means.values())}, resampling, degenerate=model.residual_variance < _EXACT
        ),
    )


def _independent_rows(sample: Sample, names: list[str]) -> tuple[Floats, Mapping[str, Floats], dict[str, Any]]:
    """The value and the controls in each row, and how time was sliced to get them."""
    if sample.runs > 1:
        return sample.run_means(), {name: sample.run_means(sample.columns[name]) for name in names}, {}
    series = sample.as_series()
    return series.values, series.columns, dict(slicing(sample, series))


def _recommended(rows: int, controls: int) -> str:
    if rows > NELSON_BATCHES and controls <= MOST_CONTROLS_FOR_BATCHES:
        return "batch"
    return "splitting" if FEWEST_FOR_SPLITTING <= rows < NELSON_BATCHES else "linear"


def _batches(rows: int, batches: int | None, controls: int) -> tuple[int, int]:
    """Their number and their size."""
    require(rows, batches or 1, "rows", "Use fewer `batches`.")
    size = rows // batches if batches else max(1, round(rows / NELSON_BATCHES))
    count = batches or rows // size
    require(count, controls + 3, "batches", "Use more `batches`, or fewer controls.")
    return count, size


def _centred_batch_means(centred: Floats, batches: int, batch_size: int) -> Floats:
    """Along the last axis."""
    if batches == centred.shape[-1]:
        return centred
    means = centred[..., -batches * batch_size :].reshape(*centred.shape[:-1], batches, batch_size).mean(axis=-1)
    return means - means.mean(axis=-1, keepdims=True)


def _usable_controls(matrix: Floats, names: list[str]) -> tuple[list[int], list[Finding]]:
    """Take the controls in order, leaving out each that is constant or a combination of earlier ones."""
    products = matrix @ matrix.T
    usable: list[int] = []
    findings = []
    for index, name in enumerate(names):
        own, shared = products[index, index], products[usable, index]
        weights = np.linalg.solve(products[np.ix_(usable, usable)], shared)
        if own < _CONSTANT:
            message = f'The control "{name}" is constant, so it was left out. Remove it from `controls`.'
            findings.append(warning("constant_control", message))
        elif own - shared @ weights < _COLLINEAR * own:
            twins = " and ".join(f'"{names[i]}"' for i, w in zip(usable, weights, strict=True) if abs(w) > _INVOLVED)
            message = f'The control "{name}" is collinear with {twins}, so it was left out. Remove it from `controls`.'
            findings.append(warning("collinear_control", message))
        else:
            usable.append(index)
    if not usable:
        raise AnalysisError(f"Every control is constant: {', '.join(names)}. Choose controls that vary.")
    return usable, findings


def _all_draws(count: int, resamples: int, seed: int) -> Floats:
    return np.concatenate(list(resampled_rows(count, resamples, seed))).ravel().astype(float)


def _gain(interval: Interval, crude: Interval) -> tuple[dict[str, float], Finding]:
    reduction = 1 - (interval.std_error / crude.std_error) ** 2 if crude.std_error else 0.0
    figures = {f"crude_{key}": getattr(crude, key) for key in ("estimate", "std_error", "lower", "upper")}
    effect = f"cut the variance by {reduction:.0%}" if reduction >= 0 else f"raised the variance by {-reduction:.0%}"
    finding = note("variance_reduction", f"The controls {effect}, against the crude mean.")
    return figures | {"variance_reduction": reduction}, finding


def _design_findings(model: Regression, remedy: str, sample: Sample) -> list[Finding]:
    count = len(model.response)
    p_value = von_neumann(model.residuals)[1] if sample.runs == 1 else 1
    findings = []
    if count <= TOO_FEW_ROWS or (count < FEWEST_FOR_SPLITTING and remedy in ("splitting", "bootstrap")):
        message = f"With {count} rows this control-variate interval cannot be relied on (Nelson 1990). Use 30 or more."
        findings.append(warning("few_replications", message))
    if model.residual_variance < _EXACT:
        message = "The controls explain the value exactly, so the interval has no width. Is the value itself a control?"
        findings.append(warning("exact_fit", message))
    elif p_value < CORRELATION_LEVEL:
        message = (
            f"The rows of this single run are correlated (p = {p_value:.2g}), so the interval is too narrow. "
            "Put a `batch` step with long batches before `control_variates`, or name the `replication` column."
        )
        findings.append(warning("correlated_rows", message))
    if remedy == "known_covariance":
        findings.append(note("known_covariance", "Nelson (1990) found this remedy often worse than `linear`."))
    return findings
