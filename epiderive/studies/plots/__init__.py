"""Figures of results, as matplotlib Figures that need no pyplot."""
