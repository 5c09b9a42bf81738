"""Runs a chain on a sample."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench.results.estimate import Estimate, Finding, Plot
from workbench.stats.checks import no_variation
from workbench.stats.fit import Fit, Interval, Transformed
from workbench.stats.precision import plan
from workbench.stats.sample import Sample
from workbench.stats.transforms import delete_observations
from workbench.steps.chain import Chain, Link
from workbench.steps.options import Precision


@dataclass(frozen=True)
class Settings:
    confidence: float
    seed: int
    precision: Precision | None = None
    plots: bool = False


@dataclass(frozen=True)
class Outcome:
    """An estimate, with what a cross-check or a comparison needs to know about how it came about."""

    estimate: Estimate
    link: Link
    original: Sample
    transforms: Sequence[Link]
    given: Sample  # `original` after `transforms`
    fit: Fit
    settings: Settings


def run_chain(sample: Sample, chain: Chain, settings: Settings, findings: Sequence[Finding] = ()) -> Iterator[Outcome]:
    """Yield each estimator's outcome in turn. A step that cannot work raises AnalysisError."""
    transforms: list[tuple[Link, Transformed]] = []
    original = sample
    for link in chain:
        if link.step.estimates is None:
            transforms.append((link, link.step.load()(sample, **link.options.arguments())))
            sample = transforms[-1][1].sample
            continue
        fit = fit_step(sample, link, settings)
        details: dict[str, Any] = dict(fit.details)
        if transforms:
            details["transforms"] = [{"step": earlier.step.name} | done.details for earlier, done in transforms]
        found = [*findings, *(finding for _, done in transforms for finding in done.findings), *fit.findings]
        if precision := getattr(link.options, "precision", None) or settings.precision:
            details["precision"], advice = plan(fit, settings.confidence, precision.relative, precision.absolute)
            found.append(advice)
        plots: dict[str, Plot] = {}
        if settings.plots:
            # A transform's trace shows the cut, so it takes the place of an estimator's plot of the same title.
            for plot in (*(plot for _, done in transforms for plot in done.plots()), *fit.plots()):
                plots.setdefault(plot.title, plot)
        interval = fit.interval
        estimate = Estimate(
            link.step.name,
            estimate=float(interval.estimate),
            std_error=float(interval.std_error),
            lower=float(interval.lower),
            upper=float(interval.upper),
            confidence=settings.confidence,
            df=_native(interval.df),
            n_used=fit.sample.n_used,
            n_deleted=fit.sample.n_deleted,
            details=_native(details),
            findings=tuple(sorted(dict.fromkeys(found), key=lambda finding: finding.severity != "warning")),
            plots=tuple(plots.values()),
        )
        yield Outcome(estimate, link, original, [earlier for earlier, _ in transforms], sample, fit, settings)


def fit_step(sample: Sample, link: Link, settings: Settings) -> Fit:
    if link.step.estimates != "other" and _is_constant(sample):
        value = float(sample.values[0])
        finding = no_variation(f"Every value is {value:g}")
        kept = delete_observations(sample, getattr(link.options, "delete", 0))
        return Fit(Interval(value, 0.0, value, value, None), kept, {"variance_parameter": 0.0}, [finding])
    seed = {"seed": settings.seed} if link.step.random else {}
    return link.step.load()(sample, confidence=settings.confidence, **link.options.arguments(), **seed)


def _is_constant(sample: Sample) -> bool:
    values = sample.values
    return len(values) > 1 and all((part == values[0]).all() for part in (values[:: len(values) // 100 + 1], values))


def _native(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _native(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_native(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value
