"""Columns of numbers against a column of times, which are dates or numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from epiderive.tables.reading import Sheet
from symbolic.errors import InputError

TIME_NAMES = ("date", "t", "time", "day")
MISSING = frozenset({"", "na", "n/a", "nan", "<na>", "null"})
_EPOCH, _DAY = datetime(2000, 1, 1), timedelta(days=1)


@dataclass(frozen=True)
class Series:
    """`t` increases from 0, in days if the table has `dates`. An empty cell is NaN."""

    t: np.ndarray
    dates: tuple[str, ...] | None
    columns: dict[str, np.ndarray]


def series(
    sheet: Sheet, names: Iterable[str], time: str | None = None, first: Any = None, last: Any = None
) -> Series:
    """The named columns in order of time, from `first` to `last` inclusive."""
    cells = {name: sheet.column(name) for name in names}
    if time is None:
        usual = (name for usual in TIME_NAMES for name in sheet.header if name.lower() == usual)
        time = next(usual, sheet.header[0])
    if time in cells:
        raise InputError(
            f'{sheet.source}: "{time}" is observed, so it cannot hold the times. Name their column.'
        )
    labels = sheet.column(time)
    dated = math.isnan(_number(labels[0]))
    clock, form = (_days, "a date like 2021-03-25") if dated else (_number, "a number")
    times = [clock(label) for label in labels]
    for row, moment in enumerate(times):
        if math.isnan(moment):
            mend = (
                f"{form}, as the first is" if row else f"{form} or a number, or name another column of times"
            )
            raise sheet.error(row, f'"{labels[row]}" in the column "{time}" is not a time. Write {mend}.')

    ends = [-math.inf if first is None else clock(str(first)), math.inf if last is None else clock(str(last))]
    for given, end in zip((first, last), ends, strict=True):
        if math.isnan(end):
            raise InputError(
                f'"{given}" is not a time of the column "{time}" in {sheet.source}. Write {form}.'
            )
    order = sorted(range(len(times)), key=times.__getitem__)
    rows = [row for row in order if ends[0] <= times[row] <= ends[1]]
    if len(rows) < 2:
        raise InputError(
            f"{sheet.source} has fewer than two rows in the times asked for. "
            f"It runs from {labels[order[0]]} to {labels[order[-1]]}."
        )
    for earlier, row in pairwise(rows):
        if times[earlier] == times[row]:
            raise sheet.error(
                row, f"{labels[row]} is also on line {sheet.lines[earlier]}. Keep one row a time."
            )
    return Series(
        np.array(times)[rows] - times[rows[0]],
        tuple(labels[row] for row in rows) if dated else None,
        {name: _values(sheet, name, column, rows) for name, column in cells.items()},
    )


def _values(sheet: Sheet, name: str, cells: list[str], rows: list[int]) -> np.ndarray:
    values = np.array([_number(cells[row]) for row in rows])
    for row in np.array(rows)[np.isnan(values)]:
        if cells[row].lower() not in MISSING:
            message = f'"{cells[row]}" in the column "{name}" is not a number. Write one, or leave it empty.'
            raise sheet.error(row, message)
    return values


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _days(text: str) -> float:
    try:
        return (datetime.fromisoformat(text).replace(tzinfo=None) - _EPOCH) / _DAY
    except ValueError:
        return math.nan
