"""The law of a data set."""

from collections.abc import Iterable

import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from jaxinv._numerics.elementary import divide, log
from jaxinv._numerics.precision import as_real, kernel
from jaxinv._numerics.search import count_up_to, pick
from jaxinv._numerics.tail import Tail
from jaxinv._parameters import REAL, Parameter
from jaxinv.discrete.categorical import Discrete, weighted_points
from jaxinv.discrete.integers import as_number
from jaxinv.discrete.weights import check_finite, require_entries
from jaxinv.distribution import Distribution
from jaxinv.sources import Uniforms


class Empirical(Distribution):
    """The law whose quantiles are those of `numpy.quantile(data, u, axis=-1, method=method)`.

    "inverted_cdf" draws the data themselves, with `weights` if given. "linear" interpolates between them and,
    as in NumPy, takes no weights. Tied data leave an atom in it, which `cdf` counts and `prob` does not.
    """

    _static = ("method",)
    method: str
    _law: "Discrete | _Interpolated"

    def __init__(
        self, data: ArrayLike, weights: ArrayLike | None = None, method: str = "inverted_cdf"
    ) -> None:
        law: Distribution
        if method == "inverted_cdf":
            law = object.__new__(Discrete)
            vars(law).update(weighted_points("Empirical", ("data", "weights"), as_number(data), weights))
        elif method != "linear":
            raise ValueError(f"Empirical: method must be 'inverted_cdf' or 'linear', got {method!r}")
        elif weights is not None:
            raise ValueError("Empirical: weights need method='inverted_cdf', got method='linear'")
        else:
            data = as_real(data)
            require_entries("Empirical", "data", data)
            check_finite("Empirical", "data", data)
            law = _Interpolated(values=_sorted(data))
        super().__init__(_law=law, method=method)

    @property
    def data(self) -> Array:
        """The data in rising order."""
        return self._law.values

    @property
    def dtype(self) -> np.dtype:
        return self._law.dtype

    @property
    def is_discrete(self) -> bool:
        return self._law.is_discrete

    def _inner_laws(self) -> Iterable[Distribution]:
        return (self._law,)

    def _support(self) -> tuple[ArrayLike, ArrayLike]:
        return self._law._support()

    def _log_prob(self, x: Array) -> Array:
        return self._law._log_prob(x)

    def _tail(self, x: Array) -> Tail:
        return self._law._tail(x)

    def _tail_anywhere(self, x: Array) -> Tail:
        return self._law._tail_anywhere(x)

    def _quantile(self, tail: Tail) -> Array:
        return self._law._quantile(tail)

    def _invert(self, level: Array, upper: bool, log: bool) -> Array:
        return self._law._invert(level, upper, log)

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        return self._law._draw(uniforms, precision, dtype)

    def __repr__(self) -> str:
        return f"Empirical(data={self.data.dtype}{list(self.data.shape)}, method={self.method!r})"


class _Interpolated(Distribution):
    """Equal masses spread evenly between neighbours among sorted values."""

    values = Parameter(REAL, event_ndim=1)

    @property
    def _gaps(self) -> int:
        return max(1, self.values.shape[-1] - 1)

    def _value(self, index: Array) -> Array:
        return pick(self.values, jnp.clip(index, 0, self.values.shape[-1] - 1))

    def _support(self) -> tuple[ArrayLike, ArrayLike]:
        return self.values[..., 0], self.values[..., -1]

    def _gap_at(self, x: Array) -> tuple[Array, Array, Array]:
        index = jnp.clip(count_up_to(self.values, x) - 1, 0, self._gaps - 1)
        return index, self._value(index), self._value(index + 1)

    def _log_prob(self, x: Array) -> Array:
        _, left, right = self._gap_at(x)
        return -log((right - left) * self._gaps)

    def _tail(self, x: Array) -> Tail:
        index, left, right = self._gap_at(x)
        width = jnp.where(right > left, right - left, 1)
        below, above = index + divide(x - left, width), (self._gaps - 1 - index) + divide(right - x, width)
        return Tail.of_both(below / self._gaps, above / self._gaps)

    def _tail_anywhere(self, x: Array) -> Tail:
        # Ties at the lower end put mass on it.
        low, high = self.values[..., 0], self.values[..., -1]
        inside = (x >= low) & (x < high)
        edge = Tail(jnp.where(jnp.isnan(x), x, 0), x >= high)
        return Tail.where(inside, self._tail(self._harmless_outside(inside, x)), edge)

    def _quantile(self, tail: Tail) -> Array:
        position = tail.p * self._gaps
        whole = jnp.floor(position)
        index = jnp.where(tail.upper, self._gaps - whole.astype(np.int32), whole.astype(np.int32))
        near, far = self._value(index), self._value(jnp.where(tail.upper, index - 1, index + 1))
        return near + (position - whole) * (far - near)


@kernel()
def _sorted(data: Array) -> Array:
    return jnp.sort(data, -1)
