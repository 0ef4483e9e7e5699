"""Refusing an interval that float32 would destroy."""

from typing import Any

import numpy as np
from jax import Array

from jaxinv._numerics.intake import NEEDS_X64, as_real
from jaxinv._numerics.precision import result_dtype


def require_width(owner: str, low: Any, high: Any) -> None:
    """Raise if, with x64 off, rounding the ends changes the distance between them by more than an eighth."""
    low, high = as_real(low), as_real(high)
    if isinstance(low, Array) or isinstance(high, Array) or result_dtype() == np.float64:
        return
    ends = np.array(np.broadcast_arrays(low, high), float)
    with np.errstate(all="ignore"):
        rounded = np.where(np.abs(ends) < np.finfo(np.float32).tiny, 0, ends.astype(np.float32)).astype(float)
        width, kept = ends[1] - ends[0], rounded[1] - rounded[0]
        is_distorted = (kept < np.inf) & (abs(kept - width) > width / 8)
    is_lost = (width > 0) & ((rounded[0] == rounded[1]) | is_distorted)
    if is_lost.any():
        given, became = (tuple(pair[:, is_lost][:, 0].tolist()) for pair in (ends, rounded))
        raise ValueError(f"{owner}: float32 rounds the interval {given} to {became}: {NEEDS_X64}")
