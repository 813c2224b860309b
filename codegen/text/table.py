"""A glance at a table of results. It does not import sympy, so that a simulation need not."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

_MOST_ROWS, _AT_EACH_END = 60, 5  # of a longer table, only the ends are shown
_GAP = "..."


def table(columns: Mapping[str, Any], notes: Sequence[str] = ()) -> str:
    """Columns of equal length, aligned under their headings, and then the notes as comments."""
    shown, remarks = excerpt(columns)
    widths = [max(map(len, (heading, *cells))) for heading, cells in shown.items()]
    rows = (shown, *zip(*shown.values(), strict=True))
    lines = ["  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)) for row in rows]
    return "\n".join([*lines, *(f"# {note}" for note in (*remarks, *notes))])


def excerpt(columns: Mapping[str, Any]) -> tuple[dict[str, list[str]], list[str]]:
    """The cells to show, by heading, and a remark if rows are left out."""
    size = max(map(len, columns.values()), default=0)
    if size <= _MOST_ROWS:
        return {heading: [*map(_cell, cells)] for heading, cells in columns.items()}, []
    shown = {
        heading: [*map(_cell, cells[:_AT_EACH_END]), _GAP, *map(_cell, cells[-_AT_EACH_END:])]
        for heading, cells in columns.items()
    }
    return shown, [f"{size:,} rows. to_csv and to_frame give them all."]


def _cell(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, Real):
        return str(value)
    number = float(value) + 0.0
    return f"{number:.0f}" if 1e5 <= abs(number) < 1e10 else f"{number:.6g}"
