"""A number as it was printed, and the values that it can stand for."""

from __future__ import annotations

import re
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from symbolic.errors import InputError

DECIMAL = re.compile(r"[+-]?([0-9]{1,100}\.?[0-9]{0,100}|\.[0-9]{1,100})([eE][+-]?[0-9]{1,2})?")


@dataclass(frozen=True)
class Printed:
    """`unit` is the worth of the last printed digit."""

    text: str
    value: Fraction
    unit: Fraction

    @classmethod
    def of(cls, text: Any) -> Printed:
        if not isinstance(text, str) or not DECIMAL.fullmatch(text):
            raise InputError(f'{text!r} is not a printed number. Give its digits as text, like "2.30".')
        return cls(text, Fraction(text), Fraction(10) ** int(Decimal(text).as_tuple().exponent))

    @classmethod
    def table(cls, printed: Any) -> list[list[Printed]]:
        """The rows of a matrix; a list is a column, and a number is a matrix of one entry."""
        rows = printed if isinstance(printed, list | tuple) else [printed]
        if not rows:
            raise InputError("a list of printed numbers is empty. Give each entry.")
        table = [[*map(cls.of, row if isinstance(row, list | tuple) else [row])] for row in rows]
        if len({len(row) for row in table}) > 1 or not table[0]:
            raise InputError("the rows of printed numbers differ in length, or are empty. Fill each row.")
        return table

    @property
    def digits(self) -> int:
        return len(Decimal(self.text).as_tuple().digits)

    def rounds(self, value: Fraction) -> bool:
        return abs(value - self.value) <= self.unit / 2

    def truncates(self, value: Fraction) -> bool:
        return int(value / self.unit) * self.unit == self.value

    def meets(self, low: Fraction, high: Fraction) -> bool:
        """Whether some value in the interval rounds or truncates to this."""
        nearest = min(max(self.value, low), high)
        return self.rounds(nearest) or self.truncates(nearest)


def seems_rounded(value: Fraction) -> Printed | None:
    """A decimal of two to six significant digits. Others, such as 0.5 and 1/7, are taken to be exact."""
    text = f"{Decimal(f'{float(value):.6g}').normalize():e}"
    if not DECIMAL.fullmatch(text):
        return None
    printed = Printed.of(text)
    return printed if printed.value == value and printed.digits > 1 else None


def shown(value: Fraction, digits: int = 6) -> str:
    return f"{float(value):.{min(digits, 16)}g}"
