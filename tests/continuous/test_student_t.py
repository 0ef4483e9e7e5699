import numpy as np

import jaxinv as ji
from tests.references import assert_quantiles


def test_hard_quantiles(x64):
    assert_quantiles(
        "StudentT", "icdf", [(1e-238, 3), (1e-30, 0.1), (1e-300, 1e7), (0.499, 1e-3)], np.float64
    )


def test_tails_where_the_square_overflows():
    cauchy, t = ji.StudentT(1.0), 1e30
    np.testing.assert_allclose(cauchy.logsf(t), -np.log(np.pi * t), rtol=1e-6)
    np.testing.assert_allclose(cauchy.log_prob(t), -np.log(np.pi * t * t), rtol=1e-6)
    np.testing.assert_allclose(
        cauchy.ilogsf(-np.array([np.log(np.pi * t), 1e4, 1e38])), [t, np.inf, np.inf], rtol=2e-5
    )
