"""Marks for single cases of a parametrised test. `make test-slow` runs what is marked slow."""

import pytest


def slow(*values, id=None):
    return pytest.param(*values, id=id, marks=pytest.mark.slow)


def slow_if(condition, *values, id=None):
    return pytest.param(*values, id=id, marks=[pytest.mark.slow] if condition else [])


slow_in_float64 = pytest.mark.parametrize("dtype", ["float32", slow("float64")], indirect=True)
