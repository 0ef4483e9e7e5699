"""Every law's summaries, against an integral of its density over `x` and a sum over its atoms.

That shares nothing with the closed forms, and only `log_prob` with the quadrature over the quantile.
"""

import contextlib
import functools
import itertools
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import jaxinv as ji
from jaxinv._core.queries import support_of
from tests.conformance.case import all_cases
from tests.interpreter import compiled, interpret
from tests.marks import slow_if

CASES = {case.name: case for case in all_cases()}
SIZE = 15_000  # One shape for every law, so that they share their compiled primitives.
LEVELS = np.concatenate([np.geomspace(1e-100, 1e-3, 280), np.geomspace(2e-3, 0.5, 60)])
ROUND_POINTS = (
    np.arange(-100, 201) / 20
)  # Every case has its kinks, and its atoms beside a density, on these.
GAUSS, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(14)


def at(law, method, x):
    assert x.size <= SIZE
    return np.asarray(interpret(method, law, np.resize(x, SIZE)))[: x.size].reshape(x.shape)


class Oracle(NamedTuple):
    x: np.ndarray
    mass: np.ndarray
    log_prob: np.ndarray

    def mean(self, values):
        """Infinite if a tail below 1e-90 still counts."""
        terms = self.mass * np.where(self.mass > 0, values, 0)
        far = [terms[np.cumsum(self.mass[::s])[::s] < 1e-90].sum() for s in (1, -1)]
        with np.errstate(invalid="ignore"):
            return terms.sum() + sum(np.sign(t) * np.inf for t in far if abs(t) > 1e-4 * abs(terms).sum())


@functools.cache
def oracle(name):
    with jax.enable_x64(True):
        law = CASES[name].build(*map(np.asarray, CASES[name].parameters))
        support, (low, high) = support_of(law), map(float, interpret(lambda law: law.support, law))
        if support.is_whole and high - low <= 8000:  # Every count is taken, and a quantile may be a search.
            points = np.array([low, high])
        else:
            points = np.concatenate([at(law, type(law).icdf, LEVELS), at(law, type(law).isf, LEVELS)])
        first, last = points.min(), points.max()
        extra = np.arange(first, min(last, first + 8000) + 1) if support.is_whole else ROUND_POINTS
        points = np.unique(np.concatenate([points, extra, [low, high]]))
        points = points[np.isfinite(points) & (points >= low) & (points <= high)].astype(float)
        x, weight = points[:0], points[:0]
        if support.has_density:
            half = np.diff(points)[:, None] / 2
            x, weight = (points[:-1, None] + half * (1 + GAUSS)).ravel(), (half * GAUSS_WEIGHTS).ravel()
            x, weight = (array[~np.isin(x, points)] for array in (x, weight))
        if support.has_atoms:
            atoms = points
            if support.has_density:
                steps = at(law, type(law).cdf, points) - at(law, type(law).cdf, points - 1e-12)
                atoms = points[(steps > 1e-5) & np.isin(points, ROUND_POINTS)]
            x, weight = np.concatenate([x, atoms]), np.concatenate([weight, np.ones_like(atoms)])
        order = np.argsort(x)
        log_prob = at(law, type(law).log_prob, x[order])
        return Oracle(x[order], weight[order] * np.exp(log_prob), log_prob)


def assert_close(got, wanted, case, dtype, unit=0.0):
    """`unit` is the size against which a result that can pass through 0 is measured."""
    rtol = 1e-5 if dtype == np.float32 else 1e-9 + 100 * case.tolerance
    assert got.dtype == dtype and got.shape == ()
    np.testing.assert_allclose(got, wanted, rtol=rtol, atol=rtol * unit)


def build(case, dtype):
    return case.build(*(np.asarray(p, dtype) for p in case.parameters))


def moments(truth):
    """The mean, the variance, and the size against which to measure a mean."""
    mean = truth.mean(truth.x)
    variance = truth.mean((truth.x - mean) ** 2) if np.isfinite(mean) else abs(mean)
    return mean, variance, np.sqrt(variance) if np.isfinite(variance) else 0


def is_smooth_family(case):
    """These share the shapes of their nodes, so they are cheaper to interpret than to compile."""
    is_family = getattr(case.build, "__module__", "").startswith("jaxinv.continuous")
    return is_family and case.build._kinks is ji.Distribution._kinks


def is_quick(case):
    return is_smooth_family(case) and not case.slow


IN_MAKE_TEST = ("Normal", "Exponential", "Pareto", "Gamma")


# The quick laws run in float32, and the others in the stricter float64.
@pytest.mark.parametrize(
    ("case", "dtype"),
    [
        slow_if(c.name not in IN_MAKE_TEST, c, "float32" if is_quick(c) else "float64", id=c.name)
        for c in CASES.values()
    ],
    indirect=["dtype"],
)
def test_summaries(case, dtype):
    law, truth, q = build(case, dtype), oracle(case.name), LEVELS[-7]
    assert truth.mass.sum() == pytest.approx(1, abs=1e-10 + 10 * case.tolerance)
    mean, variance, unit = moments(truth)
    run = interpret if is_smooth_family(case) else compiled
    got = run(lambda law: (jnp.asarray(law.mean), law.variance, law.entropy(), law.tail_mean(q)), law)
    assert_close(got[0], mean, case, dtype, unit)
    assert_close(got[1], variance, case, dtype)
    assert_close(got[2], truth.mean(-truth.log_prob), case, dtype, unit=1)
    # A tail mean takes no closed form, so it holds every law's quadrature to the same oracle.
    if law.is_discrete:
        edge = truth.x[np.searchsorted(np.cumsum(truth.mass), 1 - q)]
    else:
        edge = at(build(case, np.float64), type(law).isf, np.array(q))
    assert_close(got[3], edge + truth.mean(np.maximum(truth.x - edge, 0)) / q, case, dtype, unit)


def wider_relative(case):
    """A law of the same family with each parameter moved that can be, and no less support."""
    parameters, (low, high) = list(case.parameters), case.build(*case.parameters).support
    for i, factor in itertools.product(range(len(parameters)), (2, 0.5)):
        moved = [*parameters[:i], factor * case.parameters[i], *parameters[i + 1 :]]
        with contextlib.suppress(ValueError):
            first, last = case.build(*moved).support
            parameters = moved if first <= low and last >= high else parameters
    return case.build(*parameters)


def has_closed_divergence(case):
    return getattr(case.build, "_divergence", ji.Distribution._divergence) is not ji.Distribution._divergence


@pytest.mark.slow
@pytest.mark.parametrize("case", [*filter(has_closed_divergence, CASES.values())], ids=lambda case: case.name)
def test_closed_divergence(case, x64):
    law, other, truth = build(case, np.float64), wider_relative(case), oracle(case.name)
    with np.errstate(invalid="ignore"):
        wanted = truth.mean(truth.log_prob - at(other, type(other).log_prob, truth.x))
    assert wanted > 1e-3
    assert_close(interpret(ji.kl_divergence, law, other), wanted, case, np.float64)
