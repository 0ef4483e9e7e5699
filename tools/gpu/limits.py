"""The most that a work may ask of a GPU."""

from typing import NamedTuple


class Limit(NamedTuple):
    """The fields of `Counts`, and why they are not the usual ones."""

    kernels: int
    branches: int = 0
    loops: int = 0
    scratch: float = 4.3  # Four arrays and a mask.
    spills: bool = False
    reason: str = ""

    def breaches(self, counts):
        return [name for name, value in counts._asdict().items() if value > getattr(self, name)]


VARIED, SHARED, GRADIENT = Limit(4), Limit(10), Limit(4, scratch=8.3)

_CUT = "XLA cuts the solver into two kernels, and stores what is live at the cut."
_BOTH_PARTIALS = GRADIENT._replace(spills=True, reason="Both partials of the beta function share a kernel.")
_SEARCH = "The quantile is a search of up to 44 rounds, which branches to skip those that it does not need."
_MARCUM = "XLA cuts a step of Marcum's Q into several kernels, and stores what is live at each cut."
_LONG_SLOPE = "The slope is a quadrature, which needs more registers than a thread has."

OWN_LIMITS = {
    "binomial, shared": Limit(10, scratch=6, reason=_CUT),
    "negative_binomial, shared": Limit(10, scratch=7.3, reason=_CUT),
    "beta, gradient": _BOTH_PARTIALS,
    "beta_prime, gradient": _BOTH_PARTIALS,
    "f, gradient": _BOTH_PARTIALS,
    "von_mises, gradient": GRADIENT._replace(kernels=5, spills=True, reason=_LONG_SLOPE),
    "skew_normal, gradient": GRADIENT._replace(scratch=9.6, spills=True, reason=_LONG_SLOPE),
    "noncentral_chisquare, shared": Limit(10, scratch=24, reason=_MARCUM),
    "noncentral_chisquare, varied": Limit(5, scratch=13, reason=_MARCUM),
    "noncentral_chisquare, gradient": Limit(8, scratch=30, spills=True, reason=_MARCUM),
    "rice, shared": Limit(10, scratch=23, reason=_MARCUM),
    "rice, varied": Limit(5, scratch=24, reason=_MARCUM),
    "rice, gradient": Limit(9, scratch=111, spills=True, reason=_MARCUM),
    "beta_binomial, shared": Limit(47, branches=2, loops=3, scratch=31, spills=True, reason=_SEARCH),
    "beta_binomial, varied": Limit(22, branches=1, loops=2, scratch=11, spills=True, reason=_SEARCH),
    "hypergeometric, shared": Limit(52, branches=3, loops=3, scratch=32, spills=True, reason=_SEARCH),
    "hypergeometric, varied": Limit(23, branches=2, loops=2, scratch=12, spills=True, reason=_SEARCH),
    "skellam, shared": Limit(33, branches=3, loops=1, scratch=10, reason=_SEARCH),
    "skellam, varied": Limit(15, branches=2, loops=1, scratch=8, reason=_SEARCH),
    "ex_gaussian, shared": Limit(16, reason="XLA reads a fit's coefficients in kernels of one element."),
    "tweedie, varied": Limit(5, reason="It is two draws, and splitting the key takes a kernel."),
    "discrete, shared": Limit(11, reason="The values are sorted and the table built in the same program."),
    "choice, 1,000,000 weights": Limit(19, reason="The sums take three levels, and the search six rounds."),
    "multinomial, shared": Limit(17, loops=1, reason="A loop of fixed length runs over the classes."),
    "rejection, shared": Limit(27, loops=1, reason="It loops until every draw is accepted."),
    "Mixture of 3 normals": Limit(
        59, branches=4, loops=3, scratch=15, reason="Its solver is a loop, so it keeps the checked table."
    ),
}
