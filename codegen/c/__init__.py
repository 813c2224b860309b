"""The model's part of the compiled solver, in C."""

from codegen.c.source import source

__all__ = ["source"]
