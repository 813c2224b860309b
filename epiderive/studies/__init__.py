"""Numeric studies, which run on generated modules.

The studies are `simulation`, `sweeps`, `forward`, `ensembles`, `phase`, `diagram`, `ranking/` and `fit/`. They share:

    arguments/   what a user gives, read and checked: the model, formulas, values and ranges
    solver/      a posed problem in, trajectories out
    measuring/   peaks, final values and totals, from solving again
    equilibria/  equilibria in floating point, and their continuation
    plots/       the figure of each result
"""
