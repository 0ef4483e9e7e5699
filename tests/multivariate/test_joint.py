import pickle

import dynesty
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji
from jaxinv.sources import iid, sobol
from tests.estimators.checks import assert_unbiased, estimates
from tests.interpreter import compiled
from tests.marks import slow_in_float64

KEY = jax.random.key(0)
DESIGN = np.array([[1.0, 0.5], [1, -1], [0, 2]])


def pair_about(scale):
    return ji.MultivariateNormal(jnp.zeros(2), scale**2 * jnp.eye(2))


def fitted(weights, scale):
    return ji.Normal(DESIGN @ weights, scale)


def heads(scale):
    return ji.Bernoulli(1 / (1 + scale))


def regression():
    return ji.Joint({"scale": ji.Exponential(), "weights": pair_about, "heads": heads, "data": fitted})


@slow_in_float64
def test_a_chain_of_a_number_a_vector_a_count_and_a_plate(dtype):
    law, u = pickle.loads(pickle.dumps(regression())), np.random.default_rng(0).random((5, 7)).astype(dtype)
    assert (law.batch_shape, law.uniform_size) == ((), 7)
    assert law.event_shape == {"scale": (), "weights": (2,), "heads": (), "data": (3,)}
    x, log_prob = compiled(lambda law, u: (law.from_uniform(u), law.log_prob(law.from_uniform(u))), law, u)
    u = u.astype(float)
    scale = stats.expon.ppf(u[:, :1])
    weights = stats.norm.ppf(u[:, 1:3], 0, scale)
    peers = {
        "scale": (stats.expon(), u[:, :1]),
        "weights": (stats.norm(0, scale), u[:, 1:3]),
        "heads": (stats.bernoulli(1 / (1 + scale)), u[:, 3:4]),
        "data": (stats.norm(weights @ DESIGN.T, scale), u[:, 4:]),
    }
    total, tolerance = 0, 100 * np.finfo(dtype).eps
    for name, (peer, levels) in peers.items():
        np.testing.assert_allclose(x[name].reshape(5, -1), peer.ppf(levels), atol=tolerance)
        total += (peer.logpmf if name == "heads" else peer.logpdf)(peer.ppf(levels)).sum(1)
    np.testing.assert_allclose(log_prob, total, atol=tolerance)
    assert x["heads"].dtype.kind == "i"


def test_a_batch_a_nested_joint_and_a_default():
    inner = ji.Joint({"c": ji.Uniform()})
    law = ji.Joint(
        {
            "a": ji.Uniform([[0.0], [10.0]], 20.0),
            "j": inner,
            "b": lambda a, j, k=2: ji.Uniform(a, a + k * j["c"]),
        }
    )
    assert law.batch_shape == (2, 1) and law.event_shape == {"a": (), "j": {"c": ()}, "b": ()}
    x = compiled(law.from_uniform, np.float32([[0.5, 0.5, 0.5], [0, 1, 1], [0, 2, 0]]))
    np.testing.assert_array_equal(x["b"], [[10.5, 2, np.nan], [15.5, 12, np.nan]])


def test_a_bad_part_spoils_the_whole_draw_and_a_point_outside_has_no_density():
    law = ji.Joint({"p": ji.Uniform(0, 2), "k": lambda p: ji.Bernoulli(p), "x": lambda k: ji.Uniform(k, 9)})
    x = compiled(law.from_uniform, np.float32([[0.25, 0.9, 0], [0.75, 0.9, 0]]))
    jax.eval_shape(lambda key: np.testing.assert_equal(list(law.sample(key)), ["p", "k", "x"]), KEY)
    np.testing.assert_array_equal([x["p"], x["k"], x["x"]], [[0.5, np.nan], [1, -1], [1, np.nan]])
    assert compiled(law.log_prob, {"p": -1.0, "k": 0, "x": 1.0}) == -np.inf


@pytest.mark.slow
def test_a_nested_sampler_finds_the_evidence(x64):
    """A normal sample under its conjugate prior has a multivariate t as its evidence."""
    data = np.array([1.3, 0.2, 2.1, 0.9, 1.6, -0.4])
    prior = ji.Joint(
        {"variance": ji.InverseGamma(3.0, 2.0), "mean": lambda variance: ji.Normal(0, 2 * variance**0.5)}
    )
    transform = jax.jit(lambda u: jnp.stack([prior.from_uniform(u)[name] for name in ("mean", "variance")]))

    def log_likelihood(theta):
        return -0.5 * np.sum((data - theta[0]) ** 2 / theta[1] + np.log(2 * np.pi * theta[1]))

    sampler = dynesty.NestedSampler(
        log_likelihood,
        lambda u: np.array(transform(u)),
        prior.uniform_size,
        400,
        rstate=np.random.default_rng(0),
    )
    sampler.run_nested(dlogz=0.05, print_progress=False)
    exact = stats.multivariate_t(np.zeros(6), 2 / 3 * (np.eye(6) + 4), 6).logpdf(data)
    assert abs(sampler.results.logz[-1] - exact) < 3 * sampler.results.logzerr[-1] < 0.3


