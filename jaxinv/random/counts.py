"""Samplers of counts. A draw too large for its type saturates, and a traced bad parameter gives -1."""

from typing import Unpack

import jax
import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike, DTypeLike

from jaxinv._core.distribution import Distribution
from jaxinv._core.sampling import ShapeLike, draw
from jaxinv.discrete import Bernoulli, Binomial, Geometric, NegativeBinomial, Poisson
from jaxinv.discrete.uniform import DiscreteUniform
from jaxinv.random._draw import Bound, check_method, sample
from jaxinv.random._signatures import Options, Wiring, published, sampler, sampler_of
from jaxinv.sources import Source
from jaxinv.sources.uniforms import Shape

__all__ = [
    "bernoulli",
    "binomial",
    "discrete_uniform",
    "geometric",
    "negative_binomial",
    "poisson",
    "rademacher",
]


@published
def bernoulli(
    key: Array,
    p: ArrayLike = 0.5,
    shape: ShapeLike | None = None,
    mode: str = "low",
    **options: Unpack[Wiring],
) -> Array:
    """Draw bools that are true with probability `p`. In float32, a `p` near 2^-32 needs `mode="high"`."""
    return sample(Bernoulli(p), key, shape, bool, mode=mode, **options)


_FAIR_COIN = Bernoulli(0.5)


@published
def rademacher(
    key: Array, shape: ShapeLike = (), dtype: DTypeLike | None = None, **options: Unpack[Options]
) -> Array:
    """Draw -1 and 1 with equal probability."""
    return sample(Bound(_signs, _FAIR_COIN), key, shape, int if dtype is None else dtype, **options)


def _signs(coin: Bernoulli, key: Array, shape: Shape, dtype: DTypeLike, source: Source) -> Array:
    return jnp.where(draw(coin, key, shape, bool, source), 1, -1).astype(jax.dtypes.canonicalize_dtype(dtype))


@sampler
def geometric(p: ArrayLike) -> Distribution:
    """Draw the number of trials up to and including the first success."""
    return Geometric(p)


@sampler
def poisson(lam: ArrayLike, *, method: str = "exact") -> Distribution:
    """Draw Poisson counts with mean `lam`. Both methods are exact."""
    check_method(method)
    return Poisson(lam)


@published
def binomial(
    key: Array,
    n: ArrayLike,
    p: ArrayLike,
    shape: ShapeLike | None = None,
    dtype: DTypeLike | None = None,
    **options: Unpack[Options],
) -> Array:
    """Draw the number of successes in `n` trials: as floats, like `jax.random`, unless `dtype` says not."""
    return sample(Binomial(n, p), key, shape, float if dtype is None else dtype, **options)


negative_binomial = sampler_of(NegativeBinomial, "negative_binomial", "5.0, 0.3")
discrete_uniform = sampler_of(DiscreteUniform, "discrete_uniform", "1, 6")
