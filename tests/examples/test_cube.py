import numpy as np
import pytest

from examples import cube


@pytest.mark.slow
def test_cube(picture):
    images = cube.main(picture)
    np.testing.assert_allclose(np.corrcoef(images["MultivariateNormal"])[0, 1], 0.8, atol=0.005)
    assert np.all(np.abs(np.hypot(*images["GridDensity: a ring"]) - 1) < 0.38)
