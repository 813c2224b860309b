"""A model as a Julia module, for the SciML solvers."""

from codegen.julia.source import source

__all__ = ["source"]
