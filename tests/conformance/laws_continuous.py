import numpy as np
from scipy import stats

import jaxinv as ji
from tests.conformance.case import COSTLY, DERIVED, Case

CLOSED_FORMS = [
    Case("Uniform", ji.Uniform, (-1.0, 3.0), (3.0, 3.0), lambda a, b: stats.uniform(a, b - a)),
    Case("Exponential", ji.Exponential, (2.0,), (0.0,), lambda rate: stats.expon(0, 1 / rate)),
    Case("Weibull", ji.Weibull, (2.0, 1.5), (2.0, -1.0), lambda scale, k: stats.weibull_min(k, 0, scale)),
    Case("Rayleigh", ji.Rayleigh, (2.0,), (-2.0,), lambda scale: stats.rayleigh(0, scale)),
    Case("Pareto", ji.Pareto, (2.0, 3.0), (2.0, 0.0), lambda scale, alpha: stats.pareto(alpha, 0, scale)),
    Case("Gumbel", ji.Gumbel, (1.0, 2.0), (np.inf, 2.0), stats.gumbel_r),
    Case("Logistic", ji.Logistic, (1.0, 2.0), (1.0, 0.0), stats.logistic),
    Case("Laplace", ji.Laplace, (1.0, 2.0), (1.0, np.inf), stats.laplace),
    Case("Cauchy", ji.Cauchy, (1.0, 2.0), (np.nan, 2.0), stats.cauchy),
    Case("Normal", ji.Normal, (1.0, 2.0), (0.0, np.nan), stats.norm),
    Case("LogNormal", ji.LogNormal, (0.5, 0.75), (0.5, -1.0), lambda m, s: stats.lognorm(s, 0, np.exp(m))),
    Case("Levy", ji.Levy, (1.0, 2.0), (1.0, -2.0), stats.levy),
    Case("HalfNormal", ji.HalfNormal, (2.0,), (0.0,), lambda scale: stats.halfnorm(0, scale)),
    Case("HalfCauchy", ji.HalfCauchy, (2.0,), (0.0,), lambda scale: stats.halfcauchy(0, scale)),
    Case(
        "Triangular",
        ji.Triangular,
        (-1.0, 0.5, 4.0),
        (-1.0, 5.0, 4.0),
        lambda a, c, b: stats.triang((c - a) / (b - a), a, b - a),
    ),
    Case("LogUniform", ji.LogUniform, (0.5, 20.0), (0.0, 20.0), stats.loguniform),
    Case(
        "PowerLaw",
        ji.PowerLaw,
        (-2.5, 1.0, 30.0),
        (-2.5, 0.0, 30.0),
        lambda k, a, b: stats.truncpareto(-k - 1, b / a, 0, a),
    ),
    Case(
        "PowerLaw at -1",
        ji.PowerLaw,
        (-1.0, 0.5, 20.0),
        None,
        lambda k, a, b: stats.loguniform(a, b),
        slow=("gradients",),
    ),
    Case(
        "PowerLaw from 0",
        lambda k, b: ji.PowerLaw(k, 0.0, b),
        (1.5, 2.0),
        (-1.0, 2.0),
        lambda k, b: stats.powerlaw(k + 1, 0, b),
        slow=("gradients",),
    ),
    Case(
        "PowerLaw to inf",
        lambda k, a: ji.PowerLaw(k, a, np.inf),
        (-3.0, 2.0),
        (0.0, 2.0),
        lambda k, a: stats.pareto(-k - 1, 0, a),
        slow=("gradients",),
    ),
    Case("Kumaraswamy", ji.Kumaraswamy, (2.0, 3.0), (2.0, 0.0)),
    Case("Gompertz", ji.Gompertz, (0.5, 2.0), (0.0, 2.0), lambda c, rate: stats.gompertz(c, 0, 1 / rate)),
    *(
        Case(
            f"GeneralizedPareto at {xi}",
            ji.GeneralizedPareto,
            (xi, 1.0, 2.0),
            (xi, 1.0, 0.0),
            stats.genpareto,
        )
        for xi in (0.0, -0.25)
    ),
    *(
        Case(
            f"GeneralizedExtremeValue at {xi}",
            ji.GeneralizedExtremeValue,
            (xi, 1.0, 2.0),
            (np.nan, 1.0, 2.0),
            lambda xi, *rest: stats.genextreme(-xi, *rest),
        )
        for xi in (0.0, 0.25)
    ),
]

GAMMA_FAMILY = [
    Case("Gamma", ji.Gamma, (2.5, 2.0), (-1.0, 2.0), lambda a, rate: stats.gamma(a, 0, 1 / rate)),
    Case(
        "LogGamma",
        ji.LogGamma,
        (0.25, 2.0),
        (0.0, 2.0),
        lambda a, rate: stats.loggamma(a, -np.log(rate)),
        slow=DERIVED,
    ),
    Case(
        "InverseGamma",
        ji.InverseGamma,
        (15.0, 2.0),
        (15.0, 0.0),
        lambda a, rate: stats.invgamma(a, 0, rate),
        slow=DERIVED,
    ),
    Case("Chi2", ji.Chi2, (3.0,), (0.0,), stats.chi2, slow=DERIVED),
    Case("Chi", ji.Chi, (1.0,), (np.inf,), stats.chi, slow=DERIVED),
    Case("Maxwell", ji.Maxwell, (2.0,), (0.0,), lambda scale: stats.maxwell(0, scale), slow=DERIVED),
    Case(
        "Nakagami",
        ji.Nakagami,
        (1.5, 2.0),
        (1.5, -2.0),
        lambda m, omega: stats.nakagami(m, 0, omega**0.5),
        slow=DERIVED,
    ),
    Case(
        "GeneralizedNormal",
        ji.GeneralizedNormal,
        (3.0, 1.0, 2.0),
        (0.0, 1.0, 2.0),
        stats.gennorm,
        slow=DERIVED,
    ),
]

BETA_FAMILY = [
    Case("Beta", ji.Beta, (2.5, 1.5), (0.0, 1.5), stats.beta, slow=COSTLY),
    Case("BetaPrime", ji.BetaPrime, (0.75, 3.0), (0.75, -3.0), stats.betaprime, slow=COSTLY),
    Case("F", ji.F, (30.0, 80.0), (-1.0, 80.0), stats.f, slow=COSTLY),
    Case("StudentT", ji.StudentT, (3.5, 1.0, 2.0), (0.0, 1.0, 2.0), stats.t, slow=("float64",)),
]

OTHERS = [
    Case(
        "InverseGaussian",
        ji.InverseGaussian,
        (2.0, 3.0),
        (2.0, 0.0),
        lambda m, c: stats.invgauss(m / c, 0, c),
        slow=("float64",),
    ),
    Case(
        "VonMises",
        ji.VonMises,
        (0.5, 2.0),
        (0.5, -1.0),
        lambda loc, kappa: stats.vonmises_line(kappa, loc),
        slow=COSTLY,
    ),
]

CASES = CLOSED_FORMS + GAMMA_FAMILY + BETA_FAMILY + OTHERS
