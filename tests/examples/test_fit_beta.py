import numpy as np
import pytest

from examples import fit_beta


@pytest.mark.slow
def test_gradient_descent_through_draws_finds_the_shapes(picture):
    results = fit_beta.main(picture)
    np.testing.assert_allclose(results["fitted"], results["true"], rtol=0.05)
