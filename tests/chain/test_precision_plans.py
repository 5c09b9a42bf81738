import numpy as np
import pytest
from support import ar1, rng, waits

from workbench import estimate


@pytest.mark.parametrize("sign", [1, -1])
def test_the_longer_arm_must_be_within_the_precision(sign):
    x = sign * waits(rng(), 5000)
    result = estimate(x)
    short, long = sorted([result.upper - result.estimate, result.estimate - result.lower])
    assert long > 1.2 * short
    for share, met in ((0.99, False), (1.01, True)):
        plan = estimate(x, precision={"absolute": share * long}).details["precision"]
        assert (plan["half_width"], plan["met"]) == (pytest.approx(long), met)


@pytest.mark.parametrize(
    ("time_weighted", "key", "kept"), [(False, "observations_needed", 1500), (True, "time_needed", 750)]
)
def test_half_the_width_needs_four_times_what_follows_the_warm_up(time_weighted, key, kept):
    table = {"t": np.arange(2000) / 2, "value": ar1(rng(), 2000, 0.5)}
    chain = [{"warmup": {"time": 250}}, "batch_means"]
    keys = {"time": "t"} | ({"time_weighted": True, "until": 1000} if time_weighted else {})
    result = estimate(table, chain, **keys)
    halved = estimate(table, chain, precision={"absolute": (result.upper - result.estimate) / 2}, **keys)
    assert halved.details["precision"][key] == pytest.approx(4 * kept, abs=1)
