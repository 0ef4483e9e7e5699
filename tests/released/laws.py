"""The laws that `tools/make_pickles.py` pickles, and what it records of each.

A pickle names a user's function by its module, so the functions here must keep their names and place.
"""

import jax
import jax.numpy as jnp
import numpy as np

import jaxinv as ji

LEVELS = np.linspace(0.003, 0.997, 64, dtype=np.float32)


def numpy_density(x):
    return np.exp(x)


def jax_density(x, rate):
    return jnp.exp(-rate * x)


def logit(u, scale):
    return scale * (jnp.log(u) - jnp.log1p(-u))


def mirrored_logit(q, scale):
    return -logit(q, scale)


def mass(k):
    return np.sqrt(k)


def exp(x):
    return jnp.exp(x)


def log(y):
    return jnp.log(y)


LAWS = {
    "Normal": lambda: ji.Normal(1.0, 2.0),
    "Weibull": lambda: ji.Weibull(np.float32(2), jnp.float32(0.7)),
    "Triangular": lambda: ji.Triangular(0.0, 1.0, 4.0),
    "Gamma": lambda: ji.Gamma(2.5, 2.0),
    "Poisson": lambda: ji.Poisson(7.5),
    "Binomial": lambda: ji.Binomial(10**9 + 7, 0.3),
    "DiscreteUniform": lambda: ji.DiscreteUniform(-3, 2**24 + 1),
    "Categorical": lambda: ji.Categorical([1.0, 0.0, 2.0, 5.0, 0.7]),
    "Categorical_logits": lambda: ji.Categorical(logits=[0.0, 1.0, -np.inf, 2.0, -1.0]),
    "Discrete": lambda: ji.Discrete([7, 2, 4, 2], [1.0, 2.0, 3.0, 0.7]),
    "Empirical": lambda: ji.Empirical([3.0, 2.0, 0.5, 3.0, 7.0]),
    "Empirical_linear": lambda: ji.Empirical([3.0, 2.0, 0.5, 7.0], method="linear"),
    "Histogram": lambda: ji.Histogram([1.0, 2.0, 0.0, 0.7], [0.0, 1.0, 2.5, 4.0, 4.5]),
    "PiecewiseLinear": lambda: ji.PiecewiseLinear([0.0, 0.7, 2.0, 4.0, 5.0], [0.0, 2.0, 1.0, 1.0, 0.2]),
    "Truncated": lambda: ji.Truncated(ji.Normal(), 1.0, 4.0),
    "Mixture": lambda: ji.Mixture([1.0, 2.0], [ji.Logistic(), ji.Exponential(2.0)]),
    "Affine": lambda: ji.Affine(ji.Exponential(), 1.0, -2.0),
    "OrderStatistic": lambda: ji.OrderStatistic(ji.Gumbel(), 2, 5),
    "Transformed": lambda: ji.Transformed(ji.Logistic(), exp, log),
    "tabulate_Nakagami": lambda: ji.tabulate(ji.Nakagami(1.5)),
    "tabulate_Mixture": lambda: ji.tabulate(ji.Mixture([1.0, 2.0], ji.Logistic([-4.0, 5.0]))),
    "from_pdf_numpy": lambda: ji.from_pdf(numpy_density, (0.0, 1.0)),
    "from_pdf_jax": lambda: ji.from_pdf(jax_density, (0.0, 1.0), args=(2.0,)),
    "from_cdf": lambda: ji.from_cdf(exp, (0.0, 1.0)),
    "from_icdf": lambda: ji.from_icdf(logit, args=(2.0,), isf=mirrored_logit),
    "from_pmf": lambda: ji.from_pmf(mass, (0, 9)),
}
# These are stored as a treedef and its leaves too, as a checkpoint would hold them.
FLATTENED = ["Mixture", "Categorical", "tabulate_Nakagami"]


def observe(law, points):
    return {
        "draws": law.sample(jax.random.key(7), LEVELS.shape),
        "icdf": law.icdf(LEVELS),
        "cdf": law.cdf(points),
    }


def leaf_shapes(law):
    leaves = jax.tree.leaves_with_path(law)
    return [[jax.tree_util.keystr(path), list(np.shape(leaf))] for path, leaf in leaves]
