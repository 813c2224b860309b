"""Moved to `measuring.peaks`."""

from epiderive.studies.measuring.peaks import peaks

__all__ = ["peaks"]
