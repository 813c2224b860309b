"""Moved to `measuring.scenario`."""

from epiderive.studies.measuring.scenario import Scenario

__all__ = ["Scenario"]
