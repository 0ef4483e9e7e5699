"""A law as the conformance suite sees it."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

# The usual values of `Case.slow`. A precision names the checks of draws and round trips in it.
ALL_CHECKS = ("float32", "float64", "gradients", "vmap")
COSTLY = ("float64", "gradients", "vmap")
DERIVED = ("float64", "gradients")  # For a law whose kernel `make test` checks in another law.


@dataclass(frozen=True)
class Case:
    """`build(*parameters)` is a law with batch shape `()`. Its parameters are floats, and may be traced."""

    name: str
    build: Callable
    parameters: tuple[float, ...]
    bad: tuple[float, ...] | None = None  # Parameters that the law must refuse.
    scipy: Callable | None = None  # (*parameters) -> the same law, frozen, from scipy.stats
    smooth: bool = True  # Whether draws have a gradient in the parameters. Discrete laws are exempt anyway.
    picklable: bool = True  # False where the law holds a closure, which Python cannot pickle.
    tolerance: float = 0.0  # For a law that is itself an approximation: its error beyond rounding.
    slow: tuple[str, ...] = ()  # The checks left to `make test-slow`, from those in `ALL_CHECKS`.


def all_cases():
    names = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)]) if m.name.startswith("laws_")]
    return [case for name in names for case in importlib.import_module(f"{__package__}.{name}").CASES]
