import numpy as np
import pytest

from examples import fading


@pytest.mark.slow
def test_fading(picture):
    drawn, exact = np.transpose(list(fading.main(picture, size=20_000).values()))
    np.testing.assert_allclose(drawn, exact, rtol=0.08)
