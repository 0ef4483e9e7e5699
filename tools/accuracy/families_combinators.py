"""Truncated laws and mixtures."""

import jax.numpy as jnp
import mpmath as mp
import numpy as np
from scipy import stats

import jaxinv
from tools.accuracy.families_closed_form import normal_tail
from tools.accuracy.families_gamma import gamma_tail
from tools.accuracy.family import Family, half_line, log_uniform, positive


def truncated(name, law, tail, draw, **options):
    """`draw` gives the bounds and then the parameters of `law`."""

    def window_tail(x, upper, low, high, *parameters):
        def mass(start, end):
            side = tail(start, True, *parameters) < 0.5
            return abs(tail(start, side, *parameters) - tail(end, side, *parameters))

        with mp.extradps(30):
            return (mass(x, high) if upper else mass(low, x)) / mass(low, high)

    return Family(
        f"Truncated {name}",
        lambda low, high, *parameters: jaxinv.Truncated(law(*parameters), low, high),
        draw,
        window_tail,
        support=lambda low, high, *parameters: (low, high),
        base_tail=lambda x, upper, low, high, *parameters: tail(x, upper, *parameters),
        **options,
    )


def normal_windows(rng, n):
    low = rng.choice([-1, 1], n) * log_uniform(rng, 1e-2, 100, n)
    return [low, low + np.abs(low) * log_uniform(rng, 1e-5, 100, n)]


def gamma_windows(rng, n):
    shape = log_uniform(rng, 1e-3, 1e4, n)
    low = np.maximum(shape, 0.1) * np.exp(2 * rng.normal(size=n) / np.sqrt(np.maximum(shape, 1)))
    return [low, low * (1 + log_uniform(rng, 1e-5, 10, n)), shape]


def mixed(first, second):
    """The tail of two laws, the first with `weight` against 1 for the second."""
    return lambda x, upper, weight, *parameters: (
        (weight * first(x, upper, *parameters) + second(x, upper, *parameters)) / (1 + weight)
    )


FAMILIES = [
    truncated("Normal", jaxinv.Normal, normal_tail, normal_windows, scipy=stats.truncnorm),
    truncated("Gamma", jaxinv.Gamma, gamma_tail, gamma_windows),
    Family(
        "Mixture of normals",
        lambda weight, loc, scale: jaxinv.Mixture([weight, 1], [jaxinv.Normal(), jaxinv.Normal(loc, scale)]),
        positive((1e-4, 1e4), (1e-2, 100), (1e-2, 100)),
        mixed(
            lambda x, upper, loc, scale: normal_tail(x, upper),
            lambda x, upper, loc, scale: normal_tail((x - loc) / scale, upper),
        ),
    ),
    Family(
        "Mixture of gammas",
        lambda weight, a, b: jaxinv.Mixture([weight, 1], jaxinv.Gamma(jnp.stack([a, b], -1))),
        positive((1e-4, 1e4), (1e-2, 1e3), (1e-2, 1e3)),
        mixed(lambda x, upper, a, b: gamma_tail(x, upper, a), lambda x, upper, a, b: gamma_tail(x, upper, b)),
        support=half_line,
    ),
]
