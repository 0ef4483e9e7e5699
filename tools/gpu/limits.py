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

OWN_LIMITS = {
    "binomial, shared": Limit(10, scratch=6, reason=_CUT),
    "negative_binomial, shared": Limit(10, scratch=7.3, spills=True, reason=_CUT),
    "beta, gradient": _BOTH_PARTIALS,
    "beta_prime, gradient": _BOTH_PARTIALS,
    "f, gradient": _BOTH_PARTIALS,
    "von_mises, gradient": GRADIENT._replace(
        spills=True, reason="The slope needs more registers than a thread has."
    ),
    "discrete, shared": Limit(11, reason="The values are sorted and the table built in the same program."),
    "choice, 1,000,000 weights": Limit(19, reason="The sums take three levels, and the search six rounds."),
    "multinomial, shared": Limit(17, loops=1, reason="A loop of fixed length runs over the classes."),
    "rejection, shared": Limit(27, loops=1, reason="It loops until every draw is accepted."),
    "Mixture of 3 normals": Limit(
        59, branches=4, loops=3, scratch=15, reason="Its solver is a loop, so it keeps the checked table."
    ),
}
