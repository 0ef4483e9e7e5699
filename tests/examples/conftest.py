import pytest


@pytest.fixture
def picture(tmp_path):
    """A path at which the test must leave a real picture."""
    path = tmp_path / "picture.png"
    yield path
    assert path.read_bytes().startswith(b"\x89PNG")
    assert path.stat().st_size > 10_000
