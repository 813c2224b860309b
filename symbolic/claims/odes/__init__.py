"""Claims about the solutions of differential equations."""

from symbolic.claims.odes import judges  # noqa: F401 (it registers them)
