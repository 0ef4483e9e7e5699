"""Skewed and noncentral laws, the urns, and laws with atoms added."""

from scipy import stats

import jaxinv as ji
from tests.conformance.case import ALL_CHECKS, COSTLY, DERIVED, Case

CASES = [
    Case("Burr", ji.Burr, (2.0, 1.5, 3.0), (2.0, 0.0, 3.0), lambda c, k, scale: stats.burr12(c, k, 0, scale)),
    Case("LogLogistic", ji.LogLogistic, (2.0, 3.0), (2.0, 0.0), lambda scale, c: stats.fisk(c, 0, scale)),
    Case("Frechet", ji.Frechet, (2.0, 3.0), (0.0, 3.0), lambda scale, c: stats.invweibull(c, 0, scale)),
    Case("JohnsonSU", ji.JohnsonSU, (-0.5, 1.5, 1.0, 2.0), (-0.5, 0.0, 1.0, 2.0), stats.johnsonsu),
    Case(
        "AsymmetricLaplace", ji.AsymmetricLaplace, (1.7, 1.0, 2.0), (0.0, 1.0, 2.0), stats.laplace_asymmetric
    ),
    Case("LogitNormal", ji.LogitNormal, (-0.5, 1.25), (0.5, 0.0)),
    Case("RelaxedBernoulli", ji.RelaxedBernoulli, (1.5, 0.3), (1.5, 1.0)),
    Case("HalfStudentT", ji.HalfStudentT, (3.5, 2.0), (0.0, 2.0), slow=ALL_CHECKS),
    Case("SkewNormal", ji.SkewNormal, (-3.0, 1.0, 2.0), (-3.0, 1.0, 0.0), stats.skewnorm, slow=DERIVED),
    Case(
        "ExGaussian",
        ji.ExGaussian,
        (1.0, 2.0, 0.4),
        (1.0, 2.0, 0.0),
        lambda loc, scale, rate: stats.exponnorm(1 / (scale * rate), loc, scale),
        slow=DERIVED,
    ),
    Case("NoncentralChi2", ji.NoncentralChi2, (3.0, 14.0), (3.0, -1.0), stats.ncx2, slow=COSTLY),
    Case("Rice", ji.Rice, (5.0, 2.0), (-5.0, 2.0), lambda nu, s: stats.rice(nu / s, 0, s), slow=ALL_CHECKS),
    Case("Zipf", ji.Zipf, (6.0,), (1.0,), stats.zipf),
    Case(
        "Zipf, bounded", ji.Zipf, (0.8, 500.0), (0.8, 2.5), lambda s, n: stats.zipfian(s, int(n)), slow=COSTLY
    ),
    Case("Skellam", ji.Skellam, (7.5, 4.0), (7.5, -4.0), stats.skellam, slow=ALL_CHECKS),
    Case(
        "BetaBinomial", ji.BetaBinomial, (30.0, 0.7, 2.5), (30.5, 0.7, 2.5), stats.betabinom, slow=ALL_CHECKS
    ),
    Case(
        "Hypergeometric",
        ji.Hypergeometric,
        (30.0, 50.0, 60.0),
        (30.0, 50.0, 81.0),
        lambda good, bad, n: stats.hypergeom(good + bad, good, n),
        slow=ALL_CHECKS,
    ),
    Case(
        "Censored",
        lambda m, a, b: ji.Censored(ji.Normal(m), a, b),
        (0.3, -1.0, 1.5),
        (0.3, 2.0, 1.5),
        smooth=False,
    ),
    Case("Censored count", lambda p: ji.Censored(ji.Geometric(p), 2, 9), (0.15,), (0.0,)),
    Case("ZeroInflated", lambda m, p: ji.ZeroInflated(ji.Normal(m), p), (0.5, 0.3), (0.5, 1.5), smooth=False),
    Case("ZeroInflated count", lambda q, p: ji.ZeroInflated(ji.Geometric(q), p), (0.15, 0.3), (0.15, -0.3)),
]
