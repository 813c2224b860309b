"""Claims about numbers. A printed number is text, so that it keeps its digits: "2.30", "5.33e-4"."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from symbolic.claims.kinds import Claim
from symbolic.claims.numeric.digits import Printed


@dataclass(frozen=True)
class Studied:
    """A number that a study gives: `Studied("outbreak", "I", "peak")`.

    For a figure that the source estimated by sampling, `samples` is the size of the source's sample.
    """

    study: str
    row: str
    column: str
    samples: int | None = None


@dataclass(frozen=True)
class Value:
    """A quantity at the default values, changed by a named `parameter_set` and then by `values`.

    `quantity` is a name of the vocabulary ("R0"), a formula made with `symbolic.claims.true`, or `Studied`.
    `label` is what a verdict calls it, and `absolute` drops its sign. `rounded` has the inputs that are
    themselves rounded, as printed; by default these are the decimals of two to six significant digits.
    """

    quantity: Any
    label: str = ""
    _: KW_ONLY
    parameter_set: str = ""
    values: Mapping[Any, Any] = field(default_factory=dict)
    absolute: bool = False
    rounded: Mapping[Any, str] | None = None

    @property
    def setting(self) -> str:
        """Where the value comes from, as words to follow its name."""
        if isinstance(self.quantity, Studied):
            return f' in the study "{self.quantity.study}"'
        stated = ", ".join(f"{name} = {number}" for name, number in self.values.items())
        named = f' for the parameter set "{self.parameter_set}"' if self.parameter_set else ""
        return f"{named} with {stated}" if stated else named


def as_value(quantity: Any) -> Value:
    return quantity if isinstance(quantity, Value) else Value(quantity)


@dataclass(frozen=True)
class Numeric(Claim):
    """`beside` has labelled values that the verdict reports too, such as those of another reading."""

    _: KW_ONLY
    beside: Sequence[Value] = ()


@dataclass(frozen=True)
class Number(Numeric):
    """The quantity, or `Value`, rounds or truncates to the printed number.

        Number("r0", "R0", "2.04")
        Number("peak", Studied("outbreak", "L", "peak"), "500", within=25)

    A vector is printed as a list, and a matrix as a list of rows. `within` is the slack of a number that
    the source calls approximate.
    """

    quantity: Any
    printed: Any
    _: KW_ONLY
    within: float = 0

    def __post_init__(self) -> None:
        Printed.table(self.printed)


@dataclass(frozen=True)
class Numbers(Numeric):
    """A row of a table, as pairs of a labelled `Value` and its printed number."""

    entries: Sequence[tuple[Value, str]]

    def __post_init__(self) -> None:
        Printed.table([printed for _, printed in self.entries])


@dataclass(frozen=True)
class Span(Numeric):
    """The least and the greatest of the labelled values are the printed numbers."""

    over: Sequence[Value]
    least: str
    greatest: str

    def __post_init__(self) -> None:
        Printed.table([self.least, self.greatest])


@dataclass(frozen=True)
class Ordering(Numeric):
    """Signs, bounds and rankings: in each chain, every labelled `Value` or number exceeds the next.

    Ordering("spreads", [(Value("R0", "R0"), 1)])
    """

    chains: Sequence[Sequence[Any]]
