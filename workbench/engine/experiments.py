"""Chains tried over many macroreplications of a model whose answer is known."""

import math
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

import numpy as np

from workbench.chain.runner import Outcome, Settings, run_chain
from workbench.data_checks.table import checked_samples
from workbench.diagnostics.plots import layer
from workbench.errors import AnalysisError, DataError, SpecError
from workbench.methods.fit import VarianceParameter
from workbench.numerics.arrays import Floats
from workbench.readers.files import DataFile
from workbench.readers.table import Table
from workbench.results.plots import Plot
from workbench.results.study import ExperimentResult, Measure, Performance
from workbench.shaping.dataset import Dataset
from workbench.shaping.request import Request
from workbench.shaping.samples import all_usable
from workbench.simulation.executors import Executor
from workbench.simulation.inputs import Inputs
from workbench.simulation.simulator import (
    Effort,
    built_in_table,
    for_workers,
    replication_seeds,
    stable_key,
    user_table,
    with_parameters,
)
from workbench.simulation.watching import Watched, watched
from workbench.spec.keys import Experiment, Source
from workbench.spec.load import PlannedExperiment, Spec
from workbench.spec.seeds import fault_of, own_seeds
from workbench.spec.sources import scenarios_of_model
from workbench.workers import Failure

_TRIALS_PER_TASK = 20
_MOST_PLOTS = 6
# A published figure is consistent with ours within this many of their combined standard errors.
CONSISTENT_WITHIN = 3
Trial = tuple[float, ...] | str  # the numbers of one estimate, or why there is none


def run_experiment(
    experiment: PlannedExperiment, spec: Spec, executor: Executor, files: Sequence[DataFile]
) -> ExperimentResult:
    keys, source = experiment.keys, spec.sources[experiment.keys.source]
    confidence, total = keys.confidence or spec.header.confidence, keys.macroreplications
    runs = total * (source.replications or 1)
    if source.seeds and (fault := fault_of(source.seeds, runs, in_r=bool(source.r))):
        raise SpecError(f'Experiment "{experiment.name}", `seeds` of source "{keys.source}": {fault}.')
    sent = for_workers(source)
    chunks = [range(start, min(start + _TRIALS_PER_TASK, total)) for start in range(0, total, _TRIALS_PER_TASK)]
    inputs = Inputs(keys.source, source, spec.folder, files, bool(executor.scheduler))
    if source.runs_code:
        executor.renew()
    common = (experiment, sent, inputs.folder, tuple(inputs.declared), spec.header.seed, confidence)
    tasks = [(*common, chunk) for chunk in chunks]
    timeout = source.timeout and source.timeout * _TRIALS_PER_TASK * (source.replications or 1)
    done = {}
    with closing(
        executor.run(f"{__name__}:watched_trials", tasks, f"Experiment {experiment.name}", timeout)
    ) as replies:
        for index, reply in replies:
            if isinstance(reply, Failure):
                place = f"macroreplications {chunks[index].start + 1} to {chunks[index].stop}"
                raise DataError(f'Experiment "{experiment.name}", {place}: {reply.message}')
            inputs.learn(reply)
            inputs.check()
            done[index] = reply.result
    by_chain = zip(*(row for index in sorted(done) for row in done[index]), strict=True)
    performances = []
    plots: list[Plot] = []
    for label, trials in zip(experiment.chains, by_chain, strict=True):
        numbers = np.array([trial for trial in trials if not isinstance(trial, str)])
        failures = [trial for trial in trials if isinstance(trial, str)]
        measures = _measures(numbers, keys, label) if len(numbers) > 1 else {}
        performances.append(Performance(label, measures, len(failures), failures[0] if failures else ""))
        plots += [_midpoint_plot(label, numbers, keys.truth)] if measures and len(plots) < _MOST_PLOTS else []
    label = keys.label or experiment.name
    return ExperimentResult(experiment.name, label, keys.truth, confidence, total, tuple(performances), tuple(plots))


def watched_trials(
    experiment: PlannedExperiment,
    source: Source,
    folder: Path,
    declared: Sequence[str],
    seed: int,
    confidence: float,
    trials: range,
) -> Watched:
    work = partial(run_trials, experiment, source, folder, seed, confidence, trials)
    return watched(folder, declared, work) if source.runs_code else Watched(work(), {}, frozenset())


