import jax
import numpy as np

import jaxinv as ji
from jaxinv import random
from jaxinv._core.pytree import replace
from tests.draws import COLUMNS, KEY, rows


def test_traced_rates_that_are_bad_or_huge():
    rates = rows(np.inf, np.nan, -1, 3e9, 1e38)
    draws = replace(ji.Poisson(rows(1)), rate=rates).sample(KEY)
    np.testing.assert_array_equal(draws[:5].T, np.broadcast_to([-1] * 3 + [2**31 - 1] * 2, (COLUMNS, 5)))
    narrow = jax.jit(lambda rate: random.poisson(KEY, rate, dtype=np.int8))(np.float32([np.inf, np.nan, 1e3]))
    np.testing.assert_array_equal(narrow, [-1, -1, 127])
