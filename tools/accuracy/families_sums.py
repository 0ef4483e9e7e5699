"""Laws whose tails are long sums: those on Marcum's Q, the urns and Zipf's."""

import functools

import mpmath as mp
import numpy as np
from scipy import stats

import jaxinv
from tools.accuracy.families_counts import sizes
from tools.accuracy.families_gamma import gamma_tail
from tools.accuracy.family import Family, half_line, log_uniform

_BITS = 320


def marcum_tail(y, upper, mu, x):
    """The Poisson mixture of gamma tails, by a recurrence of positive terms about its largest."""
    y = min(y, 4 * (x + mu) + 10**5)
    if not x:
        return gamma_tail(y, upper, mu)
    if upper != (y > x + mu):
        return 1 - marcum_tail(y, not upper, mu, x)
    peak = (mp.sqrt(mu * mu + 4 * x * y) - mu) / 2
    reach = 16 * mp.sqrt(peak) + 80
    first, last = max(0, int(peak - reach)), int(peak + reach)
    n = first if upper else last
    weight = mp.exp(n * mp.log(x) - x - mp.loggamma(n + 1))
    step = mp.exp((mu + n) * mp.log(y) - y - mp.loggamma(mu + n + 1))
    tail, total = gamma_tail(y, upper, mu + n), 0
    for n in range(first, last + 1) if upper else range(last, first - 1, -1):
        total += weight * tail
        if upper:
            tail, step, weight = tail + step, step * y / (mu + n + 1), weight * x / (n + 1)
        else:
            step, weight = step * (mu + n) / y, weight * n / x
            tail += step
    return total


def between_counts(tail):
    """Continue a tail between the whole numbers, along the chords of its CDF's log odds."""
    tail = functools.lru_cache(64)(tail)

    def continued(x, upper, *parameters):
        k = int(mp.floor(x))
        (cdf, sf), (next_cdf, next_sf) = tail(k, *parameters), tail(k + 1, *parameters)
        if cdf and next_sf:
            odds = (cdf / sf) ** (k + 1 - x) * (next_cdf / next_sf) ** (x - k)
            return (1 if upper else odds) / (1 + odds)
        return sf * (k + 1 - x) + next_sf * (x - k) if upper else cdf * (k + 1 - x) + next_cdf * (x - k)

    return continued


