import numpy as np
import pandas as pd
import pytest
from support import rng

import workbench


@pytest.mark.parametrize("plans", [("none", "some"), ("some", "none")])
def test_an_effect_leans_as_its_contrast_does_although_one_scenario_is_constant(plans):
    results = {"none": np.zeros(40), "some": rng(1).lognormal(0, 1, 40)}
    table = pd.concat(pd.DataFrame({"plan": plan, "run": range(40), "y": results[plan]}) for plan in plans)
    source = {"data": table, "scenario": "plan", "replication": "run", "common_random_numbers": True}
    analysis = {"source": "s", "value": "y", "compare": {"effects": True, "pairs": True}}
    study = workbench.run({"version": 1, "crosscheck": "off", "sources": {"s": source}, "analyses": {"y": analysis}})
    (effect,), (contrast,) = study.comparisons[0].effects, study.comparisons[0].contrasts
    assert (effect.lower, effect.upper) == pytest.approx((contrast.lower, contrast.upper))
