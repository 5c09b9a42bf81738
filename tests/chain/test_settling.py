"""Every route to a steady-state answer notices a start that outlasts its warm-up, and none doubts a quick one."""

import numpy as np
import pytest
from support import ar1, assert_rate_at_least, rng, waits

from workbench import analyse, estimate

LENGTH, TRIALS = 200, 20
WARMUP = {"warmup": {"observations": LENGTH // 4}}
SLOW, QUICK = 60, 4  # steps in which the start fades by a factor e


def table(seed, runs, time, *, in_spread=False):
    generator, start = rng(seed), 5 * np.exp(-np.arange(LENGTH) / time)
    noise = np.array([ar1(generator, LENGTH, 0.5) for _ in range(runs)])
    values = noise * (1 + start) if in_spread else noise + start
    return {"run": np.repeat(range(runs), LENGTH), "x": values.ravel(), "few": generator.random(values.size) < 0.15}


def study(data, value="x", **keys):
    return analyse(data, value, replication="run", horizon="steady_state", crosscheck="off", **keys)


ROUTES = {
    "a rule, then the textbook": (30, False, {"method": [{"warmup": {"rule": "auto"}}, "replication_deletion"]}),
    "two runs": (2, False, {"method": [WARMUP, "replication_deletion"]}),
    "an own warm-up": (10, False, {"method": [WARMUP, "auto"]}),
    "a quantile": (30, False, {"method": [{"quantile": {"p": 0.9}}]}),
    "an aggregate": (30, False, {"value": "mean(x)", "method": [{"warmup": {"rule": "auto"}}, "auto"]}),
    "a small subgroup": (30, False, {"where": "few"}),
    "a spread": (30, True, {"value": "sd(x)", "method": [WARMUP, "auto"]}),
    "a quantile of a spread": (10, True, {"method": [WARMUP, {"quantile": {"p": 0.9}}]}),
}


@pytest.mark.parametrize(("runs", "in_spread", "keys"), ROUTES.values(), ids=ROUTES)
def test_a_slow_start_is_flagged_and_a_quick_one_is_not(runs, in_spread, keys):
    def reliable(time):
        tables = (table(seed, runs, time, in_spread=in_spread) for seed in range(TRIALS))
        return [study(data, **keys).analyses[0].headline.reliable for data in tables]

    assert_rate_at_least((not found for found in reliable(SLOW)), 0.9)
    assert_rate_at_least(reliable(QUICK), 0.9)


def test_one_aborted_run_does_not_switch_the_check_off():
    data = {name: column[LENGTH - 10 :] for name, column in table(0, 30, SLOW).items()}
    assert not study(data).analyses[0].headline.reliable


def test_a_start_that_only_pairing_shows():
    def reliable(seed, height):
        noise = np.array([ar1(rng(seed, run), LENGTH, 0.5) for run in range(30)])
        other = noise + height * np.exp(-np.arange(LENGTH) / SLOW) + rng(seed).normal(0, 0.05, noise.shape)
        data = {"plan": np.repeat([0, 1], noise.size), "run": np.arange(2 * noise.size) // LENGTH % 30}
        keys = {"scenario": "plan", "compare": True, "common_random_numbers": True}
        return study(data | {"x": np.append(noise, other)}, **keys).comparisons[0].reliable

    assert not any(reliable(seed, 0.1) for seed in range(10))
    assert_rate_at_least((reliable(seed, 0) for seed in range(TRIALS)), 0.9)


@pytest.mark.parametrize("method", ["auto", [{"quantile": {"p": 0.9}}]])
def test_a_brief_start_of_a_long_run_is_not_taken_for_a_slow_one(method):
    runs = (waits(rng(seed), 200_000, waiting=110) for seed in range(TRIALS))
    assert_rate_at_least((estimate(run, method).reliable for run in runs), 0.98)
