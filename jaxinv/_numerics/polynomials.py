"""Polynomials and rational functions. Coefficients run from the constant term up."""

from collections.abc import Sequence
from typing import Any

import jax
from jax import Array

from jaxinv._numerics.fusion import opaque
from jaxinv._numerics.packed import packed

Coefficients = Sequence[Any]


def polynomial(x: Array, coefficients: Coefficients) -> Array:
    """Estrin's scheme: on a CPU a kernel waits on its longest chain, and Horner's is the longest.

    The constant term is added last, which keeps Horner's rounding error where that term dominates.
    """
    constant, *terms = coefficients
    power = x
    while len(terms) > 1:
        pairs = [low + high * power for low, high in zip(terms[::2], terms[1::2])]
        terms = pairs + terms[2 * len(pairs) :]
        power = power * power
    return constant + x * (terms[0] if terms else 0)


def fitted(x: Array, coefficients: Sequence[float]) -> Array:
    """`polynomial` for the rows of a fit, whose many numbers would cut an accelerator's kernel.

    There it is not folded at a constant `x`, which elementary functions often have.
    """
    packs = len(coefficients) > 2 and isinstance(x, jax.core.Tracer)
    return polynomial(x, packed(coefficients) if packs else coefficients)


def rational(x: Array, coefficients: tuple[Coefficients, Coefficients]) -> Array:
    numerator, denominator = coefficients
    return opaque(fitted(x, numerator) / fitted(x, denominator))


def surface(x: Array, y: Array, rows: Sequence[Coefficients]) -> Array:
    """`Σ rows[j][i] x^i y^j`."""
    return polynomial(y, [fitted(x, row) if len(row) > 1 else row[0] for row in rows])


def divided_difference(x: Array, y: Array, coefficients: Coefficients) -> tuple[Array, Array]:
    """`f(x)`, and `(f(y) - f(x)) / (y - x)` without a subtraction."""
    value, slope = coefficients[-1], 0
    for coefficient in coefficients[-2::-1]:
        value, slope = value * x + coefficient, slope * y + value
    return value, slope  # type: ignore[return-value]
