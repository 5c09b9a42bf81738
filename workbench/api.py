"""The Python interface."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.chain.links import PER_ROW, Chain, expressions_of, faults, value_for
from workbench.chain.runner import Settings, run_chain
from workbench.chain.table import STEPS
from workbench.diagnostics.checks import identical_runs
from workbench.errors import AnalysisError, SpecError, suggest
from workbench.numerics.sample import Sample
from workbench.readers.in_memory import as_runs, as_table, holds_truths, is_table, require_finite
from workbench.results import storage
from workbench.results.estimate import Estimate
from workbench.results.findings import Finding
from workbench.results.study import StudyResult, unchecked
from workbench.spec.accepting import unused_acceptances
from workbench.spec.document import Document
from workbench.spec.inline import inline_spec, own_options
from workbench.spec.keys import DEFAULT_CONFIDENCE, DEFAULT_SEED, Call, Shaping
from workbench.spec.load import Spec, build_chain, load_spec, plain
from workbench.spec.problems import validated

if TYPE_CHECKING:
    from workbench.engine.study import Policy

_OF_A_CALL = ("initial", "after_end", "weight", "accept")
_SHAPING = ("replication", "time", "since", "until", "horizon", "entities", "derive", "where", "missing")


def estimate(
    data: Any,
    method: str | Sequence[str | Mapping[str, Any]] = "auto",
    *,
    confidence: float = DEFAULT_CONFIDENCE,
    value: str = "value",
    time_weighted: bool = False,
    seed: int = DEFAULT_SEED,
    plots: bool = False,
    **options: Any,
) -> Estimate:
    """Estimate one quantity, with a confidence interval and a verdict on it.

    Parameters
    ----------
    data
        One run (an array, list or Series), a list of runs, a 2-D array with a run in each row, or a table (a
        DataFrame or a mapping of columns).
    method
        A step's name, with its options as keywords, or a whole chain as in a spec. `workbench methods` lists them.
    confidence
        The level of the interval, strictly between 0 and 1.
    value
        For a table: the column or expression to analyse.
    time_weighted
        Whether each value holds until the next row's `time`, as a queue length does.
    seed
        For methods that resample.
    plots
        Whether to keep the diagnostic figures, for the result's `plot()`.
    **options
        The method's options, `precision`, `horizon` ("terminating" or "steady_state"), and for a table the source keys
        `replication`, `time`, `since`, `until`, `entities`, `derive`, `where` and `missing`, and an analysis's
        `initial`, `after_end` and `weight`. `accept` maps the code of a finding about the data to your reason for
        accepting it as a known limitation.

    Returns
    -------
    Estimate
        That of the last step. Read `reliable` and `findings` before using its interval.

    Raises
    ------
    SpecError, DataError, AnalysisError
        For a bad option, for unusable data, and for data that the method cannot work with.

    Examples
    --------
    One long run:

    >>> import numpy as np, workbench
    >>> waits = np.random.default_rng(1).exponential(2.0, size=10_000)
    >>> result = workbench.estimate(waits)
    >>> result.lower < 2.0 < result.upper, result.reliable
    (True, True)

    A table of three runs, with the t interval on their means:

    >>> table = {"run": [1, 1, 2, 2, 3, 3], "wait": [1, 3, 2, 6, 5, 7]}
    >>> result = workbench.estimate(table, "replications", value="wait", replication="run")
    >>> round(result.estimate, 2), round(result.upper, 2)
    (4.0, 8.97)
    """
    document = Document("")
    given = plain({"confidence": confidence, "value": value, "time_weighted": time_weighted, "seed": seed})
    of_call = [key for key in _OF_A_CALL if key in options and key not in own_options(method)]
    given |= plain({key: options.pop(key) for key in of_call})
    shaping_keys = plain({key: options.pop(key) for key in _SHAPING if key in options})
    if isinstance(method, str):
        if method not in STEPS:
            raise SpecError(f'There is no method "{method}". {suggest(method, STEPS, most=40)}')
        entries = [{method: plain(options)}]
    elif isinstance(method, list | tuple):
        entries, given = plain(method), given | plain(options)
    else:
        raise SpecError(f"`method` is a step's name or a list of steps, not {type(method).__name__}.")
    call, shaping = validated(Call, given, document, ()), validated(Shaping, shaping_keys, document, ())
    chain = build_chain(entries, document, (), numbered=False)
    if chain is not None and shaping is not None:
        per_row = PER_ROW if shaping.per == "row" else None
        for _, fault in faults(
            chain, time_weighted=time_weighted, single_run=False, run_results_from=per_row, horizon=shaping.horizon
        ):
            document.complain((), fault)
    document.raise_problems()
    assert call is not None and shaping is not None and chain is not None

    call = call.model_copy(update={"value": value_for(chain, call.value)})
    sample, findings, chain = _sample(data, call, shaping, chain)
    settings = Settings(call.confidence, call.seed, call.precision, plots, shaping.horizon, call.accept)
    *_, result = (outcome.estimate for outcome in run_chain(sample, chain, settings, findings))
    return replace(result, findings=(*result.findings, *unused_acceptances(call.accept, result.findings)))


def _sample(data: Any, call: Call, shaping: Shaping, chain: Chain) -> tuple[Sample, Sequence[Finding], Chain]:
    """With the steps that are still to run."""
    others = expressions_of(chain) or call.weight or call.after_end is not None
    shaped = others or call.time_weighted or call.value != "value" or shaping.model_fields_set - {"horizon"}
    if not is_table(data) and shaping.missing == "error" and not holds_truths(data):
        data = as_runs(data)
        require_finite(data)
        if not shaped:
            sample = Sample.of_runs(data)  # plain numbers need no table, nor the time that importing polars takes
            return sample, identical_runs(sample), chain
    from workbench.data_checks.table import prepare
    from workbench.shaping.request import Request

    (prepared,) = prepare(as_table(data, "The data"), shaping, Request.of(call.value, chain, call))
    return prepared.sample, prepared.findings, prepared.steps_left(chain)


def analyse(
    data: Any,
    value: str | Sequence[str] | Mapping[str, Any] = "value",
    *,
    method: str | Sequence[str | Mapping[str, Any]] = "auto",
    **keys: Any,
) -> StudyResult:
    """Analyse a table as a spec would, with its scenarios, groups and comparisons.

    Parameters
    ----------
    data
        A pandas or polars DataFrame, a mapping of columns, or the path of a file.
    value
        A column or an expression, a list of them, or a mapping of them to their `label` and `unit`.
    method
        A step's name, with its options as keywords, or a whole chain.
    **keys
        Any key of a source or an analysis, such as `replication`, `horizon`, `scenario`, `by` or `compare`, and the
        spec's `title`, `description`, `confidence`, `seed` and `crosscheck`, which is "off" unless given. `where` is
        the analysis's. `chain` is another name for `method`, and the `source` of `observed` may be a table or a path.

    Raises
    ------
    SpecError, DataError
        For a bad key, or bad data that leave no result at all.

    Examples
    --------
    >>> import workbench
    >>> visits = {"nurses": [2] * 4 + [3] * 4, "run": [1, 1, 2, 2] * 2, "wait": [5, 9, 4, 7, 1, 2, 0, 4]}
    >>> study = workbench.analyse(visits, "max(wait)", replication="run", scenario="nurses")
    >>> study.to_frame()[["nurses", "estimate"]]
       nurses  estimate
    0       2       8.0
    1       3       3.0
    """
    from workbench.engine.study import Policy

    given = {key: item for key, item in keys.items() if item is not None}
    return _finished(
        inline_spec(data, value, method, given), None, Policy(allow_code=True)
    )  # any code is the caller's own


def run(
    spec: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    allow_code: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    cache: str | os.PathLike[str] | bool = True,
) -> StudyResult:
    """Run a whole spec, as `workbench run` does.

    Parameters
    ----------
    spec
        The path of a YAML spec, or a mapping with the same keys. Paths in a file are relative to that file, and paths
        in a mapping to the working directory. In a mapping, a source may have `data`, a DataFrame, and its `python` may
        be a function.
    out
        The folder for the spec's `outputs`. Nothing is written without it.
    allow_code
        Lets the spec run your own model.
    workers
        Local processes for a model; one for each core by default.
    scheduler
        The address of a Dask cluster to use instead.
    cache
        The folder in which a model's replications are kept, if not beside the spec. False neither reuses nor keeps any.

    Returns
    -------
    StudyResult
        An analysis that fails has the status "error" there, and does not stop the others.

    Raises
    ------
    SpecError, DataError
        For a bad spec, or bad data that leave no result at all.
    AnalysisError
        If the spec has `crosscheck: require` and a check did not run. The outputs are written first.
    WorkbenchError
        If an output cannot be made. The others are written first.

    Examples
    --------
    >>> import workbench
    >>> queue = {"model": {"name": "mm1", "arrival_rate": [0.3, 0.5]}, "length": 20_000}
    >>> wait = {"source": "queue", "value": "wait", "compare": {"best": "lowest"}}
    >>> spec = {"version": 1, "crosscheck": "off", "sources": {"queue": queue}, "analyses": {"wait": wait}}
    >>> study = workbench.run(spec)
    >>> [(item.scenario, item.could_be_best) for item in study.comparisons[0].standings]
    [({'arrival_rate': 0.3}, True), ({'arrival_rate': 0.5}, False)]
    """
    from workbench.engine.study import Policy

    kept = cache if isinstance(cache, bool) else Path(cache)
    return _finished(load_spec(spec), out, Policy(allow_code, workers, scheduler, kept))


def _finished(loaded: Spec, out: str | os.PathLike[str] | None, policy: "Policy") -> StudyResult:
    from workbench.engine.study import run_study

    destination = None
    if out is not None:
        from workbench.report.delivery import check_destination, deliver
        from workbench.report.outputs import Destination

        destination = Destination.of_spec(loaded, Path(out))
        check_destination(destination)
    finished = run_study(loaded, policy)
    if destination and (error := deliver(destination, finished.study, [file.path for file in finished.files]).error):
        raise error
    if loaded.header.crosscheck == "require" and (causes := unchecked(finished.study)):
        raise AnalysisError(f"`crosscheck: require` is set, but a cross-check did not run. {causes[0]}")
    return finished.study


def load_results(path: str | os.PathLike[str]) -> StudyResult:
    """Read a results.json that this or an earlier release wrote.

    Raises
    ------
    DataError
        If the file is absent, damaged, or of a newer format.

    Examples
    --------
    >>> import tempfile, workbench
    >>> noise = {"model": {"name": "ar1", "phi": 0.5}, "length": 1000}
    >>> spec = {"version": 1, "crosscheck": "off", "outputs": ["json"], "sources": {"noise": noise}}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     study = workbench.run(spec | {"analyses": {"level": {"source": "noise"}}}, folder)
    ...     workbench.load_results(f"{folder}/results.json") == study
    True
    """
    return storage.load(Path(path))
