"""A Gaussian copula: an insurer's claim size (gamma), loss share (beta) and claim count (Poisson)."""

import jax
import numpy as np
from matplotlib.figure import Figure

import jaxinv
from jaxinv import diagnostics

MARGINS = {"size": jaxinv.Gamma(2.0, 0.5), "share": jaxinv.Beta(2.0, 5.0), "count": jaxinv.Poisson(3.0)}
CORRELATION = np.array([[1.0, 0.7, 0.4], [0.7, 1.0, 0.2], [0.4, 0.2, 1.0]])


def main(picture="copula.png", size=100_000):
    claims = jaxinv.Copula(jaxinv.MultivariateNormal(np.zeros(3), CORRELATION), list(MARGINS.values()))
    x = dict(zip(MARGINS, np.asarray(claims.sample(jax.random.key(0), size)).T))

    figure = Figure(figsize=(10, 7), layout="constrained")
    *margin_axes, joint = figure.subplots(2, 2).flat
    for (name, law), ax in zip(MARGINS.items(), margin_axes):
        plot = diagnostics.plot_bars if law.is_discrete else diagnostics.plot_histogram
        plot(law, x[name], ax).set(title=repr(law), xlabel=name)
    dots = joint.scatter(x["size"][:3000], x["share"][:3000], s=5, c=x["count"][:3000])
    joint.set(title="The three together", xlabel="size", ylabel="share")
    figure.colorbar(dots, label="count")
    figure.savefig(picture)

    ranks = [np.argsort(np.argsort(x[name])) for name in ("size", "share")]
    results = {
        "mean size": (x["size"].mean(), 4.0),
        "mean share": (x["share"].mean(), 2 / 7),
        "mean count": (x["count"].mean(), 3.0),
        "rank correlation": (np.corrcoef(ranks)[0, 1], 6 / np.pi * np.arcsin(CORRELATION[0, 1] / 2)),
    }
    for name, (drawn, exact) in results.items():
        print(f"{name:17}{drawn:8.4f} (exact {exact:.4f})")
    return results


if __name__ == "__main__":
    main()
