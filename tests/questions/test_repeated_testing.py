"""The risk of a wrong verdict is shared among the looks that a stopping rule takes."""

from functools import partial

import pytest
from scipy import stats

from workbench.numerics.intervals import leaning_interval
from workbench.questions.repeated_testing import guarded


@pytest.mark.parametrize("looks", [1, 2, 9])
def test_the_risks_of_all_looks_add_up_to_the_risk_allowed(looks):
    found = guarded(partial(leaning_interval, 0.0, 1.0, 19, 0.0), 0.025, looks, runs=None)
    assert looks * stats.t.sf(found.upper, 19) == pytest.approx(0.025)
    assert looks * stats.t.cdf(found.lower, 19) == pytest.approx(0.025)
