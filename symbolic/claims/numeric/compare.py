"""One printed number against its computed value, in words."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from symbolic.claims.numeric.digits import Printed, shown
from symbolic.claims.numeric.kinds import Value
from symbolic.claims.numeric.measure import Interval, Measure


@dataclass(frozen=True)
class Comparison:
    value: Value
    printed: Printed
    measure: Measure
    within: Fraction = Fraction(0)

    @property
    def agrees(self) -> bool:
        x, slack = self.measure.value, self.within + self.measure.error
        return self.printed.meets(x, x) or abs(x - self.printed.value) <= slack

    @cached_property
    def reach(self) -> Interval | None:
        return self.measure.reach()

    @property
    def excusable(self) -> bool:
        """Whether rounding in the inputs could explain a miss."""
        return self.reach is not None and self.printed.meets(*self.reach)

    @property
    def computed(self) -> str:
        return shown(self.measure.value, max(5, self.printed.digits + 2))

    def sentences(self) -> str:
        start = f"The computed value{self.value.setting} is {self.computed}"
        return f"{start}, {self._relation()}.{'' if self.agrees else self._rounding()}"

    def _relation(self) -> str:
        x, printed = self.measure.value, self.printed
        if x == printed.value:
            return "as printed"
        if printed.meets(x, x):
            return f"which {'rounds' if printed.rounds(x) else 'truncates'} to the printed {printed.text}"
        lies = f"and the printed {printed.text} is {'within' if self.agrees else 'beyond'}"
        if self.measure.error:
            return f"{lies} the sampling error of {shown(self.measure.error, 2)}"
        if self.within:
            return f"{lies} the {shown(self.within)} allowed for an approximate figure"
        return f"where {printed.text} is printed{_size(printed.value, x)}"

    def _rounding(self) -> str:
        if self.reach is None:
            return ""
        ends = [tuple(shown(end, digits) for end in self.reach) for digits in range(5, 17)]
        low, high = next((pair for pair in ends if len({*pair, self.printed.text}) == 3), ends[0])
        can = "could explain" if self.excusable else "does not explain"
        return f" Rounding in the printed inputs {can} the miss: it allows {low} to {high}."


def _size(printed: Fraction, computed: Fraction) -> str:
    if printed * computed <= 0:
        return ""
    ratio = printed / computed
    if not 1 / 2 < ratio < 2:
        return f" ({shown(Fraction(shown(ratio, 3)))} times the computed value)"
    percent = shown(Fraction(shown(100 * abs(ratio - 1), 2)))
    return f" ({percent}% too {'large' if ratio > 1 else 'small'}{' in size' if computed < 0 else ''})"
