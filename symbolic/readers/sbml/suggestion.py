"""A guess at the infected states. It is shown to the user, and never applied."""

from __future__ import annotations

import re

from sympy import S, Symbol

from symbolic.exact.point import Point
from symbolic.model import TIME, Model

_SUSCEPTIBLE = re.compile(r"^S([^a-z]|[a-z]?$)|(?i:suscept)")
_INFECTED = re.compile(
    r"^[EIA]([^a-z]|[a-z]?$)|(?i:(?<!un)infect|expos|sympt|latent|hospital|icu|treated|carrier|pathogen)"
)


def suggested(model: Model) -> list[str]:
    """States that are named like infected ones, but for tallies, and states that give rise to those."""

    def named(x: Symbol, pattern: re.Pattern[str]) -> bool:
        return bool(pattern.search(x.name) or pattern.search(model.descriptions.get(x, "")))

    read = set().union(*(rate.free_symbols for rate in model.equations.values()))
    healthy = {x: S(int(named(x, _SUSCEPTIBLE))) for x in model.states}
    found = [x for x in model.states if x in read and not healthy[x] and named(x, _INFECTED)]

    def infects(*present: Symbol) -> bool:
        values = dict.fromkeys(model.parameters, S.One) | model.defaults | {TIME: S.Zero}
        point = Point(values | healthy | dict.fromkeys(present, S.One))
        return any((point.float(model.written[x]) or 0) > 0 for x in found)

    imported = infects()
    return [x.name for x in model.states if x in found or (not imported and infects(x))]
