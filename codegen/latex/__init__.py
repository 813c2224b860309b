"""LaTeX: a printer for formulas, and a renderer for reports."""

from codegen.latex.renderer import render

__all__ = ["render"]
