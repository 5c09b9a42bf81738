"""The job that has R repeat one estimate."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workbench.chain.links import Link
from workbench.chain.runner import Outcome, native, run_chain
from workbench.crosscheck.job import Job
from workbench.crosscheck.recipes import Recipe
from workbench.errors import AnalysisError
from workbench.methods.fit import Fit, Transformed
from workbench.numerics.sample import Sample

MOST_OBSERVATIONS = 250_000
MOST_BOOTSTRAP_DRAWS = 2_000_000
_OUR_ROWS = "the rows of each run, as we shaped them"
_PRINTED = ("estimate", "std_error", "lower", "upper", "df")
_DERIVED = ("skewness_allowance", "slice_time")
_NO_CHOICES = ("variance_from", "remainder", "outcomes", "whole_runs")
FEWEST_RUNS = 40  # in a part of large data, so that methods take the path that they take on the whole


@dataclass(frozen=True)
class Level:
    """The confidence that the spec asks for, and the number of intervals that must hold together."""

    confidence: float
    family: int = 1


def estimate_job(
    outcome: Outcome, level: Level | None = None, recipe: Recipe | None = None, keep: int | None = None
) -> Job:
    """R repeats the whole chain if the source's rows are few enough, and otherwise the last step, on a part.

    With a `recipe`, it also makes the sample itself.
    """
    level, budget = level or Level(outcome.settings.confidence), MOST_OBSERVATIONS
    if resampling := outcome.fit.witness.resampling:
        budget = min(budget, MOST_BOOTSTRAP_DRAWS * len(outcome.given.values) // resampling.count)
    if len(outcome.original.values) <= budget:
        job = _job(outcome, outcome.original, outcome.transforms, level)
        if job.skipped:
            return job
        job = replace(job, tuning={**job.tuning, "keep": keep})
        return _from_table(job, outcome.original, recipe) if recipe else job
    if len(outcome.given.values) <= budget:
        return replace(_job(outcome, outcome.given, (), level), remark="R was given the data as they reach this step.")
    part = _first_part(outcome.given, budget)
    share = part.lengths.min() / outcome.given.lengths.min()
    if outcome.given.independent_rows:
        share = len(part.values) / len(outcome.given.values)
    settings = replace(outcome.settings, plots=False, horizon=outcome.given.horizon)
    scaled = outcome.link.options.for_part(share)
    try:
        (smaller,) = run_chain(part, [Link(outcome.link.step, scaled)], settings)
    except AnalysisError as error:
        return Job(outcome.estimate.method, {}, {}, {}, skipped=f"The data are too large for R, and on a part: {error}")
    remark = (
        f"Both sides were computed on the first {part.n_used:,} of {outcome.given.n_used:,} observations, to spare R."
    )
    return replace(_job(smaller, part, (), level), remark=remark)


def _from_table(job: Job, sample: Sample, recipe: Recipe) -> Job:
    return replace(
        job,
        data={name: column for name, column in job.data.items() if name == "draws"},
        tuning={**job.tuning, "shaping": recipe.plan},
        reported={**job.reported, "sample_runs": sample.runs, "sample_rows": len(sample.values)},
        given=job.given.replace(_OUR_ROWS, "the columns as read"),
        from_source=True,
        table=recipe.table,
    )


def _first_part(sample: Sample, budget: int) -> Sample:
    """The first runs, if that leaves enough of them, and then the start of each."""
    runs = min(sample.runs, max(FEWEST_RUNS, int(np.searchsorted(sample.bounds, budget, side="right")) - 1))
    rows = int(sample.bounds[runs])
    part = sample.take(slice(0, rows), sample.bounds[: runs + 1])
    if rows > budget:
        part = part.keep(np.zeros(runs, dtype=np.int64), np.maximum(1, part.lengths * budget // rows))
    behind = sample.observations and sample.observations * len(part.values) // len(sample.values)
    return replace(part, observations=behind, labels=None)


def _job(outcome: Outcome, sample: Sample, transforms: Sequence[tuple[Link, Transformed]], level: Level) -> Job:
    fit, step = outcome.fit, outcome.link.step
    flat = fit.witness.degenerate or any(finding.code == "constant" for finding in fit.findings)
    # As in a deterministic model: the rows differ, but every run has the same mean.
    runs_agree = fit.by_runs and step.estimates == "mean" and fit.sample.n_used == outcome.given.n_used
    if flat and (
        step.estimates == "other" or (np.ptp(fit.sample.values) and (fit.witness.degenerate or not runs_agree))
    ):
        return Job(step.name, {}, {}, {}, skipped="The interval has no width, and R's tests refuse such data.")

    names = {text: f"x{index}" for index, text in enumerate(sample.columns, 1)}
    data = {"run": np.repeat(np.arange(1.0, sample.runs + 1), sample.lengths), "value": sample.values}
    data |= {names[text]: column for text, column in sample.columns.items()}
    optional = {"time": sample.times, "duration": sample.durations, "cycle_length": sample.cycle_lengths}
    data |= {name: column for name, column in optional.items() if column is not None}
    if fit.witness.resampling:
        data["draws"] = fit.witness.resampling.draw() + 1

    def columns(texts: Sequence[str]) -> dict[str, list[str]]:
        return {"columns": [names[text] for text in texts]}

    choices = _choices({**fit.tuning, **fit.witness.givens})
    steps = [
        {"step": link.step.name, **done.tuning, **columns(link.options.expressions())} for link, done in transforms
    ]
    tuning = {**choices, **columns(fit.witness.columns or outcome.link.options.expressions()), "transforms": steps}
    tuning |= {"declared": level.confidence, "family": level.family}
    chosen = [key.replace("_", " ") for key, value in choices.items() if value is not None and key not in _NO_CHOICES]
    chosen += [f"the sizes of `{step['step']}`" for step in steps]
    if sample.skew_allowance != 1:  # the series behind these batches is too large for R
        tuning["batch_allowance"] = sample.skew_allowance
        chosen.append("the allowance for skew")
    given = _OUR_ROWS + (f"; the choice of {', '.join(chosen)}" if chosen else "")
    reported = _reported(fit) | {"confidence": outcome.estimate.confidence, "leaned_by": fit.skew or 0.0}
    reported |= {key: float(number) for key in _PRINTED if (number := getattr(outcome.estimate, key)) is not None}
    method = "constant" if flat else fit.witness.routine or step.name
    tuning |= {"adjustment": None} if flat else {}
    return Job(method, data, native(tuning), reported, sample.n_used, given=given, from_source=False)


def _choices(tuning: Mapping[str, Any]) -> dict[str, Any]:
    """Without what follows from the data by arithmetic, which R must work out itself."""
    return {
        key: _choices(value) if isinstance(value, Mapping) else value
        for key, value in tuning.items()
        if key not in _DERIVED
    }


def _reported(fit: Fit) -> dict[str, float]:
    """Every number of a result. Those in a list, or keyed by a user's names, are numbered from 1."""

    def numbers(name: str, value: Any) -> Iterator[tuple[str, float]]:
        if isinstance(value, Mapping):
            value = list(value.values())
        if isinstance(value, list):
            for index, item in enumerate(value, 1):
                yield from numbers(f"{name}.{index}", item)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            yield name, float(value)

    figures = native({**fit.diagnostics, **vars(fit.interval)})
    return dict(pair for name, value in figures.items() for pair in numbers(name, value))
