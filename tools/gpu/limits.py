"""The most that a work may ask of a GPU."""

from typing import NamedTuple


class Limit(NamedTuple):
    """The fields of `Counts`, and why they are not the usual ones."""

    kernels: int
    branches: int = 0
    loops: int = 0
    scratch: float = 4.01  # Four arrays, and a few scalars.
    spills: bool = False
    reason: str = ""

    def breaches(self, counts):
        return [name for name, value in counts._asdict().items() if value > getattr(self, name)]


VARIED, SHARED, GRADIENT = Limit(4), Limit(10), Limit(4, scratch=8.01)

OWN_LIMITS = {}
