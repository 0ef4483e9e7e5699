import jax.numpy as jnp
import numpy as np
from scipy import stats

import jaxinv as ji
from tests.conformance.case import ALL_CHECKS, COSTLY, Case


def two_normals(weight, loc):
    return ji.Mixture([weight, 1.0], [ji.Normal(), ji.Normal(loc, 0.5)])


def scipy_two_normals(weight, loc):
    components = [stats.Normal(), stats.Normal(mu=loc, sigma=0.5)]
    return stats.Mixture(components, weights=[weight / (weight + 1), 1 / (weight + 1)])


def two_truncations(weight, cut):
    return ji.Mixture(
        [weight, 1.0], [ji.Truncated(ji.Logistic(), -2.0, cut), ji.Truncated(ji.Gumbel(), cut / 2)]
    )


def falling_exponential(rate):
    return ji.Transformed(ji.Normal(), lambda x: jnp.exp(-rate * x), lambda y: -jnp.log(y) / rate)


CASES = [
    Case(
        "Truncated",
        lambda loc, low, high: ji.Truncated(ji.Normal(loc), low, high),
        (0.5, -1.5, 2.0),
        (0.5, 2.0, -1.5),
        lambda loc, low, high: stats.truncnorm(low - loc, high - loc, loc),
        slow=COSTLY,
    ),
    Case(
        "Truncated Poisson",
        lambda rate, low: ji.Truncated(ji.Poisson(rate), low),
        (2.0, 1.0),
        (2.0, np.nan),
        slow=ALL_CHECKS,
    ),
    Case("Mixture", two_normals, (0.5, 3.0), (-0.5, 3.0), scipy_two_normals, slow=COSTLY),
    Case(
        "Truncated Mixture",
        lambda w, low: ji.Truncated(two_normals(w, 3.0), low, 4.0),
        (0.5, -1.0),
        (0.5, 5.0),
        slow=ALL_CHECKS,
    ),
    Case("Mixture of Truncated", two_truncations, (0.5, 1.0), (0.5, -3.0), slow=ALL_CHECKS),
    Case(
        "Affine",
        lambda loc, scale: ji.Affine(ji.Gumbel(), loc, scale),
        (1.0, -2.0),
        (1.0, 0.0),
        lambda loc, scale: stats.gumbel_l(loc, -scale),
    ),
    Case("Transformed", falling_exponential, (0.5,), (0.0,), stats.lognorm, picklable=False, slow=COSTLY),
    Case(
        "OrderStatistic",
        lambda high: ji.OrderStatistic(ji.Uniform(0.0, high), 2, 7),
        (3.0,),
        (-1.0,),
        lambda high: stats.beta(2, 6, 0, high),
        slow=COSTLY,
    ),
]
