import jax.numpy as jnp
import numpy as np
from scipy import stats

import jaxinv as ji
from tests.conformance.case import ALL_CHECKS, Case


def gamma_shape(x, a):
    return x ** (a - 1) * jnp.exp(-x)


def log_bell(x, loc):
    return -((x - loc) ** 2) / 2


def rising(x, power):
    return 3 + x**power


def logit(u, scale):
    return scale * (jnp.log(u) - jnp.log1p(-u))


def mirrored_logit(q, scale):
    return -logit(q, scale)


def geometric_shape(k, ratio):
    return ratio**k


CASES = [
    Case(
        "from_pdf",
        lambda a: ji.from_pdf(gamma_shape, (0, np.inf), args=(a,)),
        (2.5,),
        (-0.5,),
        stats.gamma,
        tolerance=1e-10,
        slow=ALL_CHECKS,
    ),
    Case(
        "from_logpdf",
        lambda loc: ji.from_logpdf(log_bell, args=(loc,)),
        (1.0,),
        (np.nan,),
        stats.norm,
        tolerance=1e-10,
        slow=ALL_CHECKS,
    ),
    Case(
        "from_cdf",
        lambda power, high: ji.from_cdf(rising, (0, high), args=(power,)),
        (0.75, 2.0),
        (0.75, -2.0),
        lambda power, high: stats.powerlaw(power, 0, high),
        tolerance=1e-10,
        slow=ALL_CHECKS,
    ),
    Case(
        "from_icdf",
        lambda scale: ji.from_icdf(logit, args=(scale,), isf=mirrored_logit),
        (2.0,),
        (-2.0,),
        lambda scale: stats.logistic(0, scale),
        slow=ALL_CHECKS,
    ),
    Case(
        "from_pmf",
        lambda ratio: ji.from_pmf(geometric_shape, args=(ratio,), max_size=256),
        (0.75,),
        (1.5,),
        lambda ratio: stats.geom(1 - ratio, loc=-1),
        slow=ALL_CHECKS,
    ),
    Case(
        "from_scipy",
        lambda loc: ji.Affine(ji.from_scipy(stats.skewnorm(4)), loc),
        (1.0,),
        (np.inf,),
        lambda loc: stats.skewnorm(4, loc),
        tolerance=1e-10,
        slow=ALL_CHECKS,
    ),
]
