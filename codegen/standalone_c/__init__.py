"""A model as a C99 file that needs only -lm, for export. `codegen.c` writes the solver's C instead."""

from codegen.standalone_c.source import source

__all__ = ["source"]
