import numpy as np
import pytest

from examples import interest_rate


@pytest.mark.slow
def test_interest_rate():
    drawn, exact = np.transpose(list(interest_rate.main(paths=8_000).values()))
    # The price, then its slopes in the rate, the speed, the level and the volatility.
    assert np.all(np.abs(drawn - exact) <= [0.002, 0.03, 0.002, 0.015, 0.006])
