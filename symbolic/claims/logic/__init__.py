"""Claims that are statements about formulas: inequalities, implications, equivalences and conjunctions."""

from symbolic.claims.logic import conjunction, implication  # noqa: F401 (they register judges)
