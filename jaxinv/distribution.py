"""The base class of every law: shapes, dtypes, checks, edges and sampling."""

import operator
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from typing import Any, ClassVar, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike, DTypeLike

from jaxinv._numerics.precision import as_real, is_float, kernel, result_dtype, working_dtype
from jaxinv._numerics.quantile_table import build_table, table_quantile
from jaxinv._numerics.sharding import batch_like, sharded
from jaxinv._numerics.table_grid import Grid
from jaxinv._numerics.tail import Tail
from jaxinv._parameters import Parameter, Relation, concrete, require
from jaxinv.sources import Source, Uniforms, iid
from jaxinv.sources.independent import typed_key
from jaxinv.sources.uniforms import Shape


class Distribution:
    """A univariate law, or a batch of them, as an immutable pytree.

    A family declares its `Parameter`s and gives `_log_prob`, `_tail`, `_quantile` and, unless it covers
    the real line, `_support`. These see parameters in working precision and points inside the support.
    Laws built on other laws call `_log_prob_anywhere`, `_tail_anywhere` and `_quantile_anywhere`.
    """

    _declared: ClassVar[dict[str, Parameter]] = {}
    _static: ClassVar[tuple[str, ...]] = ()  # Hashable attributes that are not pytree leaves.

    def __init_subclass__(cls) -> None:
        cls._declared = cls._declared | {n: p for n, p in vars(cls).items() if isinstance(p, Parameter)}
        jax.tree_util.register_pytree_with_keys(cls, cls._flatten_with_keys, cls._unflatten, cls._flatten)

    def __init__(self, **attributes: Any) -> None:
        for name, value in attributes.items():
            vars(self)[name] = as_real(value) if name in self._declared else value
        self._check()

    def sample(
        self,
        key: Array,
        sample_shape: int | Sequence[int] = (),
        *,
        dtype: DTypeLike | None = None,
        source: Source = iid,
    ) -> Array:
        """Draw an array of shape `sample_shape + batch_shape`, one uniform of `source` for each element."""
        return _sample(self, typed_key(key), as_shape(sample_shape), dtype, source)

    def cdf(self, x: ArrayLike) -> Array:
        """`P(X ≤ x)`."""
        return _evaluate(_probability, self, x, upper=False, log=False)

    def sf(self, x: ArrayLike) -> Array:
        """`P(X > x)`, with relative accuracy however small it is."""
        return _evaluate(_probability, self, x, upper=True, log=False)

    def logcdf(self, x: ArrayLike) -> Array:
        """`log P(X ≤ x)`, finite where `cdf` underflows."""
        return _evaluate(_probability, self, x, upper=False, log=True)

    def logsf(self, x: ArrayLike) -> Array:
        """`log P(X > x)`, finite where `sf` underflows."""
        return _evaluate(_probability, self, x, upper=True, log=True)

    def icdf(self, u: ArrayLike) -> Array:
        """The smallest `x` with `cdf(x) ≥ u`: the ends of the support at 0 and 1, and NaN beyond them."""
        return _evaluate(_inverse, self, u, upper=False, log=False)

    ppf = icdf

    def isf(self, q: ArrayLike) -> Array:
        """The smallest `x` with `sf(x) ≤ q`."""
        return _evaluate(_inverse, self, q, upper=True, log=False)

    def ilogcdf(self, log_u: ArrayLike) -> Array:
        """The inverse of `logcdf`."""
        return _evaluate(_inverse, self, log_u, upper=False, log=True)

    def ilogsf(self, log_q: ArrayLike) -> Array:
        """The inverse of `logsf`."""
        return _evaluate(_inverse, self, log_q, upper=True, log=True)

    def log_prob(self, x: ArrayLike) -> Array:
        """The logarithm of the density, or of the mass for a discrete law."""
        return _evaluate(_density, self, x, log=True)

    def prob(self, x: ArrayLike) -> Array:
        """The density, or the mass for a discrete law."""
        return _evaluate(_density, self, x, log=False)

    @property
    def support(self) -> tuple[Array, Array]:
        """The ends `(low, high)` of the support, each of shape `batch_shape`."""
        return _ends(self)

    @property
    def batch_shape(self) -> Shape:
        """The shape that the parameters broadcast to."""
        shapes = [law.batch_shape for law in self._inner_laws()]
        for name, parameter in self._declared.items():
            shape = getattr(vars(self)[name], "shape", ())
            shapes.append(shape[: len(shape) - parameter.event_ndim])
        distinct = set(shapes) - {()}
        if len(distinct) <= 1:
            return distinct.pop() if distinct else ()
        try:
            return np.broadcast_shapes(*distinct)
        except ValueError:
            raise ValueError(f"{type(self).__name__}: parameter shapes {shapes} do not broadcast") from None

    @property
    def dtype(self) -> np.dtype:
        """The type of a draw when `sample` is given none."""
        return result_dtype(self)

    @property
    def is_discrete(self) -> bool:
        """Whether `prob` is a mass and not a density."""
        return False

    # What a family gives.

    def _log_prob(self, x: Array) -> Array:
        """The log density at `x` in the closed support."""
        raise NotImplementedError

    def _tail(self, x: Array) -> Tail:
        """The smaller tail at `x`, short of the support's upper end."""
        raise NotImplementedError

    def _quantile(self, tail: Tail) -> Array:
        """The point that leaves a tail that is not zero."""
        raise NotImplementedError

    def _support(self) -> tuple[ArrayLike, ArrayLike]:
        return -np.inf, np.inf

    def _relations(self) -> Iterable[Relation]:
        """Rules among parameters, in operators alone: they run on NumPy values and on tracers."""
        return ()

    def _inner_laws(self) -> Iterable["Distribution"]:
        """The laws whose batch shape and validity this one inherits."""
        return ()

    def _harmless_point(self) -> ArrayLike:
        """A point to evaluate in place of one outside the support, so that gradients stay finite."""
        low, high = self._support()
        above, below = low + jnp.maximum(1, jnp.abs(low)), high - jnp.maximum(1, jnp.abs(high))
        one_sided = jnp.where(jnp.isfinite(low), above, jnp.where(jnp.isfinite(high), below, 0))
        return jnp.where(jnp.isfinite(low) & jnp.isfinite(high), low / 2 + high / 2, one_sided)

    def _uniform_width(self, precision: np.dtype) -> int:
        return 8 * precision.itemsize

    def _draw(self, uniforms: Uniforms, precision: np.dtype, dtype: np.dtype) -> Array:
        """Turn uniforms of the full output shape into draws, computed in `precision`, to become `dtype`."""
        return self._drawn_quantile(uniforms.tail(precision), uniforms.width)

    def _drawn_quantile(self, tail: Tail, octaves: int) -> Array:
        """The quantile of tails of at least `2^-(octaves + 1)`, from a table if there are enough of them."""
        grid = self._grid(tail.p.dtype, octaves).affordable(tail.p.size)
        if self.is_discrete or not self._is_costly or grid is None:
            return self._quantile(tail)
        return table_quantile(grid, self, build_table(grid, jax.lax.stop_gradient(self)), tail.stored())

    def _invert(self, level: Array, upper: bool, log: bool) -> Array:
        """The quantile at a level in range, as a public inverse was given it."""
        return self._quantile_anywhere(Tail.of_log(level, upper) if log else Tail.of(level, upper))

    # What a family may say about its table.

    @property
    def _is_costly(self) -> bool:
        """Whether the quantile is slow enough that many draws should come from a table of it."""
        return any(law._is_costly for law in self._inner_laws())

    @property
    def _is_elementwise(self) -> bool:
        """Whether every leaf is a parameter with one value for each law of the batch."""
        plain = [name for name, parameter in self._declared.items() if parameter.event_ndim == 0]
        return len(plain) == len(jax.tree.leaves(self))

    def _grid(self, precision: np.dtype, octaves: int) -> Grid:
        """A law that counts valleys here gives their levels in `_valleys`."""
        return Grid(precision, octaves, self.batch_shape)

    def _table_entry(self, tail: Tail) -> Array:
        """The quantile, or a function of it that polynomials follow better and `_from_table` undoes."""
        return self._quantile(tail)

    def _from_table(self, entry: Array) -> Array:
        return entry

    # The quantile and its kin, edges included.

    def _log_prob_anywhere(self, x: Array) -> Array:
        low, high = self._support()
        inside = (x >= low) & (x <= high) & jnp.isfinite(x)
        value = self._log_prob(self._harmless_outside(inside, x))
        return jnp.where(inside, value, jnp.where(jnp.isnan(x), jnp.nan, -jnp.inf))

    def _tail_anywhere(self, x: Array) -> Tail:
        low, high = self._support()
        inside = ((x >= low) & (x > -jnp.inf) if self.is_discrete else x > low) & (x < high)
        edge = Tail(jnp.where(jnp.isnan(x), jnp.nan, 0).astype(x.dtype), x >= high)
        return Tail.where(inside, self._tail(self._harmless_outside(inside, x)), edge)

    def _quantile_anywhere(self, tail: Tail) -> Array:
        low, high = self._support()
        quartile = Tail(jnp.asarray(0.25, tail.p.dtype), tail.upper)
        x = self._quantile(Tail.where(tail.vanishes, quartile, tail))
        return jnp.where(tail.vanishes, jnp.where(tail.upper, high, low), x)

    def _harmless_outside(self, inside: Array, x: Array) -> Array:
        return jnp.where(inside, x, jax.lax.stop_gradient(jnp.asarray(self._harmless_point(), x.dtype)))

    # Checks.

    def _check(self) -> None:
        """Raise if a parameter that can be read now breaks a rule."""
        owner = type(self).__name__
        self.batch_shape  # noqa: B018  (raises unless the shapes broadcast)
        values = {name: concrete(vars(self)[name]) for name in self._declared}
        # Python floats raise no NumPy warning, and an eager call would feel the cost of silencing it.
        plain = all(type(value) is float for value in values.values())
        with nullcontext() if plain else np.errstate(all="ignore"):
            for name, value in values.items():
                domain = self._declared[name].domain
                if value is not None and (holds := domain.contains(value)) is not True:
                    require(owner, Relation(holds, f"{name} must be {domain.rule}", {name: value}))
            if all(value is not None for value in values.values()):
                for relation in (self if plain else self._with(**values))._relations():
                    require(owner, relation)

    def _valid(self) -> Array:
        """Which elements of the batch keep every rule."""
        valid = jnp.asarray(True)
        for name, parameter in self._declared.items():
            valid &= jnp.all(parameter.domain.contains(vars(self)[name]), range(-parameter.event_ndim, 0))
        for relation in self._relations():
            valid &= relation.holds
        for law in self._inner_laws():
            valid &= law._valid()
        return valid

    def _finish(self, result: Array, dtype: np.dtype) -> Array:
        """Round to the type asked for, and mark the elements with a bad parameter."""
        if not jnp.issubdtype(dtype, jnp.floating):
            return jnp.where(self._valid(), result.astype(dtype), np.array(-1).astype(dtype))
        # A product, not a selection, so that the gradient is NaN as well and not a plausible 0.
        return result.astype(dtype) * jnp.where(self._valid(), 1, jnp.nan).astype(dtype)

    # Being a pytree.

    def _cast(self, precision: np.dtype) -> Self:
        """This law with its declared parameters, and every float it holds, in one precision."""

        def cast(leaf: Any) -> Any:
            if isinstance(leaf, Distribution):
                return leaf._cast(precision)
            return jnp.asarray(leaf, precision) if is_float(leaf) else leaf

        attributes = {name: value for name, value in vars(self).items() if name not in self._static}
        attributes = jax.tree.map(cast, attributes, is_leaf=lambda leaf: isinstance(leaf, Distribution))
        return self._with(**attributes | {n: jnp.asarray(vars(self)[n], precision) for n in self._declared})

    def _with(self, **changes: Any) -> Self:
        """A copy with some attributes replaced, unchecked."""
        law = object.__new__(type(self))
        vars(law).update(vars(self), **changes)
        return law

    def _flatten(self) -> tuple[list[Any], Any]:
        names = tuple(name for name in vars(self) if name not in self._static)
        return [vars(self)[n] for n in names], (names, tuple(vars(self)[n] for n in self._static))

    def _flatten_with_keys(self) -> tuple[list[Any], Any]:
        children, layout = self._flatten()
        return list(zip(map(jax.tree_util.GetAttrKey, layout[0]), children)), layout

    @classmethod
    def _unflatten(cls, layout: Any, children: Iterable[Any]) -> Self:
        law = object.__new__(cls)
        vars(law).update([*zip(layout[0], children), *zip(cls._static, layout[1])])
        return law

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{type(self).__name__} is immutable; build a new one to change {name}")

    def __repr__(self) -> str:
        shown = (f"{name}={_brief(value)}" for name, value in vars(self).items() if name[0] != "_")
        return f"{type(self).__name__}({', '.join(shown)})"


