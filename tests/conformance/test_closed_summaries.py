"""Each family's closed forms against the textbook's in 60 digits, where the textbook's cancel in floats."""

import mpmath as mp
import numpy as np
import pytest
from mpmath import digamma as psi
from mpmath import euler, exp, gamma, log, loggamma, pi, sqrt

import jaxinv as ji
from tests.interpreter import interpret_elementwise
from tests.marks import slow_in_float64

INF = mp.inf


def of_moments(moment, entropy):
    return moment(1), moment(2) - moment(1) ** 2, entropy


def log_beta(a, b):
    return loggamma(a) + loggamma(b) - loggamma(a + b)


def gamma_power(a, rate, power):
    of_log = a + loggamma(a) - a * psi(a)
    entropy = of_log + (psi(a) - log(rate)) / power - log(abs(power))
    return of_moments(
        lambda n: gamma(a + mp.mpf(n) / power) / gamma(a) / rate ** (mp.mpf(n) / power), entropy
    )


def beta(a, b):
    entropy = log_beta(a, b) - (a - 1) * psi(a) - (b - 1) * psi(b) + (a + b - 2) * psi(a + b)
    return of_moments(lambda n: mp.beta(a + n, b) / mp.beta(a, b), entropy)


def odds(a, b, scale=1):
    entropy = log_beta(a, b) - (a - 1) * psi(a) - (b + 1) * psi(b) + (a + b) * psi(a + b) + log(scale)
    return of_moments(lambda n: scale**n * mp.beta(a + n, b - n) / mp.beta(a, b), entropy)


def extreme_value(xi):
    xi = xi or mp.mpf("1e-20")
    return (gamma(1 - xi) - 1) / xi, (gamma(1 - 2 * xi) - gamma(1 - xi) ** 2) / xi**2, euler * (1 + xi) + 1


def student(df):
    entropy = (df + 1) / 2 * (psi((df + 1) / 2) - psi(df / 2)) + log(df) / 2 + log_beta(df / 2, 0.5)
    return 0, df / (df - 2), entropy


def kumaraswamy(a, b):
    entropy = 1 - 1 / b + (1 - 1 / a) * mp.harmonic(b) - log(a * b)
    return of_moments(lambda n: b * mp.beta(1 + n / a, b), entropy)


def log_uniform(a, b):
    return of_moments(lambda n: (b**n - a**n) / (n * log(b / a)), log(a * b) / 2 + log(log(b / a)))


SHAPES = [(a,) for a in (1e-3, 0.3, 1, 2.5, 40, 1e4, 1e7)]
PAIRS = [(1e-3, 1e-3), (1e-3, 1e6), (0.5, 3), (7, 0.04), (30, 80), (1e6, 2.5), (1e6, 1e6)]

SUMMARIES = {
    "Gamma": (lambda a: gamma_power(a, mp.mpf(1), 1), SHAPES),
    "Chi": (lambda df: gamma_power(df / 2, mp.mpf(0.5), 2), SHAPES),
    "InverseGamma": (lambda a: gamma_power(a, mp.mpf(1), -1), [(2.001,), *SHAPES[3:]]),
    "LogGamma": (lambda a: (psi(a), mp.psi(1, a), a + loggamma(a) - a * psi(a)), SHAPES),
    "Beta": (beta, PAIRS),
    "BetaPrime": (odds, [pair for pair in PAIRS if pair[1] > 2]),
    "F": (lambda m, n: odds(m / 2, n / 2, n / m), [(1, 4.5), (30, 80), (1e6, 1e6)]),
    "StudentT": (student, [(2.001,), *SHAPES[3:]]),
    "Weibull": (
        lambda s, k: of_moments(lambda n: s**n * gamma(1 + n / k), euler * (1 - 1 / k) + log(s / k) + 1),
        [(2, k) for k in (0.1, 0.5, 1, 3, 100, 1e4, 1e7)],
    ),
    "GeneralizedExtremeValue": (extreme_value, [(xi,) for xi in (-5, -0.7, -1e-8, 0, 1e-5, 0.3, 0.499)]),
    "Kumaraswamy": (kumaraswamy, [(0.3, 1e-3), (2, 0.045), (2, 0.06), (2, 3), (1e5, 2), (3, 1e6)]),
    "LogUniform": (log_uniform, [(1, 1.0001), (1, 7), (1, 8), (1e-15, 1e15)]),
    "LogNormal": (
        lambda m, s: of_moments(lambda n: exp(n * m + (n * s) ** 2 / 2), m + log(s * sqrt(2 * pi * mp.e))),
        [(0, 1e-6), (1, 0.5), (-20, 5)],
    ),
}


