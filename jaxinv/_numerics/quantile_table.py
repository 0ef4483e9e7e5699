"""A quantile function as piecewise polynomials, for the many draws of one set of parameters.

A `law` here gives `_table_entry`, `_from_table`, `_valleys` and `_is_elementwise`, as a `Distribution` does.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxinv._numerics.derivatives import moving_leaves, push_forward
from jaxinv._numerics.fusion import seam
from jaxinv._numerics.polynomials import polynomial
from jaxinv._numerics.precision import standard_promotion
from jaxinv._numerics.table_grid import Grid, Nodes, nearest_origin
from jaxinv._numerics.tail import Tail

_TOLERANCE = 16  # In the unit of the accuracy contract, whose budget is 64.


class Table(NamedTuple):
    """Monomial coefficients, flat and piece by piece, and whether every piece in use passed its check."""

    coefficients: Array
    trusted: Array | None  # None where that is known before tracing.
    valleys: Tail | None = None  # Infinitely far off where the ends' sheet serves alone.


def build_table(grid: Grid, law: Any) -> Table:
    if grid.valleys:
        return _build_around(law._valleys(), grid, law)
    coefficients, sound = _interpolate(grid, law, grid.end_nodes())
    return Table(coefficients, jnp.all(sound))


def table_quantile(grid: Grid, law: Any, table: Table, tail: Tail) -> Array:
    """The quantile, from the table if it is trusted. Gradients go to `law`, never to the table."""
    return law._from_table(_entry(grid, law, table, tail))


def _interpolate(grid: Grid, law: Any, nodes: Nodes) -> tuple[Array, Array]:
    """One sheet's coefficients, and which of its pieces match the law at one more point."""
    (x,) = seam(law._table_entry(nodes.levels))
    offsets = grid.offsets()
    # Differences from one node are small, so the ill-conditioned change of basis loses nothing.
    middle = x[grid.degree // 2]
    inverse = np.linalg.inv(np.vander(offsets[:-1], increasing=True)).astype(grid.dtype)
    terms = jnp.tensordot(inverse, x[:-1] - middle, 1, precision="highest")
    terms = jnp.concatenate([terms[:1] + middle, terms[1:]])

    p, slope = nodes.levels.p[-1], jnp.abs(x[-2] - x[0]) / nodes.width
    unit = jnp.abs(x[-1]) + jnp.maximum(1, -jnp.log(p)) * p * slope
    miss = jnp.abs(polynomial(jnp.asarray(offsets[-1], grid.dtype), list(terms)) - x[-1])
    info = jnp.finfo(grid.dtype)
    # Close to underflow the higher coefficients are lost, whatever the check point says.
    in_range = (nodes.flat | (unit * info.eps > info.tiny)) & (unit < jnp.inf)
    return jnp.moveaxis(terms, 0, -1).ravel(), in_range & (miss <= _TOLERANCE * info.eps * unit)


def _build_around(valleys: Tail, grid: Grid, law: Any) -> Table:
    """A loop over the sheets compiles the solver once, and skips the valleys' if the ends' is enough."""
    never = jnp.any(valleys.p > 1)  # Not a constant, since under `shard_map` it must vary as the law does.

    def fit(sheet: Array) -> tuple[Array, Array, Array]:
        valley = jax.tree.map(lambda field: field[jnp.maximum(sheet - 1, 0)], valleys)
        choose = functools.partial(jnp.where, sheet == 0)
        nodes = jax.tree.map(choose, grid.end_nodes(), grid.valley_nodes(valley))
        coefficients, sound = _interpolate(grid, law, nodes)
        # A valley's first piece also serves the levels that are nearer still.
        resolved = (sheet == 0) | (jnp.finfo(grid.dtype).eps * valley.p >= grid.least)
        in_use = nearest_origin(jax.tree.map(lambda field: field[0], nodes.levels), valleys)[0] // 2 == sheet
        return coefficients, jnp.all((sound & resolved) | ~in_use), jnp.all(sound) & (sheet == 0)

    def skip(_: Array) -> tuple[Array, Array, Array]:
        size = 2 * grid.pieces * (grid.degree + 1) * np.prod(grid.batch_shape, dtype=int)
        return jnp.zeros_like(valleys.p, shape=size), ~never, ~never

    def step(enough: Array, sheet: Array) -> tuple[Array, Table]:
        coefficients, passed, enough = lax.cond(enough, skip, fit, sheet)
        return enough, Table(coefficients, passed)

    enough, sheets = lax.scan(step, never, jnp.arange(1 + grid.valleys))
    valleys = valleys._replace(p=jnp.where(enough, jnp.inf, valleys.p))
    return Table(sheets.coefficients.ravel(), jnp.asarray(sheets.trusted).all(), valleys)


def _look_up(grid: Grid, table: Table, tail: Tail) -> Array:
    piece, offset = grid.locate(tail, table.valleys)
    entries = [table.coefficients.at[piece * (grid.degree + 1) + k] for k in range(grid.degree + 1)]
    return polynomial(offset, [e.get(mode="promise_in_bounds", wrap_negative_indices=False) for e in entries])


def _either(trusted: Array | None, from_table: Callable[[], Any], direct: Callable[[], Any]) -> Any:
    return from_table() if trusted is None else lax.cond(trusted, from_table, direct)


@functools.partial(jax.custom_jvp, nondiff_argnums=(0,))
def _entry(grid: Grid, law: Any, table: Table, tail: Tail) -> Array:
    return _either(table.trusted, lambda: _look_up(grid, table, tail), lambda: law._table_entry(tail))


@functools.partial(_entry.defjvp, symbolic_zeros=True)
@standard_promotion()
def _entry_jvp(grid: Grid, primals: Any, tangents: Any) -> tuple[Array, Array]:
    law, table, tail = primals
    solve = type(law)._table_entry
    if moving_leaves(tangents[2]):
        return push_forward(solve, (law, tail), moving_leaves((tangents[0], tangents[2])))
    moving, leaves = moving_leaves(tangents[0]), jax.tree.leaves(law)
    # A table of slopes for each parameter makes reverse mode a plain sum, where it would be a scatter.
    by_leaf = law._is_elementwise
    directions = [{i: jnp.ones_like(leaves[i])} for i in moving] if by_leaf and moving else [moving]

    def both(function: Callable[..., Any], *args: Any) -> tuple[Any, list[Any]]:
        values, slopes = zip(*(push_forward(function, args, direction) for direction in directions))
        return values[0], list(slopes)

    def look_up() -> tuple[Array, list[Array]]:
        tables = [rebuilt._replace(coefficients=each.coefficients) for each in slope_tables]
        return _look_up(grid, rebuilt, tail), [_look_up(grid, each, tail) for each in tables]

    rebuilt, slope_tables = both(functools.partial(build_table, grid), law)
    value, slopes = _either(table.trusted, look_up, lambda: both(solve, law, tail))
    changes = [slope * tangent for slope, tangent in zip(slopes, moving.values())] if by_leaf else slopes
    return value, sum(changes, jnp.zeros_like(value))
