"""From a CSV file, a pandas frame or a dict of columns to rows of text that know where they came from."""

from __future__ import annotations

import csv
import io
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from symbolic.errors import InputError
from symbolic.readers.source import closest


@dataclass(frozen=True)
class Sheet:
    """`lines` has the number by which a message names each row."""

    source: str
    header: tuple[str, ...]
    rows: list[list[str]]
    lines: list[int]

    def column(self, name: str) -> list[str]:
        if name not in self.header:
            mend = closest(name, self.header) or "check the first row, and that commas part the cells."
            raise InputError(
                f'{self.source} has no column "{name}"; {mend} It has: {", ".join(self.header)}.'
            )
        if self.header.count(name) > 1:
            raise InputError(f'{self.source} has several columns named "{name}". Rename all but one.')
        index = self.header.index(name)
        return [row[index].strip() for row in self.rows]

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.source}:{self.lines[row]}: {message}")


def read(data: Any) -> Sheet:
    sheet = _from_file(Path(data)) if isinstance(data, str | PathLike) else _from_columns(data)
    if not sheet.rows:
        raise InputError(f"{sheet.source} has no data. Give a row of names, and then a row for each time.")
    for index, row in enumerate(sheet.rows):
        if len(row) < len(sheet.header) or any(map(str.strip, row[len(sheet.header) :])):
            raise sheet.error(
                index,
                f"this row has {len(row)} cells and the first has {len(sheet.header)}. "
                "Keep the comma of an empty cell, and write numbers without commas.",
            )
    return sheet


def _from_file(path: Path) -> Sheet:
    try:
        text = path.read_bytes().decode("utf-8-sig")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as CSV in UTF-8.") from None
    reader = csv.reader(io.StringIO(text, newline=""), strict=True, skipinitialspace=True)
    try:
        rows = [(reader.line_num, row) for row in reader if any(map(str.strip, row))]
    except csv.Error as error:
        raise InputError(f"{path}:{reader.line_num}: this is not CSV ({error}). Check its quotes.") from None
    header = tuple(map(str.strip, rows[0][1])) if rows else ()
    return Sheet(str(path), header, [row for _, row in rows[1:]], [line for line, _ in rows[1:]])


def _from_columns(data: Any) -> Sheet:
    if hasattr(data, "reset_index") and (data.index.name or data.index.dtype.kind == "M"):
        data = data.reset_index()  # a frame whose index holds the times
    try:
        columns = {str(name): _texts(cells) for name, cells in data.items()}
        rows = list(map(list, zip(*columns.values(), strict=True)))
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            "the data must be the path of a CSV file, a pandas frame, or a dict of columns of equal length."
        ) from None
    return Sheet("data", tuple(columns), rows, list(range(1, len(rows) + 1)))


def _texts(cells: Any) -> list[str]:
    if getattr(getattr(cells, "dtype", None), "kind", "") in ("f", "i"):
        cells = cells.tolist()  # Python's numbers print faster than numpy's
    return ["" if cell is None else str(cell) for cell in cells]
