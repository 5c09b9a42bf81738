import numpy as np
import pytest
from support import ar1, assert_covers, assert_rate_at_least, codes, rng, waits

from workbench import estimate

ROWS = {"replication": {"per": "row"}}
PROCESSES = {
    "independent": (lambda g: g.exponential(size=5000), 1),
    "busy queue": (lambda g: waits(g, 10_000, 0.9), 9),
    "backlog": (lambda g: waits(g, 10_000, 0.8, 150), 4),
    "left skew": (lambda g: -waits(g, 10_000), -4),
    "slow under noise": (lambda g: g.normal(size=10_000) + 0.2 * ar1(g, 10_000, 0.99), 0),
    "yes or no": (lambda g: waits(g, 10_000, 0.7) > 8, 0.7 * np.exp(-2.4)),
    "unequal runs": (lambda g: [waits(g, n, 0.7, 40) for n in (1500, 4000, 9000)], 7 / 3),
    "many short runs": (lambda g: [ar1(g, 150, 0.8, 9) for _ in range(40)], 0),
}


@pytest.mark.parametrize("name", PROCESSES)
def test_coverage(name):
    draw, truth = PROCESSES[name]
    assert_covers([estimate(draw(rng(trial))) for trial in range(250)], truth, 0.94)


def test_skewed_replication_results_are_covered():
    assert_covers([estimate(rng(t).exponential(size=30), **ROWS) for t in range(300)], 1, 0.94)


def test_time_weighted_mean_is_exact_and_covered():
    def queue_length(generator):
        arrivals = generator.exponential(2, 5000).cumsum()
        services = generator.exponential(1, 5000)
        done = services.cumsum() + np.maximum.accumulate(arrivals - services.cumsum() + services)
        order = np.argsort(times := np.r_[arrivals, done])
        return {"t": times[order], "value": np.repeat([1, -1], 5000)[order].cumsum()}

    tables = [queue_length(rng(trial)) for trial in range(150)]
    results = [estimate(table, time="t", time_weighted=True) for table in tables]
    assert_covers(results, 1)
    table, result = next(pair for pair in zip(tables, results, strict=True) if not pair[1].n_deleted)
    assert result.estimate == pytest.approx(np.average(table["value"][:-1], weights=np.diff(table["t"])))


@pytest.mark.parametrize("phi", [-0.9, 0, 0.8])
def test_sound_data_get_a_narrow_interval_and_no_warning(phi):
    results = [estimate(ar1(rng(t), 10_000, phi)) for t in range(150)]
    ideal = 2 * 1.96 * np.sqrt((1 + phi) / (1 - phi) / 10_000)
    assert 0.95 < np.median([result.upper - result.lower for result in results]) / ideal < 1.12
    assert_rate_at_least((result.reliable for result in results), 0.99)


def test_the_interval_leans_with_the_skew():
    x = waits(rng(), 20_000)
    result, mirrored = estimate(x), estimate(-x)
    assert result.upper - result.estimate > 1.2 * (result.estimate - result.lower)
    assert (mirrored.lower, mirrored.upper) == pytest.approx((-result.upper, -result.lower))


@pytest.mark.parametrize(
    ("code", "draw"),
    [
        ("too_short", lambda g: ar1(g, 20)),
        ("too_short", lambda g: ar1(g, 1500, 0.99)),
        ("no_steady_state", lambda g: waits(g, 10_000, 1.2)),
        ("no_steady_state", lambda g: g.normal(size=10_000) + np.linspace(0, 0.5, 10_000)),
        ("no_steady_state", lambda g: [waits(g, 60, 0.95) for _ in range(300)]),
        ("runs_disagree", lambda g: [ar1(g, 3000, 0.5) + level for level in (0, 0, 0.5)]),
        ("runs_disagree", lambda g: [g.normal(i % 2, 1, 300) for i in range(30)]),
        ("few_events", lambda g: np.isin(np.arange(10_000) // 20, g.integers(50, 450, 4))),
        ("dominant_event", lambda g: np.r_[g.normal(size=3000), 5000, g.normal(size=3000)]),
    ],
)
def test_verdicts(code, draw):
    results = [estimate(draw(rng(trial))) for trial in range(12)]
    assert not any(result.reliable for result in results)
    assert sum(code in codes(result, "warning") for result in results) >= 9


def test_yes_no_intervals_stay_between_zero_and_one():
    assert estimate(np.arange(40) != 7, **ROWS).upper == pytest.approx(0.975 ** (1 / 40))


def test_a_queue_that_is_mostly_empty_has_no_negative_bound():
    waits = np.r_[np.zeros(37), 1, 2, 30]
    assert (estimate(waits, **ROWS).lower, estimate(5 - waits, **ROWS).upper) == (0, 5)
    assert estimate(waits + np.arange(40) / 1000, **ROWS).lower < 0


def test_a_wild_first_value_does_not_hide_the_transient_behind_it():
    x = ar1(rng(), 10_000, 0.99, start=15)
    for wild in (-1e12, 1e12):
        result = estimate(np.r_[wild, x])
        assert 200 < result.n_deleted < 1000
        assert abs(result.estimate) < 0.5


def test_a_constant_tail():
    result = estimate(np.r_[np.linspace(5, 2, 100), np.full(2000, 2.0)])
    assert (result.estimate, result.lower, result.upper, codes(result, "warning")) == (2, 2, 2, {"constant"})


def test_a_run_that_ends_within_the_warm_up_is_left_out_openly():
    result = estimate([waits(rng(i), n, 0.5, 300) for i, n in enumerate([8000, 8000, 8000, 50])])
    assert "short_runs" in codes(result)
    assert result.n_used + result.n_deleted == 24_050


def test_mser_matches_its_definition_and_every_rule_finds_a_far_start():
    x = ar1(rng(), 4000, 0.95, start=30)
    means = x.reshape(-1, 5).mean(axis=1)
    cuts = {
        rule: estimate(x, [{"warmup": {"rule": rule}}, "batch_means"]).n_deleted for rule in ("auto", "mser", "welch")
    }
    assert cuts["mser"] == 5 * np.argmin([means[d:].var() / (800 - d) for d in range(401)])
    assert all(40 < cut < 400 for cut in cuts.values())


def test_a_cut_by_time_keeps_the_state_held_at_the_cut():
    table = {"run": [1, 1, 1, 2, 2, 2], "t": [0, 4, 8, 0, 5, 6], "value": [9, 2, 4, 9, 1, 3]}
    chain = [{"warmup": {"time": 5}}, "replications"]
    result = estimate(table, chain, replication="run", time="t", until=10, time_weighted=True)
    assert (result.estimate, result.n_deleted) == (pytest.approx((14 / 5 + 13 / 5) / 2), 2)
