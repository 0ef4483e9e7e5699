"""Student's t law."""

from jax import Array

from jaxinv.continuous.location_scale import LocationScale
from jaxinv.extend import Domain, Parameter, Tail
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
