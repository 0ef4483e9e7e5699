"""Vector laws are maps from the unit cube: the same Sobol points, and their images under five laws."""

import jax
import jax.numpy as jnp
import numpy as np
from matplotlib.figure import Figure

import jaxinv

PAIR = jaxinv.MultivariateNormal([0.0, 0.0], [[1.0, 0.8], [0.8, 1.0]])


def laws():
    axis = np.linspace(-1.5, 1.5, 61)
    ring = np.maximum(0, 0.3 - np.abs(np.hypot(axis[:, None], axis[None]) - 1))
    funnel = {"spread": jaxinv.Normal(), "x": lambda spread: jaxinv.Normal(0, jnp.exp(spread / 2))}
    return {
        "MultivariateNormal": PAIR,
        "Copula of an exponential and a count": jaxinv.Copula(
            PAIR, [jaxinv.Exponential(), jaxinv.Poisson(4.0)]
        ),
        "Joint: a funnel": jaxinv.Joint(funnel),
        "GridDensity: a ring": jaxinv.GridDensity([axis, axis], ring),
        "VonMisesFisher on a circle": jaxinv.VonMisesFisher([1.0, 1.0], 2.0),
    }


def main(picture="cube.png", size=1024):
    u = np.asarray(jaxinv.Uniform().sample(jax.random.key(0), (size, 2), source=jaxinv.sources.sobol))
    images = {"The unit square": u.T}
    for name, law in laws().items():
        x = law.from_uniform(u)
        images[name] = np.array([x["spread"], x["x"]]) if isinstance(x, dict) else np.asarray(x).T

    figure = Figure(figsize=(10, 6.6), layout="constrained")
    colours = np.stack([u[:, 0], 0.75 * u[:, 1], 1 - u[:, 0]], -1)
    for (name, (x, y)), ax in zip(images.items(), figure.subplots(2, 3).flat):
        ax.scatter(x, y, s=7, c=colours, linewidths=0)
        ax.set_title(name, fontsize=10)
    figure.savefig(picture, dpi=90)
    return images


if __name__ == "__main__":
    main()
