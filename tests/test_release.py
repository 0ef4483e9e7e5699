"""What users kept from commit 7fe671d still works: its pickles, its leaves and its recipe for a family.

`python -m tools.make_pickles 7fe671d` made the archive. A failure here is mended in the library, not there.
"""

import importlib
import json
import pickle
import pickletools
import re
import zipfile
from pathlib import Path

import jax
import numpy as np
import pytest

import jaxinv as ji
from tests.interpreter import interpret
from tests.released.laws import FLATTENED, LAWS, LEVELS, leaf_shapes, observe

with zipfile.ZipFile(Path(__file__).parent / "released" / "7fe671d.zip") as archive:
    FILES = {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture(autouse=True)
def float32():
    with jax.enable_x64(False):
        yield


def stored(name):
    return json.loads(FILES[f"{name}.json"])


def assert_gives_the_stored_results(law, name):
    wanted = {key: np.array(values, dtype) for key, (dtype, values) in stored(name)["results"].items()}
    for key, got in interpret(observe, law, wanted["icdf"]).items():
        if law.is_discrete and key != "cdf":
            np.testing.assert_array_equal(got, wanted[key], key, strict=True)
        else:
            atol = 1e-3 if name == "Binomial" else 1e-6  # One rounding of its mean moves its CDF by 9e-4.
            np.testing.assert_allclose(got, wanted[key], 1e-5, atol, err_msg=key, strict=True)


@pytest.mark.parametrize("name", LAWS)
def test_a_pickle_gives_the_stored_results(name):
    law = pickle.loads(FILES[f"{name}.pickle"])
    assert leaf_shapes(law) == stored(name)["leaves"]
    assert_gives_the_stored_results(law, name)


@pytest.mark.parametrize("name", FLATTENED)
def test_a_pickled_treedef_takes_its_leaves(name):
    leaves, treedef = pickle.loads(FILES[f"{name}.flat.pickle"])
    assert_gives_the_stored_results(treedef.unflatten(leaves), name)


@pytest.mark.parametrize("name", LAWS)
def test_a_new_law_has_the_stored_leaves(name):
    assert leaf_shapes(LAWS[name]()) == stored(name)["leaves"]


def test_no_pickle_holds_a_path():
    pickles = [content for name, content in FILES.items() if name.endswith(".pickle")]
    texts = [value for data in pickles for _, value, _ in pickletools.genops(data) if isinstance(value, str)]
    assert "tests.released.laws" in texts
    assert [text for text in texts if re.search(r"[/\\]", text)] == []


def test_the_recipe_for_a_family_still_makes_a_law():
    lomax = importlib.import_module("tests.released.recipe").Lomax
    law, u = lomax(2.0), LEVELS.astype(float)
    x = (1 - u) ** -0.5 - 1
    results = interpret(observe, law, x)
    uniforms = interpret(observe, ji.Uniform(), x)["draws"]
    np.testing.assert_allclose([results["cdf"], results["icdf"]], [u, x], rtol=1e-5)
    np.testing.assert_allclose(law.cdf(results["draws"]), uniforms, rtol=1e-5)
    np.testing.assert_allclose(law.prob(x), 2 / (1 + x) ** 3, rtol=1e-5)
    with pytest.raises(ValueError, match="alpha must be positive"):
        lomax(-1.0)
