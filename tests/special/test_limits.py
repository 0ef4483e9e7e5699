"""The special functions at shapes of 0 and inf, and near them."""

import itertools

import jax
import mpmath as mp
import numpy as np
import pytest
import scipy.special

import jaxinv as ji
from tests.interpreter import interpret_elementwise
from tests.marks import slow_in_float64

SHAPES, UNIT, HALF_LINE = [0, 2, np.inf, -1], [0, 0.25, 1, 1.5], [0, 0.25, np.inf, -1]
GRIDS = {
    **dict.fromkeys(["gammainc", "gammaincc"], (SHAPES, HALF_LINE)),
    **dict.fromkeys(["gammaincinv", "gammainccinv"], (SHAPES, UNIT)),
    **dict.fromkeys(["betainc", "betaincc", "betaincinv", "betainccinv"], (SHAPES, SHAPES, UNIT)),
    "stdtr": (SHAPES, [-np.inf, -1, 0, np.inf]),
    "stdtrit": (SHAPES, UNIT[1:]),  # At 0 SciPy gives inf, with the wrong sign.
    "ndtri": (UNIT,),
    "ndtri_exp": ([-np.inf, -1, 0, 1],),
}


@slow_in_float64
@pytest.mark.parametrize("name", ji.special.__all__)
def test_limits_are_scipys(name, dtype):
    columns = np.array(list(itertools.product(*GRIDS[name]))).T
    got = interpret_elementwise(getattr(ji.special, name), *columns.astype(dtype))
    np.testing.assert_allclose(got, getattr(scipy.special, name)(*columns), rtol=16 * np.finfo(dtype).eps)


def test_the_upper_gamma_tail_of_a_tiny_shape(dtype):
    grid = itertools.product([1e-30, 1e-22, 1e-12], [1e-35, 1e-25, 9e-19, 2e-18, 1e-5, 3])
    a, x = np.array(list(grid), dtype).T
    with mp.workdps(60):
        wanted = np.array(
            [mp.gammainc(*row, mp.inf, regularized=True) for row in zip(a.tolist(), x.tolist())], float
        )

    def evaluate(a, x, q):
        return ji.special.gammaincc(a, x), ji.Chi2(2 * a).sf(2 * x), ji.special.gammainccinv(a, q)

    *tails, back = interpret_elementwise(evaluate, a, x, wanted.astype(dtype))
    allowed = 8 * np.finfo(dtype).eps * -np.log(wanted)
    assert np.all(np.abs(np.array(tails) / wanted - 1) < allowed)
    assert np.all(np.abs(back / x - 1) < allowed * np.maximum(1, -np.log(x)))


def test_the_gamma_tail_has_a_gradient_under_shard_map():
    mesh = jax.sharding.Mesh(np.array(jax.devices()[:1]), ("i",))
    spec = jax.sharding.PartitionSpec("i")
    slope = jax.grad(lambda x: ji.special.gammainc(2.0, x).sum())
    x = np.float32([0.5, 3])
    got = jax.jit(jax.shard_map(slope, mesh=mesh, in_specs=spec, out_specs=spec))(x)
    np.testing.assert_allclose(got, x * np.exp(-x), rtol=1e-5)
