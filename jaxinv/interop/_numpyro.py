"""A law in NumPyro's clothes."""

import copy
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro.distributions
from jax import Array
from jax.typing import ArrayLike
from numpyro.distributions.batch_util import promote_batch_shape

from jaxinv._core.distribution import Distribution
from jaxinv.interop._numpyro_support import between, known_ends, support_constraint
from jaxinv.sources.uniforms import Shape


class NumPyroLaw(numpyro.distributions.Distribution):
    """The NumPyro distribution that `to_numpyro` returns. Its attribute `law` is the jaxinv law."""

    arg_constraints: dict[str, Any] = {}  # noqa: RUF012  (the law checks its own parameters)
    pytree_data_fields = ("law", "_origin")
    pytree_aux_fields = ("_law_shape",)

    def __init__(self, law: Distribution) -> None:
        self.law = law
        # NumPyro's `scan` stacks every leaf, which misaligns parameters of unequal rank. This scalar is
        # stacked too, so its shape tells which leading axes to map over.
        self._origin = np.float32(0)
        super().__init__(batch_shape=law.batch_shape)
        self._law_shape = law.batch_shape

    @property
    def _stacked_shape(self) -> Shape:
        return jnp.shape(self._origin) + self._law_shape

    @property
    def support(self) -> Any:  # type: ignore[override]
        if not jnp.shape(self._origin):
            return support_constraint(self.law)
        return between(self.law, *self._over_stack(lambda law, _: law.support, 0.0))

    @property
    def has_rsample(self) -> bool:
        return not self.law.is_discrete

    @property
    def has_enumerate_support(self) -> bool:  # type: ignore[override]
        ends = known_ends(self.law) if jnp.issubdtype(self.law.dtype, jnp.integer) else None
        return ends is not None and bool(np.isfinite(ends).all())

    def enumerate_support(self, expand: bool = True) -> Array:
        ends = known_ends(self.law)
        if ends is None or not self.has_enumerate_support:
            raise NotImplementedError(f"{self.law} is not on a finite range of integers known before tracing")
        values = jnp.arange(int(ends[0].min()), int(ends[1].max()) + 1)
        values = values.reshape(-1, *[1] * len(self.batch_shape))
        return jnp.broadcast_to(values, values.shape[:1] + self.batch_shape) if expand else values

    def sample(self, key: Any, sample_shape: Shape = ()) -> Array:
        stack = jnp.shape(self._origin)

        def draw(law: Distribution, key: Array) -> Array:
            return law.sample(key, sample_shape)

        for _ in stack:
            draw = jax.vmap(draw, out_axes=len(sample_shape))
        return draw(self.law, jax.random.split(key, stack) if stack else key)

    def log_prob(self, value: ArrayLike, intermediates: Any = None) -> Array:
        return self._over_stack(lambda law, x: law.log_prob(x), value)

    def cdf(self, value: ArrayLike) -> Array:
        return self._over_stack(lambda law, x: law.cdf(x), value)

    def icdf(self, q: ArrayLike) -> Array:
        return self._over_stack(lambda law, u: law.icdf(u), q)

    def _over_stack(self, method: Callable[[Distribution, Any], Any], x: ArrayLike) -> Any:
        stack = jnp.shape(self._origin)
        if not stack:
            return method(self.law, x)
        shape = np.broadcast_shapes(jnp.shape(x), self._stacked_shape)
        first = len(shape) - len(self._stacked_shape)
        wide_stack = shape[first : first + len(stack)]
        law = jax.tree.map(
            lambda leaf: jnp.broadcast_to(leaf, wide_stack + leaf.shape[len(stack) :]), self.law
        )
        for _ in stack:
            method = jax.vmap(method, in_axes=(0, first), out_axes=first)
        return method(law, jnp.broadcast_to(x, shape))

    def __repr__(self) -> str:
        return f"to_numpyro({self.law!r})"


@promote_batch_shape.register
def _with_stacked_axes(distribution: NumPyroLaw) -> NumPyroLaw:
    promoted = copy.copy(distribution)
    promoted._batch_shape = distribution._stacked_shape
    return promoted
