"""A LaTeX manuscript: its system of equations, and what its text says of the names in it."""

from symbolic.readers.manuscript.paper import read_manuscript

__all__ = ["read_manuscript"]