def run_trials(
    experiment: PlannedExperiment, source: Source, folder: Path, seed: int, confidence: float, trials: range
) -> list[list[Trial]]:
    """For each macroreplication, what each chain gives on the same data. This runs in a worker."""
    keys = experiment.keys
    requests = [Request.of(keys.value, chain, keys) for chain in experiment.chains.values()]
    rows = []
    for trial in trials:
        key = (stable_key(keys.source, "experiment"), trial)
        table = _table(source, keys.source, folder, seed, key, trial)
        dataset = Dataset(table, source, requests)
        samples = {request: all_usable(checked_samples(dataset, request))[0] for request in dict.fromkeys(requests)}
        settings = Settings(
            confidence, stable_key(seed, key), horizon=keys.horizon or source.horizon, accept=source.accept
        )
        row: list[Trial] = []
        for chain, request in zip(experiment.chains.values(), requests, strict=True):
            prepared = samples[request]
            try:
                *_, last = run_chain(prepared.sample, prepared.steps_left(chain), settings, prepared.findings)
                row.append(_numbers(last))
            except AnalysisError as error:
                row.append(str(error))
        rows.append(row)
    return rows


def _table(source: Source, name: str, folder: Path, seed: int, key: tuple[int, ...], trial: int) -> Table:
    ((_, parameters),) = scenarios_of_model(source)
    effort = Effort(source.replications or 1, source.length)
    if not source.runs_code:
        return with_parameters(built_in_table(source, name, parameters, seed, key, effort), parameters)
    from workbench.simulation.user_code import replicate

    parameters |= {} if source.length is None else {"length": source.length}
    seeds, outputs = replication_seeds(seed, key, effort.replications), []
    if source.seeds:  # each macroreplication takes the next ones
        seeds = own_seeds(source.seeds, effort.replications, skipped=trial * effort.replications)
    for own_seed in seeds:
        try:
            outputs.append(replicate(source, folder, parameters, own_seed))
        except DataError as error:
            raise DataError(f"the model failed with seed {own_seed}: {error}") from None
    return with_parameters(user_table(name, seeds, outputs), parameters)


def _numbers(outcome: Outcome) -> tuple[float, ...]:
    found, variance = outcome.estimate, outcome.fit.variance_parameter or VarianceParameter(math.nan)
    interval = (found.estimate, found.std_error, found.lower, found.upper)
    return (*interval, not found.reliable, variance.value, variance.lower, variance.upper)


def _measures(numbers: Floats, keys: Experiment, label: str) -> dict[str, Measure]:
    """Each measure is the mean of a score over macroreplications, so its Monte Carlo error is that of a mean."""
    point, std_error, lower, upper, flagged, variance, variance_lower, variance_upper = numbers.T
    count = len(point)
    with np.errstate(invalid="ignore"):  # unbounded intervals
        half_width = (upper - lower) / 2
        spread = half_width.std(ddof=1)
        scores = {
            "bias": point - keys.truth,
            "variance": (point - point.mean()) ** 2 * count / (count - 1),
            "mse": (point - keys.truth) ** 2,
            "mean_variance": std_error**2,
            "half_width": half_width,
            # By the delta method: a score whose mean is the standard deviation.
            "half_width_sd": (spread + (half_width - half_width.mean()) ** 2 * count / (count - 1) / (spread or 1)) / 2,
            "coverage": (lower <= keys.truth) & (keys.truth <= upper),
            "flagged": flagged,
            "variance_parameter": variance,
        }
    if keys.variance_parameter and not np.isnan(variance_lower).all():
        covered = (variance_lower <= keys.variance_parameter) & (keys.variance_parameter <= variance_upper)
        scores["variance_parameter_coverage"] = covered
    measures = {}
    published = {str(name): figure for name, figure in keys.published.get(label, {}).items()}
    for name, score in scores.items():
        if np.isfinite(score).all():
            mean, error = float(score.mean()), float(score.std(ddof=1)) / math.sqrt(count)
            theirs = published.get(name)
            combined = error * math.sqrt(1 + count / (keys.published_macroreplications or math.inf))
            consistent = None if theirs is None else abs(mean - theirs) <= CONSISTENT_WITHIN * combined
            measures[name] = Measure(mean, error, theirs, consistent)
    return measures


def _midpoint_plot(label: str, numbers: Floats, truth: float) -> Plot:
    lower, upper = numbers[np.isfinite(numbers[:, 3] - numbers[:, 2])][:200, 2:4].T
    middle, half_width = (lower + upper) / 2, (upper - lower) / 2
    reach = float(max(half_width.max(initial=0), np.abs(middle - truth).max(initial=0)))
    layers = (
        layer("guide", x=[truth - reach, truth, truth + reach], y=[reach, 0, reach]),
        layer("points", x=middle, y=half_width),
    )
    caption = "Each point is one interval. Those inside the V cover the true value; low and central is best."
    return Plot(label, "Midpoint", "Half-width", caption, layers)
