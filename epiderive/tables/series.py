"""Columns of numbers against a column of times, which are dates or numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

import numpy as np

from epiderive.tables import dates, places
from epiderive.tables.numbers import decimal_mark, number, numbers
from epiderive.tables.reading import read
from epiderive.tables.sheet import Form, Sheet
from symbolic.errors import InputError

_EPOCH, _DAY = datetime(2000, 1, 1), timedelta(days=1)


@dataclass(frozen=True)
class Series:
    """`t` increases from 0, in days if the table has `dates`. An empty cell is NaN. `notes` are warnings."""

    t: np.ndarray
    dates: tuple[str, ...] | None
    columns: dict[str, np.ndarray]
    notes: tuple[str, ...] = ()


def cases(
    data: Any,
    observe: Mapping[str, Any],
    time: str | None = None,
    first: Any = None,
    last: Any = None,
    place: str | None = None,
    form: Form | None = None,
) -> Series:
    """The observed columns of a table in any layout. Their formulas tell which are cumulative."""
    sheet = read(data, [*observe, *filter(None, [time])], form)
    found = series(places.of_place(sheet, list(observe), place), observe, time, first, last)
    wide = bool(places.date_headings(sheet))
    falls = (_fall(found, name, str(formula), wide) for name, formula in observe.items())
    return replace(found, notes=(*found.notes, *filter(None, falls)))


def series(
    sheet: Sheet, names: Iterable[str], time: str | None = None, first: Any = None, last: Any = None
) -> Series:
    """The named columns in order of time, from `first` to `last` inclusive."""
    indices = {name: sheet.index(name) for name in names}
    if time is None:
        dated_columns = (x for x, cell in zip(sheet.header, sheet.rows[0], strict=False) if _is_date(cell))
        time = [*sheet.among(dates.TIME_NAMES), *dated_columns, sheet.header[0]][0]
    if sheet.index(time) in indices.values():
        raise sheet.fault(f'"{time}" is observed, so it cannot hold the times. Name their column.')
    labels = sheet.column(time)
    dated, clock = _clock(sheet, labels, f'the column "{time}"')
    form = "a date like 2021-03-25" if dated else "a number"
    times = [clock(label) for label in labels]
    for row, moment in enumerate(times):
        if math.isnan(moment):
            mend = (
                f"{form}, as the first is" if row else f"{form} or a number, or name another column of times"
            )
            raise sheet.error(row, f'"{labels[row]}" in the column "{time}" is not a time. Write {mend}.')

    ends = [-math.inf, math.inf]
    for side, given in enumerate((first, last)):
        if given is not None:
            ends[side] = _end(str(given)) if dated else number(str(given), "point")
            if math.isnan(ends[side]):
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
        tuple(dates.label(_EPOCH + timedelta(0, round(times[row] * 86400))) for row in rows)
        if dated
        else None,
        {name: np.array(numbers(sheet, name, rows)) for name in indices},
        tuple(sheet.notes),
    )


def _is_date(cell: str) -> bool:
    return math.isnan(number(cell, "point")) and any(dates.date(cell, order) for order in ("dmy", "mdy"))


def _clock(sheet: Sheet, labels: list[str], place: str) -> tuple[bool, Callable[[str], float]]:
    """Whether the times are dates, and how to read one."""
    compact = re.fullmatch(r"(?:19|20)\d{6}", labels[0]) and dates.date(labels[0], "ymd")
    if compact or all(math.isnan(number(labels[0], mark)) for mark in ("point", "comma")):
        order = dates.date_order(sheet, labels, place)
        return True, lambda label: _days(label, order)
    decimal = decimal_mark(sheet, labels, place)
    return False, lambda label: number(label, decimal)


def _days(text: str, order: str) -> float:
    moment = dates.date(text, order)
    return math.nan if moment is None else (moment - _EPOCH) / _DAY


def _end(text: str) -> float:
    """A date that stands alone, and so must have only one reading."""
    readings = {day for order in ("dmy", "mdy") if not math.isnan(day := _days(text, order))}
    return readings.pop() if len(readings) == 1 else math.nan


def _fall(found: Series, name: str, formula: str, wide: bool) -> str:
    """A warning, if the column is cumulative and falls."""
    known = np.flatnonzero(np.isfinite(found.columns[name]))
    values = found.columns[name][known]
    falls = np.flatnonzero(np.diff(values) < 0)
    if not len(falls) or re.search(r"\b(?:new|ahead)\s*\(", formula):
        return ""
    said = re.fullmatch(r"[^-]*\btotal\s*\(.*", formula) or re.search(r"(?i)(?<![a-z])(?:total|cum)", name)
    if not (said or wide or (20 * len(falls) < len(values) and values[-1] == values.max())):
        return ""
    row, (before, after) = known[falls[0] + 1], values[falls[0] : falls[0] + 2]
    when = found.dates[row] if found.dates else f"time {found.t[row]:g}"
    return (
        f'"{name}" looks cumulative, but falls from {before:.10g} to {after:.10g} at {when} '
        f"(falls in all: {len(falls)}). It is used as it stands: correct or empty any cell that is wrong."
    )
