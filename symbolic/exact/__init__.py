"""Exact arithmetic on formulas: values at points, and rational functions."""
