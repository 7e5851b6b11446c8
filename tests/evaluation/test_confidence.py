import pytest
from scipy import stats

from evopt.evaluation.confidence import t_quantile


@pytest.mark.parametrize("freedom", [1, 2, 3, 4, 19, 20, 999])
def test_the_quantile_is_scipys(freedom):
    assert t_quantile(0.95, freedom) == pytest.approx(stats.t.ppf(0.975, freedom), rel=1e-9)
