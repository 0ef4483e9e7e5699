"""Handing laws to other libraries, each imported only when it is asked for."""

from typing import Any

from jaxinv._core.distribution import Distribution
from jaxinv._extras import import_extra

__all__ = ["to_numpyro"]


def to_numpyro(law: Distribution) -> Any:
    """`law` as a NumPyro distribution, with its support constraint and reparameterised draws.

    Parameters may be traced, so it serves as a prior, a likelihood or a guide. Needs the `numpyro` extra.
    """
    if not isinstance(law, Distribution):
        raise TypeError(f"to_numpyro takes a jaxinv law, got {law!r}")
    import_extra("numpyro", "numpyro")
    from jaxinv.interop._numpyro import NumPyroLaw

    return NumPyroLaw(law)
