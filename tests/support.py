"""Data and assertions that many tests use. Nothing here calls the product's own mathematics."""

import os
import subprocess

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from workbench.chain.links import expressions_of
from workbench.chain.runner import Settings, run_chain
from workbench.data_checks.table import prepare
from workbench.options import Precision
from workbench.readers.files import DataFile
from workbench.readers.in_memory import as_table
from workbench.readers.reading import read_file
from workbench.shaping.request import Request, wanted_columns
from workbench.spec.document import Document
from workbench.spec.keys import Shaping
from workbench.spec.load import build_chain


def rng(*seed):
    return np.random.default_rng([2024, *seed])


def ar1(generator, n, phi=0.9, start=None):
    before = generator.normal() if start is None else start
    return signal.lfilter([1], [1, -phi], generator.normal(size=n) * np.sqrt(1 - phi**2), zi=[phi * before])[0]


def queue(generator, n, load=0.8, waiting=0):
    """Columns of an M/M/1 queue, whose mean wait is load/(1 - load)."""
    service, gap = generator.exponential(1, n), generator.exponential(1 / load, n)
    level = np.cumsum(np.r_[generator.gamma(waiting) if waiting else 0, service[:-1] - gap[1:]])
    return {"wait": level - np.minimum.accumulate(level.clip(max=0)), "service": service, "gap": gap}


def waits(generator, n, load=0.8, waiting=0):
    return queue(generator, n, load, waiting)["wait"]


def codes(result, severity=None):
    return {finding.code for finding in result.findings if severity in (None, finding.severity)}


def interval(result):
    return result.estimate, result.lower, result.upper


def assert_rate_at_least(outcomes, rate):
    """Fails if so few successes would occur less than once in 1,000 at the claimed rate."""
    outcomes = list(outcomes)
    assert stats.binom.cdf(sum(outcomes), len(outcomes), rate) > 0.001, f"{sum(outcomes)} of {len(outcomes)}"


def assert_covers(results, truth, rate=0.95):
    assert_rate_at_least((result.lower <= truth <= result.upper for result in results), rate)


def need(present, what):
    """Skip for lack of a program, except where WORKBENCH_REQUIRE_TOOLS makes that a failure."""
    if not present:
        (pytest.fail if os.environ.get("WORKBENCH_REQUIRE_TOOLS") else pytest.skip)(f"needs {what}")


# Options with which every estimator can run on the table from `every_method_table`.
METHODS = {
    "auto": {},
    "replications": {},
    "replication_deletion": {"delete": 20},
    "fishman": {"delete": 5, "short": 300, "tolerance": 0},
    "regenerative": {"start": "empty"},
    "batch_means": {"batches": 7},
    "overlapping_batch_means": {"batch_size": 60},
    "area": {"batch_size": 64},
    "folded_area": {"batch_size": 64},
    "cramer_von_mises": {},
    "spectral": {},
    "autoregressive": {},
    "heidelberger_welch": {},
    "initial_sequence": {},
    "correlated_batch_means": {},
    "wavelet_spectrum": {},
    "control_variates": {"controls": {"service": 1}},
    "function_of_means": {"means": {"a": "value"}, "function": "a", "batches": 5},
    "quantile": {"p": 0.8},
    "multivariate_batch_means": {"values": ["service"], "batches": 5},
    "density": {"batches": 5},
}


def every_method_table(seed=0, runs=12, length=1000):
    parts = [queue(rng(seed, run), length, 0.5) for run in range(runs)]
    table = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    run = np.repeat(np.arange(runs), length)
    return {"value": table["wait"], "empty": table["wait"] == 0, "service": table["service"], "run": run}


def read(folder, content, name="data.csv", wanted=list, **keys):
    """The table of a file with this content."""
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return read_file(DataFile(folder / name, name), Shaping(**keys), wanted)


def samples(folder, content, value, time_weighted=False, **keys):
    """The samples that an analysis of `value` gets from a file with this content, one for each scenario."""
    shaping, request = Shaping(**keys), Request(value, (), time_weighted)
    return prepare(read(folder, content, wanted=wanted_columns(shaping, [request]), **keys), shaping, request)


def outcome_of(table, chain, confidence=0.95, precision=None, value="value", time_weighted=False, **keys):
    """The last outcome of a chain, which holds the fit as well as the estimate."""
    links = build_chain(chain, document := Document(""), ())
    document.raise_problems()
    request = Request(value, expressions_of(links), time_weighted)
    (prepared,) = prepare(as_table(table, "t"), Shaping(**keys), request)
    settings = Settings(confidence, 1, precision and Precision(**precision), horizon=keys.get("horizon"))
    *_, last = run_chain(prepared.sample, links, settings)
    return last


def clinic(runs=30, nurses=2, seed=0, minutes=300):
    """Days of a clinic by a plain loop: an arrival every 6 minutes, and treatments of 8, on average."""
    rows = []
    for run in range(runs):
        generator, free = rng(seed, run), [0.0] * nurses
        for arrival in np.sort(generator.uniform(0, minutes, generator.poisson(minutes / 6))):
            start = max(arrival, min(free))
            free[free.index(min(free))] = end = start + generator.gamma(3, 8 / 3)
            rows.append((run, nurses, generator.choice(["a", "b"]), arrival, start, end, start - arrival))
    return pd.DataFrame(rows, columns=["run", "nurses", "kind", "arrival", "start", "end", "wait"])


def compile_latex(folder, name):
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", name], cwd=folder, capture_output=True, check=False
    )
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-1500:]
    return log
