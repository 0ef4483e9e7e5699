import pytest

from examples import variational


@pytest.mark.slow
def test_variational(picture):
    result = variational.main(picture, draws=2**12)
    assert result["found"] == pytest.approx([26, 9], rel=0.002)
    assert result["integrated"] == pytest.approx([26, 9], rel=0.002)
