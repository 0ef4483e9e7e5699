import numpy as np
import pytest

from examples import three_ways


@pytest.mark.slow
def test_three_ways(picture):
    results = three_ways.main(picture, size=20_000)
    assert list(results) == ["inversion", "rejection", "composition"]
    np.testing.assert_allclose([result["mean"] for result in results.values()], 5 / 8, atol=0.008)
