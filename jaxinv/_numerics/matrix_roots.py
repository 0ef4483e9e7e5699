"""Square roots of covariance matrices."""

from functools import partial
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxinv._numerics.precision import Values, nan_unless

_EVEN_SCALES = 1024  # Variances within this factor lose at most four digits to an eigensolver.


def matrix_root(cov: Array, method: str) -> Array:
    """A matrix `L` with `L Lᵀ = cov`, or NaN if there is none."""
    if method == "cholesky":
        return jnp.linalg.cholesky(cov)
    # An eigenvalue's error is a share of the largest, so uneven scales must be taken out first.
    correlation, deviations = to_correlation(jnp, cov / 2 + cov.mT / 2)
    values, vectors = jnp.linalg.eigh(lax.stop_gradient(correlation))
    scaled = deviations[..., None] * _symmetric_root(correlation, values, vectors)
    variances = jnp.diagonal(cov, 0, -2, -1)
    even = variances.max(-1, initial=0) <= _EVEN_SCALES * variances.min(
        -1, initial=np.inf, where=variances > 0
    )
    harmless = jnp.diag(1 + jnp.arange(cov.shape[-1], dtype=cov.dtype))
    root = jnp.where(
        even[..., None, None], _principal_axes(jnp.where(even[..., None, None], cov, harmless)), scaled
    )
    return root * nan_unless(is_semi_definite(values), root.dtype)[..., None, None]


def to_correlation(xp: Any, cov: Values) -> tuple[Values, Values]:
    """The correlations and the standard deviations, with 1 for one that is 0."""
    variances = abs(xp.diagonal(cov, 0, -2, -1))
    deviations = xp.sqrt(xp.where(variances > 0, variances, 1))
    return cov / deviations[..., None] / deviations[..., None, :], deviations


def asymmetry(xp: Any, cov: Values) -> Values:
    """The most by which a correlation differs from its mirror image."""
    correlation = to_correlation(xp, cov)[0]
    return abs(correlation - correlation.mT).max((-2, -1), initial=0)


def is_semi_definite(values: Values) -> Values:
    """Whether none of a correlation matrix's rising eigenvalues is negative beyond rounding."""
    return (values >= -(jnp.finfo(values.dtype).eps ** 0.5) * values[..., -1:]).all(-1)


def _principal_axes(cov: Array) -> Array:
    values, vectors = jnp.linalg.eigh(cov)
    return vectors * _roots(values)[..., None, :]


def _symmetric_root(matrix: Array, values: Array, vectors: Array) -> Array:
    """Smooth where eigenvalues repeat, as the eigenvectors are not. Each chord step adds a derivative."""
    product = partial(jnp.matmul, precision="highest")
    roots = _roots(values)
    root, target = (
        roots[..., None] * jnp.eye(roots.shape[-1], dtype=roots.dtype),
        product(vectors.mT, product(matrix, vectors)),
    )
    sums = roots[..., None] + roots[..., None, :]
    for _ in range(2):
        miss = target - product(root, root)
        root += (miss - lax.stop_gradient(miss)) / jnp.where(sums > 0, sums, np.inf)
    return product(vectors, product(root, vectors.mT))


def _roots(values: Array) -> Array:
    return jnp.where(values > 0, jnp.sqrt(jnp.where(values > 0, values, 1)), 0)
