import itertools

import numpy as np

import jaxinv as ji
from jaxinv.custom import setups


def test_a_slow_setup_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(setups, "_QUIET_SECONDS", np.inf)
    ji.from_pdf(np.exp, (0, 1))
    assert not capsys.readouterr().err
    monkeypatch.setattr(setups, "_QUIET_SECONDS", 2)
    monkeypatch.setattr(setups, "monotonic", itertools.count().__next__)
    ji.from_pdf(np.exp, (0, 1))
    assert "from_pdf: building a table" in capsys.readouterr().err
