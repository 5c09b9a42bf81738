"""Runs a chain on a sample."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workbench.chain.inputs import allowing_for_inputs, draws_in, plan_with_inputs
from workbench.chain.links import Chain, Link
from workbench.chain.precision import Plan
from workbench.chain.question import estimand, horizon_of, misread_chain, share_as_percent
from workbench.diagnostics.checks import no_variation, not_a_number, repeated_value
from workbench.diagnostics.seasons import UNSETTLED, with_seasons_named
from workbench.diagnostics.settling import still_settling
from workbench.diagnostics.tails import heavy_tail
from workbench.errors import AnalysisError, WorkbenchError
from workbench.methods.adjusting import ASKS_FOR_ADJUSTMENT, adjusted
from workbench.methods.agreeing import agreeing_fit, constant_quantile
from workbench.methods.fit import Fit, Transformed, VarianceParameter, Witness
from workbench.methods.yes_no import yes_no_fit
from workbench.numerics.cutting import delete_observations
from workbench.numerics.draws import Draws
from workbench.numerics.intervals import Interval
from workbench.numerics.sample import Meaning, Sample
from workbench.numerics.units import Units
from workbench.options import Precision
from workbench.results.estimate import Estimate, Horizon
from workbench.results.findings import Finding, warning, with_accepted
from workbench.results.plots import Plot

_GLANCE = 100  # values that are compared first, which spares nearly all data a full pass


@dataclass(frozen=True)
class Settings:
    confidence: float
    seed: int
    precision: Precision | None = None
    plots: bool = False
    horizon: Horizon | None = None  # as declared
    accept: Mapping[str, str] = field(default_factory=dict)  # the reason for each accepted finding, by its code
    unit: str = ""


@dataclass(frozen=True)
class Outcome:
    """An estimate, with what a cross-check, a comparison or a stopping rule needs to know about how it came about."""

    estimate: Estimate
    link: Link
    original: Sample
    transforms: Sequence[tuple[Link, Transformed]]
    given: Sample  # `original` after `transforms`
    fit: Fit
    settings: Settings
    plan: Plan | None  # if a precision was asked for
    draws: Draws | None = None  # if the interval allows for uncertain inputs


@dataclass
class Case:
    """One analysis in one scenario and group: what its chain gave, and why it stopped if it did."""

    scenario: dict[str, Any]
    outcomes: list[Outcome] = field(default_factory=list)
    error: WorkbenchError | None = None
    group: dict[str, Any] = field(default_factory=dict)


def run_chain(sample: Sample, chain: Chain, settings: Settings, findings: Sequence[Finding] = ()) -> Iterator[Outcome]:
    """Yield each estimator's outcome in turn. A step that cannot work raises AnalysisError."""
    transforms: list[tuple[Link, Transformed]] = []
    original, runs = sample, sample.runs + len(sample.meaning.empty_runs)
    findings = [*findings, *share_as_percent(original, settings.unit)]
    for place, link in enumerate(chain, 1):
        if sample.whole_runs and not (settings.horizon or link.step.any_horizon):
            raise AnalysisError(f"`{link.step.name}` is for a steady state, and a window is not one. Use `auto`.")
        if link.step.estimates is None:
            horizon = horizon_of(settings.horizon, original, [link])
            done = link.step.load()(replace(sample, horizon=horizon), **link.options.arguments())
            transforms.append((link, done))
            sample = done.sample
            continue
        horizon = horizon_of(settings.horizon, original, [*(done for done, _ in transforms), link])
        given = replace(sample, horizon=horizon or (sample.horizon if sample.runs == 1 else None))
        fit = fit_step(given, link, settings)
        fit = _with_tail_judged(fit, link, [original, *(done.sample for _, done in transforms)])
        doubts = _unsettled(original, transforms, fit, link, horizon)
        fit = replace(fit, findings=with_seasons_named([*fit.findings, *doubts], given))
        draws = draws_in(fit, link, original.meaning)
        if original.meaning.sampling:
            fit = allowing_for_inputs(fit, link, draws, settings.confidence)
        wanted = link.precision or settings.precision
        plan = Plan.of(fit, settings.confidence, wanted) if wanted else None
        plan = plan_with_inputs(plan, draws) if plan and draws else plan
        estimate = _estimate(link, fit, transforms, plan, settings, [*findings, *misread_chain(chain[:place], sample)])
        what = estimand(link, fit, original, horizon) + ", allowing for the uncertain inputs" * (draws is not None)
        on_clock = original.meaning.is_time_of_day and (fit.averages_rows or link.step.name == "quantile")
        estimate = replace(estimate, estimand=what, horizon=horizon, runs=runs, on_clock=on_clock)
        yield Outcome(estimate, link, original, tuple(transforms), given, fit, settings, plan, draws)


