import re

import jax
import pytest

from tools import bug_report, devices
from tools.accuracy import all_families


@pytest.mark.slow
def test_the_report_gives_the_device_the_versions_the_errors_and_the_ratios(monkeypatch):
    monkeypatch.setattr(jax, "clear_caches", lambda: None)  # Other tests share them.
    text = "\n".join(bug_report.report(["Normal"], ["normal"], problems=4, size=256))
    assert text.startswith(f"Device: {jax.default_backend().upper()}") and f"jax {jax.__version__}" in text
    assert 0 < float(re.search(r"^- Normal: (\S+)$", text, re.M)[1]) <= 8
    assert re.search(r"^- normal: [\d.,]+ \(\S+ ns a draw\)$", text, re.M)


def test_the_reports_families_exist():
    assert set(bug_report.FAMILIES) <= {family.name for family in all_families()}


@pytest.mark.cpu_only
def test_a_platform_that_is_missing_is_announced(capsys):
    devices.use_platform("gpu")
    assert capsys.readouterr().err == "JAX finds no GPU, so this runs on the CPU.\n"
