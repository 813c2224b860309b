"""Cells as floats, with a decimal point or comma, and with or without separators of thousands."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence

from epiderive.tables.sheet import Sheet, Stored
from symbolic.readers.pasted import plain_signs

_MISSING = {"", "-", "--", ".", "..", "...", "\u2026"}
_MISSING |= {"na", "n/a", "n.a.", "#n/a", "nan", "<na>", "null", "none"}
_MARKS = {"point": (".", ","), "comma": (",", ".")}
_SPELLINGS = {
    # Groups are of three digits, or in India of two before the last.
    name: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}(?:[{group} '](?:\d{{3}}|\d\d(?=,)))*[{group} ']\d{{3}}|\d+|(?=[{mark}]\d))"
        rf"(?:[{mark}]\d*)?(?:[eE][+-]?\d+)?"
    )
    for name, (mark, group) in _MARKS.items()
}


def is_missing(cell: str) -> bool:
    return _plain(cell).lower() in _MISSING


def number(cell: str, decimal: str) -> float:
    """NaN unless the cell is a finite number with this decimal mark."""
    if not isinstance(cell, Stored):
        mark, group = _MARKS[decimal]
        if not _SPELLINGS[decimal].fullmatch(cell := _plain(cell)):
            return math.nan
        cell = re.sub(f"[{group} ']", "", cell).replace(mark, ".")
    try:
        return value if math.isfinite(value := float(cell)) else math.nan
    except ValueError:
        return math.nan


def is_number(cell: str) -> bool:
    """With either decimal mark."""
    return any(not math.isnan(number(cell, mark)) for mark in _MARKS)


def decimal_mark(sheet: Sheet, cells: Sequence[str], place: str) -> str:
    """The mark that the user gives, or else that the cells show, or else the rest of the table."""
    if sheet.form.decimal:
        return sheet.form.decimal
    if shown := _shown(cells):
        if len(shown) > 1:
            raise sheet.fault(
                f'{place} has a decimal point in "{shown["point"]}" and a decimal comma in "{shown["comma"]}". '
                "Write all its numbers one way."
            )
        return next(iter(shown))
    doubtful = next((x for x in _marked(cells) if not math.isnan(number(x, "point"))), None)
    if doubtful is None:
        return "point"
    if len(shown := _shown(cell for row in sheet.rows for cell in row)) == 1:
        return next(iter(shown))
    point, comma = (f"{number(doubtful, mark):g}" for mark in _MARKS)
    doubt = f'"{doubtful}" in {place} is {point} with --decimal point and {comma} with --decimal comma.'
    if sheet.delimiter != ",":
        raise sheet.fault(f"{doubt} No other cell settles it, so give one of these.")
    if "," in doubtful or any(re.fullmatch(r"[1-9]\d{0,2}", cell) for cell in cells):
        sheet.notes.append(f"{sheet.source}: {doubt} It was read as {point}, as commas part the cells.")
    return "point"


def numbers(sheet: Sheet, name: str, rows: Iterable[int]) -> list[float]:
    """Some cells of a column, with NaN for those that are missing."""
    cells, place = sheet.column(name), f'the column "{name}"'
    decimal = decimal_mark(sheet, cells, place)
    return [checked(sheet, row, cells[row], decimal, place) for row in rows]


def checked(sheet: Sheet, row: int, cell: str, decimal: str, place: str) -> float:
    if math.isnan(value := number(cell, decimal)) and not is_missing(cell):
        kind = f" with a decimal {decimal}" if _shown([cell]) else ""
        raise sheet.error(row, f'"{cell}" in {place} is not a number{kind}. Write one, or leave it empty.')
    return value


def _plain(cell: str) -> str:
    return plain_signs(cell).replace("\u2019", "'").strip()


def _marked(cells: Iterable[str]) -> Iterable[str]:
    return (cell for cell in cells if not isinstance(cell, Stored) and ("." in cell or "," in cell))


def _shown(cells: Iterable[str]) -> dict[str, str]:
    """For each mark, a cell that is a number with that mark alone."""
    shown: dict[str, str] = {}
    for cell in _marked(cells):
        if len(marks := [mark for mark in _MARKS if not math.isnan(number(cell, mark))]) == 1:
            shown.setdefault(marks[0], cell)
    return shown
