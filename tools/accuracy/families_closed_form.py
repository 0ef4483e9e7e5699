"""The closed forms."""

import jax.scipy.stats as jax_stats
import mpmath as mp
import numpy as np
from scipy import stats

import jaxinv
from tools.accuracy.family import Family, half_line, log_uniform, positive

SCALE = (1e-3, 1e3)


def from_hazard(hazard, upper):
    """Either tail of a law with `sf = exp(-hazard)`."""
    hazard = min(hazard, mp.mpf(10) ** 400)
    return mp.exp(-hazard) if upper else -mp.expm1(-hazard)


def bounded_exp(x):
    """mpmath would spend its time on the digits of an astronomical exponent."""
    return mp.exp(max(min(x, 1e6), -1e6))


def normal_tail(z, upper):
    z = max(min(z, 1e6), -1e6)
    return mp.ncdf(-z if upper else z)


def folded_normal_tail(z, upper):
    return 2 * normal_tail(z, True) if upper else mp.erf(z / mp.sqrt(2))


def symmetric(lower_tail):
    return lambda x, upper, loc, scale: lower_tail((loc - x if upper else x - loc) / scale)


def loc_and_scale(rng, n):
    scale = log_uniform(rng, *SCALE, n)
    return [scale * rng.uniform(-1, 1, n) * rng.integers(2, size=n), scale]


def tail_index(rng, n):
    return [rng.choice([-1, 0, 1, 1], n) * log_uniform(rng, 1e-9, 3, n)]


def straighten(z, xi):
    return mp.log1p(xi * z) / xi if xi else z


def interval(rng, n):
    low = log_uniform(rng, *SCALE, n)
    return [low, low * (1 + log_uniform(rng, 1e-3, 1e6, n))]


def triangle(rng, n):
    low, width = rng.choice([-1, 0, 1], n) * rng.uniform(0, 0.25, n), log_uniform(rng, 0.5, 100, n)
    return [low, low + width * np.clip(rng.uniform(-0.1, 1.1, n), 0, 1), low + width]


def triangular_tail(x, upper, low, mode, high):
    if upper:
        x, low, mode, high = -x, -high, -mode, -low
    if x <= mode:
        return (x - low) ** 2 / ((high - low) * (mode - low))
    return (mode - low + (x - mode) * (2 * high - x - mode) / (high - mode)) / (high - low)


def power_law_tail(x, upper, exponent, low, high):
    def integral(start, end):
        k = exponent + 1
        return start**k * mp.expm1(k * mp.log(end / start)) / k if k else mp.log(end / start)

    return (integral(x, high) if upper else integral(low, x)) / integral(low, high)


def log1m_power(x, a):
    return mp.log1p(-(x**a)) if x**a < 0.5 else mp.log(-mp.expm1(a * mp.log(x)))


