"""SBML Levels 2 and 3. What cannot be read faithfully is refused by name."""

from symbolic.readers.sbml.paper import read_sbml

__all__ = ["read_sbml"]
