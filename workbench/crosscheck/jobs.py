"""What R is sent: plain vectors of data, and the tuning. It never gets our results, nor any text of the user's."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from workbench.errors import AnalysisError
from workbench.expressions.syntax import Call, Name, Node, parse
from workbench.results.estimate import Estimate
from workbench.results.study import Comparison
from workbench.stats.comparison import Arm
from workbench.stats.sample import Floats, Sample
from workbench.steps.chain import Link
from workbench.steps.options import FunctionOfMeans
from workbench.steps.runner import Outcome, run_chain

MOST_OBSERVATIONS = 250_000
MOST_BOOTSTRAP_DRAWS = 2_000_000
MOST_CONTRASTS = 30
# The entries of `details` that are choices, as opposed to results.
_TUNING = {
    *("step", "transforms", "warmup", "indicator", "observations", "time", "duration", "delete", "short", "slices"),
    *("batches", "batches_per_run", "batch_size", "short_batch_size", "observations_per_batch", "stride", "block_size"),
    *("variance_from", "skewness_window", "skewness_allowance", "estimator", "remedy", "covariance", "resamples"),
    *("weight", "orders", "levels", "overlapping", "jackknife", "window", "lags", "max_order", "sequence", "points"),
    *("degree", "point", "variability", "at", "bandwidth", "lower_bound", "p", "diagnostic_rows", "run_order"),
}
_SCALED_WITH_LENGTH = ("batch_size", "lags", "delete", "short")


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
    if outcome.fit.random_choices:
        budget = (
            MOST_BOOTSTRAP_DRAWS
            // outcome.estimate.details["resamples"]
            * len(outcome.given.values)
            // outcome.estimate.details["rows"]
        )
        budget = min(budget, MOST_OBSERVATIONS)
    if len(outcome.original.values) <= budget:
        return _job(outcome, outcome.original, outcome.transforms)
    if len(outcome.given.values) <= budget:
        return replace(_job(outcome, outcome.given, ()), remark="R was given the data as they reach this step.")
    part = _first_part(outcome.given, budget)
    share, options = part.lengths.min() / outcome.given.lengths.min(), outcome.link.options
    if outcome.given.independent_rows:
        share = len(part.values) / len(outcome.given.values)
    sizes = {key: size for key in _SCALED_WITH_LENGTH if isinstance(size := getattr(options, key, None), int) and size}
    scaled = options.model_copy(update={key: max(min(size, 16), int(size * share)) for key, size in sizes.items()})
    try:
        (smaller,) = run_chain(part, [Link(outcome.link.step, scaled)], replace(outcome.settings, plots=False))
    except AnalysisError as error:
        return Job(outcome.estimate.method, {}, {}, {}, skipped=f"The data are too large for R, and on a part: {error}")
    remark = (
        f"Both sides were computed on the first {part.n_used:,} of {outcome.given.n_used:,} observations, to spare R."
    )
    return replace(_job(smaller, part, ()), remark=remark)


def _first_part(sample: Sample, budget: int) -> Sample:
    """The first runs, if that leaves enough of them, and then the start of each."""
    runs = min(sample.runs, max(40, int(np.searchsorted(sample.bounds, budget, side="right")) - 1))
    rows = int(sample.bounds[runs])
    part = sample.take(slice(0, rows), sample.bounds[: runs + 1])
    if rows > budget:
        part = part.keep(np.zeros(runs, dtype=np.int64), np.maximum(1, part.lengths * budget // rows))
    behind = sample.observations and sample.observations * len(part.values) // len(sample.values)
    return replace(part, observations=behind)


def _job(outcome: Outcome, sample: Sample, transforms: Sequence[Link]) -> Job:
    estimate, options = outcome.estimate, outcome.link.options
    names = {text: f"x{index}" for index, text in enumerate(sample.columns, 1)}
    data = {"run": np.repeat(np.arange(1.0, sample.runs + 1), sample.lengths), "value": sample.values}
    data |= {names[text]: column for text, column in sample.columns.items()}
    optional = {"time": sample.times, "duration": sample.durations, "cycle_length": sample.cycle_lengths}
    data |= {name: column for name, column in optional.items() if column is not None}

    tuning = _choices(estimate.details) | {"confidence": estimate.confidence}
    tuning["transforms"] = [
        chosen | {"columns": [names[text] for text in link.options.expressions()]}
        for link, chosen in zip(transforms, tuning.get("transforms", ()), strict=False)
    ]
    used = list(estimate.details.get("controls", options.expressions()))
    tuning |= {"columns": [names[text] for text in used], "known": list(estimate.details.get("controls", {}).values())}
    if isinstance(options, FunctionOfMeans):
        means, function = options.formula()
        tuning |= {"centred": options.variance is not None, "formula": _tree(parse(function), [*means, "second"])}
    if outcome.fit.random_choices:
        data["draws"] = outcome.fit.random_choices() + 1
    flat = "constant" in {finding.code for finding in estimate.findings} or "exact_fit" in {
        f.code for f in estimate.findings
    }
    if flat and (outcome.link.step.estimates == "other" or np.ptp(outcome.fit.sample.values)):
        return Job(estimate.method, {}, {}, {}, skipped="The interval has no width, and R's tests refuse such data.")
    return Job("constant" if flat else estimate.method, data, tuning, _reported(estimate), sample.n_used)


def _choices(details: Mapping[str, Any]) -> dict[str, Any]:
    def inner(value: Any) -> Any:
        if isinstance(value, list):
            return [inner(item) for item in value]
        return _choices(value) if isinstance(value, dict) else value

    return {key: inner(value) for key, value in details.items() if key in _TUNING}


def _tree(node: Node, names: list[str]) -> dict[str, Any]:
    """An expression as data, which R walks with a table of its own functions."""
    if isinstance(node, Call):
        return {"call": node.function, "arguments": [_tree(argument, names) for argument in node.arguments]}
    if isinstance(node, Name):
        return {"mean": names.index(node.name) + 1}
    return {"number": math.nan if isinstance(node.value, str) else float(node.value)}


def _reported(estimate: Estimate) -> dict[str, float]:
    """Every number of a result. Those in a list, or keyed by a control's name, are numbered from 1."""

    def numbers(name: str, value: Any) -> Iterator[tuple[str, float]]:
        if isinstance(value, int | float) and not isinstance(value, bool):
            yield name, float(value)
        elif isinstance(value, list) or name in ("vif", "coefficients", "control_mean_p"):
            for index, item in enumerate(value if isinstance(value, list) else value.values(), 1):
                yield from numbers(f"{name}.{index}", item)

    fields = {key: getattr(estimate, key) for key in ("estimate", "std_error", "lower", "upper", "df")}
    return dict(pair for name, value in (estimate.details | fields).items() for pair in numbers(name, value))


