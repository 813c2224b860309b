"""The kinds of study. Each is frozen and hashable: dicts and lists given to one are kept as tuples."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any

from sympy import Expr, Symbol

from symbolic.errors import ModelError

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


@dataclass(frozen=True, kw_only=True)
class Trajectories(Study):
    """States over time, with their peaks. `panels` groups them; without `until`, a span is found."""

    panels: tuple[tuple[Symbol, ...], ...]
    until: float | None = None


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


@dataclass(frozen=True, kw_only=True)
class R0Curves(Study):
    """R0 as each parameter in `over` in turn crosses its interval."""

    over: Pairs


@dataclass(frozen=True, kw_only=True)
class Bifurcation(Study):
    """The infected total at each equilibrium, and its stability, as the one parameter in `over` changes.

    By default that is the parameter of the derived bifurcation, over an interval around the threshold.
    """

    over: Pairs = ()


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
