import numpy as np
import pytest

from examples import copula


@pytest.mark.slow
def test_copula(picture):
    drawn, exact = np.transpose(list(copula.main(picture, size=20_000).values()))
    np.testing.assert_allclose(drawn, exact, rtol=0.02)
