import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import stats

import jaxinv as ji

KEY = jax.random.key(0)


def test_a_float32_draw_is_the_same_with_x64_on():
    off = ji.Normal().sample(KEY, 64)
    with jax.enable_x64(True):
        np.testing.assert_array_equal(ji.Normal().sample(KEY, 64, dtype="float32"), off)


@pytest.mark.parametrize("half", [jnp.bfloat16, jnp.float16])
def test_half_precision_rounds_last_and_so_has_its_tails(half):
    n = 2**22
    draws = ji.Normal().sample(KEY, n, dtype=half)
    np.testing.assert_array_equal(draws, ji.Normal().sample(KEY, n).astype(half))
    expected = 2 * n * stats.norm.sf(4 + 2 * float(jnp.finfo(half).eps))
    assert abs(np.sum(np.abs(np.asarray(draws, float)) > 4) - expected) < 4 * expected**0.5


def test_the_extreme_bits_reach_both_tails_alike(dtype):
    def extremes(key, shape, width):
        word = jnp.array([0, 2**32 - 1], np.uint32)
        return ji.sources.Uniforms(word, word if width == 64 else None)

    depth = stats.norm.isf(2.0 ** -(8 * dtype.itemsize + 1))
    draws = ji.Normal().sample(KEY, 2, source=extremes)
    np.testing.assert_allclose(draws, [-depth, depth], rtol=4 * np.finfo(dtype).eps)


def test_an_eager_call_is_traced_once():
    traces = []

    class Counted(ji.Exponential):
        def _quantile(self, tail):
            traces.append(self)
            return super()._quantile(tail)

    for rate in 1.0, 2, 3.5:
        Counted(rate).sample(KEY, 5)
    assert len(traces) == 1


def test_numpy_arrays_go_in_and_results_go_out_through_dlpack():
    rates = np.array([1.0, 2.0], np.float32)
    x = ji.Exponential(rates).sample(KEY, (3,))
    view = np.from_dlpack(x)
    assert view.ctypes.data == x.unsafe_buffer_pointer()
    assert np.array_equal(view, ji.Exponential(jnp.from_dlpack(rates)).sample(KEY, (3,)))
