"""Student's t law."""

import jax.numpy as jnp
from jax import Array
from jax.typing import ArrayLike

from jaxinv.continuous.location_scale import LocationScale, Standard
from jaxinv.extend import Domain, Parameter, Tail, divide, excess, log1p
from jaxinv.special.digamma import digamma_less_log
from jaxinv.special.student_t import student_log_density, student_quantile, student_tail


class StudentT(LocationScale):
    """Student's t law, moved and scaled.

    The density is `(1 + z² / df)^-((df + 1) / 2) / (√df B(df / 2, ½) scale)` on the real line, with
    `z = (x - loc) / scale`. Draws of a small `df` can overflow to ±inf.

    Args:
        df: the degrees of freedom, positive. At inf the law is normal.
        loc: the location, finite.
        scale: the scale, positive and finite.

    Example:
        >>> jaxinv.StudentT(5.0).prob(1.0)
        Array(0.2197, dtype=float32)
    """

    df = Parameter(Domain("positive", low=0, includes_high=True))
    _is_costly = True

    def _standard_log_prob(self, z: Array) -> Array:
        return student_log_density(self.df, z)

    def _standard_tail(self, z: Array) -> Tail:
        return student_tail(self.df, z)

    def _standard_quantile(self, tail: Tail) -> Array:
        return student_quantile(self.df, tail)

    def _standard_summaries(self) -> Standard:
        half = self.df / 2
        rise = log1p(divide(1, self.df)) + (digamma_less_log(half + 0.5) - digamma_less_log(half))
        entropy = (half + 0.5) * rise - student_log_density(self.df, jnp.zeros_like(half))
        return Standard(0.0, 1 + divide(2, excess(self.df, 2)), entropy)

    def _tail_indices(self) -> tuple[ArrayLike, ArrayLike]:
        return self.df, self.df
