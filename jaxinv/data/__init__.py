"""Laws made from data."""

from jaxinv.data.empirical import Empirical
from jaxinv.data.histogram import Histogram, PiecewiseLinear

__all__ = ["Empirical", "Histogram", "PiecewiseLinear"]
