"""The Python interface."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from workbench.errors import SpecError, suggest
from workbench.results import storage
from workbench.results.estimate import Estimate, Finding
from workbench.results.study import StudyResult
from workbench.sources.in_memory import as_runs, as_table, is_table, require_finite
from workbench.spec.document import Document
from workbench.spec.keys import DEFAULT_CONFIDENCE, DEFAULT_SEED, Call, Shaping
from workbench.spec.load import build_chain, load_spec, plain
from workbench.spec.problems import validated
from workbench.stats.checks import identical_runs
from workbench.stats.sample import Sample
from workbench.steps.chain import Chain, expressions_of, faults
from workbench.steps.runner import Settings, run_chain
from workbench.steps.table import STEPS

_SHAPING = ("replication", "time", "until", "derive", "where", "missing")


def estimate(
    data: Any,
    method: str | Sequence[str | Mapping[str, Any]] = "auto",
    *,
    confidence: float = DEFAULT_CONFIDENCE,
    value: str = "value",
    time_weighted: bool = False,
    seed: int = DEFAULT_SEED,
    **options: Any,
) -> Estimate:
    """Estimate from one run (array, list, Series), a list of runs, or a table with `value` naming its column.

    `method` is a step's name, with its options as keywords, or a whole chain as in a spec. A table also takes the
    source keys `replication`, `time`, `until`, `derive`, `where` and `missing`. Bad input raises a WorkbenchError.
    """
    document = Document("")
    given = plain({"confidence": confidence, "value": value, "time_weighted": time_weighted, "seed": seed})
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
        for _, fault in faults(chain, time_weighted=time_weighted, single_run=False, one_row_each=shaping.per == "row"):
            document.complain((), fault)
    document.raise_problems()
    assert call is not None and shaping is not None and chain is not None

    sample, findings = _sample(data, call, shaping, chain)
    *_, last = run_chain(sample, chain, Settings(call.confidence, call.seed, call.precision), findings)
    return last.estimate


def _sample(data: Any, call: Call, shaping: Shaping, chain: Chain) -> tuple[Sample, Sequence[Finding]]:
    others = expressions_of(chain)
    if not is_table(data) and shaping.missing == "error":
        data = as_runs(data)
        require_finite(data)
        if call.value == "value" and not (others or call.time_weighted or shaping.model_fields_set):
            sample = Sample.of_runs(data)  # plain numbers need no table, nor the time that importing polars takes
            return sample, identical_runs(sample)
    from workbench.sources.shaping import Request, prepare

    (prepared,) = prepare(as_table(data, "The data"), shaping, Request(call.value, others, call.time_weighted))
    return prepared.sample, prepared.findings


def run(
    spec: str | os.PathLike[str] | Mapping[str, Any],
    out: str | os.PathLike[str] | None = None,
    *,
    allow_code: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> StudyResult:
    """Run a spec, given as a path or a mapping, and write its outputs into the folder `out` if one is given.

    An analysis that fails has the status "error". A bad spec, or bad data that leave no result, raise a WorkbenchError.
    """
    from workbench.engine.study import Policy, run_study
    from workbench.report.outputs import Destination

    loaded = load_spec(spec)
    destination = None if out is None else Destination.of_spec(loaded, Path(out))
    finished = run_study(loaded, Policy(allow_code, workers, scheduler))
    if destination:
        destination.write(finished.study, inputs=[file.path for file in finished.files])
    return finished.study


def load_results(path: str | os.PathLike[str]) -> StudyResult:
    """Read a stored results.json."""
    return storage.load(Path(path))
