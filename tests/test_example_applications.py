"""The demo, the walk-through and the applications, each against its known answer.

Sizes stay below that of a quantile table, which would double the compile time.
"""

import numpy as np
import pytest

from examples import copula, demo, fading, inversion, queue_sensitivities, variational


@pytest.fixture
def picture(tmp_path):
    path = tmp_path / "picture.png"
    yield path
    assert path.read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_demo(picture):
    results = demo.main(picture, size=20_000)
    drawn, exact = np.reshape(list(results["moments"].values()), (6, 2)).T
    np.testing.assert_allclose(drawn, exact, rtol=0.06)
    assert results["gradient"] == pytest.approx(1, abs=0.03)


@pytest.mark.slow
def test_inversion(picture):
    results = inversion.main(picture)
    assert min(fit.p_value for fit in results["fits"].values()) > 0.001
    assert results["outcomes"] == [1, 3, 5]
    assert np.all(np.diff(results["arrivals"]) > 0) and 2.5 < results["arrivals"][24] < 8


@pytest.mark.slow
def test_fading(picture):
    drawn, exact = np.transpose(list(fading.main(picture, size=20_000).values()))
    np.testing.assert_allclose(drawn, exact, rtol=0.08)


@pytest.mark.slow
def test_variational(picture):
    assert variational.main(picture, draws=2**12)["found"] == pytest.approx([26, 9], rel=0.002)


@pytest.mark.slow
def test_queue_sensitivities(picture):
    results = queue_sensitivities.main(picture, days=(1024,), final_days=2**12)
    assert results["found"] == pytest.approx(results["exact"], rel=0.02)
    errors = results["errors"]
    assert errors["sobol"][0] < errors["stratified"][0] < errors["iid"][0]


@pytest.mark.slow
def test_copula(picture):
    drawn, exact = np.transpose(list(copula.main(picture, size=20_000).values()))
    np.testing.assert_allclose(drawn, exact, rtol=0.02)
