"""What a study gave: numbers by name, and the contents of a figure, in no particular format."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from sympy import Basic, Dummy

from symbolic.errors import NotDerived
from symbolic.studies.kinds import DIAGRAM, Study

Label = tuple[str | float | Basic, ...]
"""Plain words, numbers, and formulas in the model's symbols."""
R0 = Dummy("R0")
"""The derived reproduction number in a label. A model may have a parameter of that name."""
Floats = tuple[float, ...]
Style = Literal["series", "orbit", "stable", "unstable", "neutral", "sink", "source", "here"]


@dataclass(frozen=True)
class Curve:
    """A line with a gap at each NaN, or points: equilibria (sink, source) and the values in use (here)."""

    x: Floats
    y: Floats
    label: Label = ()
    style: Style = "series"


@dataclass(frozen=True)
class Bars:
    names: tuple[Label, ...]
    lengths: Floats
    intervals: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Area:
    """The region where `margin`, with a row for each `y`, is positive."""

    x: Floats
    y: Floats
    margin: tuple[Floats, ...]
    label: Label


@dataclass(frozen=True)
class Panel:
    """`level` is a height to rule across it."""

    x: Label
    y: Label
    marks: tuple[Curve | Bars | Area, ...]
    title: Label = ()
    level: float | None = None

    @property
    def bars(self) -> Bars | None:
        return next((mark for mark in self.marks if isinstance(mark, Bars)), None)


@dataclass(frozen=True)
class Result:
    """`numbers` are by row and column, and `rows` says what a row is. `reason` says why there are none.

    `remark` has what the run itself chose or found. `arbitrary` says, by column, why its numbers rest on such a
    choice: they illustrate the model, and decide no claim.
    """

    study: Study
    panels: tuple[Panel, ...] = ()
    rows: str = ""
    numbers: Mapping[str, Mapping[str, float | None]] = field(default_factory=dict)
    remark: str = ""
    reason: str = ""
    arbitrary: Mapping[str, str] = field(default_factory=dict)

    def number(self, row: str, column: str) -> float:
        """One number, as a claim names it: `result.number("I", "peak")`."""
        if (value := self.numbers.get(row, {}).get(column)) is None:
            raise NotDerived(self.reason or f'the study "{self.study.id}" gives no {column} for {row}')
        if column in self.arbitrary:
            raise NotDerived(f'the {column} of {row} in the study "{self.study.id}" {self.arbitrary[column]}')
        return value


def figure_name(model: str, study: Study | None = None) -> str:
    """The path of a study's figure, or else of the flow diagram, in the report's folder and without its suffix."""
    plain = model.encode("punycode").decode().removesuffix("-")  # TeX needs ASCII
    return f"figures/{plain}--{study.id if study else DIAGRAM}"
