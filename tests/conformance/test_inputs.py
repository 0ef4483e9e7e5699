"""Every law takes its parameters, and its methods their argument, through one door."""

import inspect

import jax
import numpy as np
import pytest

import jaxinv as ji
from tests.conformance.case import all_cases
from tests.conformance.containers import CONTAINERS, with_a_mask, with_a_word

FAMILIES = {case.build: case.parameters for case in all_cases() if inspect.isclass(case.build)}
# For each law, how to build it, a valid list for each array that it takes, and those that may be masked.
LAWS = {
    family.__name__: (family, [[x] * 2 for x in parameters], ()) for family, parameters in FAMILIES.items()
} | {
    "Categorical": (ji.Categorical, [[0.25, 0.75]], (0,)),
    "Categorical of logits": (lambda logits: ji.Categorical(logits=logits), [[0.25, 0.75]], (0,)),
    "Discrete": (ji.Discrete, [[0.5, 2.0], [0.25, 0.75]], (0, 1)),
    "Empirical": (ji.Empirical, [[0.5, 2.0], [0.25, 0.75]], (0, 1)),
    "Histogram": (ji.Histogram, [[0.25, 0.75], [0.0, 0.5, 2.0]], (0,)),
    "PiecewiseLinear": (ji.PiecewiseLinear, [[0.5, 2.0], [0.25, 0.75]], (1,)),
    "PowerLaw": (ji.PowerLaw, [[-2.0] * 2, [1.0] * 2, [3.0] * 2], ()),
    "Affine": (lambda *x: ji.Affine(ji.Normal(), *x), [[0.5, 2.0]] * 2, ()),
    "Mixture": (lambda weights: ji.Mixture(weights, [ji.Normal()] * 2), [[0.25, 0.75]], (0,)),
    "OrderStatistic": (lambda *x: ji.OrderStatistic(ji.Normal(), *x), [[1.0, 2.0], [3.0, 3.0]], ()),
    "Truncated": (lambda *x: ji.Truncated(ji.Uniform(), *x), [[0.25, 0.5], [0.75, 2.0]], ()),
    "Normal's cdf": (ji.Normal().cdf, [[0.25, 0.75]], ()),
    "Bernoulli's prob": (ji.Bernoulli(0.25).prob, [[0.0, 1.0]], ()),
    "ndtri": (ji.special.ndtri, [[0.25, 0.75]], ()),
}
each_law = pytest.mark.parametrize("name", LAWS)


@each_law
def test_every_container_gives_the_same_law(name):
    build, arrays, _ = LAWS[name]
    wanted = jax.tree.leaves(build(*map(np.array, arrays)))
    for kind, container in CONTAINERS.items():
        leaves = jax.tree.leaves(build(*map(container, arrays)))
        for leaf, same in zip(leaves, wanted, strict=True):
            np.testing.assert_array_equal(leaf, same, err_msg=kind, strict=True)


@each_law
def test_a_word_or_a_mask_is_named(name):
    build, arrays, maskable = LAWS[name]
    for i, array in enumerate(arrays):
        with pytest.raises(
            TypeError, match=rf"must hold real numbers, got 'n/a' at index {500 * len(array)}$"
        ):
            build(*arrays[:i], with_a_word(array), *arrays[i + 1 :])
        if i not in maskable:
            with pytest.raises(ValueError, match="mask"):
                build(*arrays[:i], with_a_mask(array), *arrays[i + 1 :])
