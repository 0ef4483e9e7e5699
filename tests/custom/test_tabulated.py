import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests._tables.comparison import FEW, KEY, assert_same
from tests.marks import slow


def tabulated_gamma(a):
    return ji.tabulate(ji.Gamma(a))


tabulated_gamma.direct = ji.Gamma


@pytest.mark.slow
def test_tabulate_under_jit_serves_a_few_draws():
    assert assert_same(tabulated_gamma, FEW, np.array(2.5, np.float32))


def test_tabulate_eagerly():
    law = ji.Gamma(2.5)
    table = ji.tabulate(law)
    solves = [" log " in str(jax.make_jaxpr(each.sample)(KEY)) for each in (table, law)]
    assert solves == [False, True]
    for u in [1e-9, 0.3, 0.5, 0.9], [0, 1e-30, 1, 2]:  # Within the table, and beyond it.
        np.testing.assert_allclose(table.icdf(u), law.icdf(u), rtol=4e-6)


class Jumping(ji.Logistic):
    def _quantile(self, tail):
        return super()._quantile(tail) + jnp.where(tail.cdf > 0.3, self.loc, 0)


def test_a_jump_fails_the_check():
    smooth, jumping = Jumping(0.0), Jumping(1e-3)
    assert ji.tabulate(smooth) is not smooth
    assert ji.tabulate(jumping) is jumping


@pytest.mark.parametrize(
    ("law", "oracle"),
    [
        (ji.Beta(0.2, 0.2), stats.beta(0.2, 0.2)),
        slow(ji.Beta(0.1, 1e6), stats.beta(0.1, 1e6)),
        slow(ji.InverseGamma(0.25, 3.0), stats.invgamma(0.25, scale=3)),
        slow(ji.Chi(0.2), stats.chi(0.2)),
        (ji.Maxwell(3.0), stats.maxwell(scale=3)),
    ],
    ids=["beta", "lopsided beta", "inverse gamma", "chi", "Maxwell"],
)
def test_tables_of_a_variate_or_its_logarithm(law, oracle):
    table, u = ji.tabulate(law), np.float32([0.01, 0.1, 0.3, 0.5, 0.7, 0.999])
    assert table is not law
    np.testing.assert_allclose(table.icdf(u), oracle.ppf(u.astype(float)), rtol=2e-5)


@pytest.mark.slow
def test_a_table_follows_the_quantile_into_its_valleys(x64):
    law = ji.Mixture([0.2, 0.5, 0.3], ji.Normal([15.0, 0.0, -10.0], [1.5, 1.0, 0.5]))
    table = ji.tabulate(law)
    assert table is not law
    u = (np.array([0.3, 0.8]) + np.outer([-1, 1], np.geomspace(1e-14, 0.19, 16))[..., None]).ravel()
    x = np.asarray(table.icdf(u))
    np.testing.assert_allclose(
        stats.norm.cdf(x[:, None], [15, 0, -10], [1.5, 1, 0.5]) @ law.weights, u, 2e-15
    )


@pytest.mark.slow
def test_a_table_across_gaps_keeps_ties_and_has_gradients():
    u = np.float32([0.1, 0.25, 0.3, 0.75, 0.9])

    def quantiles(weight):
        return ji.tabulate(ji.Mixture([weight, 2, 1], ji.Uniform([-1, 2, 4], [0, 3, 5]))).icdf(u)

    assert ji.tabulate(ji.Mixture([1, 2, 1], ji.Uniform([-1, 2, 4], [0, 3, 5]))).__class__ is not ji.Mixture
    x, slope = jax.jit(lambda weight: jax.jvp(quantiles, (weight,), (1.0,)))(1.0)
    np.testing.assert_allclose(x, [-0.6, 0, 2.1, 3, 4.6], atol=1e-6)
    np.testing.assert_allclose(slope[::2], [-0.3, -0.35, -0.1], rtol=1e-5)


def test_an_atom_keeps_its_mass_under_jit():
    law = lambda: ji.tabulate(ji.Mixture([0.25, 0.75], [ji.Discrete([0.0]), ji.Exponential()]))  # noqa: E731
    assert jax.jit(lambda x: law().cdf(x))(0.0) == 0.25
