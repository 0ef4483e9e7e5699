import numpy as np
import pytest

from examples import epidemic


@pytest.mark.slow
def test_inversion_couples_the_two_policies_best(picture):
    separate, rejection, inversion = epidemic.compare_policies(picture, runs=200).values()
    assert abs(inversion.mean() - separate.mean()) < 4 * separate.std() / np.sqrt(200)
    assert inversion.min() > 0
    assert separate.var() > 20 * inversion.var()
    assert rejection.var() > 3 * inversion.var()


@pytest.mark.slow
def test_calibration_recovers_the_parameters(picture):
    assert epidemic.calibrate(picture) == pytest.approx((epidemic.CONTACTS, epidemic.RECOVERY), rel=0.03)
