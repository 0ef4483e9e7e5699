"""JAX's contracts and the front door, for every sampler, called as its docstring's example calls it."""

import inspect
import re

import jax
import numpy as np
import pytest
from jax.experimental import checkify

from jaxinv import random, sources
from tests.conformance.containers import CONTAINERS, with_a_mask, with_a_word
from tests.interpreter import N, interpret
from tests.marks import slow_if
from tools.samplers import NAMES, SETTINGS, example_arguments

COMPILED = ("normal", "uniform", "truncated_normal", "randint", "categorical", "choice", "bernoulli")
each_sampler = pytest.mark.parametrize("name", NAMES)
each_sampler_slowly = pytest.mark.parametrize("name", [slow_if(n not in COMPILED, n) for n in NAMES])


def example(name):
    """The arguments after the key."""
    return example_arguments(name) | {"shape": (N,)}


def call(name, **changes):
    arguments = example(name) | changes
    return lambda key: getattr(random, name)(key, **arguments)


def shape_of(function, key=None):
    return jax.eval_shape(function, jax.random.key(0) if key is None else key)


@each_sampler
def test_a_key_is_consumed_exactly_once(name):
    draw = call(name)
    with jax.debug_key_reuse(True):
        jax.make_jaxpr(draw)(jax.random.key(0))
        with pytest.raises(jax.errors.KeyReuseError):
            jax.make_jaxpr(lambda key: (draw(key), jax.random.bits(key)))(jax.random.key(0))


@each_sampler_slowly
def test_it_lowers_for_accelerators_and_asks_them_for_their_best_accuracy(name):
    program = jax.export.export(jax.jit(call(name)), platforms=["rocm", "tpu"])(
        jax.random.key(0)
    ).mlir_module()
    assert "f64" not in program
    coarse = r"stablehlo\.(?:exponential|log|sine|cosine|tan|logistic|dot_general)\w* (?!.*HIGHEST).*"
    takes_a_users_function = any(map(callable, example(name).values()))
    assert takes_a_users_function or re.findall(coarse, program) == []


@each_sampler_slowly
def test_legacy_keys_follow_the_settings(name):
    draw, words = call(name), np.zeros(4, np.uint32)
    wanted = shape_of(draw, words[:2])
    with jax.legacy_prng_key("error"), pytest.raises(ValueError, match="Legacy"):
        draw(words[:2])
    with jax.default_prng_impl("rbg"):
        assert shape_of(lambda words: draw(words), words) == wanted


@each_sampler_slowly
def test_mode_and_source_reach_the_uniforms(name):
    widths = []

    def source(key, shape, width):
        widths.append(width)
        return sources.iid(key, shape, width)

    # The mode of `triangular` is its peak.
    shape_of(call(name, source=source, **{"mode": "high"} if name != "triangular" else {}))
    assert widths and set(widths) == {32 if name == "triangular" else 64}


@pytest.mark.parametrize(
    "name", [n for n in NAMES if "dtype" in inspect.signature(getattr(random, n)).parameters]
)
def test_64_bits_with_x64_off_get_the_warning_of_jax(name):
    wanted = shape_of(call(name)).dtype
    with pytest.warns(UserWarning, match="not available, and will be truncated"):
        assert shape_of(call(name, dtype=np.dtype(f"{wanted.kind}8"))).dtype == wanted


@each_sampler_slowly
def test_a_symbolic_shape_exports(name):
    def draw(key, like):
        return call(name, shape=like.shape)(key)

    like, key = jax.ShapeDtypeStruct(jax.export.symbolic_shape("n"), np.float32), jax.random.key(0)
    exported = jax.export.export(jax.jit(draw))(key, like)
    assert str(exported.out_avals[0].shape[0]) == "n"
    if name in COMPILED:
        draws = exported.call(key, np.zeros(N, np.float32))
        np.testing.assert_allclose(draws, call(name)(key), rtol=1e-5, atol=1e-6)


@each_sampler_slowly
def test_valid_draws_make_no_nan_on_the_way(name):
    """What `checkify` would flag. It takes minutes to compile its checks into the longer kernels."""
    with jax.debug_nans(True):
        assert np.isfinite(interpret(call(name), jax.random.key(0))).all()


@pytest.mark.parametrize("name", [slow_if(n in ("truncated_normal", "choice"), n) for n in COMPILED])
def test_valid_draws_trip_no_guard(name):
    draw, key = call(name), jax.random.key(0)
    with jax.transfer_guard("disallow"):
        draw(key)
    with jax.debug_nans(True), jax.disable_jit():
        draw(key)
    error, _ = checkify.checkify(draw, checkify.nan_checks)(key)
    assert error.get() is None


@each_sampler_slowly
def test_every_container_is_taken_and_a_word_or_a_mask_is_named(name):
    def traced(**changes):
        return jax.make_jaxpr(call(name, **changes))(jax.random.key(0))

    for parameter, value in example(name).items():
        if (
            parameter in SETTINGS
            or callable(value)
            or np.asarray(value).dtype == object
            or np.ndim(value) > 1
        ):
            continue
        if (name, parameter) == ("choice", "a"):
            value = [3.0, 1.0, 4.0, 1.5, 9.0]
        numbers = np.ravel(value).astype(float).tolist()
        wanted = traced(**{parameter: np.array(numbers)})
        for kind, container in CONTAINERS.items():
            got = traced(**{parameter: container(numbers)})
            assert got.out_avals == wanted.out_avals, kind
            assert all(np.array_equal(*pair) for pair in zip(got.consts, wanted.consts, strict=True)), kind
        with pytest.raises(TypeError, match="must hold real numbers, got 'n/a' at index"):
            traced(**{parameter: with_a_word(numbers)})
        if len(numbers) == 1:
            with pytest.raises(ValueError, match="mask"):
                traced(**{parameter: with_a_mask(numbers)})
