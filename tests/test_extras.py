import sys

import pytest

import jaxinv as ji
from jaxinv import diagnostics, interop


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    monkeypatch.setitem(sys.modules, "numpyro", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[plots\]"'):
        diagnostics.plot_qq(ji.Normal(), [0.0])
    with pytest.raises(ImportError, match=r'pip install "\.\[numpyro\]"'):
        interop.to_numpyro(ji.Normal())
