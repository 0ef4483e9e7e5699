import jax
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.conformance.probing import BITS, UPPER, P, ladder
from tests.interpreter import interpret

KEY = jax.random.key(0)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (ji.Skellam(4000.0, 300.0), stats.skellam(4000, 300)),
        (ji.Hypergeometric(30_000, 200_000, 60_000), stats.hypergeom(230_000, 30_000, 60_000)),
    ],
    ids=["Skellam", "Hypergeometric"],
)
def test_draws_of_a_wide_law_need_no_search_and_are_its_quantiles(law, peer):
    x = np.asarray(interpret(lambda law: law.sample(KEY, BITS.shape, source=ladder), law))
    k = np.arange(-800, 800) + round(peer.mean())
    mass = np.exp(peer.logpmf(k))
    below, above = np.searchsorted(np.cumsum(mass), P), np.searchsorted(np.cumsum(mass[::-1]), P)
    np.testing.assert_array_equal(x, np.where(UPPER, k[::-1][above], k[below]))


@pytest.mark.slow
def test_many_shared_draws_come_from_a_list_that_reaches_below_zero():
    x = np.asarray(ji.random.skellam(KEY, 0.5, 3.0, (2**15,), source=ji.sources.stratified))
    k = np.arange(-12, 4)
    np.testing.assert_allclose([np.mean(x <= j) for j in k], stats.skellam(0.5, 3).cdf(k), atol=2**-15)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "rows", "wanted"),
    [
        (ji.Skellam, [(0, 0), (2, 0), (0, 2)], [(0, 1), (2, 2 / np.e**2), (-2, 2 / np.e**2)]),
        (ji.Hypergeometric, [(0, 0, 0), (5, 0, 3), (4, 6, 10)], [(0, 1), (3, 1), (4, 1)]),
        (ji.BetaBinomial, [(0, 2, 3), (1, 2, 3), (4, 1, 1)], [(0, 1), (0, 0.6), (2, 0.2)]),
    ],
)
def test_the_median_and_its_mass_at_the_edge_of_the_domain(family, rows, wanted):
    law = family(*np.resize(np.float32(rows), (64, len(rows[0]))).T)
    got = interpret(lambda law: (law.median, law.prob(law.median)), law)
    np.testing.assert_allclose(np.transpose(got)[:3], wanted, rtol=1e-5)
