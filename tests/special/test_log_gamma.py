import mpmath as mp

from jaxinv.special import log_gamma
from tests.references import POSITIVE_POINTS, assert_relative_accuracy


def test_log_gamma_has_relative_accuracy(dtype):
    assert_relative_accuracy(log_gamma.log_gamma, mp.loggamma, POSITIVE_POINTS, 5, dtype)


def test_log_gamma_1p_has_relative_accuracy(dtype):
    assert_relative_accuracy(log_gamma.log_gamma_1p, lambda a: mp.loggamma(1 + a), POSITIVE_POINTS, 5, dtype)
