"""The same numbers, in each container that a user may hold them in."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl

CONTAINERS = {
    "big-endian": lambda x: np.array(x, ">f8"),
    "long double": lambda x: np.array(x, np.longdouble),
    "nothing masked": lambda x: np.ma.array(x, float, mask=False),
    "Fractions": lambda x: list(map(Fraction, x)),
    "Decimals": lambda x: list(map(Decimal, x)),
    "dict values": lambda x: dict(enumerate(x)).values(),
    "object Series": lambda x: pd.Series(x, dtype=object),
    "Float64 Series": lambda x: pd.Series(x, dtype="Float64"),
    "polars": lambda x: pl.Series(x, dtype=pl.Float64),
}


def with_a_word(x):
    return [*x * 500, "n/a"]


def with_a_mask(x):
    return np.ma.array(x, float, mask=np.arange(len(x)) == 0)
