"""The table path for counts: list the CDF over every count that a uniform can reach, and search it."""

import math
from collections.abc import Callable

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from jaxinv._numerics.pairs import Pair
from jaxinv._numerics.precision import by_precision
from jaxinv._numerics.search import guided_search
from jaxinv._numerics.tail import Tail
from jaxinv.discrete.count import CountLaw
from jaxinv.discrete.integers import whole_sum
from jaxinv.sources import Uniforms

_SIZE = 1024
_DRAWS_PER_ENTRY = 16


class WindowedCountLaw(CountLaw):
    """A count law whose CDF is costly enough to be worth listing when many draws share their parameters."""

    def _mean_and_variance(self) -> Pair:
        raise NotImplementedError

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        return self._draw_into(lambda base, offset: whole_sum(base, offset, dtype), uniforms, precision)

    def _draw_into(self, finish: Callable[..., Array], uniforms: Uniforms, precision: np.dtype) -> Array:
        """`finish(base, offset)` for each count. It runs inside the branch, which then stores one array."""
        law = lax.stop_gradient(self)

        def direct(uniforms: Uniforms) -> Array:
            return finish(*law._count(uniforms, precision))

        if uniforms.high.size < _DRAWS_PER_ENTRY * _SIZE * max(1, math.prod(law.batch_shape)):
            return direct(uniforms)
        start, ranks, fits = law._window(least=2.0 ** -(uniforms.width + 1))
        farthest = uniforms.width << jnp.finfo(precision).nmant
        search, is_right = guided_search(ranks, -farthest - 1, farthest - 1, span=4)

        def listed(uniforms: Uniforms) -> Array:
            index = search(_rank(uniforms.tail(precision)) - 1)
            return finish(start, index.astype(np.int32).astype(precision))

        return lax.cond(jnp.all((fits & is_right) | ~law._valid()), listed, direct, uniforms)

    def _window(self, least: float) -> tuple[Array, Array, Array]:
        """The first count, the ranked CDF from there on, and whether it spans both tails down to `least`."""
        mean, variance = self._mean_and_variance()
        start = jnp.maximum(0, jnp.floor(mean - jnp.sqrt(-2 * math.log(least) * variance)))
        steps = lax.broadcasted_iota(start.dtype, (_SIZE, *start.shape), 0)
        ranks = jnp.moveaxis(_rank(self._tail_anywhere(start + steps)), 0, -1)
        lowest, highest = _rank(Tail(jnp.asarray(least, start.dtype), jnp.array([False, True])))
        return start, ranks, ((start == 0) | (ranks[..., 0] < lowest)) & (ranks[..., -1] >= highest)


def _rank(tail: Tail) -> Array:
    """An integer that rises with the CDF and keeps every digit of both tails."""
    integer = by_precision(tail.p, np.int32, np.int64)
    bits, half = lax.bitcast_convert_type(jnp.abs(tail.p), integer), np.array(0.5, tail.p.dtype).view(integer)
    return jnp.where(tail.upper, half - bits, bits - half)
