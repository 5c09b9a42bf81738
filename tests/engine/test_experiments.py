import numpy as np
import pytest
import yaml
from scipy import special, stats

import workbench


def test_measures_match_theory_for_the_t_interval_whatever_the_workers():
    experiment = {
        "source": "s",
        "truth": 0,
        "macroreplications": 400,
        "chains": {"t": "replications", "no": "batch_means"},
    }
    experiment["published"] = {"t": {"coverage": 0.95, "bias": 0.2}}
    spec = {
        "version": 1,
        "sources": {"s": {"model": {"name": "normal"}, "replications": 10}},
        "experiments": {"e": experiment},
    }
    (result,) = workbench.run(spec, workers=2).experiments
    assert (result,) == workbench.run(spec, workers=1).experiments
    t, failing = result.performances
    mean_sd = np.sqrt(2 / 9) * special.gamma(5) / special.gamma(4.5)
    arm = stats.t.ppf(0.975, 9) / np.sqrt(10)
    theory = {
        "bias": 0,
        "variance": 0.1,
        "mse": 0.1,
        "mean_variance": 0.1,
        "coverage": 0.95,
        "half_width": arm * mean_sd,
    }
    for name, value in (theory | {"half_width_sd": arm * np.sqrt(1 - mean_sd**2)}).items():
        assert t.measures[name].value == pytest.approx(value, abs=3.5 * t.measures[name].std_error)
    assert t.measures["bias"].std_error == pytest.approx(np.sqrt(0.1 / 400), rel=0.15)
    assert (t.measures["coverage"].consistent, t.measures["bias"].consistent) == (True, False)
    assert (failing.failures, failing.measures) == (400, {})


def reduced(root, name, macroreplications, keep):
    spec = yaml.safe_load((root / f"specs/papers/{name}.yaml").read_text(encoding="utf-8"))
    spec["experiments"] = {key: spec["experiments"][key] | {"macroreplications": macroreplications} for key in keep}
    return [row for experiment in workbench.run(spec).experiments for row in experiment.performances]


@pytest.mark.parametrize(
    ("name", "macroreplications", "keep"),
    [("alexopoulos", 300, ["example_2"]), ("munoz_glynn", 100, ["table_2"]), ("nelson", 200, ["kl_10"])],
)
def test_reduced_paper_specs_reproduce_the_published_coverage_and_width(root, name, macroreplications, keep):
    rows = reduced(root, name, macroreplications, keep)
    compared = [
        m for row in rows for key, m in row.measures.items() if m.published and key.endswith(("coverage", "half_width"))
    ]
    assert len(compared) >= 2
    assert [measure for measure in compared if not measure.consistent] == []


def test_fishman_removes_the_bias_that_deletion_leaves(root):
    _, deletion, fishman = (row.measures["bias"] for row in reduced(root, "fishman", 100, ["bias_after_deletion"]))
    assert deletion.value == pytest.approx(-10 * 0.9**11 / 0.1 / 390, abs=3 * deletion.std_error)
    assert fishman.value == pytest.approx(0, abs=3 * fishman.std_error)
    assert abs(fishman.value) < abs(deletion.value) / 3
