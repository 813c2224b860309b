"""A model and its derived results as a Python module that needs only numpy."""

from codegen.python.source import module

__all__ = ["module"]
