import mpmath as mp
import numpy as np
import pytest

from jaxinv.special.beta_race import beta_race
from tests.interpreter import interpret_elementwise
from tests.marks import slow_in_float64


def chance(a, b, c, d):
    """`P(X > Y)` for a whole `a`, as a sum of `a` terms."""
    return mp.fsum(mp.beta(c + k, b + d) / ((b + k) * mp.beta(1 + k, b)) for k in range(int(a))) / mp.beta(
        c, d
    )


@slow_in_float64
@pytest.mark.slow
def test_narrow_skewed_and_far_apart_variates(dtype):
    rows = [
        (1, 1, 1, 1),
        (1, 1758, 0.185, 12.1),
        (1, 1901, 0.04, 0.09),
        (1, 14, 0.01, 1e6),
        (3, 1e6, 1e6, 1e6),
    ]
    rows = np.array([*rows, (5, 5, 1e6, 1e6), (40, 1, 2, 1e-2), (20, 300, 1e-2, 1e-2), (2, 1, 500, 3)], dtype)
    tail = interpret_elementwise(beta_race, *rows.T)
    with mp.workdps(40):
        chances = [chance(*map(mp.mpf, row)) for row in rows.tolist()]
        wanted = np.array([mp.log(1 - p if upper else p) for p, upper in zip(chances, tail.upper)], float)
    assert np.max(np.abs(tail.log_p - wanted) / np.maximum(1, -wanted)) <= 8 * np.finfo(dtype).eps
