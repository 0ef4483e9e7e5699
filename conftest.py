"""What the examples in docstrings may use without importing it."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxinv


@pytest.fixture(autouse=True, scope="session")
def _example_names(doctest_namespace):
    doctest_namespace.update(jax=jax, jnp=jnp, np=np, jaxinv=jaxinv)
