"""One batch of each vector law, as a function of a number that every continuous parameter depends on."""

import jax.numpy as jnp
import numpy as np

import jaxinv as ji

COV = np.array([[4.0, 1.2, -0.3], [1.2, 1.0, 0.1], [-0.3, 0.1, 0.25]])
CENTRE = np.array([1.0, -2.0, 0.5])
AXES = [np.array([0.0, 1.0, 3.0, 3.5]), np.array([-1.0, 0.0, 2.0])]
HEIGHTS = np.array([[1.0, 2, 0.5], [3, 0, 1], [0.2, 0, 4], [1, 1, 1]])


def pair(t):
    return jnp.stack([t, 2 * t])


def rows(t, vector):
    """Two vectors, whose first entries move with `t`."""
    return jnp.asarray(vector)[None] + pair(t)[:, None] * (jnp.arange(len(vector)) == 0)[None]


def matrices(t):
    return COV[None] + pair(t)[:, None, None] * np.diag([0, 1, 0])[None]


BATCHES = {
    "MultivariateNormal": lambda t: ji.MultivariateNormal(t * CENTRE, matrices(t)),
    "MultivariateStudentT": lambda t: ji.MultivariateStudentT(5 + pair(t), t * CENTRE, t * COV),
    "Copula": lambda t: ji.Copula(
        ji.MultivariateNormal(CENTRE, matrices(t)),
        [ji.Exponential(t), ji.Logistic(pair(t)), ji.Weibull(1.0, 2 + t)],
    ),
    "Dirichlet": lambda t: ji.Dirichlet(rows(t, [0.5, 2.0, 3.0])),
    "Multinomial": lambda t: ji.Multinomial(12, rows(t, [0.5, 0.3, 1.0])),
    "VonMisesFisher": lambda t: ji.VonMisesFisher(rows(t, [-1.2, 1.0, 2.0]), 4 * t),
    "GridDensity": lambda t: ji.GridDensity([t * AXES[0], AXES[1]], HEIGHTS[None] + pair(t)[:, None, None]),
}