def kept_share(original: Sample, fit: Fit) -> float:
    """Of the observations, or of the time."""
    if original.durations is not None and fit.sample.durations is not None:
        return float(fit.sample.durations.sum() / original.durations.sum())
    return fit.sample.n_used / original.n_used


def _with_tail_judged(fit: Fit, link: Link, earlier: Sequence[Sample]) -> Fit:
    """Add the verdict on the tail of what was averaged. Batches hide a tail, so it is that of their observations."""
    kept = [sample for sample in (*earlier, fit.sample) if sample.observations is None]
    sample = kept[-1] if kept else earlier[0]
    averaged = [sample] if link.step.estimates == "mean" or link.options.averages_value else []
    if link.step.estimates == "other":
        averaged += _columns_read(sample, link)
    doubts = [finding for quantity in averaged for finding in heavy_tail(quantity)]
    if not doubts:
        return fit
    others = [finding for finding in fit.findings if finding.code not in ASKS_FOR_ADJUSTMENT]
    return replace(fit, findings=[doubts[0], *others])


def _columns_read(sample: Sample, link: Link) -> list[Sample]:
    return [replace(sample, values=sample.columns[text], meaning=Meaning(text)) for text in link.options.expressions()]


def _unsettled(
    original: Sample, transforms: Sequence[tuple[Link, Transformed]], fit: Fit, link: Link, horizon: Horizon | None
) -> list[Finding]:
    """A step sees only what the steps above it left, but the deleted start is what shows how slowly it fades."""
    share = kept_share(original, fit)
    is_steady = horizon == "steady_state" or (horizon is None and share < 1)
    if not is_steady or fit.allows_for_start or fit.sample.row == "cycle" or not fit.interval.std_error:
        return []
    known = [*(finding for _, done in transforms for finding in done.findings), *fit.findings]
    if any(finding.code in UNSETTLED and finding.severity == "warning" for finding in known):
        return []
    is_mean = link.step.estimates == "mean"
    return still_settling(original, share, fit.interval.std_error * is_mean, spread=not is_mean)


def fit_step(sample: Sample, link: Link, settings: Settings) -> Fit:
    if sample.horizon == "terminating" and sample.runs == 1:
        return _one_run_fit(sample, link)
    if link.step.estimates != "other" and _is_constant(sample):
        kept = delete_observations(sample, link.options.deleted())
        return _unvarying_fit(kept, link, settings.confidence)
    seed = {"seed": settings.seed} if link.step.random else {}
    fit: Fit = link.step.load()(sample, confidence=settings.confidence, **link.options.arguments(), **seed)
    if link.adjusted:
        fit = adjusted(fit, settings.confidence)
    if fit.runs_count_equally:
        return fit
    read = _columns_read(sample, link)
    repeats = [
        found for own in (read if link.step.estimates == "other" else None) or [sample] for found in repeated_value(own)
    ]
    return replace(fit, findings=[*repeats, *fit.findings])


