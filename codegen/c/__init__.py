"""The model's part of the compiled solver, in C. `codegen.standalone_c` writes C for export instead."""

from codegen.c.source import source

__all__ = ["source"]
