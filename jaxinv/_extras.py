"""Importing an optional dependency at the moment it is needed."""

import importlib
from types import ModuleType


def import_extra(module: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        advice = f'pip install {package}, or in a clone of jaxinv pip install ".[{extra}]"'
        raise ImportError(f"this needs {package}: {advice}", name=package) from error
