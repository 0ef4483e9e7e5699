"""The default source has the bits of `jax.random.bits`, for every kind of key."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from jax.extend.random import threefry_2x32

import jaxinv
from jaxinv.sources import Uniforms, deep, iid

KINDS = ["threefry2x32", "threefry4x32", "philox2x32", "philox4x32", "rbg", "unsafe_rbg"]
compiled = jax.jit(iid, static_argnums=(1, 2))


def joined(uniforms):
    return np.asarray(uniforms.high, np.uint64) << np.uint64(32) | np.asarray(uniforms.low, np.uint64)


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_key_gives_the_library_bits(kind):
    key = jax.random.key(7, impl=kind)

    def both_widths(key, legacy_key):
        ours = iid(legacy_key, (5, 3), 32).high, iid(key, (5, 3), 64)
        return ours, (jax.random.bits(key, (5, 3), np.uint32), jax.random.bits(key, (5, 3), np.uint64))

    with jax.enable_x64(True), jax.default_prng_impl(kind):
        (narrow, wide), expected = jax.jit(both_widths)(key, jax.random.key_data(key))
    assert np.array_equal(narrow, expected[0])
    assert np.array_equal(joined(wide), expected[1])


def test_a_legacy_key_follows_a_change_of_the_default_kind():
    words = np.array([1, 2, 3, 4], np.uint32)
    for kind in "threefry4x32", "rbg":
        with jax.default_prng_impl(kind):
            typed = jax.random.wrap_key_data(words)
            assert jaxinv.random.laplace(words) == jaxinv.random.laplace(typed)


@pytest.mark.parametrize("shape", [(), (0, 3), (1,), (2, 1, 3, 5)])
def test_every_shape_gives_the_library_bits(shape):
    key = jax.random.key(1)
    assert np.array_equal(compiled(key, shape, 32).high, jax.random.bits(key, shape, np.uint32))


def test_the_old_threefry_stream_is_followed():
    key = jax.random.key(1)
    with jax.threefry_partitionable(False):
        assert np.array_equal(compiled(key, (5, 3), 32).high, jax.random.bits(key, (5, 3), np.uint32))


def test_deep_has_the_64_bit_stream_with_x64_off():
    key = jax.random.key(2)
    with jax.enable_x64(False):
        uniforms = jax.jit(lambda key: deep(key, (9,), 32))(key)
    with jax.enable_x64(True):
        assert np.array_equal(joined(uniforms), jax.random.bits(key, (9,), np.uint64))


def test_64_bits_give_a_rare_event_its_true_rate_with_x64_off():
    """Of the 2^64 words, the top `p 2^64` must give 1."""
    count = 1e-10 * 2**64
    words = np.array([2**64 - round(count * share) for share in (1.00001, 0.99999)], np.uint64)

    def either_side(key, shape, width):
        return Uniforms(jnp.asarray((words >> 32).astype(np.uint32)), jnp.asarray(words.astype(np.uint32)))

    with jax.enable_x64(False):
        assert jaxinv.Bernoulli(1e-10).sample(jax.random.key(0), (2,), source=either_side).tolist() == [0, 1]


@pytest.mark.parametrize("kind", ["threefry2x32", "rbg"])
def test_deep_survives_vmap_and_grad_with_x64_off(kind):
    def draw(scale, key):
        return jaxinv.Normal(0.0, scale).sample(key, source=deep)

    with jax.enable_x64(False):
        keys = jax.random.split(jax.random.key(0, impl=kind), 3)
        values, slopes = jax.jit(jax.vmap(jax.value_and_grad(draw)))(jnp.full(3, 2.0), keys)
    np.testing.assert_allclose(values, 2 * np.asarray(slopes), rtol=1e-6)
    assert len(set(values.tolist())) == 3


@pytest.mark.parametrize("shape", [(3, 2**31), (70001, 70003), (2**12 + 1, 2**20 + 1, 2**10 + 1)])
@pytest.mark.cpu_only
def test_the_counter_is_right_past_2_to_the_32(shape):
    """The slice fuses with the source, so the huge array is never made."""
    key = jax.random.key(3)
    start = np.unravel_index(2**32, shape)
    for corner in (*start[:-1], max(start[-1] - 2, 0)), (*(n - 1 for n in shape[:-1]), shape[-1] - 4):
        with jax.enable_x64(True):
            window = (*map(int, corner[:-1]), slice(int(corner[-1]), int(corner[-1]) + 4))
            program = jax.jit(lambda key, at=window: iid(key, shape, 32).high[at]).lower(key).compile()
        assert program.memory_analysis().temp_size_in_bytes < 2**20
        counters = np.ravel_multi_index(corner, shape) + np.arange(4)
        words = np.concatenate([counters >> 32, counters % 2**32]).astype(np.uint32)
        hashed = np.asarray(threefry_2x32(jax.random.key_data(key), words))
        assert np.array_equal(program(key), hashed[:4] ^ hashed[4:])


def test_what_is_not_one_key_is_refused():
    with pytest.raises(ValueError, match="single key"):
        jaxinv.Normal().sample(jax.random.split(jax.random.key(0)))
    with pytest.raises(TypeError, match="expected a key"):
        jaxinv.Normal().sample(0)
