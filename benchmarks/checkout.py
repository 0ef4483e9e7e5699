"""Import the jaxinv of a given checkout. This module must not import the usual one first."""

import importlib.util
import sys


def import_jaxinv(root):
    # Putting `root` on the path would bring in its benchmarks and examples too.
    if "jaxinv" in sys.modules:
        raise RuntimeError("jaxinv has been imported already")
    spec = importlib.util.spec_from_file_location("jaxinv", root / "jaxinv" / "__init__.py")
    sys.modules["jaxinv"] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