def comparison_job(
    comparison: Comparison,
    arms: Sequence[Arm],
    units: Sequence[Floats | None],
    pairs: Sequence[tuple[int, int]],
    level: float,
) -> Job:
    """R gets each scenario's run or batch means, or else its estimate and standard error, which are checked apart."""
    tuning: dict[str, Any] = {"measure": comparison.measure, "confidence": level, "paired": arms[0].matched is not None}
    tuning |= {
        "one": [one + 1 for one, _ in pairs[:MOST_CONTRASTS]],
        "other": [other + 1 for _, other in pairs[:MOST_CONTRASTS]],
    }
    present = [values for values in units if values is not None]
    if len(present) == len(arms):
        data = {
            "run": np.repeat(np.arange(1.0, len(arms) + 1), list(map(len, present))),
            "value": np.concatenate(present),
        }
    else:
        data = dict(
            zip(("value", "std_error", "df"), np.array([(a.estimate, a.std_error, a.df) for a in arms]).T, strict=True)
        )
    reported = {
        f"{key}.{index}": getattr(item, key)
        for index, item in enumerate(comparison.contrasts[:MOST_CONTRASTS], 1)
        for key in ("estimate", "std_error", "lower", "upper")
    }
    remark = f"R checked the first {MOST_CONTRASTS} of {len(pairs):,} contrasts." if len(pairs) > MOST_CONTRASTS else ""
    return Job("comparison", data, tuning, reported, remark=remark)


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