def as_shape(shape: int | Sequence[int]) -> Shape:
    return tuple(map(operator.index, shape if np.iterable(shape) else (shape,)))  # type: ignore[arg-type]


def draw(law: Distribution, key: Array, shape: Shape, dtype: DTypeLike | None, source: Source) -> Array:
    """Draws of the full shape `shape`, which the batch shape broadcasts to. Call it inside a kernel."""
    dtype = law.dtype if dtype is None else jax.dtypes.canonicalize_dtype(dtype)
    floating = jnp.issubdtype(dtype, jnp.floating)
    if not floating and not law.is_discrete:
        raise ValueError(f"{type(law).__name__}: dtype must be a float type, got {dtype}")
    precision = working_dtype(result_dtype(law) if law.is_discrete else dtype)
    law = law._cast(precision)
    uniforms = source(key, shape, law._uniform_width(precision))
    return law._finish(law._draw(uniforms, precision, dtype), dtype)


def _brief(value: Any) -> str:
    if not isinstance(value, Array | np.ndarray):
        return repr(value)
    if value.size > 8 or concrete(value) is None:
        return f"{value.dtype}{list(value.shape)}"
    return np.array2string(np.asarray(value), separator=", ").replace("\n", "")


def _in_working_precision(law: Distribution, x: Array) -> tuple[Distribution, Array, np.dtype]:
    dtype = result_dtype(law, x)
    precision = working_dtype(dtype)
    shape = np.broadcast_shapes(law.batch_shape, jnp.shape(x))
    return law._cast(precision), jnp.broadcast_to(jnp.asarray(x, precision), shape), dtype


