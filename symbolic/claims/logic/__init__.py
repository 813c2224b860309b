"""Claims that are statements about formulas: inequalities, implications, equivalences and conjunctions."""

from symbolic.claims.logic import conjunction, implication, roots  # noqa: F401 (two register judges)
from symbolic.claims.logic.kinds import All, Equivalence, Implication, Inequality

__all__ = ["All", "Equivalence", "Implication", "Inequality", "roots"]
