"""What gives every result its CSV file, its pandas frame and its display."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from epiderive.files import write_file


class Tabular:
    """A result that is a table. A subclass gives `columns`."""

    def columns(self) -> dict[str, Any]:
        """Sequences of equal length, by heading."""
        raise NotImplementedError

    def to_csv(self, path: str | PathLike[str] | None = None) -> str:
        """The table as CSV, with every digit, written to `path` if one is given. NaN is an empty cell."""
        columns, text = self.columns(), io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(map(_cell, columns))
        writer.writerows(map(_cell, row) for row in zip(*columns.values(), strict=True))
        if path is not None:
            write_file(path, text.getvalue().encode())
        return text.getvalue()

    def to_frame(self) -> Any:
        """The table as a `pandas.DataFrame`."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_frame needs pandas: `pip install pandas`. to_csv does not.") from None
        return pandas.DataFrame(self.columns())

    def _remarks(self) -> Sequence[str]:
        """What a reader of the table should know, displayed beneath it."""
        return ()

    def __repr__(self) -> str:
        from codegen.text.table import table

        return table(self.columns(), self._remarks())

    def _repr_markdown_(self) -> str:
        from codegen import markdown

        return markdown.table(self.columns(), self._remarks())


@dataclass(frozen=True, eq=False, repr=False)
class Table(Tabular):
    """Any columns."""

    _columns: dict[str, Any]

    def columns(self) -> dict[str, Any]:
        return self._columns


def unused(heading: str, taken: Iterable[str]) -> str:
    """`heading`, lengthened until it is none of the user's own."""
    names = set(taken)
    while heading in names:
        heading += "_"
    return heading


def _cell(value: Any) -> Any:
    if isinstance(value, str):  # a spreadsheet would run text that starts like a formula
        return "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, float | np.floating):
        return "" if value != value else repr(float(value))
    return value
