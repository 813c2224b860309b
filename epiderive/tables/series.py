"""Columns of numbers against a column of times, which are dates or numbers."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from epiderive.tables import places
from epiderive.tables.numbers import numbers
from epiderive.tables.reading import read
from epiderive.tables.sheet import Form, Sheet
from epiderive.tables.times import Times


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
    found = _series(places.of_place(sheet, list(observe), place), list(observe), time, first, last)
    wide = bool(places.date_headings(sheet))
    falls = (_fall(found, name, str(formula), wide) for name, formula in observe.items())
    return replace(found, notes=(*found.notes, *filter(None, falls)))


def _series(sheet: Sheet, names: Sequence[str], time: str | None, first: Any, last: Any) -> Series:
    """The named columns in order of time, from `first` to `last` inclusive."""
    times = Times.of(sheet, time, observed=names)
    rows = times.between(first, last)
    return Series(
        np.array(times.values)[rows] - times.values[rows[0]],
        tuple(map(times.date, rows)) if times.dated else None,
        {name: np.array(numbers(sheet, name, rows)) for name in names},
        tuple(sheet.notes),
    )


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
