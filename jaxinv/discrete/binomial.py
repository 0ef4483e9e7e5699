"""The binomial law."""

from typing import Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from jaxinv._core.parameters import TRIALS
from jaxinv._core.pytree import replace
from jaxinv._numerics.elementary import log_near_one
from jaxinv._numerics.intake import keep_digits
from jaxinv._numerics.integers import rounding_error, whole_sum
from jaxinv._numerics.pairs import Pair, two_product, two_sum
from jaxinv.discrete.count import CountLaw, Position
from jaxinv.discrete.saddlepoint import Family, poisson_deviance, saddlepoint_position
from jaxinv.extend import PROBABILITY, Parameter, Tail
from jaxinv.sources import Uniforms
from jaxinv.special.beta import beta_tail
from jaxinv.special.beta_kernel import binomial_log_kernel


class Binomial(CountLaw):
    """The law of the number of successes in `n` trials, each with probability `p`.

    Give an `n` beyond 2^24 as an integer, and float32 draws honour every digit of it.
    """

    n = Parameter(TRIALS)
    p = Parameter(PROBABILITY)
    _n_error: ArrayLike = 0.0

    def __init__(self, n: ArrayLike, p: ArrayLike) -> None:
        super().__init__(n=keep_digits(n), p=p)

    def _cast(self, precision: np.dtype) -> Self:
        law = super()._cast(precision)
        is_integer = jnp.issubdtype(jnp.result_type(self.n), jnp.integer)
        return replace(law, _n_error=rounding_error(jnp.asarray(self.n), law.n)) if is_integer else law

    def _support(self) -> tuple[ArrayLike, ArrayLike]:
        return jnp.where(self.p == 1, self.n, 0), jnp.where(self.p == 0, 0, self.n)

    def _mean_and_variance(self) -> Pair:
        return self.n * self.p, self.n * self.p * (1 - self.p)

    def _log_mass(self, k: Array) -> Array:
        return log_binomial_term(k, self.n - k, self.p)

    def _tail_at(self, k: Array) -> Tail:
        return beta_tail(k + 1, jnp.maximum(self.n - k, 1), self.p, 1 - self.p).flipped()

    def _position(self, tail: Tail, drawn: bool) -> Position:
        mean, error = two_product(self.n, self.p)
        misses = self.n * (1 - self.p)

        def deviance(distance: Array) -> Pair:
            hit, hit_slope = poisson_deviance(mean + distance, mean, distance)
            miss, miss_slope = poisson_deviance(misses - distance, misses, -distance)
            return hit + miss, hit_slope - miss_slope

        exact_mean = (mean, error + self._n_error * self.p)
        family = Family(exact_mean, mean * (1 - self.p), -1 / jnp.maximum(self.n, 1), misses, deviance)
        return saddlepoint_position(family, tail, steps=3 if drawn else 7)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        # Count the rarer outcome. Then a count too long for a float comes with a large variance.
        mirrored, n = self.p > 0.5, jax.lax.stop_gradient(self.n)

        def finish(base: Array, offset: Array) -> Array:
            rest, error = two_sum(n, -base)
            offset = jnp.where(mirrored, error + self._n_error - offset, offset)
            return whole_sum(jnp.where(mirrored, rest, base), offset, dtype)

        rarer = replace(self, p=jnp.where(mirrored, 1 - self.p, self.p))
        uniforms = jax.tree.map(lambda word: jnp.where(mirrored, ~word, word), uniforms)
        return rarer._draw_into(finish, uniforms, precision)


def log_binomial_term(hits: Array, misses: Array, p: Array) -> Array:
    """`log(C(hits + misses, hits) p^hits (1 - p)^misses)`, with relative accuracy where it is near 0."""
    mixed, trials = (hits > 0) & (misses > 0), hits + misses
    chance, excess = jnp.where(hits > 0, p, 1 - p), jnp.where(hits > 0, p - 1, -p)
    all_alike = trials * log_near_one(jnp.where(trials > 0, chance, 1), excess)
    p = jnp.where(mixed, p, 0.5)
    return jnp.where(mixed, binomial_log_kernel(hits, misses, p, 1 - p), all_alike)
