"""Draws from a table are the direct draws, and have their gradients."""

import jax
import numpy as np
import pytest

import jaxinv as ji
from tests._tables.comparison import KEY, assert_same
from tests.marks import slow_in_float64


@slow_in_float64
def test_gamma_in_both_far_tails(dtype):
    n = 2**15 if dtype == np.float32 else 2**17
    assert all(assert_same(ji.Gamma, n, np.array(a, dtype)) for a in (0.5, 2.5, 1e4, 0.05, 1e-3))


@pytest.mark.slow
def test_a_batch_gets_a_table_for_each_law():
    assert assert_same(ji.StudentT, 2**15, np.array([1.5, 40], np.float32))


@pytest.mark.slow
def test_reverse_mode_reaches_every_parameter():
    def mean(a, rate):
        return ji.Gamma(a, rate).sample(KEY, 2**15, source=ji.sources.stratified).mean()

    np.testing.assert_allclose(jax.jit(jax.grad(mean, (0, 1)))(3.0, 2.0), [1 / 2, -3 / 4], rtol=1e-4)
