import gc

import jax
import numpy as np
import pytest

from tools import devices

pytest.register_assert_rewrite("tests.draws", "tests.references", "tests._tables.comparison")

jax.config.update("jax_numpy_rank_promotion", "raise")

# Tracing and lowering are much of the suite's time. These two take out the part that tests nothing.
jax.config.update("jax_traceback_in_locations_limit", 0)
gc.set_threshold(200_000, 20, 100)


def pytest_addoption(parser):
    parser.addoption("--platform", **devices.OPTION)


def pytest_configure(config):
    devices.use_platform(config.getoption("platform"))


def pytest_runtest_setup(item):
    if item.get_closest_marker("cpu_only") and jax.default_backend() != "cpu":
        pytest.skip("it is about CPUs alone")


@pytest.fixture(params=["float32", "float64"])
def dtype(request):
    """Run a test in float32 with x64 off, and again in float64."""
    with jax.enable_x64(request.param == "float64"):
        yield np.dtype(request.param)


@pytest.fixture
def x64():
    with jax.enable_x64(True):
        yield
