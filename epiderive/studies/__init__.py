"""Numeric studies. They run on generated modules, and need no symbolic mathematics."""
