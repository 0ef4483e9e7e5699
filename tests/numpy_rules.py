"""The primitives whose results NumPy gives bit for bit as XLA does on a CPU, with nothing to compile."""

import functools

import numpy as np


def _flushed(x):
    """XLA reads and writes a subnormal number as zero."""
    return x * ~(np.abs(x) < np.finfo(x.dtype).tiny) if x.dtype.kind == "f" else x


def _arithmetic(operation):
    return lambda x, y, **_: _flushed(operation(_flushed(x), _flushed(y)))


def _comparison(operation):
    return lambda x, y: operation(_flushed(x), _flushed(y))


def _broadcast(x, *, shape, broadcast_dimensions, **_):
    sizes = dict(zip(broadcast_dimensions, x.shape))
    return np.broadcast_to(x.reshape([sizes.get(axis, 1) for axis in range(len(shape))]), shape)


def _select(which, *cases):
    return (
        np.where(which, cases[-1], cases[0]) if which.dtype == bool else np.choose(which, cases, mode="clip")
    )


def _slice(x, *, start_indices, limit_indices, strides):
    return x[tuple(map(slice, start_indices, limit_indices, strides or [1] * x.ndim))]


def _reshape(x, *, new_sizes, dimensions, **_):
    return x.transpose(dimensions or range(x.ndim)).reshape(new_sizes)


def _convert(x, *, new_dtype, **_):
    """None where a value might saturate or round, which is left to XLA."""
    return x.astype(new_dtype) if x.dtype in (new_dtype, bool) else None


_COMPARISONS = {
    "eq": np.equal,
    "ne": np.not_equal,
    "lt": np.less,
    "le": np.less_equal,
    "gt": np.greater,
    "ge": np.greater_equal,
}

RULES = {
    **{name: _comparison(operation) for name, operation in _COMPARISONS.items()},
    **dict.fromkeys(["add", "add_any"], _arithmetic(np.add)),
    "sub": _arithmetic(np.subtract),
    "mul": _arithmetic(np.multiply),
    "neg": np.negative,
    "abs": np.abs,
    "is_finite": np.isfinite,
    "and": np.bitwise_and,
    "or": np.bitwise_or,
    "xor": np.bitwise_xor,
    "not": np.invert,
    "stop_gradient": lambda x: x,
    "select_n": _select,
    "convert_element_type": _convert,
    "broadcast_in_dim": _broadcast,
    "reshape": _reshape,
    "slice": _slice,
    "squeeze": lambda x, *, dimensions: x.squeeze(dimensions),
    "transpose": lambda x, *, permutation: x.transpose(permutation),
    "concatenate": lambda *xs, dimension: np.concatenate(xs, dimension),
}


@functools.cache
def is_plain(dtype):
    """Not a key, and not in half precision, which XLA computes in float32."""
    return isinstance(dtype, np.dtype) and (dtype.kind in "biu" or dtype in (np.float32, np.float64))
