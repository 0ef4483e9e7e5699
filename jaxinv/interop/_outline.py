"""What is known of a law's support before its traced parameters are.

NumPyro decides what a distribution may do from the type of its constraint, and from how many points it has.
Both must be settled while tracing, when a law's own ends are tracers.
"""

from functools import reduce
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxinv._core.pytree import cast, replace
from jaxinv._core.queries import support_of
from jaxinv._numerics.precision import result_dtype, standard_promotion, working_dtype
from jaxinv.combinators import Affine, Mixture, Transformed, Truncated
from jaxinv.continuous.location_scale import LocationScale
from jaxinv.data import Empirical
from jaxinv.discrete import Bernoulli, Binomial, Categorical, Discrete, Geometric, NegativeBinomial, Poisson
from jaxinv.extend import Distribution

Ends = tuple[np.ndarray, np.ndarray]


def fixed_ends(law: Distribution) -> Ends:
    """Ends that hold whatever values the tracers take, with NaN for one that moves with them."""
    ends = _family_range(law)
    if ends is None:
        with jax.ensure_compile_time_eval(), standard_promotion():
            ends = support_of(cast(law, working_dtype(result_dtype(law)))).ends()
        if any(isinstance(end, jax.core.Tracer) for end in ends):
            with np.errstate(invalid="ignore"):
                ends = _ends_from_parts(law) or ends
    low, high = np.broadcast_arrays(*map(_known, ends))
    return low, high


def is_enumerable(law: Distribution) -> bool:
    """Whether the law is on finitely many points, and their number is known while tracing."""
    if not law.is_discrete:
        return False
    if isinstance(law, Discrete | Empirical) or _integer_range(law):
        return True
    return bool(_parts(law)) and all(map(is_enumerable, _parts(law)))


def points(law: Distribution) -> Array:
    """Every point of an enumerable law, along the last axis. None that has mass comes twice."""
    if run := _integer_range(law):
        return jnp.arange(run.start, run.stop)
    with standard_promotion():
        values = jnp.sort(_points_with_repeats(law), -1).astype(law.dtype)
        # The number of points cannot hang on traced values, so a repeat gives way to a point with no mass.
        top = values[..., -1:]
        beyond = top + 1 + (jnp.abs(top) if jnp.issubdtype(top.dtype, jnp.floating) else 0)
        repeats = jnp.zeros(values.shape, bool).at[..., 1:].set(values[..., 1:] == values[..., :-1])
        return jnp.where(repeats, beyond, values)


def _known(value: Any) -> np.ndarray:
    return np.asarray(np.nan if isinstance(value, jax.core.Tracer) else value)


def _parts(law: Distribution) -> tuple[Distribution, ...]:
    """The laws that this one is built from."""
    inner = law.components if isinstance(law, Mixture) else getattr(law, "law", ())
    return inner if isinstance(inner, tuple) else (inner,)


def _family_range(law: Distribution) -> tuple[Any, Any] | None:
    """As in NumPyro, a count's range is its family's: a probability of 0 or 1 does not narrow it."""
    match law:
        case Bernoulli():
            return 0, 1
        case Binomial():
            return 0, law.n
        case Categorical():
            return 0, law.probs.shape[-1] - 1
        case Poisson() | NegativeBinomial():
            return 0, np.inf
        case Geometric():
            return 1, np.inf
    return None


def _ends_from_parts(law: Distribution) -> Ends | None:
    if isinstance(law, LocationScale):
        if isinstance(law.loc, jax.core.Tracer) or isinstance(law.scale, jax.core.Tracer):
            return _placed(fixed_ends(replace(law, loc=0.0, scale=1.0)), law)
        return None
    if isinstance(law, Transformed) or not _parts(law):
        return None
    lows, highs = zip(*map(fixed_ends, _parts(law)))
    low, high = reduce(np.minimum, lows), reduce(np.maximum, highs)
    match law:
        case Affine():
            # A traced scale may be negative, so only what a mirror leaves alone is known.
            rising, falling = _placed((low, high), law), _placed((high, low), law, sign=-1)
            scale = _known(law.scale)
            low, high = (
                np.select([scale > 0, scale < 0, a == b], [a, b, a], np.nan) for a, b in zip(rising, falling)
            )
        case Truncated():
            low, high = np.maximum(low, _known(law.low)), np.minimum(high, _known(law.high))
        case Mixture() if not isinstance(law.components, tuple):
            low, high = np.atleast_1d(low).min(-1), np.atleast_1d(high).max(-1)
    return low, high


def _placed(ends: Ends, law: LocationScale | Affine, sign: int = 1) -> Ends:
    """`loc + scale · end` for a scale of the given sign. Neither moves an infinite end, nor a scale 0."""
    loc, scale = _known(law.loc), _known(law.scale)
    low, high = (np.select([np.isinf(end), end == 0], [sign * end, loc], loc + scale * end) for end in ends)
    return low, high


def _integer_range(law: Distribution) -> range | None:
    if not jnp.issubdtype(law.dtype, jnp.integer):
        return None
    low, high = fixed_ends(law)
    return (
        range(int(np.ceil(low.min())), int(np.floor(high.max())) + 1)
        if np.isfinite([low, high]).all()
        else None
    )


def _points_with_repeats(law: Distribution) -> Array:
    match law:
        case Discrete():
            return law.values
        case Empirical():
            return law.data
        case Affine():
            return jnp.expand_dims(law.loc, -1) + jnp.expand_dims(law.scale, -1) * _part_points(law)
        case Transformed():
            return law.forward(_part_points(law).astype(law.dtype))
    return _part_points(law)


def _part_points(law: Distribution) -> Array:
    """The points of all of a law's parts, side by side."""
    stacked = isinstance(law, Mixture) and not isinstance(law.components, tuple)
    found = []
    for part in _parts(law):
        run = _integer_range(part)
        values = jnp.arange(run.start, run.stop) if run else _points_with_repeats(part)
        if stacked and values.ndim > 1:
            values = values.reshape(*values.shape[:-2], -1)
        found.append(jnp.broadcast_to(values, (*law.batch_shape, values.shape[-1])))
    return jnp.concatenate(found, -1)
