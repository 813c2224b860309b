"""Tables of cases and of parameter values, as spreadsheets save them. docs/reading/tables.md has the rules."""

from epiderive.tables.parameters import values
from epiderive.tables.series import Series, cases
from epiderive.tables.sheet import Form

__all__ = ["Form", "Series", "cases", "values"]
