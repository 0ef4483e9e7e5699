import numpy as np
import pytest

from examples import demo


@pytest.mark.slow
def test_demo(picture):
    results = demo.main(picture, size=20_000)
    drawn, exact = np.reshape(list(results["moments"].values()), (6, 2)).T
    np.testing.assert_allclose(drawn, exact, rtol=0.06)
    assert results["gradient"] == pytest.approx(1, abs=0.03)
