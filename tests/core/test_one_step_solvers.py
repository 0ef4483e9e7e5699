"""The inverse Gaussian and von Mises solvers take so few steps that one poor start would show."""

import jax
import numpy as np
import pytest

import jaxinv as ji

LAWS = {"InverseGaussian": lambda s: ji.InverseGaussian(1.0, s), "VonMises": lambda s: ji.VonMises(0.0, s)}


@pytest.mark.parametrize("name", LAWS)
def test_float32_quantiles_meet_the_float64_tails_everywhere(name):
    rng, n = np.random.default_rng(0), 2**14
    shape = (10 ** (rng.uniform(-1, 1, n) * rng.choice([2, 6, 25], n))).astype(np.float32)
    log_sf = -(10 ** rng.uniform(rng.choice([-30, -1], n), rng.choice([0.5, 2, 4], n))).astype(np.float32)
    x = np.asarray(LAWS[name](shape).ilogsf(log_sf), float)
    with jax.enable_x64(True), np.errstate(all="ignore"):
        law, log_sf = LAWS[name](shape.astype(float)), log_sf.astype(float)
        log_p = np.minimum(log_sf, np.log(-np.expm1(log_sf)))
        spread = np.minimum(np.exp(log_p - np.asarray(law.log_prob(x))), 1e3 * np.abs(x) + 10)
        slack = 8 * np.finfo(np.float32).eps * (np.abs(x) + np.maximum(1, -log_p) * spread)
        before, after = np.asarray(law.logsf(x - slack)), np.asarray(law.logsf(x + slack))
    assert np.all((before >= log_sf) & (log_sf >= after))
