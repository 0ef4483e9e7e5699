"""The multivariate normal."""

import contextlib
from typing import Any, Unpack

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike, DTypeLike

from jaxinv._core.checks import one_column
from jaxinv._core.parameters import REAL, Relation, check, concrete, require
from jaxinv._core.pytree import marked
from jaxinv._core.sampling import ShapeLike, as_shape, full_shape
from jaxinv._numerics.intake import as_real
from jaxinv._numerics.matrix_roots import is_semi_definite, matrix_root, to_correlation
from jaxinv._numerics.precision import kernel, result_dtype, working_dtype
from jaxinv._numerics.sharding import sharded
from jaxinv.random._draw import Wires, promoted
from jaxinv.random._signatures import Options, published
from jaxinv.random.normal_family import normal
from jaxinv.sources.independent import typed_key
from jaxinv.sources.uniforms import Shape

__all__ = ["multivariate_normal"]


@published
def multivariate_normal(
    key: Array,
    mean: ArrayLike,
    cov: ArrayLike,
    shape: ShapeLike | None = None,
    dtype: DTypeLike | None = None,
    method: str = "cholesky",
    **options: Unpack[Options],
) -> Array:
    """Draw normal vectors, with density proportional to `exp(-(x - mean)ᵀ cov⁻¹ (x - mean) / 2)`.

    A vector takes one uniform for each entry.

    Args:
        mean: finite, of shape `(..., n)`.
        cov: positive semi-definite, of shape `(..., n, n)`. Its variances may differ by any factor.
        shape: the leading shape of the result, to which those of `mean` and `cov` must broadcast.
        dtype: a float type, promoted with the parameters' types.
        method: how to factor `cov`: "cholesky", or "eigh" or "svd", which take a singular one too.

    Returns:
        Draws of shape `shape + (n,)`. A concrete parameter outside its domain raises `ValueError`. A traced
        one gives NaN in its own vector.

    Example:
        >>> jaxinv.random.multivariate_normal(jax.random.key(0), jnp.zeros(2), jnp.eye(2) + 1)
        Array([2.29, 3.63], dtype=float32)
    """
    given = mean, cov
    mean, cov = (
        as_real(one_column(mean), "multivariate_normal: mean"),
        as_real(cov, "multivariate_normal: cov"),
    )
    floats = [
        x
        for x, raw in zip((mean, cov), given)
        if getattr(getattr(raw, "dtype", None), "kind", "f") not in "iu"
    ]
    if method not in ("cholesky", "eigh", "svd"):
        raise ValueError(f"method must be 'cholesky', 'eigh' or 'svd', got {method!r}")
    if np.ndim(mean) < 1 or np.shape(cov)[-2:] != np.shape(mean)[-1:] * 2:
        shapes = f"{np.shape(mean)} and {np.shape(cov)}"
        raise ValueError(f"mean must have shape (..., n) and cov (..., n, n), got {shapes}")
    dtype = promoted("multivariate_normal", result_dtype(floats) if dtype is None else dtype, *floats)
    shape = None if shape is None else as_shape(shape)
    _check(mean, cov, method)
    return _draw(typed_key(key), mean, cov, shape, dtype, method, Wires.of(**options))


def _check(mean: Any, cov: Any, method: str) -> None:
    check("multivariate_normal", "mean", mean, REAL)
    check("multivariate_normal", "cov", cov, REAL)
    if (cov := concrete(cov)) is None or cov.size == 0:
        return
    cov = to_correlation(np, cov / 2 + cov.mT / 2)[0]
    if method == "cholesky":
        with contextlib.suppress(np.linalg.LinAlgError):
            np.linalg.cholesky(cov)
            return
    values = np.linalg.eigvalsh(cov)
    least = {"the least eigenvalue of its correlations": values[..., 0]}
    require(
        "multivariate_normal", Relation(is_semi_definite(values), "cov must be positive semi-definite", least)
    )
    if method == "cholesky":
        raise ValueError(
            "multivariate_normal: cov must be positive definite, but is singular: use method='eigh'"
        )


@kernel("shape", "dtype", "method", "wires")
def _draw(
    key: Array, mean: Array, cov: Array, shape: Shape | None, dtype: DTypeLike, method: str, wires: Wires
) -> Array:
    shape = full_shape(shape, jnp.broadcast_shapes(mean.shape[:-1], cov.shape[:-2])) + mean.shape[-1:]
    precision = working_dtype(dtype)

    def correlated(key: Array, mean: Array, cov: Array) -> Array:
        mean, factor = mean.astype(precision), matrix_root(cov.astype(precision), method)
        valid = jnp.isfinite(mean).all(-1) & jnp.isfinite(factor).all((-2, -1))
        noise = jnp.einsum(
            "...ij,...j->...i",
            factor,
            normal(key, shape, precision, source=wires.source),
            precision="highest",
        )
        return marked(mean + noise, valid[..., None], np.dtype(dtype))

    def like() -> Array:
        return jnp.broadcast_to(mean + cov.sum(-1), shape)

    return sharded(correlated, key, mean, cov, like=like, out_sharding=wires.out_sharding)
