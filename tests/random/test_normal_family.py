import numpy as np
from scipy import stats

from jaxinv import random

KEY = random.key(0)
N = 4000


def test_complex_normals_are_circular():
    z = np.asarray(random.normal(KEY, (N,), np.complex64))
    assert stats.kstest(abs(z) ** 2, "expon").pvalue > 1e-3
    assert stats.kstest(np.angle(z), "uniform", (-np.pi, 2 * np.pi)).pvalue > 1e-3
