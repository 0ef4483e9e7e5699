import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy import integrate, interpolate

import jaxinv as ji
from tests.estimators.checks import assert_unbiased, difference, estimates
from tests.interpreter import compiled
from tests.marks import slow, slow_in_float64

KEY = jax.random.key(0)


def grid(size):
    rng = np.random.default_rng(size)
    axes = [np.cumsum(rng.integers(1, 4, n)) - 4.0 for n in (6, 5, 4, 3)[:size]]
    return axes, rng.integers(1, 9, list(map(len, axes))) * (rng.random(list(map(len, axes))) < 0.6)


def conditional_cdfs(axes, density, x):
    """Rosenblatt's transform, which undoes `from_uniform`. The trapezoid rule is exact here."""
    for k, (axis, point) in enumerate(zip(axes, x)):
        heights = density
        for later in axes[:k:-1]:
            heights = integrate.trapezoid(heights, later)
        cut = np.minimum(axis, point)
        yield integrate.trapezoid(np.interp(cut, axis, heights), cut) / integrate.trapezoid(heights, axis)
        density = interpolate.interp1d(axis, density, axis=0)(point)


@slow_in_float64
@pytest.mark.parametrize("size", [slow(1), 2, slow(3), slow(4)])
def test_each_coordinate_is_a_conditional_quantile_and_the_density_is_multilinear(size, dtype):
    axes, density = grid(size)
    u = np.random.default_rng(0).random((64, size)).astype(dtype)

    def results(u, density):
        law = ji.GridDensity(axes, density)
        return law.from_uniform(u), law.log_prob(law.from_uniform(u))

    x, log_prob = (np.asarray(each, float) for each in compiled(results, u, density))
    tolerance, total = 100 * np.finfo(dtype).eps, density
    np.testing.assert_allclose([list(conditional_cdfs(axes, density, row)) for row in x], u, atol=tolerance)
    for axis in axes[::-1]:
        total = integrate.trapezoid(total, axis)
    np.testing.assert_allclose(
        log_prob, np.log(interpolate.interpn(axes, density, x) / total), atol=tolerance
    )


@pytest.mark.slow
def test_an_empty_cell_is_never_drawn_even_from_the_faces_of_the_cube():
    density = np.zeros((9, 8))
    density[2, 1], density[6, 5] = 1, 1
    law = ji.GridDensity([1e3 + np.arange(9), np.arange(8)], density)
    levels = np.float32([0, 1e-30, 1e-9, 0.5 - 2**-25, 0.5, 0.5 + 2**-24, 1 - 2**-24, 1])
    u = np.stack(np.meshgrid(levels, levels), -1).reshape(-1, 2)
    x = np.concatenate([law.from_uniform(u), law.sample(KEY, 10**5)]) - [1e3, 0]
    assert np.all((np.abs(x - [2, 1]) <= 1).all(-1) | (np.abs(x - [6, 5]) <= 1).all(-1))


@pytest.mark.slow
def test_both_tails_keep_their_digits():
    law = ji.GridDensity([[-1.0, 0.0], [0.0, 1.0]], [[1, 1], [1, 1]])
    np.testing.assert_allclose(law.from_uniform([1 - 2.0**-50, 2.0**-50]), [-(2.0**-50), 2.0**-50], rtol=1e-6)


@pytest.mark.slow
def test_memory_is_linear_in_cells_plus_draws():
    def draw(density):
        return ji.GridDensity([np.arange(512.0)] * 2, density).sample(KEY, 2**18)

    memory = jax.jit(draw).lower(jnp.ones((512, 512))).compile().memory_analysis()
    assert memory.temp_size_in_bytes < 16 * 4 * (512**2 + 2**18)


@pytest.mark.slow
def test_unbiased_follows_mass_across_a_gap():
    def height(key, weight):
        density = jnp.array([[1.0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]).at[3, 3].set(weight)
        return ji.GridDensity([np.arange(4.0)] * 2, density).sample(key).sum()

    assert_unbiased(estimates(height, 2.0), difference(lambda w: 2 * (1 / 3 + w * 8 / 3) / (1 + w), 2.0))


@pytest.mark.parametrize(
    ("axes", "density", "message"),
    [
        ([[0, 1]] * 5, np.ones([2] * 5), "a list of 1 to 4 arrays"),
        ([0, 1, 2], [1, 1, 1], "a list of 1 to 4 arrays"),
        ([[0, 1], [0, 1, 2]], np.ones((3, 2)), r"must end with \(2, 3\)"),
        ([[0, 1], [1, 0]], np.ones((2, 2)), r"axes\[1\] must rise"),
        ([[0, 1]], [0, 0], "density must not all be zero"),
        ([[0, 1]], [1, -1], "density must be non-negative"),
    ],
)
def test_a_bad_grid_is_refused(axes, density, message):
    with pytest.raises(ValueError, match=message):
        ji.GridDensity(axes, density)
