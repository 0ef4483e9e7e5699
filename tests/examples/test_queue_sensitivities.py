import pytest

from examples import queue_sensitivities


@pytest.mark.slow
def test_queue_sensitivities(picture):
    results = queue_sensitivities.main(picture, days=(1024,), final_days=2**12)
    assert results["found"] == pytest.approx(results["exact"], rel=0.02)
    errors = results["errors"]
    assert errors["sobol"][0] < errors["stratified"][0] < errors["iid"][0]
