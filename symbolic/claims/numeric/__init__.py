"""Claims about numbers: printed digits, rows, ranges and orderings, from formulas or from studies."""

from symbolic.claims.numeric import judges  # noqa: F401  (registers them)
from symbolic.claims.numeric.kinds import Number, Numbers, Ordering, Span, Studied, Value

__all__ = ["Number", "Numbers", "Ordering", "Span", "Studied", "Value"]
