import numpy as np
import pytest

from examples import epidemic


@pytest.mark.slow
def test_inversion_couples_the_two_policies_best(picture):
    separate, rejection, inversion = epidemic.main(picture, runs=200).values()
    assert abs(inversion.mean() - separate.mean()) < 4 * separate.std() / np.sqrt(200)
    assert inversion.min() > 0
    assert separate.var() > 20 * inversion.var()
    assert rejection.var() > 3 * inversion.var()