@pytest.mark.slow
def test_the_summaries_of_dependent_parts_and_their_slopes():
    def summaries(p):
        law = ji.Joint({"k": ji.Bernoulli(p), "x": lambda k: ji.Normal(3 * k + p, 1 + k)})
        return jnp.array([law.mean["k"], law.mean["x"], law.entropy()])

    value, slope = compiled(lambda p: (summaries(p), jax.jacrev(summaries)(p)), 0.25)
    entropy = stats.bernoulli(0.25).entropy() + stats.norm.entropy() + 0.25 * np.log(2)
    np.testing.assert_allclose(value, [0.25, 1, entropy], rtol=1e-4)
    np.testing.assert_allclose(slope, [1, 4, np.log(3) + np.log(2)], rtol=1e-4)
    assert np.isnan(ji.Joint({"a": ji.Cauchy(), "b": lambda a: ji.Normal(a)}).mean["b"])


@pytest.mark.slow
def test_sobol_points_beat_independent_ones():
    law = ji.Joint({"a": ji.Uniform(1, 2), "b": lambda a: ji.Normal(0, a), "c": lambda b: ji.Logistic(b)})

    def deviation(source):
        return jax.vmap(lambda key: jnp.cos(law.sample(key, 4096, source=source)["c"] / 3).mean())(
            jax.random.split(KEY, 32)
        ).std()

    assert deviation(iid) > 10 * deviation(sobol)


@pytest.mark.slow
def test_unbiased_sees_counts_that_depend_and_are_depended_on():
    def total(key, theta):
        parts = {
            "n": ji.Poisson(theta),
            "k": lambda n: ji.Binomial(n, theta / 4),
            "c": lambda k: ji.Categorical(jnp.array([1, theta])),
        }
        x = ji.Joint(parts).sample(key, 2)
        return 1.0 * (x["k"] + x["c"]).sum()

    assert_unbiased(estimates(total, 2.0), 2 * (1 + 1 / 9))


def test_unbiased_refuses_what_it_cannot_replay():
    def drawn(key, p):
        return 1.0 * ji.Joint({"k": ji.Bernoulli(p)}).sample(key, 4, source=sobol)["k"].sum()

    def mapped(key, p):
        return 1.0 * ji.Joint({"k": ji.Bernoulli(p)}).from_uniform(ji.random.uniform(key, (1,)))["k"]

    for program, message in [(drawn, "not independent"), (mapped, "draw with `sample`")]:
        with pytest.raises(TypeError, match=message):
            jax.eval_shape(jax.grad(ji.unbiased(program), 1), KEY, 0.5)


@pytest.mark.parametrize(
    ("laws", "error", "message"),
    [
        ({"a": ji.Normal(), "b": lambda c: ji.Normal(c)}, ValueError, r"'c', which is no part.*\['a'\]"),
        ({"a": lambda b: ji.Normal(b), "b": ji.Normal()}, ValueError, "'b', which is not before it"),
        ({"a": lambda a: ji.Normal(a)}, ValueError, "'a', which is not before it"),
        (
            {"a": ji.Normal([0, 1]), "b": lambda: ji.Normal([0, 1, 2])},
            ValueError,
            "must broadcast to the batch",
        ),
        ({"a": ji.Normal(), "b": lambda a: a}, TypeError, "'b' must be a jaxinv law"),
        ({"a": stats.norm()}, TypeError, "'a' must be a jaxinv law"),
        ([ji.Normal()], TypeError, "must be a dict"),
        ({}, ValueError, "one entry or more"),
    ],
)
def test_a_bad_entry_is_refused(laws, error, message):
    with pytest.raises(error, match=message):
        ji.Joint(laws)


def test_values_with_a_wrong_name_or_shape_are_refused():
    law = ji.Joint({"a": ji.Normal(), "b": ji.Dirichlet([1, 1])})
    with pytest.raises(ValueError, match=r"with the names \['a', 'b'\]"):
        law.log_prob({"a": 0.0})
    with pytest.raises(ValueError, match=r"x\['b'\] must end with \(2,\)"):
        law.log_prob({"a": 0.0, "b": 0.5})
