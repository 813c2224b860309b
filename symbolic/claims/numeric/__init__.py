"""Claims about numbers: printed digits, rows, ranges and orderings, from formulas or from studies."""

from symbolic.claims.numeric import judges  # noqa: F401 (it registers them)
