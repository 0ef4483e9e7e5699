import numpy as np

from jaxinv.sources import antithetic
from tests.sources.points import words


def test_antithetic_rows_are_exact_complements():
    bits = words(antithetic, (64, 3))
    assert np.array_equal(bits[:, ::2], ~bits[:, 1::2])
    assert len(np.unique(bits)) == bits.size
