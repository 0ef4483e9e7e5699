import jax
import mpmath as mp
import numpy as np

from jaxinv.special.marcum import full_effort, marcum_log_density, marcum_tail
from tests.interpreter import N, interpret
from tools.accuracy import families_sums


def log_density(mu, x, y):
    return mp.log(mp.hyp0f1(mu, x * y)) + mu * mp.log(y) - x - y - mp.loggamma(mu)


def test_both_methods_hold_up_to_their_seam(dtype):
    rng = np.random.default_rng(0)
    variance = full_effort(np.zeros((), dtype)).seam * rng.uniform(0.97, 1.03, N)
    mu = variance * rng.uniform(0, 1, N) ** 2
    y = (variance + mu) / 2 * np.exp(rng.normal(size=N) * np.resize([0.02, 0.3, 3], N))
    columns = np.array([mu, (variance**2 - mu**2) / (4 * y), y], dtype)
    tail, density = interpret(lambda *point: (marcum_tail(*point), marcum_log_density(*point)), *columns)
    with mp.workdps(40):
        points = [[mp.mpf(value) for value in row] for row in columns.T.tolist()]
        tails = [families_sums.marcum_tail(p[2], bool(up), *p[:2]) for p, up in zip(points, tail.upper)]
        wanted = np.array([[mp.log(t), log_density(*p)] for t, p in zip(tails, points)], float).T
    unit = np.maximum(1, -wanted[0]) + np.exp(wanted[1] - wanted[0])
    assert np.max(np.abs(np.array([tail.log_p, density]) - wanted) / unit) <= 8 * jax.numpy.finfo(dtype).eps
