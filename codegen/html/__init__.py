"""HTML: a report as one page that needs no other file."""

from codegen.html.renderer import render

__all__ = ["render"]
