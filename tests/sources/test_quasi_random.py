import numpy as np
from scipy import stats

from jaxinv.sources import sobol
from jaxinv.sources.quasi_random import MAX_DIMENSIONS, direction_numbers
from tests.sources.points import points, words


def test_direction_numbers_are_scipys():
    bits, steps = 12, np.arange(1, 13)
    engine = stats.qmc.Sobol(MAX_DIMENSIONS, scramble=False)
    # In Gray-code order the point numbered 2^k - 1 is the k-th direction number.
    expected = [engine.reset().fast_forward(int(2**k - 1)).random(1)[0] for k in steps]
    assert np.array_equal(direction_numbers(bits, MAX_DIMENSIONS) / 2.0**32, expected)
    engine = stats.qmc.Sobol(40, scramble=False).fast_forward(2**21 - 1)
    assert np.array_equal(direction_numbers(21, 40)[-1] / 2.0**32, engine.random(1)[0])


def test_sobol_blocks_are_nets():
    for block in points(sobol)[:20].reshape(-1, 32, 3):
        for k in range(6):
            boxes = (block[:, 0] * 2**k).astype(int) * 2 ** (5 - k) + (block[:, 1] * 2 ** (5 - k)).astype(int)
            assert len(set(boxes)) == 32


def test_sobol_beats_independent_draws_fifteen_times_on_a_product_of_betas():
    law = stats.beta(2, 5)
    estimates = law.ppf(points(sobol, (4096, 3), width=32, keys=30)).prod(-1).mean(-1)
    independent_error = np.sqrt((law.moment(2) ** 3 - law.mean() ** 6) / 4096)
    assert np.sqrt(np.mean((estimates - law.mean() ** 3) ** 2)) < independent_error / 15


def test_sobol_extends_a_shorter_draw_in_1000_dimensions():
    long, short = (words(sobol, (n, 10, 100), width=32, keys=1)[0] for n in (128, 37))
    assert np.array_equal(long[:37], short)
    assert np.all(np.arange(128) == np.sort(long >> np.uint64(57), axis=0).T)