@kernel("sample_shape", "dtype", "source")
def _sample(
    law: Distribution, key: Array, sample_shape: Shape, dtype: DTypeLike | None, source: Source
) -> Array:
    shape = sample_shape + law.batch_shape
    return sharded(
        lambda law, key: draw(law, key, shape, dtype, source),
        law,
        key,
        like=lambda: batch_like(law, shape),
    )


def _probability(law: Distribution, x: Array, upper: bool, log: bool) -> Array:
    tail = law._tail_anywhere(x)
    return tail.log_probability(upper) if log else tail.probability(upper)


def _inverse(law: Distribution, level: Array, upper: bool, log: bool) -> Array:
    in_range = level <= 0 if log else (level >= 0) & (level <= 1)
    x = law._invert(jnp.where(in_range, level, -1 if log else 0.25), upper, log)
    return jnp.where(in_range, x, jnp.nan)


def _density(law: Distribution, x: Array, log: bool) -> Array:
    log_prob = law._log_prob_anywhere(x)
    return log_prob if log else jnp.exp(log_prob)


@kernel("method", "options")
def _compiled(method: Callable[..., Array], law: Distribution, x: Array, options: tuple[Any, ...]) -> Array:
    def evaluate(law: Distribution, x: Array) -> Array:
        law, x, dtype = _in_working_precision(law, x)
        return law._finish(method(law, x, **dict(options)), dtype)

    return sharded(evaluate, law, x, like=lambda: batch_like(law, law.batch_shape) | jnp.isnan(x))


def _evaluate(method: Callable[..., Array], law: Distribution, x: ArrayLike, **options: bool) -> Array:
    return _compiled(method, law, as_real(x), tuple(options.items()))


@kernel()
def _ends(law: Distribution) -> tuple[Array, Array]:
    law, zeros, dtype = _in_working_precision(law, jnp.asarray(0.0))
    low, high = law._support()
    return law._finish(zeros + low, dtype), law._finish(zeros + high, dtype)
