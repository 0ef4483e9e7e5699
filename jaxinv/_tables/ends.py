"""What lies beyond a table's last cell: a power of the distance.

That is exact for a pole at a finite end and for a heavy tail, whose mass goes on where floats do not.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array

from jaxinv._numerics import accurate
from jaxinv._numerics.elementary import log
from jaxinv._numerics.precision import Values


class Ends(NamedTuple):
    """The tail beyond `cut` is `mass · (distance from anchor / that of cut)^power`.

    Each field holds the lower end and then the upper. The anchor is the end itself, with a positive power,
    or the median if the end is infinite or very far off.
    """

    anchor: Values
    cut: Values
    mass: Values
    power: Values

    def side(self, upper: Array) -> "Ends":
        return Ends(*(jnp.where(upper, field[1], field[0]) for field in self))

    def log_tail(self, x: Array) -> Array:
        return log(self.mass) + self.power * (
            log(jnp.abs(x - self.anchor)) - log(jnp.abs(self.cut - self.anchor))
        )

    def log_density(self, x: Array) -> Array:
        span = jnp.abs(self.cut - self.anchor)
        stretch = jnp.where(self.power == 1, 0, log(jnp.abs(x - self.anchor)) - log(span))
        return log(self.mass * jnp.abs(self.power)) - log(span) + (self.power - 1) * stretch

    def point(self, log_tail: Array) -> Array:
        return self.anchor + (self.cut - self.anchor) * accurate.exp((log_tail - log(self.mass)) / self.power)


def end_probes(
    xp: Any, support: Values, is_near: Values, cuts: Values, median: Values
) -> tuple[Values, Values]:
    """The anchors, and for each end three points from its cut inwards whose distances share one ratio."""
    anchor = xp.where(is_near, support, median)
    distance = cuts - anchor
    ratio = xp.where(is_near, 1 + xp.minimum(1, abs((median - cuts) / distance) / 4), 0.75)
    return anchor, xp.stack([cuts, cuts + distance * (ratio - 1), cuts + distance * (ratio * ratio - 1)])


def powers(xp: Any, anchor: Values, probes: Values, tails: Values) -> Values:
    """Two estimates of each end's power, from anything proportional to the tails at the probes."""
    distances = probes - anchor
    return xp.log(tails[1:] / tails[:-1]) / xp.log(distances[1:] / distances[:-1])
