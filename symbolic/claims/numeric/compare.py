"""One printed number against its computed value, in words."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from symbolic.claims.numeric.digits import Printed, shown
from symbolic.claims.numeric.kinds import Studied, Value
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
        return self._shown(self.measure.value)

    def _shown(self, x: Fraction) -> str:
        return shown(x, max(5, self.printed.digits + 2))

    def sentences(self) -> str:
        start = f"The computed value{setting(self.value)} is {self.computed}"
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
        low, high = map(self._shown, self.reach)
        can = "could explain" if self.excusable else "does not explain"
        return f" Rounding in the printed inputs {can} the miss: it allows {low} to {high}."


def _size(printed: Fraction, computed: Fraction) -> str:
    if printed * computed <= 0:
        return ""
    ratio = printed / computed
    if not 1 / 2 < ratio < 2:
        return f" ({shown(Fraction(shown(ratio, 3)))} times the computed value)"
    return f" ({shown(Fraction(shown(100 * abs(ratio - 1), 2)))}% too {'large' if ratio > 1 else 'small'} in size)"


def setting(value: Value) -> str:
    """Where a value comes from, as words to follow its name."""
    if isinstance(value.quantity, Studied):
        return f' in the study "{value.quantity.study}"'
    stated = ", ".join(f"{name} = {number}" for name, number in value.values.items())
    return (value.parameter_set and f' for the parameter set "{value.parameter_set}"') + (
        stated and f" with {stated}"
    )
