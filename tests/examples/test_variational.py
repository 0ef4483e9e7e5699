import pytest

from examples import variational


@pytest.mark.slow
def test_variational(picture):
    assert variational.main(picture, draws=2**12)["found"] == pytest.approx([26, 9], rel=0.002)