def gamma_divergence(a, r, b, s):
    return (a - b) * psi(a) - loggamma(a) + loggamma(b) + b * log(r / s) + a * (s - r) / r


def beta_divergence(a, b, c, d):
    shapes = (a - c) * psi(a) + (b - d) * psi(b) + (c - a + d - b) * psi(a + b)
    return log_beta(c, d) - log_beta(a, b) + shapes


def bernoulli_divergence(p, q):
    return sum(x * log(x / y) if y else INF for x, y in ((p, q), (1 - p, 1 - q)) if x)


DIVERGENCES = {
    "Normal": (
        lambda m, s, n, t: log(t / s) + (s**2 + (m - n) ** 2) / (2 * t**2) - 0.5,
        [(0, 1, 0, 1.0001), (0, 1, 1e-5, 1), (1, 1e-20, 3, 1e20), (5, 2, -1, 0.1)],
    ),
    "Exponential": (lambda r, s: log(r / s) + s / r - 1, [(1, 1.0001), (1e20, 1e-20), (1, 3)]),
    "Gamma": (gamma_divergence, [(2, 1, 26, 9), (1e6, 1e6, 2, 1), (1e-3, 1, 5, 2), (1e6, 1, 2e6, 2)]),
    "Beta": (beta_divergence, [(2, 3, 1, 1), (1e6, 2e6, 2, 5), (1e-3, 2, 3, 1e-2), (1e5, 1e5, 3e5, 3e5)]),
    "Poisson": (lambda r, s: r * log(r / s) + s - r if r else s, [(1e6, 1e6 + 1), (0, 2), (3, 1e-30)]),
    "Bernoulli": (
        bernoulli_divergence,
        [(0.3, 0.3001), (1e-10, 3e-10), (0, 0.5), (1, 0.5), (0.5, 0), (1, 1)],
    ),
}


def compare(method, oracle, rows, dtype, atol):
    rows = np.array(rows, dtype)
    got = np.array(interpret_elementwise(method, *rows.T), float).T
    with mp.workdps(60):
        wanted = np.array([oracle(*map(mp.mpf, row)) for row in rows.tolist()], float)
    rtol = 1e-5 if dtype == np.float32 else 1e-9
    np.testing.assert_array_equal(np.isinf(got), np.isinf(wanted))
    with np.errstate(invalid="ignore"):
        assert np.all((got == wanted) | (abs(got - wanted) <= rtol * (abs(wanted) + atol))), (got, wanted)


@slow_in_float64
@pytest.mark.parametrize("name", SUMMARIES)
def test_moments_and_entropy(name, dtype):
    def summaries(*parameters):
        law = getattr(ji, name)(*parameters)
        return law.mean, law.variance, law.entropy()

    # An entropy passes through 0, so its error is counted against one nat as well.
    compare(summaries, *SUMMARIES[name], dtype, atol=np.array([0, 0, 1]))


@slow_in_float64
@pytest.mark.parametrize("name", DIVERGENCES)
def test_divergences(name, dtype):
    def divergence(*parameters):
        family, half = getattr(ji, name), len(parameters) // 2
        return ji.kl_divergence(family(*parameters[:half]), family(*parameters[half:]))

    compare(divergence, *DIVERGENCES[name], dtype, atol=0)
