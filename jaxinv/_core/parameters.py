"""Declared parameters and their domains."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import numpy as np
from jax import Array

from jaxinv._numerics.integers import at_most


@dataclass(frozen=True)
class Domain:
    """An interval of allowed values. `rule` completes the sentence "x must be ..."."""

    rule: str
    low: float = -math.inf
    high: float = math.inf
    includes_low: bool = False
    includes_high: bool = False
    whole: bool = False

    def contains(self, x: Any) -> Any:
        """Written in operators alone, so that it serves Python numbers, NumPy arrays and tracers."""
        inside = (x >= self.low if self.includes_low else x > self.low) & (
            x <= self.high if self.includes_high else x < self.high
        )
        return inside & (x % 1 == 0) if self.whole else inside


REAL = Domain("finite")
POSITIVE = Domain("positive and finite", low=0)
NON_NEGATIVE = Domain("non-negative and finite", low=0, includes_low=True)
PROBABILITY = Domain("in [0, 1]", low=0, high=1, includes_low=True, includes_high=True)
POSSIBLE = Domain("in (0, 1]", low=0, high=1, includes_high=True)
TRIALS = Domain("a whole number, 0 or more", low=0, includes_low=True, whole=True)
WHOLE = Domain("a whole number within 64 bits", -(2.0**63), 2.0**64, True, True, whole=True)
LOWER_BOUND = Domain("a number below inf", includes_low=True)
UPPER_BOUND = Domain("a number above -inf", includes_high=True)


class Parameter:
    """Declares, in a law's class body, a parameter that broadcasts into the batch shape.

    `event_ndim` counts trailing axes that belong to one law, such as a table's classes. An `exact`
    parameter keeps its own type, so that integers are not rounded to floats.
    """

    def __init__(
        self, domain: Domain, event_ndim: int = 0, *, default: float | None = None, exact: bool = False
    ) -> None:
        self.domain, self.event_ndim, self.default, self.exact = domain, event_ndim, default, exact

    def __get__(self, instance: Any, owner: Any = None) -> Array:
        # An instance's own attribute shadows this; it is here to tell type checkers what that holds.
        return self  # type: ignore[return-value]


class Relation(NamedTuple):
    """A rule among parameters. `holds` has a law's batch shape, or broadcasts to it."""

    holds: Any
    rule: str
    values: dict[str, Any]


def moderate_ratio(**pair: Any) -> Relation:
    """For two positive parameters whose ratio is the true shape: past these bounds its kernel overflows."""
    (top_name, top), (bottom_name, bottom) = pair.items()
    ratio = top / bottom
    return Relation(
        (ratio >= 1e-30) & (ratio <= 1e30), f"{top_name} / {bottom_name} must be in [1e-30, 1e30]", pair
    )


def concrete(x: Any) -> Any:
    """A value as the kernels will see it, on the host, or None if it cannot be read now."""
    if isinstance(x, jax.core.Tracer) or (isinstance(x, Array) and not x.is_fully_addressable):
        return None
    if type(x) is float and (x == 0 or 1e-37 < abs(x) < 1e38):
        return x
    array = np.asarray(x)
    if array.dtype.kind in "biu":
        return array
    with np.errstate(over="ignore"):
        array = array.astype(jax.dtypes.canonicalize_dtype(float) if array.itemsize == 8 else np.float32)
    return np.where(np.abs(array) < np.finfo(array.dtype).tiny, 0, array)


def require(owner: str, relation: Relation) -> None:
    """Raise for the first element at which a concrete relation fails."""
    if relation.holds is True or np.all(relation.holds):
        return
    shape = np.shape(relation.holds)
    index = tuple(int(i) for i in np.unravel_index(np.argmin(relation.holds), shape))

    def element(value: Any) -> Any:
        value = np.asarray(value)
        return np.broadcast_to(value, shape + value.shape[len(shape) :])[index]

    got = ", ".join(f"{name}={element(value)!s}" for name, value in relation.values.items())
    where = f" at index {index}" if index else ""
    raise ValueError(f"{owner}: {relation.rule}, got {got}{where}")


def is_concrete(tree: Any) -> bool:
    """Whether every leaf can be read now."""
    return not any(
        isinstance(leaf, jax.core.Tracer) or (isinstance(leaf, Array) and not leaf.is_fully_addressable)
        for leaf in jax.tree.leaves(tree)
    )


def check(owner: str, name: str, value: Any, domain: Domain) -> None:
    """Raise if a value that can be read now is outside its domain."""
    if value is not None and (value := concrete(value)) is not None:
        with np.errstate(invalid="ignore"):
            require(owner, Relation(domain.contains(value), f"{name} must be {domain.rule}", {name: value}))


def in_order(rule: str, /, **pair: Any) -> Relation:
    """That one number is at most another. Integers are compared exactly, whatever their types."""
    low, high = map(concrete, pair.values())
    return Relation(at_most(*pair.values()) if low is None or high is None else low <= high, rule, pair)
