"""The multivariate normal."""

import contextlib
from typing import Any, Unpack

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike, DTypeLike

from jaxinv._core.parameters import REAL, Relation, check, concrete, require
from jaxinv._core.sampling import ShapeLike, as_shape, full_shape
from jaxinv._numerics.precision import as_real, kernel, result_dtype, working_dtype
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
    """Draw normal vectors of shape `shape + (n,)`, with `mean` of shape `(..., n)` and `cov` `(..., n, n)`.

    `method` factors the covariance: "cholesky", or "eigh" or "svd", which take a singular one too.
    """
    whole = [jnp.issubdtype(getattr(x, "dtype", float), jnp.integer) for x in (mean, cov)]
    mean, cov = as_real(mean), as_real(cov)
    floats = [x for x, is_whole in zip((mean, cov), whole) if not is_whole]
    if method not in ("cholesky", "eigh", "svd"):
        raise ValueError(f"method must be 'cholesky', 'eigh' or 'svd', got {method!r}")
    if np.ndim(mean) < 1 or np.shape(cov)[-2:] != np.shape(mean)[-1:] * 2:
        shapes = f"{np.shape(mean)} and {np.shape(cov)}"
        raise ValueError(f"mean must have shape (..., n) and cov (..., n, n), got {shapes}")
    dtype = promoted("multivariate_normal", result_dtype(floats) if dtype is None else dtype, *floats)
    shape = None if shape is None else as_shape(shape)
    _check(concrete(mean), concrete(cov), method)
    return _draw(typed_key(key), mean, cov, shape, dtype, method, Wires.of(**options))


def _check(mean: np.ndarray | None, cov: np.ndarray | None, method: str) -> None:
    check("multivariate_normal", "mean", mean, REAL)
    check("multivariate_normal", "cov", cov, REAL)
    if cov is None or cov.size == 0:
        return
    cov = (cov + cov.mT) / 2
    if method == "cholesky":
        with contextlib.suppress(np.linalg.LinAlgError):
            np.linalg.cholesky(cov)
            return
    values = np.linalg.eigvalsh(cov)
    holds = _is_semi_definite(values).all(-1)
    rule = "cov must be positive semi-definite"
    require("multivariate_normal", Relation(holds, rule, {"its least eigenvalue": values[..., 0]}))
    if method == "cholesky":
        raise ValueError(
            "multivariate_normal: cov must be positive definite, but is singular: use method='eigh'"
        )


def _is_semi_definite(values: Any) -> Any:
    """Which of the ascending eigenvalues are not negative beyond rounding."""
    return values >= -(jnp.finfo(values.dtype).eps ** 0.5) * values[..., -1:]


def _square_root(cov: Array, method: str) -> Array:
    """A matrix `L` with `L Lᵀ = cov`, or NaN if there is none."""
    if method == "cholesky":
        return jnp.linalg.cholesky(cov)
    # The singular vectors of a covariance are its eigenvectors, and only eigenvalues show a negative sign.
    values, vectors = jnp.linalg.eigh(cov)
    roots = jnp.where(values > 0, jnp.sqrt(jnp.where(values > 0, values, 1)), 0)
    return vectors * jnp.where(_is_semi_definite(values), roots, jnp.nan)[..., None, :]


@kernel("shape", "dtype", "method", "wires")
def _draw(
    key: Array, mean: Array, cov: Array, shape: Shape | None, dtype: DTypeLike, method: str, wires: Wires
) -> Array:
    shape = full_shape(shape, np.broadcast_shapes(mean.shape[:-1], cov.shape[:-2])) + mean.shape[-1:]
    precision = working_dtype(dtype)

    def correlated(key: Array, mean: Array, cov: Array) -> Array:
        mean, factor = mean.astype(precision), _square_root(cov.astype(precision), method)
        valid = jnp.isfinite(mean).all(-1) & jnp.isfinite(factor).all((-2, -1))
        noise = jnp.einsum(
            "...ij,...j->...i",
            factor,
            normal(key, shape, precision, source=wires.source),
            precision="highest",
        )
        return jnp.where(valid[..., None], mean + noise, jnp.nan).astype(dtype)

    def like() -> Array:
        return jnp.broadcast_to(mean + cov.sum(-1), shape)

    return sharded(correlated, key, mean, cov, like=like, out_sharding=wires.out_sharding)
