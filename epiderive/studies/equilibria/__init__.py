"""Equilibria in floating point, with their stability, for drawing. Nothing here is a proof."""

from epiderive.studies.equilibria.system import STABILITY, Equilibrium, equilibria

__all__ = ["STABILITY", "Equilibrium", "equilibria"]
