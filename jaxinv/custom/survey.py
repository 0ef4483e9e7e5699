"""A first look at a function across its whole support, at every scale, to find where its mass lies."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from jaxinv._numerics.precision import Values
from jaxinv.custom.setups import Setup

_ZOOM = 8


def reach(setup: Setup) -> float:
    """The survey covers distances from `1 / reach` to `reach`, whose powers do not overflow at once."""
    return setup.by_precision(1e18, 1e60)


def floor(setup: Setup) -> float:
    """The table covers tails down to this, which is below the smallest uniform."""
    return setup.by_precision(1e-12, 1e-21)


def _unit_at(setup: Setup, x: Values) -> Values:
    """The unit of the distances around a place: 1, unless the place itself is huge or tiny."""
    size, middling = abs(x), math.sqrt(reach(setup))
    is_extreme = ((size > middling) & (size < np.inf)) | ((size < 1 / middling) & (size > 0))
    return setup.xp.where(is_extreme, size, 1)


def finest_unit(setup: Setup, support: Values, hints: Values) -> Values:
    """The least of 1, the support's width, and the units at its ends and at the hints."""
    xp, (low, high) = setup.xp, support
    return xp.minimum(
        _unit_at(setup, xp.concatenate([xp.stack([low, high]), hints])).min(initial=1), high - low
    )


def resolution(setup: Setup, x: Values, finest: Values) -> Values:
    """The least distance from `x` that is looked at, given the `finest_unit`."""
    closest = setup.xp.maximum(finest / reach(setup), 1024 * np.finfo(setup.dtype).tiny)
    return setup.xp.where(abs(x) > closest, setup.eps * abs(x), closest)


def survey_points(setup: Setup, support: Values, hints: Values, count: int) -> Values:
    """Rays of `count` points from 0, from each end and from each hint, densest at distances near 1."""
    low, high = support
    xp, width = setup.xp, high - low
    ray = setup.array(np.exp(4 * np.sinh(np.linspace(-1, 1, count) * math.asinh(math.log(reach(setup)) / 4))))
    start, end = xp.where(xp.isfinite(low), low, 0), xp.where(xp.isfinite(high), high, 0)
    units, finest = (
        _unit_at(setup, xp.concatenate([xp.stack([start, end]), hints])),
        finest_unit(setup, support, hints),
    )
    farthest = xp.minimum(units.max(initial=1) * ray[-1], np.finfo(setup.dtype).max / 4)
    first = xp.where(
        xp.isfinite(low), start + 2 * resolution(setup, start, finest), xp.minimum(end, 0) - farthest
    )
    last = xp.where(
        xp.isfinite(high), end - 2 * resolution(setup, end, finest), xp.maximum(start, 0) + farthest
    )
    even = setup.array(np.linspace(0, 1, count))
    around = units[2:, None] * setup.array(np.concatenate([[0], np.exp(np.arange(-40, 40, 1 / 8))]))[None]
    points = [
        xp.stack([first, last, 0 * first]),
        ray,
        -ray,
        xp.where(xp.isfinite(low), start + xp.minimum(width, units[0]) * ray, first),
        xp.where(xp.isfinite(high), end - xp.minimum(width, units[1]) * ray, last),
        xp.where(xp.isfinite(width), start * (1 - even) + end * even, last),
        (hints[:, None] + around).ravel(),
        (hints[:, None] - around).ravel(),
    ]
    return setup.distinct(xp.clip(xp.concatenate(points), first, last))


def zoom_on_peaks(
    setup: Setup, x: Values, log_height: Values, measure: Callable[[Values], Values]
) -> tuple[Values, Values]:
    """The tops of the local maxima that could hold the most mass, and the points met on the way to them."""
    xp = setup.xp
    left, centre, right = log_height[:-2], log_height[1:-1], log_height[2:]
    sharpness = centre - xp.minimum(left, right)
    is_peak = (centre > left) & (centre >= right) & (sharpness > 64 * setup.eps * (1 + abs(centre)))
    most_mass = centre + xp.minimum(sharpness, 1e30) + xp.log(x[2:] - x[:-2])
    chosen = setup.best(xp.where(is_peak, most_mass, -np.inf), 1024 if setup.adapts else 16)
    steps = setup.array(np.linspace(-1, 1, 2 * _ZOOM + 1))

    def zoom(bracket: Values, _: Values) -> tuple[Values, Values, Values]:
        before, top, after = bracket[:, :1], bracket[:, 1:2], bracket[:, 2:]
        points = xp.clip(top + steps * xp.where(steps < 0, top - before, after - top), before, after)
        heights = measure(points)
        place = 1 + xp.argmax(heights[:, 1:-1], -1)
        closer = xp.take_along_axis(points, place[:, None] + xp.arange(-1, 2), -1)
        flat = heights.max(-1) - heights.min(-1) < 1
        return xp.where(flat[:, None], bracket, closer), points, flat.all()

    visited = setup.repeat(zoom, x[chosen[:, None] + xp.arange(3)], setup.by_precision(8, 18))
    return visited[-1, :, _ZOOM], visited.ravel()


class Survey(NamedTuple):
    """Points in order, with the rough mass below and above each."""

    x: Values
    below: Values
    above: Values

    @classmethod
    def of(cls, setup: Setup, x: Values, masses: Values) -> "Survey":
        return cls(x, setup.running_sum(masses), setup.running_sum(masses[::-1])[::-1])

    @property
    def total(self) -> Values:
        return self.below[-1]

    def leaving(self, setup: Setup, share: Values, upper: bool) -> Values:
        """The innermost points that leave at most a share of the mass below them, or above."""
        x, beyond = (self.x[::-1], self.above[::-1]) if upper else (self.x, self.below)
        return x[setup.xp.maximum(setup.xp.searchsorted(beyond, share * self.total, side="right") - 1, 0)]

    def median(self, setup: Setup) -> Values:
        return self.leaving(setup, 0.5, upper=False) / 2 + self.leaving(setup, 0.5, upper=True) / 2

    def trusted(self, setup: Setup, low: Values, high: Values) -> tuple[Values, Values]:
        """Where the function must be sound: as far as it has mass, and a margin.

        Further out, formulas such as `x² exp(-x)` overflow to NaN, and that is read as no mass.
        """

        def limit(end: Values, upper: bool) -> Values:
            last = self.leaving(setup, setup.by_precision(1e-9, 1e-14), upper)
            margin = setup.xp.minimum(abs(end - last), abs(last - self.median(setup))) / 4
            return last + margin if upper else last - margin

        return limit(low, upper=False), limit(high, upper=True)

    def first_edges(self, setup: Setup, cuts: Values, landmarks: Values) -> Values:
        """Edges at even steps of the mass, then at even steps of its logarithm in the tails."""
        steps = 32 if setup.adapts else setup.by_precision(8, 16)
        deep = np.exp(np.arange(math.log(floor(setup)) + 1, -math.log(2 * steps), 1.5))
        shares = setup.array(np.concatenate([deep, np.arange(1, steps + 1) / (2 * steps)]))
        sides = [self.leaving(setup, shares, upper) for upper in (False, True)]
        # Two edges one step of the survey apart would make a needlessly thin cell at the median.
        edges = setup.xp.concatenate([cuts, sides[0], sides[1][:-1], landmarks])
        return setup.xp.clip(edges, cuts[0], cuts[1])
