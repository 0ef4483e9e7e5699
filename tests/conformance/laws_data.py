import numpy as np
from scipy import stats

import jaxinv as ji
from tests.conformance.case import COSTLY, Case

CASES = [
    Case("Empirical", lambda x: ji.Empirical([3.0, x, 0.5, 3.0, 7.0]), (2.0,), (np.nan,)),
    Case("Empirical-linear", lambda x: ji.Empirical([3.0, x, 0.5, 7.0], method="linear"), (2.0,), (np.nan,)),
    Case(
        "Histogram",
        lambda count, edge: ji.Histogram([1.0, count, 0.0, 0.7], [0.0, 1.0, edge, 4.0, 4.5]),
        (2.0, 2.5),
        (2.0, 0.5),
        lambda count, edge: stats.rv_histogram(([1, count, 0, 0.7], [0, 1, edge, 4, 4.5]), density=False),
        slow=COSTLY,
    ),
    Case(
        "PiecewiseLinear",
        lambda x, height: ji.PiecewiseLinear([0.0, x, 2.0, 4.0, 5.0], [0.0, height, 1.0, 1.0, 0.2]),
        (0.7, 2.0),
        (0.7, -2.0),
    ),
]
