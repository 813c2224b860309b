"""Claims about the solutions of differential equations."""

from symbolic.claims.odes import judges  # noqa: F401 - registers how the kinds are judged
from symbolic.claims.odes.kinds import LongRunBound, Solution, initial

__all__ = ["LongRunBound", "Solution", "initial"]
