"""Student's t law."""

from jax import Array

from jaxinv.continuous.location_scale import LocationScale
from jaxinv.extend import POSITIVE, Parameter, Tail
from jaxinv.special.student_t import student_log_density, student_quantile, student_tail


class StudentT(LocationScale):
    """The law of `loc + scale · T`, where `T` has Student's t law with `df` degrees of freedom."""

    df = Parameter(POSITIVE)
    _is_costly = True

    def _standard_log_prob(self, z: Array) -> Array:
        return student_log_density(self.df, z)

    def _standard_tail(self, z: Array) -> Tail:
        return student_tail(self.df, z)

    def _standard_quantile(self, tail: Tail) -> Array:
        return student_quantile(self.df, tail)
