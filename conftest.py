"""What the examples in docstrings may use without importing it."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxinv


@pytest.fixture(autouse=True, scope="session")
def _example_names(doctest_namespace):
    doctest_namespace.update(jax=jax, jnp=jnp, np=np, jaxinv=jaxinv)


@pytest.fixture(autouse=True)
def _unpadded_floats():
    """NumPy pads a float that has a short form with spaces, which would tie an example to its last bit."""
    with np.printoptions(floatmode="maxprec_equal"):
        yield
