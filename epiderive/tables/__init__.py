"""Tables of data. `read` is the one way in: it gives the cells as text, whatever held them."""

from epiderive.tables.reading import Sheet, read
from epiderive.tables.series import Series, series

__all__ = ["Series", "Sheet", "read", "series"]
