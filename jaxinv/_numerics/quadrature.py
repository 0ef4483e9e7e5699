"""Quadrature rules on [0, 1]."""

import functools
from decimal import Context, Decimal, localcontext
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre


@functools.cache
def gauss_legendre(points: int) -> tuple[tuple[float, float], ...]:
    """Pairs of node and weight. NumPy's are off by tens of eps, so Newton's method polishes them."""

    def polished(x: Decimal) -> tuple[float, float]:
        for _ in range(2):
            value, previous = Decimal(1), Decimal(0)
            for k in range(points):
                value, previous = ((2 * k + 1) * x * value - k * previous) / (k + 1), value
            slope = points * (x * value - previous) / (x * x - 1)
            x -= value / slope
        return float((1 + x) / 2), float(1 / ((1 - x * x) * slope * slope))

    with localcontext(Context(prec=40)):
        return tuple(polished(Decimal(x)) for x in legendre.leggauss(points)[0].tolist())


@functools.cache
def gauss_partial_integrals(points: int) -> np.ndarray:
    """The matrix from a polynomial's values at the nodes of `gauss_legendre` to its integrals up to each."""
    nodes = 2 * np.array(gauss_legendre(points))[:, 0] - 1
    basis = legendre.legint(np.linalg.inv(legendre.legvander(nodes, points - 1)), lbnd=-1, scl=0.5)
    return legendre.legvander(nodes, points) @ basis


def chebyshev_nodes(intervals: int) -> np.ndarray:
    return np.sin(np.linspace(0, np.pi / 2, intervals + 1)) ** 2


@functools.cache
def clenshaw_curtis(intervals: int) -> np.ndarray:
    """The matrix from a polynomial's values at `chebyshev_nodes` to its integrals up to each of them."""
    nodes = 2 * chebyshev_nodes(intervals) - 1
    basis = chebyshev.chebint(np.linalg.inv(chebyshev.chebvander(nodes, intervals)), lbnd=-1, scl=0.5)
    return chebyshev.chebvander(nodes, intervals + 1) @ basis * (nodes > -1)[:, None]


class TanhSinh(NamedTuple):
    """Half of Takahasi and Mori's rule, from the middle out: nodes `exp(-depth)`, weights `width` times that.

    It runs on far past the last node that a float can hold, for a caller who extrapolates.
    """

    depth: np.ndarray
    width: np.ndarray

    def held(self, dtype: np.dtype) -> tuple[np.ndarray, np.ndarray]:
        """The nodes that are normal floats, and their weights."""
        nodes = np.exp(-self.depth[self.depth < -np.log(4 * float(np.finfo(dtype).tiny))])
        return nodes.astype(dtype), (nodes * self.width[: len(nodes)]).astype(dtype)


@functools.cache
def tanh_sinh(step: float) -> TanhSinh:
    t = np.arange(step / 2, 8.75, step)
    logit = np.pi * np.sinh(t)
    return TanhSinh(np.logaddexp(0, logit), step * np.pi * np.cosh(t) / (1 + np.exp(-logit)))