def summed(k, low, high, mean, log_mass, ratio):
    """Both tails at `k`. The one away from the mean is summed. `ratio(j)` is mass `j + 1` over mass `j`."""
    if not low <= k < high:
        return (mp.mpf(0), mp.mpf(1)) if k < low else (mp.mpf(1), mp.mpf(0))
    upper = k >= mean
    term, total = 1 << _BITS, 0
    for j in range(k + 1, high + 1) if upper else range(k, low - 1, -1):
        total += term
        top, bottom = ratio(j) if upper else ratio(j - 1)[::-1]
        if not (term >> _BITS // 2 and top and bottom):
            break
        term = term * top // bottom
    tail = mp.exp(log_mass(k + 1 if upper else k)) * total / (1 << _BITS)
    return (1 - tail, tail) if upper else (tail, 1 - tail)


def log_choose(n, k):
    return mp.loggamma(n + 1) - mp.loggamma(k + 1) - mp.loggamma(n - k + 1)


@between_counts
def hypergeometric_tail(k, *parameters):
    good, bad, n = map(int, parameters)
    return summed(
        k,
        max(0, n - bad),
        min(n, good),
        n * good / (good + bad),
        lambda j: log_choose(good, j) + log_choose(bad, n - j) - log_choose(good + bad, n),
        lambda j: ((good - j) * (n - j), (j + 1) * (bad - n + j + 1)),
    )


@between_counts
def beta_binomial_tail(k, n, a, b):
    n, one = int(n), 1 << 80
    whole_a, whole_b = int(a * one), int(b * one)
    return summed(
        k,
        0,
        n,
        n * a / (a + b),
        lambda j: log_choose(n, j) + mp.log(mp.beta(a + j, b + n - j) / mp.beta(a, b)),
        lambda j: ((n - j) * (whole_a + j * one), (j + 1) * (whole_b + (n - j - 1) * one)),
    )


@between_counts
def skellam_tail(k, rate1, rate2):
    mu, x, y = (mp.mpf(-k), rate1, rate2) if k < 0 else (mp.mpf(k + 1), rate2, rate1)
    upper = y > x + mu
    tail = marcum_tail(y, upper, mu, x)
    return (tail, 1 - tail) if upper == (k >= 0) else (1 - tail, tail)


@functools.lru_cache(8)
def power_sum(s, first):
    """Hurwitz's zeta function, which mpmath gives to an absolute accuracy only."""
    count = 0 if first > 100 + 3 * s else 30
    head, k = mp.fsum((first + j) ** -s for j in range(count)), first + count
    rest, term = k / (s - 1) + 0.5, s / (2 * k)
    for j in range(2, 26, 2):
        rest, term = rest + mp.bernoulli(j) * term, term * (s + j - 1) * (s + j) / ((j + 1) * (j + 2) * k * k)
    return head + rest * k**-s


def zipf_tail(x, upper, s, high):
    start, here, end = (
        power_sum(s, mp.mpf(1)),
        power_sum(s, x + 1),
        power_sum(s, high + 1) if high < mp.inf else 0,
    )
    return (here - end if upper else start - here) / (start - end)


def zipf_parameters(rng, n):
    endless = rng.random(n) < 0.4
    exponent = np.where(endless, 1 + log_uniform(rng, 0.01, 50, n), log_uniform(rng, 1e-2, 50, n))
    exponent = np.where(rng.random(n) < 0.3, rng.uniform(np.where(endless, 1.05, 0.5), 2.5), exponent)
    return [exponent, np.where(endless, np.inf, 1 + np.floor(sizes(rng, 1, 1e7, n)))]


def urn(rng, n):
    good, bad = np.ceil(sizes(rng, 1, 1e6, n)), np.ceil(sizes(rng, 1, 1e6, n))
    taken = np.where(rng.random(n) < 0.5, rng.uniform(1, good + bad), log_uniform(rng, 1, good + bad, n))
    return [good, bad, np.floor(taken)]


def noncentralities(rng, n):
    return sizes(rng, 1e-4, 1e5, n) * (rng.random(n) < 0.95)


FAMILIES = [
    Family(
        "NoncentralChi2",
        jaxinv.NoncentralChi2,
        lambda rng, n: [sizes(rng, 1e-2, 1e5, n), noncentralities(rng, n)],
        lambda x, upper, df, shift: marcum_tail(x / 2, upper, df / 2, shift / 2),
        support=half_line,
        scipy=stats.ncx2,
    ),
    Family(
        "Rice",
        jaxinv.Rice,
        lambda rng, n: [np.sqrt(noncentralities(rng, n))],
        lambda x, upper, nu: marcum_tail(x * x / 2, upper, mp.mpf(1), nu * nu / 2),
        support=half_line,
        scipy=stats.rice,
    ),
    Family(
        "Skellam",
        jaxinv.Skellam,
        lambda rng, n: [sizes(rng, 1e-3, 1e6, n), sizes(rng, 1e-3, 1e6, n)],
        skellam_tail,
        support=lambda *rates: (-2 * rates[1] - 10**5, 2 * rates[0] + 10**5),
        scipy=stats.skellam,
        count=True,
    ),
    Family(
        "Hypergeometric",
        jaxinv.Hypergeometric,
        urn,
        hypergeometric_tail,
        support=lambda good, bad, n: (max(0, n - bad) - 1, min(n, good)),
        count=True,
    ),
    Family(
        "BetaBinomial",
        jaxinv.BetaBinomial,
        lambda rng, n: [np.ceil(sizes(rng, 1, 1e6, n)), sizes(rng, 1e-2, 1e6, n), sizes(rng, 1e-2, 1e6, n)],
        beta_binomial_tail,
        support=lambda n, a, b: (-1, n),
        count=True,
    ),
    Family("Zipf", jaxinv.Zipf, zipf_parameters, zipf_tail, support=lambda s, high: (0, high), count=True),
]
