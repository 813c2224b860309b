"""A model as SBML Level 3 Version 2: a species with a rate rule for each state, and R0 as a parameter."""

from codegen.sbml.source import source

__all__ = ["source"]
