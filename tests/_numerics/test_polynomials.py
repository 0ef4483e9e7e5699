"""A fit acts as a plain polynomial, and only an accelerator reads its coefficients from an array."""

import jax
import numpy as np
import pytest

from jaxinv._numerics.polynomials import fitted, polynomial

ROW = (0.5, -1.25, 3.0, 0.75, -2.0, 1.5)
X = np.linspace(-1, 1, 9, dtype=np.float32)


def third(f):
    return jax.grad(jax.jacfwd(jax.grad(f)))


@pytest.mark.parametrize("transform", [lambda f: f, jax.jacfwd, jax.grad, jax.hessian, third])
def test_values_and_slopes_are_those_of_plain_numbers(transform):
    ours, plain = (jax.jit(jax.vmap(transform(lambda x, f=f: f(x, ROW))))(X) for f in (fitted, polynomial))
    np.testing.assert_array_equal(ours, plain)


@pytest.mark.parametrize("platform", ["cpu", "cuda"])
def test_only_an_accelerator_hides_the_numbers(platform):
    text = jax.jit(lambda x: fitted(x, ROW)).trace(X).lower(lowering_platforms=(platform,)).as_text()
    assert ("optimization_barrier" in text) == (platform != "cpu")
