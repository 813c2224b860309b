"""Claims that are statements about formulas: inequalities, implications, equivalences and conjunctions."""

from symbolic.claims.logic import conjunction  # noqa: F401 (registers its judge)
from symbolic.claims.logic.kinds import All, Equivalence, Implication, Inequality

__all__ = ["All", "Equivalence", "Implication", "Inequality"]
