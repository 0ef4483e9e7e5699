"""A law with its table of quantiles built once."""

from collections.abc import Iterable

import jax
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from jaxinv._numerics.precision import kernel, working_dtype
from jaxinv._numerics.quantile_table import Table, build_table, table_quantile
from jaxinv._numerics.table_grid import Grid
from jaxinv._numerics.tail import Tail
from jaxinv._parameters import concrete
from jaxinv.combinators.base import has_gaps
from jaxinv.distribution import Distribution
from jaxinv.sources import Uniforms


def tabulate(law: Distribution) -> Distribution:
    """The same law, with a table of its quantiles that makes even a few draws as cheap as a lookup.

    Draws, quantiles and gradients stay the same up to the accuracy budget. A quantile that no table can
    match, such as one that jumps or underflows, is still computed directly, and so is a discrete law's. The
    table belongs to these parameters: tabulate again after changing them.
    """
    if law.is_discrete or isinstance(law, Tabulated):
        return law
    precision = working_dtype(law.dtype)
    grid = law._grid(precision, 8 * precision.itemsize)
    table = _build(law, grid)
    trusted = concrete(table.trusted)
    if trusted is None:
        return Tabulated(law=law, _table=table, _layout=grid)
    return Tabulated(law=law, _table=table._replace(trusted=None), _layout=grid) if trusted else law


@kernel("grid")
def _build(law: Distribution, grid: Grid) -> Table:
    return build_table(grid, jax.lax.stop_gradient(law._cast(grid.dtype)))


class Tabulated(Distribution):
    """What `tabulate` returns."""

    law: Distribution
    _table: Table
    _layout: Grid
    _static = ("_layout",)

    @property
    def dtype(self) -> np.dtype:
        return self.law.dtype

    @property
    def _has_gaps(self) -> bool:
        return has_gaps(self.law)

    def _inner_laws(self) -> Iterable[Distribution]:
        return (self.law,)

    def _support(self) -> tuple[ArrayLike, ArrayLike]:
        return self.law._support()

    def _harmless_point(self) -> ArrayLike:
        return self.law._harmless_point()

    def _log_prob(self, x: Array) -> Array:
        return self.law._log_prob(x)

    def _tail(self, x: Array) -> Tail:
        return self.law._tail(x)

    def _fits(self, precision: np.dtype) -> bool:
        """Whether the table was built in this precision, and is not a stack of tables made by `vmap`."""
        return precision == self._layout.dtype and self._table.coefficients.ndim == 1

    def _quantile(self, tail: Tail) -> Array:
        if not self._fits(tail.p.dtype):
            return self.law._quantile(tail)
        covered = self._layout.covers(tail)
        trusted = covered if self._table.trusted is None else covered & self._table.trusted
        return table_quantile(self._layout, self.law, self._table._replace(trusted=trusted), tail)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        too_deep = uniforms.low is not None and self._layout.octaves < 64
        if too_deep or not self._fits(precision):
            return self.law._draw(uniforms, precision, dtype)
        return table_quantile(self._layout, self.law, self._table, uniforms.tail(precision))
