"""Skewed laws, and those that are a simple map of a normal or a logistic variable."""

import mpmath as mp
import numpy as np
from scipy import stats

import jaxinv
from tools.accuracy.families_beta import beta_tail
from tools.accuracy.families_closed_form import (
    SCALE,
    bounded_exp,
    folded_normal_tail,
    from_hazard,
    normal_tail,
)
from tools.accuracy.families_newton import gauss_rule
from tools.accuracy.family import Family, half_line, log_uniform, positive


def logistic_tail(z, upper):
    return 1 / (1 + bounded_exp(z if upper else -z))


def logit(x):
    return mp.log(x) - mp.log1p(-x)


def asymmetric_laplace_tail(x, upper, kappa):
    if x < 0:
        x, upper, kappa = -x, not upper, 1 / kappa
    return from_hazard(x * kappa + mp.log1p(kappa**2), upper)


def wedge(h, a):
    """Owen's integral of `exp(-h² (1 + t²) / 2) / (π (1 + t²))` over `t > a`, in `asinh t`."""
    h = min(h, mp.mpf(10) ** 6)
    start, end = mp.asinh(a), mp.asinh(a) + 90
    if h:
        end = min(end, mp.asinh(mp.sqrt(a * a + 180 / h**2)))
    pieces = int((end - start) / 8) + 1
    half = (end - start) / (2 * pieces)
    nodes = ((mp.cosh(start + half * (2 * k + 1 + t)), w) for k in range(pieces) for t, w in gauss_rule())
    return mp.fsum(w * mp.exp(-((h * c) ** 2) / 2) / c for c, w in nodes) * half / mp.pi


def skew_normal_tail(x, upper, skew):
    if skew < 0:
        x, upper, skew = -x, not upper, -skew
    short = wedge(abs(x), skew)
    if x <= 0:
        return 1 - short if upper else short
    return folded_normal_tail(x, upper) + (-short if upper else short)


def ex_gaussian_tail(x, upper, rate):
    x = max(min(x, 1e15), -1e5)
    with mp.extradps(30):
        delayed = mp.exp(rate * (rate / 2 - x)) * mp.ncdf(x - rate)
        return mp.ncdf(-x) + delayed if upper else mp.ncdf(x) - delayed


def half_student_tail(x, upper, df):
    return beta_tail(x * x / (df + x * x), df / (df + x * x), upper, mp.mpf(0.5), df / 2)


def chances(rng, n):
    small = log_uniform(rng, 1e-4, 0.5, n)
    return np.where(rng.random(n) < 0.5, small, 1 - small)


FAMILIES = [
    Family(
        "Burr",
        jaxinv.Burr,
        positive((0.05, 100), (1e-3, 1e3), SCALE),
        lambda x, upper, c, k, scale: from_hazard(k * mp.log1p((x / scale) ** c), upper),
        support=half_line,
        scipy=lambda c, k, scale: stats.burr12(c, k, 0, scale),
    ),
    Family(
        "LogLogistic",
        jaxinv.LogLogistic,
        positive(SCALE, (0.05, 1e3)),
        lambda x, upper, scale, c: logistic_tail(c * mp.log(x / scale), upper),
        support=half_line,
        scipy=lambda scale, c: stats.fisk(c, 0, scale),
    ),
    Family(
        "Frechet",
        jaxinv.Frechet,
        positive(SCALE, (0.05, 1e3)),
        lambda x, upper, scale, c: from_hazard((scale / x) ** c, not upper),
        support=half_line,
        scipy=lambda scale, c: stats.invweibull(c, 0, scale),
    ),
    Family(
        "JohnsonSU",
        jaxinv.JohnsonSU,
        lambda rng, n: [rng.uniform(-5, 5, n), log_uniform(rng, 0.1, 100, n)],
        lambda x, upper, a, b: normal_tail(a + b * mp.asinh(x), upper),
        scipy=stats.johnsonsu,
    ),
    Family(
        "AsymmetricLaplace",
        jaxinv.AsymmetricLaplace,
        positive((1e-3, 1e3)),
        asymmetric_laplace_tail,
        scipy=stats.laplace_asymmetric,
    ),
    Family(
        "LogitNormal",
        jaxinv.LogitNormal,
        lambda rng, n: [rng.uniform(-5, 5, n), log_uniform(rng, 1e-3, 100, n)],
        lambda x, upper, loc, scale: normal_tail((logit(x) - loc) / scale, upper),
        support=lambda *_: (0, 1),
    ),
    Family(
        "RelaxedBernoulli",
        jaxinv.RelaxedBernoulli,
        lambda rng, n: [log_uniform(rng, 1e-2, 100, n), chances(rng, n)],
        lambda x, upper, temperature, p: logistic_tail(temperature * logit(x) - logit(p), upper),
        support=lambda *_: (0, 1),
    ),
    Family("HalfStudentT", jaxinv.HalfStudentT, positive((0.1, 1e6)), half_student_tail, support=half_line),
    Family(
        "SkewNormal",
        jaxinv.SkewNormal,
        lambda rng, n: [rng.choice([-1, 1], n) * log_uniform(rng, 1e-3, 1e3, n)],
        skew_normal_tail,
        scipy=stats.skewnorm,
    ),
    Family(
        "ExGaussian",
        lambda rate: jaxinv.ExGaussian(0.0, 1.0, rate),
        positive((1e-4, 1e4)),
        ex_gaussian_tail,
        scipy=lambda rate: stats.exponnorm(1 / rate),
    ),
]
