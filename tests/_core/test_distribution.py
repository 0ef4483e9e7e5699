import jax
import numpy as np
import pytest

import jaxinv as ji

KEY = jax.random.key(0)


@pytest.mark.parametrize(
    ("loc_shape", "sample_shape", "shape"),
    [((), (), ()), ((), 3, (3,)), ((2, 1), (4,), (4, 2, 1)), ((0,), (3,), (3, 0)), ((2,), (0,), (0, 2))],
)
def test_shapes(loc_shape, sample_shape, shape):
    law = ji.Normal(np.zeros(loc_shape), np.array(1.0))
    assert law.sample(KEY, sample_shape).shape == law.cdf(np.zeros(shape)).shape == shape
    assert law.batch_shape == law.support[0].shape == loc_shape
