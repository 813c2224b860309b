"""Exact mathematics of compartmental models. Nothing here writes a file."""

from symbolic.errors import InputError
from symbolic.model import Model, Parameter

__all__ = ["InputError", "Model", "Parameter"]
