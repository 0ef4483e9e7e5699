"""Checks of weights and data, which lie along a last axis."""

from typing import Any

import numpy as np

from jaxinv._core.parameters import NON_NEGATIVE, Relation, concrete, require


def require_entries(owner: str, name: str, values: Any, least: int = 1) -> None:
    if np.ndim(values) == 0 or np.shape(values)[-1] < least:
        rule = f"{name} must have {least} or more entries on its last axis"
        raise ValueError(f"{owner}: {rule}, got shape {np.shape(values)}")


def require_alike(owner: str, arrays: dict[str, Any], surplus: int = 0) -> None:
    """Raise unless the rows of two arrays broadcast and the second has `surplus` more entries in each."""
    (first, a), (second, b) = ((name, np.shape(array)) for name, array in arrays.items())
    rows_fit = all(1 in pair or pair[0] == pair[1] for pair in zip(a[-2::-1], b[-2::-1]))
    if not rows_fit or b[-1:] != (a[-1] + surplus,):
        length = "one more entry than" if surplus else "as many entries as"
        rule = f"{second} must have {length} {first} on the last axis, and the other axes must broadcast"
        raise ValueError(f"{owner}: {rule}, got shapes {b} and {a}")


def check_weights(owner: str, name: str, values: Any, are_logits: bool = False) -> None:
    """Raise if weights that can be read now break a rule."""
    require_entries(owner, name, values)
    if (values := concrete(values)) is None:
        return
    if are_logits:
        each = Relation(values < np.inf, f"{name} must be finite or -inf", {name: values})
        some = Relation(values.max(-1) > -np.inf, f"{name} must not all be -inf", {name: values})
    else:
        check_finite(owner, name, values)
        each = Relation(NON_NEGATIVE.contains(values), f"{name} must be {NON_NEGATIVE.rule}", {name: values})
        some = Relation(values.max(-1) > 0, f"{name} must not all be zero", {name: values})
    require(owner, each)
    require(owner, some)


def check_finite(owner: str, name: str, values: Any) -> None:
    """Raise, with a count, if data that can be read now has gaps."""
    if (values := concrete(values)) is None:
        return
    for kind, found in (("NaN", np.isnan(values)), ("infinite", np.isinf(values))):
        if found.any():
            first = tuple(map(int, np.unravel_index(np.argmax(found), found.shape)))
            count = f"{found.sum()} {kind} among {found.size} values, the first at index {first}"
            raise ValueError(f"{owner}: {name} must be finite, got {count}")
