import jax
import numpy as np
from scipy import stats

import jaxinv as ji
from jaxinv._core.pytree import cast
from jaxinv._core.solver import halley_steps
from jaxinv.extend import Tail
from tests.interpreter import interpret_elementwise
from tests.test_extend import Lomax


def test_a_family_with_no_inverse_is_solved_in_both_tails_with_its_gradient(dtype):
    def solve(alpha, level):
        return jax.jvp(lambda alpha: Lomax(alpha).ilogsf(level), (alpha,), (alpha * 0 + 1,))

    alpha, level = np.array([[2, 0.1, 2, 1e3, 50], [-1e-30, -0.7, -100, -1e4, -1e-3]], dtype)
    x, slope = interpret_elementwise(solve, alpha, level)
    exponent = -level.astype(float) / alpha
    assert np.all(np.abs(x / np.expm1(exponent) - 1) <= 8 * np.finfo(dtype).eps * (1 + np.abs(np.log(x))))
    np.testing.assert_allclose(slope, -exponent / alpha * np.exp(exponent), rtol=1e3 * np.finfo(dtype).eps)


def test_halleys_steps_cube_the_error(x64):
    z = np.array([-30, -3, 0.1, 2, 8.0])

    def error(steps):
        law = cast(ji.Normal(), np.dtype(float))
        solve = lambda level, x: halley_steps(law, Tail.of_log(level, False), x, steps)  # noqa: E731
        return np.abs(interpret_elementwise(solve, stats.norm.logcdf(z), z + 0.1) - z).max()

    assert 1e-6 < error(1) < 1e-3
    assert error(2) < 1e-11
