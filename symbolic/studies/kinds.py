"""The kinds of study. Each is frozen and hashable: dicts and lists given to one are kept as tuples."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from math import inf
from typing import Any

from sympy import Expr, Symbol

from symbolic.errors import ModelError

DIAGRAM = "flow-diagram"
"""What stands for a study's id in the name of the flow diagram's files."""
Pairs = Any
"""Given as a dict, and kept as a tuple of its items."""


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        value = list(value.items())
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


@dataclass(frozen=True)
class _Data:
    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, _frozen(getattr(self, field.name)))


@dataclass(frozen=True)
class Study(_Data):
    """`values` changes parameters and initial states, after the named `parameter_set`.

    `where` is the place in the paper, and `note` says what had to be chosen because the paper omits it.
    """

    id: str
    caption: str
    _: KW_ONLY
    where: str = ""
    note: str = ""
    parameter_set: str = ""
    values: Pairs = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if not re.fullmatch(r"[a-z0-9][a-z0-9-]{0,59}", self.id):
            raise ModelError(f'"{self.id}" cannot name a study. Use up to 60 small letters, digits and "-".')
        if self.id == DIAGRAM:
            raise ModelError(
                f'"{DIAGRAM}" names the flow diagram, so it cannot name a study. Choose another id.'
            )
        for fault in self._faults():
            raise ModelError(f'the study "{self.id}" {fault}.')

    def _faults(self) -> Iterator[str]:
        """What is wrong with the arguments that several kinds have."""
        until = getattr(self, "until", None)
        if until is not None and not 0 < until < inf:
            yield f"has until = {until}, which must be a positive time"
        for name in ("panels", "planes", "starts", "cases", "columns", "parameters", "sets", "regions"):
            if getattr(self, name, None) == ():
                yield f"has no {name}"


@dataclass(frozen=True, kw_only=True)
class Trajectories(Study):
    """States over time, with their peaks. `panels` groups them; without `until`, a span is found.

    With `split`, states that would lie flat beside the largest in their panel get another panel.
    """

    panels: tuple[tuple[Symbol, ...], ...]
    until: float | None = None
    split: bool = False


@dataclass(frozen=True, kw_only=True)
class PhasePortrait(Study):
    """Orbits from each of `starts` (changes to the initial state), with the equilibria.

    There is a panel for each pair of states in `planes` and each of `cases` (further values, by title, which
    is a tuple of words and symbols).
    """

    planes: tuple[tuple[Symbol, Symbol], ...]
    until: float
    starts: tuple[Pairs, ...] = ((),)
    cases: Pairs = (((), ()),)


@dataclass(frozen=True, kw_only=True)
class Sweep(Study):
    """One state over time, as each parameter in `over` in turn takes its listed values."""

    of: Symbol
    over: Pairs
    until: float

    def _faults(self) -> Iterator[str]:
        yield from super()._faults()
        if not self.over or not all(isinstance(values, tuple) and values for _, values in self.over):
            yield "needs a list of values for each parameter, as in over={beta: (0.3, 0.5)}"


@dataclass(frozen=True, kw_only=True)
class R0Curves(Study):
    """R0 as each parameter in `over` in turn crosses its interval."""

    over: Pairs

    def _faults(self) -> Iterator[str]:
        return _interval_faults(self.over, len(self.over) > 0, "at least one parameter")


@dataclass(frozen=True, kw_only=True)
class Bifurcation(Study):
    """The infected total at each equilibrium, and its stability, as the one parameter in `over` changes.

    By default that is the parameter of the derived bifurcation, over an interval around the threshold.
    """

    over: Pairs = ()

    def _faults(self) -> Iterator[str]:
        return _interval_faults(self.over, len(self.over) <= 1, "at most one parameter")


@dataclass(frozen=True, kw_only=True)
class Ranking(Study):
    """Partial rank correlations of R0 with the parameters, on a Latin hypercube over their ranges."""

    samples: int = 10_000
    seed: int = 0


@dataclass(frozen=True, kw_only=True)
class Elasticities(Study):
    """The elasticities of R0, largest first."""


@dataclass(frozen=True)
class Column(_Data):
    """`quantity` is "R0", "sensitivity.p" or "elasticity.p", after the changes in `values`."""

    quantity: str
    title: str = ""
    values: Pairs = ()


@dataclass(frozen=True, kw_only=True)
class SetTable(Study):
    """Quantities for each of the model's parameter sets. `charted` gives each column a bar chart."""

    columns: tuple[Column, ...]
    charted: bool = False


@dataclass(frozen=True, kw_only=True)
class Sensitivities(Study):
    """The derivative over time of `of`, a sum of states, by each of `parameters`, for each of `sets`.

    It is multiplied by the parameter's value, so that all curves have the unit of `of`.
    """

    of: Expr
    parameters: tuple[Symbol, ...]
    until: float
    sets: tuple[str, ...] = ("",)


@dataclass(frozen=True, kw_only=True)
class Regions(Study):
    """Where each of `regions` (lists of inequalities, by title) holds, over the two intervals in `over`."""

    over: Pairs
    regions: Pairs

    def _faults(self) -> Iterator[str]:
        yield from super()._faults()
        yield from _interval_faults(self.over, len(self.over) == 2, "two parameters")
        for title, conditions in self.regions:
            if not (
                isinstance(conditions, tuple) and conditions and all(hasattr(c, "gts") for c in conditions)
            ):
                yield f'needs a list of inequalities for the region "{title}"'


def _interval_faults(over: Pairs, right_count: bool, count: str) -> Iterator[str]:
    if not right_count:
        yield f"needs {count} in over"
    for parameter, ends in over:
        if not (isinstance(ends, tuple) and len(ends) == 2 and ends[0] < ends[1]):
            yield f"needs an interval (low, high) for {parameter}"
