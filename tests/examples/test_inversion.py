import numpy as np
import pytest

from examples import inversion


@pytest.mark.slow
def test_inversion(picture):
    results = inversion.main(picture)
    assert min(fit.p_value for fit in results["fits"].values()) > 0.001
    assert results["outcomes"] == [1, 3, 5]
    assert np.all(np.diff(results["arrivals"]) > 0) and 2.5 < results["arrivals"][24] < 8
