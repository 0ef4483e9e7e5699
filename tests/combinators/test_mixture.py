import jax
import mpmath
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from tests.interpreter import interpret
from tests.marks import slow_in_float64

KEY = jax.random.key(0)
U = np.linspace(0.003, 0.997, 64)


def full(value):
    return np.full(64, value)


def test_nearly_equal_components(x64):
    law = ji.Mixture([0.999, 0.001], [ji.Normal(0.0), ji.Normal(2.2e-16)])
    np.testing.assert_allclose(interpret(law.icdf, full(0.001)), -3.0902323061678136, rtol=1e-15)


@slow_in_float64
def test_a_tie_goes_to_the_near_side_of_a_gap(dtype):
    blocks = ji.Uniform([0, 2, 4], [1, 3, 5])
    assert np.all(ji.Mixture([1, 1, 0], blocks).icdf(full(0.5)) == 1)
    thirds = ji.Mixture([1, 1, 1], blocks)
    np.testing.assert_array_equal(thirds.icdf(np.resize([1 / 3, 2 / 3], 64)), np.resize([1, 3], 64))
    u = np.linspace(0.001, 0.99, 64)
    np.testing.assert_allclose(thirds.icdf(u), 3 * u + np.floor(3 * u), rtol=4 * np.finfo(dtype).eps)


def test_the_median_between_distant_components_and_its_gradient(x64):
    def median(loc):
        return ji.Mixture([1, 1], [ji.Normal(), ji.Normal(loc)]).icdf(full(0.5))[0]

    np.testing.assert_allclose(jax.value_and_grad(median)(200.0), [100, 0.5], rtol=1e-11)


@pytest.mark.slow
def test_components_of_very_different_scales(x64):
    law = ji.Mixture([1, 1e-30, 1], [ji.Weibull(1.0, 0.02), ji.Cauchy(), ji.LogNormal(200.0, 1e-3)])
    log_p = -np.geomspace(0.7, 300, 64)
    np.testing.assert_allclose(law.logsf(law.ilogsf(log_p)), log_p, rtol=1e-9)


@jax.disable_jit()
@pytest.mark.slow
def test_a_component_of_weight_zero_changes_nothing(x64):
    alone, law = ji.Exponential(2.0), ji.Mixture([0, 3], [ji.Cauchy(-5.0), ji.Exponential(2.0)])
    assert law.support == (0, np.inf)
    np.testing.assert_array_equal(law.sample(KEY, 64), alone.sample(KEY, 64))
    np.testing.assert_allclose([law.logsf(U), law.log_prob(U)], [alone.logsf(U), alone.log_prob(U)], 1e-13)


def test_a_weight_of_zero_has_its_gradient(x64):
    slope = jax.jacfwd(lambda w: ji.Mixture([w, 1.0], [ji.Normal(1.0), ji.Normal()]).icdf(U))(0.0)
    x = stats.norm.ppf(U)
    np.testing.assert_allclose(slope, (U - stats.norm.cdf(x - 1)) / stats.norm.pdf(x), rtol=1e-11)


def test_a_batched_law_is_the_same_as_a_list(x64):
    weights, locs = np.stack([U, 1 - U], -1), np.array([-1.0, 2.0])
    batched, listed = (
        ji.Mixture(weights, ji.Logistic(locs)),
        ji.Mixture([U, 1 - U], [*map(ji.Logistic, locs)]),
    )
    assert batched.batch_shape == listed.batch_shape == (64,)
    x = np.asarray(batched.icdf(0.3))
    np.testing.assert_allclose([batched.cdf(x), listed.cdf(x)], 0.3, rtol=1e-13)


@pytest.mark.slow
def test_counts_give_integers_and_round_trip():
    law, k = ji.Mixture([1, 2], [ji.Geometric(0.25), ji.DiscreteUniform(10, 64)]), np.arange(1.0, 65.0)
    assert law.sample(KEY, 64).dtype == np.int32
    cdf = (stats.geom.cdf(k, 0.25) + 2 * stats.randint.cdf(k, 10, 65)) / 3
    np.testing.assert_allclose(law.cdf(k), cdf, rtol=1e-6)
    np.testing.assert_array_equal(law.isf(law.sf(k)), k)


@pytest.mark.slow
def test_an_atom_beside_a_density(x64):
    def inflated(rate):
        return ji.Mixture([0.25, 0.75], [ji.Discrete([0.0]), ji.Exponential(rate)])

    x, slope = jax.jvp(lambda rate: inflated(rate).icdf(U), (2.0,), (1.0,))
    np.testing.assert_allclose(x, np.maximum(0, -np.log((1 - U) / 0.75) / 2), rtol=1e-12)
    np.testing.assert_allclose(slope, -x / 2, rtol=1e-12)
    np.testing.assert_allclose(inflated(2.0).prob(x), np.where(x == 0, 0.25, 1.5 * np.exp(-2 * x)))


@pytest.mark.parametrize(
    ("locs", "scales"),
    [([-1, 0, 1.5], [1, 1, 1]), ([40, 0, -25], [1, 1, 1]), ([0, 0, 0], [1, 1e-4, 1])],
    ids=["overlapping", "separated", "a spike, which no table follows"],
)
def test_many_quantiles_at_once(locs, scales):
    u = np.linspace(0, 1, 2**17, dtype=np.float32)
    x = np.asarray(ji.Mixture([1, 2, 1], ji.Logistic(locs, scales)).icdf(u), float)
    np.testing.assert_allclose(stats.logistic.cdf(x[:, None], locs, scales) @ [0.25, 0.5, 0.25], u, atol=1e-6)


@pytest.mark.parametrize(
    ("weights", "components", "error", "message"),
    [
        ([0, 0], [ji.Normal()] * 2, ValueError, "a weight must be positive"),
        ([1, -1], [ji.Normal()] * 2, ValueError, "weights must be non-negative"),
        ([1, 1, 1], [ji.Normal()] * 2, ValueError, "one weight for each"),
        ([1], ji.Normal(), ValueError, "unbatched"),
        ([], [], ValueError, "at least one"),
        ([1], [stats.norm()], TypeError, "from_scipy"),
    ],
)
def test_bad_input_is_refused(weights, components, error, message):
    with pytest.raises(error, match=message):
        ji.Mixture(weights, components)


@pytest.mark.slow
def test_the_second_derivative_of_a_quantile(x64):
    def exact(t):
        return mpmath.findroot(lambda x: (t * mpmath.ncdf(x) + mpmath.ncdf(x, t, t)) / (1 + t) - 0.3, 0)

    curvature = jax.hessian(lambda t: ji.Mixture([t, 1], [ji.Normal(), ji.Normal(t, t)]).icdf(0.3))
    with mpmath.workdps(40):
        np.testing.assert_allclose(jax.jit(curvature)(1.5), float(mpmath.diff(exact, 1.5, 2)), 1e-11)
