"""Checks of a result against mpmath, or against a higher precision."""

import jax
import mpmath as mp
import numpy as np

from tools.accuracy.families_beta import FAMILIES
from tools.accuracy.scoring import DIGITS, error, reference

FAMILY = {family.name: family for family in FAMILIES}
POSITIVE_POINTS = np.concatenate([np.geomspace(1e-30, 1e30, 100), np.linspace(0.01, 4, 100)])


def assert_quantiles(name, method, rows, dtype, budget=4):
    """Each row is a level and the parameters."""
    rows = np.array(rows, dtype)
    levels, *parameters = rows.T
    results = np.asarray(getattr(FAMILY[name].law(*parameters), method)(levels))
    with mp.workdps(DIGITS):
        for (level, *values), result in zip(rows, results):
            wanted = reference(FAMILY[name], method, level, values, result, with_slopes=False)
            assert error(result, wanted, dtype) <= budget, (level, values, result, wanted.x)


def assert_relative_accuracy(function, exact, points, roundings, dtype):
    points = points.astype(dtype)
    with mp.workdps(70):
        wanted = [float(exact(mp.mpf(float(x)))) for x in points]
    np.testing.assert_allclose(jax.jit(function)(points), wanted, rtol=roundings * np.finfo(dtype).eps)


def assert_float32_quantiles_meet_the_float64_tails(build):
    """For a solver that takes so few steps that one poor start would show. `build` takes the shape."""
    rng, n = np.random.default_rng(0), 2**14
    shape = (10 ** (rng.uniform(-1, 1, n) * rng.choice([2, 6, 25], n))).astype(np.float32)
    log_sf = -(10 ** rng.uniform(rng.choice([-30, -1], n), rng.choice([0.5, 2, 4], n))).astype(np.float32)
    x = np.asarray(build(shape).ilogsf(log_sf), float)
    with jax.enable_x64(True), np.errstate(all="ignore"):
        law, log_sf = build(shape.astype(float)), log_sf.astype(float)
        log_p = np.minimum(log_sf, np.log(-np.expm1(log_sf)))
        spread = np.minimum(np.exp(log_p - np.asarray(law.log_prob(x))), 1e3 * np.abs(x) + 10)
        slack = 8 * np.finfo(np.float32).eps * (np.abs(x) + np.maximum(1, -log_p) * spread)
        before, after = np.asarray(law.logsf(x - slack)), np.asarray(law.logsf(x + slack))
    assert np.all((before >= log_sf) & (log_sf >= after))
