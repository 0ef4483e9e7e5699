"""A law from a SciPy distribution. SciPy itself is never imported."""

import math
import warnings
from typing import Any

import numpy as np

from jaxinv._core.distribution import Distribution
from jaxinv.custom.inputs import checked_tolerance, numpy_only
from jaxinv.custom.mass_function import counts_law
from jaxinv.custom.numerical import numerical_law
from jaxinv.discrete.categorical import Discrete

_OWNER = "from_scipy"


def from_scipy(frozen: Any, *, tolerance: float | None = None) -> Distribution:
    """A table of a frozen `scipy.stats` distribution, or of one such as `scipy.stats.Normal()`.

    It is built from the density, as by `from_logpdf`, or from the masses, as by `from_pmf`. A density that
    does not integrate to 1 within the tolerance raises `ValueError`, as those functions' faults do.
    """
    if not all(hasattr(frozen, name) for name in ("support", "median", "cdf")):
        raise TypeError(f"{_OWNER}: expected a frozen scipy.stats distribution, got {frozen!r}")
    with warnings.catch_warnings():
        # The survey visits points so far out that SciPy warns of overflow.
        warnings.simplefilter("ignore")
        low, high = frozen.support()
        if np.ndim(low) or np.isnan(low):
            raise ValueError(
                f"{_OWNER}: the parameters must be valid single numbers; the support is ({low}, {high})"
            )
        support, family = (float(low), float(high)), getattr(frozen, "dist", frozen)
        if hasattr(family, "xk"):
            return Discrete(family.xk + (low - family.xk[0]), family.pk)
        if _is_discrete(family):
            return counts_law(_OWNER, numpy_only(frozen.pmf), support, (), tolerance, None)
        log_density = numpy_only(frozen.logpdf)
        law = numerical_law(_OWNER, "logpdf", log_density, support, (), [frozen.median()], tolerance, None)
    # A peak that the survey missed, or an inexact density, shows in the total.
    excess = abs(float(law._formula.total) * math.exp(float(law._formula.log_unit)) - 1)
    if not excess <= checked_tolerance(_OWNER, tolerance, law.dtype):
        raise ValueError(
            f"{_OWNER}: the tolerance was not met: the density's integral is off 1 by {excess:.3g}"
        )
    return law


def _is_discrete(family: Any) -> bool:
    return any(kind.__name__ in ("rv_discrete", "DiscreteDistribution") for kind in type(family).__mro__)
