"""R agrees with adjusted and binomial intervals, with whole runs, and with each kind of contrast."""

import numpy as np
import pandas as pd
import pytest
from support import METHODS, clinic, every_method_table, outcome_of, rng, waits

from workbench import analyse
from workbench.chain.table import STEPS
from workbench.crosscheck.jobs import estimate_job
from workbench.results.study import all_crosschecks

TEXTBOOK = [name for name in METHODS if "interval" in STEPS[name].options.model_fields]


def assert_agrees(r_session, outcome):
    checks, _ = r_session.check(estimate_job(outcome))
    assert [(check.status, check.message) for check in checks if check.status != "agrees"] == []
    assert {"lower", "upper"} <= {value.quantity for check in checks for value in check.values}


@pytest.mark.parametrize("method", TEXTBOOK)
def test_adjusted_intervals(r_session, method):
    chain = [{method: METHODS[method] | {"interval": "adjusted"}}]
    assert_agrees(r_session, outcome_of(every_method_table(), chain, replication="run"))


@pytest.mark.parametrize("interval", ["textbook", "adjusted"])
@pytest.mark.parametrize("method", [name for name in METHODS if STEPS[name].any_horizon])
def test_whole_runs(r_session, method, interval):
    table = pd.DataFrame(every_method_table()).sample(frac=0.5, random_state=1).sort_index()
    chain = [{method: METHODS[method] | ({"interval": interval} if method in TEXTBOOK else {})}]
    assert_agrees(r_session, outcome_of(table, chain, replication="run", horizon="terminating"))


@pytest.mark.parametrize(
    ("value", "chain", "keys"),
    [
        ("value > 9", ["auto"], {"replication": {"per": "row"}}),
        ("value > 900", ["auto"], {"replication": {"per": "row"}}),
        ("value", [{"quantile": {"p": 0.97}}], {}),
        ("-value", [{"quantile": {"p": 0.03}}], {}),
        ("value", [{"batch": {}}, "auto"], {}),
        ("value", [{"batch": {}}, {"replications": {"interval": "adjusted"}}], {}),
    ],
)
def test_other_shapes(r_session, value, chain, keys):
    assert_agrees(r_session, outcome_of({"value": waits(rng(), 6000)}, chain, value=value, **keys))


DAYS = pd.concat([clinic(15, nurses) for nurses in (2, 3)])
LONG = pd.DataFrame(
    {"nurses": np.repeat([2, 3], 5000), "run": 1, "wait": np.r_[waits(rng(), 5000), waits(rng(), 5000, 0.6)]}
)


@pytest.mark.parametrize("paired", [True, False])
@pytest.mark.parametrize("measure", ["difference", "ratio"])
def test_contrasts(lent_r, measure, paired):
    keys = {"replication": "run", "scenario": "nurses", "common_random_numbers": paired, "crosscheck": "require"}
    for table, value, own in [
        (DAYS, ["wait", "any(wait > 9)"], {"horizon": "terminating"}),
        (DAYS, "wait", {"horizon": "terminating", "method": "quantile", "p": 0.9}),
        (LONG, "wait", {"method": ["batch_means", "auto"]}),
        (LONG, "wait", {"method": "batch_means"}),
    ]:
        study = analyse(table, value, compare={"measure": measure}, **keys, **own)
        assert all(comparison.crosschecks for comparison in study.comparisons)
        assert [check.message for check in all_crosschecks(study) if check.status != "agrees"] == []


def test_counts_that_differ_alike_in_every_run(lent_r):
    keys = {"replication": "run", "scenario": "nurses", "common_random_numbers": True, "crosscheck": "require"}
    (comparison,) = analyse(DAYS, "count()", **keys, horizon="terminating", compare={"best": "lowest"}).comparisons
    assert comparison.contrasts[0].lower < comparison.contrasts[0].estimate == 0
    assert {check.status for check in comparison.crosschecks} == {"agrees"}
