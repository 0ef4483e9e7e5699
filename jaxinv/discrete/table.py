"""The base of laws that are given by a list of weights."""

import jax.numpy as jnp
from jax import Array

from jaxinv._tables.classes import ClassTable
from jaxinv.extend import Distribution
from jaxinv.sources.uniforms import Shape


class TableLaw(Distribution):
    """A law that builds its table once, in its constructor."""

    _table: ClassTable

    @property
    def batch_shape(self) -> Shape:
        return jnp.shape(self._table.valid)

    def _valid(self) -> Array:
        return self._table.valid
