import numpy as np
from scipy import stats

import jaxinv as ji
from tests.conformance.case import ALL_CHECKS, COSTLY, Case

CASES = [
    Case("Bernoulli", ji.Bernoulli, (0.3,), (1.5,), stats.bernoulli),
    Case(
        "DiscreteUniform", ji.DiscreteUniform, (-3.0, 8.0), (9.0, 8.0), lambda a, b: stats.randint(a, b + 1)
    ),
    Case("Geometric", ji.Geometric, (0.15,), (0.0,), stats.geom),
    Case("Poisson", ji.Poisson, (7.5,), (-1.0,), stats.poisson),
    Case("Binomial", ji.Binomial, (40.0, 0.7), (40.5, 0.7), stats.binom, slow=COSTLY),
    Case("NegativeBinomial", ji.NegativeBinomial, (2.5, 0.2), (0.0, 0.2), stats.nbinom, slow=ALL_CHECKS),
    Case("Categorical", lambda a, b: ji.Categorical([0.0, a, 0.0, b, 0.7]), (1.0, 2.0), (-1.0, 2.0)),
    Case(
        "Discrete",
        lambda x, w: ji.Discrete([x, -1.5, 4.0, -1.5], [w, 1.0, 0.7, 0.4]),
        (2.5, 2.0),
        (np.nan, 2.0),
    ),
]
