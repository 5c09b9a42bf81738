import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from workbench.numerics.distributions import t_critical


@settings(max_examples=300)
@given(confidence=st.floats(0.01, 0.9999), df=st.floats(1, 250))
def test_t_critical_matches_scipy_on_both_of_its_routes(confidence, df):
    assert t_critical(confidence, df) == pytest.approx(stats.t.ppf((1 + confidence) / 2, df), rel=1e-10)
