"""A model as an R script, for deSolve."""

from codegen.r.source import source

__all__ = ["source"]