FAMILIES = [
    Family(
        "Normal",
        jaxinv.Normal,
        loc_and_scale,
        symmetric(lambda z: normal_tail(z, False)),
        scipy=stats.norm,
        jax=jax_stats.norm.ppf,
    ),
    Family(
        "Logistic",
        jaxinv.Logistic,
        loc_and_scale,
        symmetric(lambda z: 1 / (1 + bounded_exp(-z))),
        scipy=stats.logistic,
        jax=jax_stats.logistic.ppf,
    ),
    Family(
        "Laplace",
        jaxinv.Laplace,
        loc_and_scale,
        symmetric(lambda z: bounded_exp(z) / 2 if z < 0 else 1 - bounded_exp(-z) / 2),
        scipy=stats.laplace,
    ),
    Family(
        "Cauchy",
        jaxinv.Cauchy,
        loc_and_scale,
        symmetric(lambda z: mp.atan2(1, -z) / mp.pi),
        scipy=stats.cauchy,
        jax=jax_stats.cauchy.ppf,
    ),
    Family(
        "Gumbel",
        jaxinv.Gumbel,
        loc_and_scale,
        lambda x, upper, loc, scale: from_hazard(bounded_exp((loc - x) / scale), not upper),
        scipy=stats.gumbel_r,
        jax=jax_stats.gumbel_r.ppf,
    ),
    Family(
        "Uniform",
        jaxinv.Uniform,
        lambda rng, n: triangle(rng, n)[::2],
        lambda x, upper, low, high: (high - x if upper else x - low) / (high - low),
        support=lambda *ends: ends,
        scipy=lambda low, high: stats.uniform(low, high - low),
    ),
    Family(
        "Triangular",
        jaxinv.Triangular,
        triangle,
        triangular_tail,
        support=lambda low, mode, high: (low, high),
        scipy=lambda low, mode, high: stats.triang((mode - low) / (high - low), low, high - low),
    ),
    Family(
        "Exponential",
        jaxinv.Exponential,
        positive(SCALE),
        lambda x, upper, rate: from_hazard(rate * x, upper),
        support=half_line,
        scipy=lambda rate: stats.expon(0, 1 / rate),
        jax=lambda u, rate: jax_stats.expon.ppf(u, 0, 1 / rate),
    ),
    Family(
        "Weibull",
        jaxinv.Weibull,
        positive(SCALE, (0.1, 100)),
        lambda x, upper, scale, k: from_hazard((x / scale) ** k, upper),
        support=half_line,
        scipy=lambda scale, k: stats.weibull_min(k, 0, scale),
    ),
    Family(
        "Rayleigh",
        jaxinv.Rayleigh,
        positive(SCALE),
        lambda x, upper, scale: from_hazard((x / scale) ** 2 / 2, upper),
        support=half_line,
        scipy=lambda scale: stats.rayleigh(0, scale),
    ),
    Family(
        "Gompertz",
        jaxinv.Gompertz,
        positive(SCALE, SCALE),
        lambda x, upper, c, rate: from_hazard(c * mp.expm1(min(rate * x, 1e6)), upper),
        support=half_line,
        scipy=lambda c, rate: stats.gompertz(c, 0, 1 / rate),
    ),
    Family(
        "Pareto",
        jaxinv.Pareto,
        positive(SCALE, (0.1, 100)),
        lambda x, upper, scale, alpha: from_hazard(alpha * mp.log(x / scale), upper),
        support=lambda scale, alpha: (scale, np.inf),
        scipy=lambda scale, alpha: stats.pareto(alpha, 0, scale),
        jax=lambda u, scale, alpha: jax_stats.pareto.ppf(u, alpha, 0, scale),
    ),
    Family(
        "LogNormal",
        jaxinv.LogNormal,
        lambda rng, n: [rng.uniform(-3, 3, n), log_uniform(rng, 0.01, 10, n)],
        lambda x, upper, loc, scale: normal_tail((mp.log(x) - loc) / scale, upper),
        support=half_line,
        scipy=lambda loc, scale: stats.lognorm(scale, 0, np.exp(loc)),
    ),
    Family(
        "HalfNormal",
        jaxinv.HalfNormal,
        positive(SCALE),
        lambda x, upper, scale: folded_normal_tail(x / scale, upper),
        support=half_line,
        scipy=lambda scale: stats.halfnorm(0, scale),
    ),
    Family(
        "HalfCauchy",
        jaxinv.HalfCauchy,
        positive(SCALE),
        lambda x, upper, scale: 2 / mp.pi * mp.atan(scale / x if upper else x / scale),
        support=half_line,
        scipy=lambda scale: stats.halfcauchy(0, scale),
    ),
    Family(
        "Levy",
        lambda scale: jaxinv.Levy(0.0, scale),
        positive(SCALE),
        lambda x, upper, scale: folded_normal_tail(mp.sqrt(scale / x), not upper),
        support=half_line,
        scipy=lambda scale: stats.levy(0, scale),
    ),
    Family(
        "LogUniform",
        jaxinv.LogUniform,
        interval,
        lambda x, upper, low, high: power_law_tail(x, upper, -1, low, high),
        support=lambda *ends: ends,
        scipy=stats.loguniform,
    ),
    Family(
        "PowerLaw",
        jaxinv.PowerLaw,
        lambda rng, n: [3 * tail_index(rng, n)[0] - 1, *interval(rng, n)],
        power_law_tail,
        support=lambda exponent, *ends: ends,
    ),
    Family(
        "Kumaraswamy",
        jaxinv.Kumaraswamy,
        positive((0.01, 1e3), (0.01, 1e3)),
        lambda x, upper, a, b: from_hazard(-b * log1m_power(x, a), upper),
        support=lambda a, b: (0, 1),
    ),
    Family(
        "GeneralizedPareto",
        jaxinv.GeneralizedPareto,
        tail_index,
        lambda x, upper, xi: from_hazard(straighten(x, xi), upper),
        support=lambda xi: (0, -1 / xi if xi < 0 else np.inf),
        scipy=stats.genpareto,
    ),
    Family(
        "GeneralizedExtremeValue",
        jaxinv.GeneralizedExtremeValue,
        tail_index,
        lambda x, upper, xi: from_hazard(bounded_exp(-straighten(x, xi)), not upper),
        support=lambda xi: (-1 / xi if xi > 0 else -np.inf, -1 / xi if xi < 0 else np.inf),
        scipy=lambda xi: stats.genextreme(-xi),
    ),
]
