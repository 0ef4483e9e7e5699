"""The pages' code runs, their links lead somewhere, and every public name is documented."""

import inspect
import re
from pathlib import Path

import jax
import matplotlib.pyplot as plt
import pytest

import jaxinv

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(), re.S | re.M)


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(blocks, PAGES)), ids=lambda page: page.name)
def test_code_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    try:
        with jax.numpy_rank_promotion("allow"):
            for block in blocks(page):
                exec(compile(block, page.name, "exec"), namespace)
    finally:
        jax.config.update("jax_enable_x64", False)
        plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def public_names():
    """Each function and class of ours that a public module lists."""
    modules = [jaxinv, *filter(inspect.ismodule, map(vars(jaxinv).get, jaxinv.__all__))]
    for module in modules:
        for name in module.__all__:
            value = getattr(module, name)
            if callable(value) and value.__module__.startswith("jaxinv"):
                yield pytest.param(value, id=f"{module.__name__}.{name}")


@pytest.mark.parametrize("value", list(public_names()))
def test_a_public_name_has_an_example_and_documents_each_argument(value):
    text = inspect.cleandoc(value.__doc__ or "")
    assert re.search(r"^Example:\n +>>> ", text, re.M), "it has no example"
    arguments = re.search(r"^Args:\n((?: .*\n)*)", text, re.M)
    # A sampler's docstring is completed at import, with "None" for an argument that has no description.
    described = re.findall(r"^    (\w+): (?!None$)", arguments[1] if arguments else "", re.M)
    parameters = inspect.signature(value).parameters.values()
    assert [
        p.name
        for p in parameters
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD) and p.name not in described
    ] == []
