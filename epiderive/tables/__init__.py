"""Tables of cases and of parameter values, as spreadsheets save them. docs/reading/tables.md has the rules."""

from epiderive.tables.reading import read
from epiderive.tables.series import Series, cases, series
from epiderive.tables.sheet import Form, Sheet
from epiderive.tables.values import values

__all__ = ["Form", "Series", "Sheet", "cases", "read", "series", "values"]
