import numpy as np
import pytest
from scipy import stats

from jaxinv.sources import stratified, systematic
from tests.sources.points import points, words


@pytest.mark.parametrize(("shape", "width"), [((7, 2, 2), 64), ((100_003,), 32)])
def test_stratified_has_one_point_in_each_stratum(shape, width):
    u = points(stratified, shape, width=width, keys=2) + 2.0 ** -(width + 1)
    n, lower = shape[0], np.arange(shape[0])
    offsets = np.sort(np.moveaxis(u, 1, -1)) * n - lower
    assert np.all(np.abs(offsets - 0.5) <= 0.5 + n * 2.0 ** -(width + 1))
    assert stats.kstest(offsets.ravel(), "uniform").pvalue > 1e-4


def test_systematic_is_a_grid_to_the_last_bit():
    gaps = np.diff(np.sort(words(systematic, (7, 2), keys=3), axis=1), axis=1)
    assert set(gaps.ravel().tolist()) <= {2**64 // 7, 2**64 // 7 + 1}
