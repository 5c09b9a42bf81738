"""Means that the data cannot carry, densities of counts, and functions with a kink."""

import numpy as np
import pytest
from scipy import stats
from support import codes, outcome_of, rng, waits

from workbench import analyse, estimate, run
from workbench.crosscheck.jobs import estimate_job
from workbench.numerics.tails import pareto_shape, upper_tail

ROWS = {"replication": {"per": "row"}}
WEIGHTS = np.exp(4 * rng().normal(size=5000))


def pareto_queue(generator, n=20_000):
    level = np.cumsum((1 + generator.pareto(2.2, n)) * 1.2 / 2.2 - generator.exponential(1 / 0.7, n))
    return level - np.minimum.accumulate(level.clip(max=0))


def flagged(draw, trials=30, **keys):
    return sum("heavy_tail" in codes(estimate(draw(rng(trial)), **keys)) for trial in range(trials))


@pytest.mark.parametrize("shape", [-0.3, 0.0, 0.5, 1.2])
def test_the_shape_agrees_with_maximum_likelihood(shape):
    values = np.sort(stats.genpareto.rvs(shape, size=2000, random_state=rng()))
    assert pareto_shape(values) == pytest.approx(stats.genpareto.fit(values, floc=0)[0], abs=0.02)


def test_the_tail_of_long_output_is_its_largest_values():
    values = rng().normal(size=250_000)
    assert (upper_tail(values) == np.sort(values)[-1501:]).all()


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "chain",
    [
        ["auto"],
        ["batch_means"],
        [{"batch_means": {"interval": "adjusted"}}],
        [{"batch": {}}, {"replications": {"interval": "adjusted"}}],
        [{"function_of_means": {"means": {"a": "value"}, "function": "2 * a"}}],
    ],
)
def test_every_interval_is_doubted_and_none_is_advised(chain, sign):
    result = estimate(sign * WEIGHTS, chain)
    assert "heavy_tail" in codes(result)
    assert not any("interval: adjusted" in finding.message for finding in result.findings)


def test_whole_runs_and_long_output_are_judged():
    assert "heavy_tail" in codes(estimate(WEIGHTS.reshape(20, -1), horizon="terminating"))
    assert "heavy_tail" in codes(estimate(np.exp(4 * rng().normal(size=300_000))))


def test_the_advice_leads_to_a_reliable_answer():
    median, share = estimate(WEIGHTS, "quantile", p=0.5), estimate(WEIGHTS, value="value > 1")
    assert median.reliable and median.lower < 1 < median.upper
    assert share.reliable and share.lower < 0.5 < share.upper


def test_a_queue_with_pareto_service_is_doubted():
    assert flagged(pareto_queue) >= 20


@pytest.mark.parametrize(
    "draw",
    [
        lambda g: waits(g, 5000),
        lambda g: g.lognormal(0, 1, 1000),
        lambda g: g.negative_binomial(0.3, 0.05, 1000),
        lambda g: g.random(5000) < 0.01,
        lambda g: np.where(g.random(300) < 0.12, g.normal(800, 60, 300), g.geometric(0.3, 300)),
    ],
)
def test_ordinary_skew_is_quiet(draw):
    assert flagged(draw) <= 1


def test_a_peak_that_every_run_has_is_quiet():
    runs = rng().uniform(0.9, 1.1, (4, 1000)) / np.arange(1, 1001)
    assert "heavy_tail" not in codes(estimate(runs, horizon="terminating"))


def test_the_density_of_a_count_points_to_its_share():
    counts = rng().poisson(8, 4000)
    (doubt,) = (item for item in estimate(counts, "density").findings if item.code == "discrete_density")
    assert doubt.severity == "warning" and "`value: value == 8`" in doubt.message
    share = estimate(counts, value="value == 8")
    assert share.lower < stats.poisson.pmf(8, 8) < share.upper


@pytest.mark.parametrize("at", [None, 9])
def test_finely_rounded_values_have_a_density(at):
    assert "discrete_density" not in codes(estimate(rng().normal(size=4000).round(2), "density", at=at))


def near_a_kink():
    values = rng().normal(size=400)
    return values - values.mean() + 0.001


KINK = {"means": {"a": "value"}, "function": "max(a, 0)"}


def test_a_jackknifed_point_stays_in_the_range_of_the_function():
    result = estimate(near_a_kink(), "function_of_means", **KINK)
    assert result.estimate == pytest.approx(0.001)
    assert "jackknife_out_of_range" in codes(result)
    assert "jackknife_out_of_range" not in codes(estimate(near_a_kink() + 1, "function_of_means", **KINK))


def test_r_agrees_at_a_kink(r_session):
    checks, _ = r_session.check(estimate_job(outcome_of({"value": near_a_kink()}, [{"function_of_means": KINK}])))
    assert {check.status for check in checks} == {"agrees"}


TABLE = {"cost": rng(1).normal(10, 1, 60), "patients": rng(2).normal(5, 1, 60)}
RATIO = {"ratio": ["cost", "patients"], "point": "classical"}
EXPECTED = pytest.approx(TABLE["cost"].mean() / TABLE["patients"].mean())


def test_a_function_of_means_needs_no_value():
    analysis = {"source": "s", "chain": [{"function_of_means": RATIO}]}
    spec = {"version": 1, "crosscheck": "off", "sources": {"s": {"data": TABLE, **ROWS}}, "analyses": {"a": analysis}}
    for study in (run(spec), analyse(TABLE, method="function_of_means", **RATIO, **ROWS)):
        assert study.analyses[0].headline.estimate == EXPECTED
    assert estimate(TABLE, "function_of_means", **RATIO, **ROWS).estimate == EXPECTED
