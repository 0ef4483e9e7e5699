"""A thin slice of the sweep in tools/accuracy: every family against mpmath, far into both tails."""

import pytest

from tests.marks import slow_if
from tools.accuracy import all_families
from tools.accuracy.scoring import BUDGET, describe_worst, score

# Most of these compile again a kernel that a family in `make test` has checked.
SLOW = {"Chi", "Chi2", "Maxwell", "Nakagami", "InverseGamma", "LogGamma", "GeneralizedNormal"}
SLOW |= {"BetaPrime", "F", "VonMises", "Binomial", "NegativeBinomial"}
SLOW |= {"Truncated Normal", "Truncated Gamma", "Mixture of normals", "Mixture of gammas"}
SLOW |= {"NoncentralChi2", "Rice", "Skellam"}
SLOW |= {"HalfStudentT", "Hypergeometric", "BetaBinomial", "SkewNormal", "Zipf"}
SLOW_IN = {"float32": SLOW, "float64": SLOW | {"Poisson"}}


@pytest.mark.parametrize(
    ("dtype", "family"),
    [
        slow_if(family.name in names, dtype, family, id=f"{dtype}-{family.name}")
        for dtype, names in SLOW_IN.items()
        for family in all_families()
    ],
    indirect=["dtype"],
)
def test_quantiles_are_within_budget(family, dtype):
    # Each inverse is a compilation. A log inverse alone reaches both tails to the smallest float.
    method = "ilogcdf" if dtype == "float32" else "ilogsf"
    scores = score(family, method, dtype, n=40)
    assert scores.errors.max() <= BUDGET, describe_worst(method, scores, scores.errors)
