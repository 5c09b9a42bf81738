"""What R is sent: plain vectors of data, and the tuning. It never gets our results, nor any text of the user's."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workbench.chain.links import Link
from workbench.chain.runner import Outcome, native, run_chain
from workbench.decisions.contrasts import Pair
from workbench.errors import AnalysisError
from workbench.methods.fit import Fit, Transformed
from workbench.numerics.arrays import Floats
from workbench.numerics.sample import Sample
from workbench.results.study import Comparison

MOST_OBSERVATIONS = 250_000
MOST_BOOTSTRAP_DRAWS = 2_000_000
MOST_CONTRASTS = 30
FEWEST_RUNS = 40  # in a part of large data, so that methods take the path that they take on the whole


@dataclass(frozen=True)
class Job:
    """`method` names the R function. `reported` holds our numbers, under the names by which R will give its own."""

    method: str
    data: Mapping[str, Floats]
    tuning: Mapping[str, Any]
    reported: Mapping[str, float]
    n_checked: int | None = None
    remark: str = ""
    skipped: str = ""


def estimate_job(outcome: Outcome) -> Job:
    """R repeats the whole chain if the source's rows are few enough, and otherwise the last step, on a part."""
    budget = MOST_OBSERVATIONS
    if resampling := outcome.fit.witness.resampling:
        budget = min(budget, MOST_BOOTSTRAP_DRAWS * len(outcome.given.values) // resampling.count)
    if len(outcome.original.values) <= budget:
        return _job(outcome, outcome.original, outcome.transforms)
    if len(outcome.given.values) <= budget:
        return replace(_job(outcome, outcome.given, ()), remark="R was given the data as they reach this step.")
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
    return replace(_job(smaller, part, ()), remark=remark)


def _first_part(sample: Sample, budget: int) -> Sample:
    """The first runs, if that leaves enough of them, and then the start of each."""
    runs = min(sample.runs, max(FEWEST_RUNS, int(np.searchsorted(sample.bounds, budget, side="right")) - 1))
    rows = int(sample.bounds[runs])
    part = sample.take(slice(0, rows), sample.bounds[: runs + 1])
    if rows > budget:
        part = part.keep(np.zeros(runs, dtype=np.int64), np.maximum(1, part.lengths * budget // rows))
    behind = sample.observations and sample.observations * len(part.values) // len(sample.values)
    return replace(part, observations=behind, labels=None)


def _job(outcome: Outcome, sample: Sample, transforms: Sequence[tuple[Link, Transformed]]) -> Job:
    fit, step = outcome.fit, outcome.link.step
    flat = fit.witness.degenerate or any(finding.code == "constant" for finding in fit.findings)
    if flat and (step.estimates == "other" or np.ptp(fit.sample.values)):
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

    tuning = {
        **fit.tuning,
        **fit.witness.givens,
        **columns(fit.witness.columns or outcome.link.options.expressions()),
        "confidence": outcome.settings.confidence,
        "transforms": [
            {"step": link.step.name, **done.tuning, **columns(link.options.expressions())} for link, done in transforms
        ],
    }
    return Job(
        "constant" if flat else fit.witness.routine or step.name, data, native(tuning), _reported(fit), sample.n_used
    )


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


def comparison_job(comparison: Comparison, pairs: Sequence[Pair], level: float) -> Job:
    """R gets the runs or stretches behind each contrast, or else both sides' intervals, which are checked apart."""
    contrasts, is_ratio = comparison.contrasts[:MOST_CONTRASTS], comparison.measure == "ratio"
    evidence = [
        pair.evidence(item.estimate if is_ratio else None, level) for pair, item in zip(pairs, contrasts, strict=False)
    ]
    vectors = [vector for item in evidence for vector in (item.one, item.other)]
    data = {
        "run": np.repeat(np.arange(1.0, len(vectors) + 1), list(map(len, vectors))),
        "value": np.concatenate(vectors),
    }
    routines = [{"routine": item.routine, **item.tuning} for item in evidence]
    tuning = {"measure": comparison.measure, "confidence": level, "contrasts": routines}
    reported = {
        f"{key}.{index}": getattr(item, key)
        for index, item in enumerate(contrasts, 1)
        for key in ("estimate", "std_error", "lower", "upper")
    }
    remark = f"R checked the first {MOST_CONTRASTS} of {len(pairs):,} contrasts." if len(pairs) > MOST_CONTRASTS else ""
    return Job("comparison", data, native(tuning), reported, remark=remark)


def r_literal(value: Any) -> str:
    """Tuning as R source. The only text in it is our own keys and option values."""
    if isinstance(value, Mapping):
        return "list(" + ", ".join(f"{r_literal(key)} = {r_literal(item)}" for key, item in value.items()) + ")"
    if isinstance(value, list):
        nested = any(isinstance(item, dict | list) for item in value)
        return f"{'list' if nested else 'c'}({', '.join(map(r_literal, value))})"
    if isinstance(value, str):
        if not re.fullmatch(r"[\w.+*/%<>=!-]*", value, re.ASCII):
            raise ValueError(f"{value!r} is not a word of ours")
        return f'"{value}"'
    if value is None or isinstance(value, bool):
        return {None: "NULL", True: "TRUE", False: "FALSE"}[value]
    return repr(float(value)).replace("inf", "Inf").replace("nan", "NaN")
