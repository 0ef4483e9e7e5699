import jax
import jax.numpy as jnp
import pytest
from jax import lax

import jaxinv as ji
from jaxinv import random, sources
from tests.estimators.checks import KEY, quickly_compiled


def coin(key, p):
    return random.bernoulli(key, p).astype(float)


def in_while_loop(key, p):
    return lax.while_loop(
        lambda x: x < 3, lambda x: x + 1 + coin(jax.random.fold_in(key, x.astype(int)), p), 0.0
    )


in_custom_jvp = jax.custom_jvp(coin)
in_custom_jvp.defjvp(lambda primals, tangents: (coin(*primals), tangents[1]))
in_custom_vjp = jax.custom_vjp(coin)
in_custom_vjp.defvjp(lambda key, p: (coin(key, p), None), lambda _, cotangent: (None, cotangent))


def drawn_twice(key, p):
    return jax.grad(jax.checkpoint(lambda x: jnp.sin(x * coin(key, p))))(1.0)


def stratified(key, p):
    return ji.Bernoulli(p).sample(key, 4, dtype=float, source=sources.stratified).prod()


def by_rejection(key, p):
    return random.rejection(key, lambda x: x**p, ji.Uniform(0.0, 1.0), 1.0)


REFUSED = {
    "while_loop": (in_while_loop, "`while_loop`; use `scan`"),
    "custom_jvp": (in_custom_jvp, "custom derivative rule.*draw outside"),
    "custom_vjp": (in_custom_vjp, "custom derivative rule.*draw outside"),
    "nested": (lambda key, p: ji.unbiased(coin)(key, p) ** 2, "another `unbiased`.*once"),
    "rematerialised": (drawn_twice, "makes twice; draw outside"),
    "dependent source": (stratified, "not independent; leave `source` out"),
    "shared key": (lambda key, p: jax.vmap(coin, (None, 0))(key, jnp.stack([p, p])).prod(), "share one key"),
    "choice": (
        lambda key, p: random.choice(key, 2, (2,), False, jnp.stack([p, 1]))[0] * p,
        "without replacement",
    ),
    "categorical": (
        lambda key, p: random.categorical(key, jnp.stack([p, 1]), replace=False) * p,
        "one at a time",
    ),
    "rejection": (by_rejection, "rejection.*from_pdf"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_biased_derivative_is_refused(name):
    f, message = REFUSED[name]
    with pytest.raises(TypeError, match=message):
        jax.eval_shape(jax.grad(ji.unbiased(f), 1), KEY, 0.3)


def test_independent_draws_of_any_width_are_allowed():
    def f(key, p):
        first, second = jax.random.split(key)
        deep = ji.Bernoulli(p).sample(first, 2, dtype=float, source=sources.deep)
        return deep.sum() + random.bernoulli(second, p, mode="high").astype(float)

    assert jax.eval_shape(jax.grad(ji.unbiased(f), 1), KEY, 0.3).shape == ()


def test_a_draw_whose_law_stays_still_is_allowed_anywhere():
    def f(key, p):
        first, second, third = jax.random.split(key, 3)
        return coin(first, p) * in_while_loop(second, 1.0) + stratified(third, lax.stop_gradient(p))

    assert quickly_compiled(jax.grad(ji.unbiased(f), 1))(KEY, 0.3) == pytest.approx(4)


@pytest.mark.parametrize("inner", [jax.grad, jax.jacfwd])
@pytest.mark.parametrize("between", [lambda f: f, jax.jit])
def test_a_second_derivative_is_refused(inner, between):
    f = ji.unbiased(lambda key, scale, p: scale * coin(key, p))
    with pytest.raises(TypeError, match=r"second derivative.*differences"):
        jax.eval_shape(jax.grad(between(inner(f, 1)), 2), KEY, 2.0, 0.3)