def _one_run_fit(sample: Sample, link: Link) -> Fit:
    """Give the mean of one terminating run. Only whole runs are independent, so its interval is unbounded."""
    if link.step.estimates != "mean" or link.options.subject(sample.meaning.name):
        raise AnalysisError(
            f"`{link.step.name}` needs several terminating runs, and one run gives no interval. Make more runs, or "
            "name the column that numbers them with `replication`. For this run's own figure, use `auto` and a `value` "
            "such as quantile(x, 0.9)."
        )
    message = (
        "This is the value of a single run, so it has no interval: another run could give something quite different. "
        "Make more runs. If the data already hold several, name the column that numbers them with `replication`."
    )
    if sample.meaning.empty_runs:
        message = "Only one of the runs has a value here, so there is no interval. Make more runs, or use wider groups."
    unbounded = Interval(sample.pooled_mean(), math.inf, -math.inf, math.inf, None)
    return Fit(
        unbounded,
        sample,
        lambda: Units.of_runs(sample),
        findings=[warning("one_run", message)],
        by_runs=True,
        averages_rows=True,
        exact_interval=lambda _: unbounded,
        witness=Witness(routine="one_run"),
    )


def _is_constant(sample: Sample) -> bool:
    values = sample.values
    glance = values[:: len(values) // _GLANCE + 1]
    return len(values) > 1 and bool((glance == values[0]).all() and (values == values[0]).all())


def _unvarying_fit(sample: Sample, link: Link, confidence: float) -> Fit:
    if link.step.estimates == "mean":
        return yes_no_fit(sample, confidence) or agreeing_fit(sample, confidence) or _constant_fit(sample)
    fit, remark = _constant_fit(sample), constant_quantile(sample, link.options.arguments()["p"], confidence)
    return replace(fit, findings=[remark], witness=Witness(degenerate=True)) if remark else fit


def _constant_fit(sample: Sample) -> Fit:
    value = float(sample.values[0])
    return Fit(
        Interval(value, 0.0, value, value, None),
        sample,
        lambda: Units.of_runs(sample),
        diagnostics={"variance_parameter": 0.0},
        findings=[no_variation(f"Every value is {value:g}")],
        variance_parameter=VarianceParameter(0.0),
        averages_rows=True,
    )


def _estimate(
    link: Link,
    fit: Fit,
    transforms: Sequence[tuple[Link, Transformed]],
    plan: Plan | None,
    settings: Settings,
    earlier: Sequence[Finding],
) -> Estimate:
    details = {**fit.tuning, **fit.diagnostics}
    findings = [*earlier, *(finding for _, done in transforms for finding in done.findings), *fit.findings]
    if transforms:
        details["transforms"] = [
            {"step": step.step.name, **done.tuning, **done.diagnostics} for step, done in transforms
        ]
    if plan:
        details["precision"] = plan.as_details()
        findings.append(plan.advice)
    interval = fit.interval
    if math.isnan(interval.lower) or math.isnan(interval.upper) or not math.isfinite(interval.estimate):
        findings.append(not_a_number())
    return Estimate(
        link.step.name,
        estimate=float(interval.estimate),
        std_error=float(interval.std_error),
        lower=float(interval.lower),
        upper=float(interval.upper),
        confidence=settings.confidence,
        df=native(interval.df),
        n_used=fit.sample.n_used,
        n_deleted=fit.sample.n_deleted,
        details=native(details),
        findings=with_accepted(findings, settings.accept),
        plots=_plots(fit, [done for _, done in transforms]) if settings.plots else (),
    )


def with_plots(outcome: Outcome) -> Outcome:
    """Add the plots that were left out when the chain was run."""
    plots = _plots(outcome.fit, [done for _, done in outcome.transforms])
    return replace(outcome, estimate=replace(outcome.estimate, plots=plots))


def _plots(fit: Fit, transforms: Sequence[Transformed]) -> tuple[Plot, ...]:
    """A transform's trace shows the cut, so it takes the place of an estimator's plot of the same title."""
    by_title: dict[str, Plot] = {}
    for plots in (*(done.plots for done in transforms), fit.plots):
        for plot in plots():
            by_title.setdefault(plot.title, plot)
    return tuple(by_title.values())


def native(value: Any) -> Any:
    """With Python's numbers in place of NumPy's."""
    if isinstance(value, dict):
        return {key: native(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [native(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value
