import numpy as np
import pytest
from scipy import stats
from support import ar1, assert_covers, assert_rate_at_least, codes, interval, rng, waits

from workbench import AnalysisError, estimate

X = waits(rng(), 4000, 0.6)
VARIANCE = {"means": {"a": "value", "b": "value**2"}, "function": "b - a**2"}


@pytest.mark.parametrize("point", ["classical", "batch", "jackknife"])
@pytest.mark.parametrize("variability", ["batch", "jackknife"])
def test_follows_munoz_and_glynn(point, variability):
    parts = X.reshape(10, 400)
    pseudovalues = [10 * X.var() - 9 * np.delete(parts, i, 0).var() for i in range(10)]
    of = {"classical": [X.var()], "batch": parts.var(axis=1), "jackknife": pseudovalues}
    for form in (VARIANCE, {"variance": "value"}):
        result = estimate(X, "function_of_means", batches=10, point=point, variability=variability, **form)
        assert (result.estimate, result.std_error, result.df) == pytest.approx(
            (np.mean(of[point]), stats.sem(of[variability]), 9)
        )


def test_short_forms():
    def classical(**form):
        return estimate({"value": X, "y": X + 2}, "function_of_means", point="classical", **form).estimate

    assert classical(ratio=["value", "y"]) == pytest.approx(X.mean() / (X.mean() + 2))
    assert classical(conditional={"of": "value", "given": "value > 0"}) == pytest.approx(X[X > 0].mean())
    shifted = estimate(X + 1e9, "function_of_means", variance="value")
    assert interval(shifted) == pytest.approx(interval(estimate(X, "function_of_means", variance="value")), rel=1e-6)


def test_a_condition_that_never_holds_is_an_error():
    with pytest.raises(AnalysisError, match="no finite value"):
        estimate(X, "function_of_means", conditional={"of": "value", "given": "value < 0"})


def test_the_joint_region_covers_both_means_together():
    covered = []
    for trial in range(300):
        x = ar1(rng(trial), 1000, 0.5)
        found = estimate(
            {"value": x, "y": 3 + x + ar1(rng(trial, 1), 1000, 0.2)}, "multivariate_batch_means", values="y"
        ).details
        z = (np.array(found["means"]) - [0, 3]) / found["std_errors"]
        covered.append(z @ np.linalg.solve(found["correlation"], z) <= found["radius"] ** 2)
    assert_rate_at_least(covered, 0.95)
    assert_rate_at_least(np.logical_not(covered), 0.04)


def test_density_matches_scipy_and_its_curve_matches_the_exact_value():
    x = ar1(rng(), 5000, 0.5)
    result = estimate(x, "density", at=0.3, bandwidth=0.2)
    kernel, curve = stats.gaussian_kde(x, 0.2 / x.std(ddof=1)), result.details["curve"]
    assert result.estimate == pytest.approx(kernel(0.3)[0])
    assert curve["density"] == pytest.approx(kernel(curve["x"]), abs=5e-4)


def test_density_bands_respect_autocorrelation():
    assert_covers([estimate(ar1(rng(t), 5000), "density", at=1, points=2) for t in range(150)], stats.norm.pdf(1))


def test_density_sets_an_atom_at_the_bound_apart():
    result = estimate(waits(rng(), 100_000, 0.5), "density", at=0.05, lower_bound=0)
    assert result.estimate == pytest.approx(0.25 * np.exp(-0.025), rel=0.08)
    assert "atom" in codes(result)
