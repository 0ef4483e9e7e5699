"""The recipe for a new family as commit 7fe671d documented it. Users have copied it, so never edit it."""

# isort: skip_file

import numpy as np

from jaxinv import Distribution
from jaxinv._numerics.elementary import expm1, log, log1p
from jaxinv._numerics.tail import Tail
from jaxinv._parameters import POSITIVE, Parameter


class Lomax(Distribution):
    """The law with `sf(x) = (1 + x)^-alpha`."""

    alpha = Parameter(POSITIVE)

    def __init__(self, alpha):
        super().__init__(alpha=alpha)

    def _support(self):
        return 0.0, np.inf

    def _log_prob(self, x):
        return log(self.alpha) - (self.alpha + 1) * log1p(x)

    def _tail(self, x):
        return Tail.of_log(-self.alpha * log1p(x), upper=True)

    def _quantile(self, tail):
        return expm1(-tail.logsf / self.alpha)


assert np.isclose(Lomax(2).isf(1e-30), 1e15, rtol=1e-5)
