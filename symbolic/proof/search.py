"""Searches for an exact point of a domain at which formulas are positive.

Differential evolution (Storn and Price 1997) climbs in floating point, on logarithmic scales, from the default
values and from wide samples. It is seeded and counts its steps. A find is rounded to short rationals and counts
only if it passes in exact or ball arithmetic. Finding nothing proves nothing.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress

import numpy as np
from flint import fmpq
from sympy import Abs, Add, Expr, Mul, Pow, Rational, S, Symbol, sympify

from symbolic.domain import Domain, Interval
from symbolic.errors import NotDerived
from symbolic.exact import floats
from symbolic.exact.point import Point, to_float, to_sympy
from symbolic.formula import bare, inputs
from symbolic.proof.conclusion import Witness

STEPS = 120  # generations in one search
ROUND = 60  # generations before a fresh start
POPULATION = 256
REACH = 14.0  # no value strays from its start by more than a factor of e to this power
CLEAR = 1e-7  # a smaller relative margin may be rounding error
DIGITS = (1, 2, 3, 4, 6, 9, 13)
FINDS = 4  # that may fail the exact check before the search stops

Score = Callable[..., np.ndarray]


def find_witness(formulas: Sequence[Expr], domain: Domain, steps: int = STEPS) -> Point | None:
    """An interior point at which every formula is positive, or None if none was found.

    Its `values` are rational, and cover the inputs of the formulas and of the conditions that bear on them.
    """
    formulas = [sympify(formula, strict=True) for formula in formulas]
    used = inputs(*formulas)
    margins = [*formulas, *(c.margin for c in domain.conditions if not c.inputs)]
    margins += [c.margin for c in domain.conditions_on(used)]
    names = sorted(used.union(*map(inputs, margins)), key=str)

    def works(point: Point) -> bool:
        return all(point(margin) > 0 for margin in margins)

    with suppress(NotDerived):
        rows = floats.function([relative(margin) for margin in margins], names, Point({}))
        for found in climb(lambda *values: worst(rows(*values)), names, domain, steps) if names else [{}]:
            if (point := shortest(found, domain, works)) is not None:
                return point
    return None


def witness_at(point: Point, states: Collection[Symbol], shows: Mapping[str, Expr]) -> Witness:
    """The point as a witness. It lists `states` apart from the parameters."""
    values = {x: to_sympy(value) for x, value in point.values.items()}
    return Witness(
        {x: value for x, value in values.items() if x not in states},
        {x: values[x] for x in states if x in values},
        shown_at(point, shows),
    )


def shown_at(point: Point, shows: Mapping[str, Expr]) -> dict[str, Expr]:
    """The values that a witness shows: exact if they are rational, and otherwise to 15 digits."""
    values = {name: point(formula) for name, formula in shows.items()}
    return {name: to_sympy(v) if isinstance(v, fmpq) else to_sympy(v).evalf(15) for name, v in values.items()}


def relative(formula: Expr) -> Expr:
    """A formula of the same sign in [-1, 1]. Unlike the formula itself, it gains nothing by a change of units."""
    formula = bare(formula)
    if formula.is_Mul:
        return Mul(*map(relative, formula.args), evaluate=False)
    if formula.is_Pow and formula.exp.is_odd:
        return relative(formula.base)
    if formula.is_zero:
        return S.Zero
    sizes = Add(*(Abs(part, evaluate=False) for part in Add.make_args(formula)), evaluate=False)
    return Mul(formula, Pow(sizes, -1, evaluate=False), evaluate=False)


def worst(margins: np.ndarray) -> np.ndarray:
    """One score from rows of relative margins: the least if all are positive, else the sum of the shortfalls."""
    shortfall = np.minimum(margins, 0).sum(axis=0)
    return np.where(shortfall < 0, shortfall, margins.min(axis=0))


def climb(
    score: Score, names: Sequence[Symbol], domain: Domain, steps: int = STEPS, linger: int = 3
) -> Iterator[dict[Symbol, float]]:
    """A few points within the domain's intervals at which `score(*values)` is positive.

    The score takes one array for each name. It should be free of units, and must itself enforce the domain's
    conditions. After a success the search goes on for `linger` steps, since a wide margin rounds to short numbers.
    """
    random, scales = np.random.RandomState(0), [_Scale(domain.interval(x)) for x in names]
    centre = np.array(
        [[scale.position(domain.defaults.get(x))] for x, scale in zip(names, scales, strict=True)]
    )
    shape, finds = (len(names), POPULATION), 0

    def values(places: np.ndarray) -> list[np.ndarray]:
        return [scale.value(row) for scale, row in zip(scales, places, strict=True)]

    def rated(places: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.nan_to_num(score(*values(places)), nan=-np.inf)

    for start in range(0, steps, ROUND):
        spread = random.choice([0.3, 1.0, 2.0, 4.0], POPULATION)
        places = centre * (random.rand(POPULATION) < 0.6) + spread * random.randn(*shape)
        scores, left = rated(places), linger
        for _ in range(min(ROUND, steps - start)):
            if scores.max() > CLEAR and (left := left - 1) < 0:
                break
            trial = np.clip(_offspring(places, scores, random), centre - REACH, centre + REACH)
            better = (tried := rated(trial)) >= scores
            places, scores = np.where(better, trial, places), np.where(better, tried, scores)
        good = np.flatnonzero(scores > max(CLEAR, scores.max() / 10))
        for index in sorted(good, key=lambda i: np.abs(places[:, i : i + 1] - centre).sum())[:2]:
            yield dict(zip(names, map(float, values(places[:, index])), strict=True))
            if (finds := finds + 1) == FINDS:
                return


def _offspring(places: np.ndarray, scores: np.ndarray, random: np.random.RandomState) -> np.ndarray:
    """Each point moves towards one of the best, and along the difference of two others."""
    leaders = random.choice(np.argsort(-scores, kind="stable")[: POPULATION // 8], POPULATION)
    first, second = random.randint(POPULATION, size=(2, POPULATION))
    pull = places[:, leaders] - places + places[:, first] - places[:, second]
    moves = random.rand(*places.shape) < random.uniform(0.4, 1.0, POPULATION)
    return places + moves * random.uniform(0.4, 1.0, POPULATION) * pull


class _Scale:
    """Maps the real line onto an interval, logarithmically near each finite end."""

    def __init__(self, ends: Interval) -> None:
        self.low, self.high = (None if end is None else to_float(end) for end in (ends.low, ends.high))

    def value(self, place: np.ndarray) -> np.ndarray:
        if self.low is None:
            return np.sinh(place) if self.high is None else self.high - np.exp(-place)
        if self.high is None:
            return self.low + np.exp(place)
        return self.low + (self.high - self.low) / (1 + np.exp(-place))

    def position(self, value: Expr | None) -> float:
        """0 for no value, or one that is not inside."""
        if value is None:
            return 0.0
        if self.low is None and self.high is None:
            return float(np.arcsinh(float(value)))
        above = 1.0 if self.low is None else float(value) - self.low
        below = 1.0 if self.high is None else self.high - float(value)
        return float(np.log(above / below)) if above > 0 and below > 0 else 0.0


def shortest(values: Mapping[Symbol, float], domain: Domain, works: Callable[[Point], bool]) -> Point | None:
    """The values as rationals inside their intervals that pass `works`, each with as few digits as will do."""

    def passes(trial: dict[Symbol, fmpq]) -> bool:
        with suppress(NotDerived):
            return all(domain.interval(x).surrounds(v) for x, v in trial.items()) and works(Point(trial))
        return False

    def rounded(x: Symbol, digits: int) -> fmpq:
        """Near an end of its interval, a value keeps that many digits of its distance from the end."""
        ends = domain.interval(x)
        for origin in (fmpq(0), *(end for end in (ends.high, ends.low) if end is not None)):
            offset = Rational(f"{values[x] - to_float(origin):.{digits - 1}e}")
            if ends.surrounds(value := origin + fmpq(offset.p, offset.q)):
                break
        return value

    for enough in DIGITS:
        if passes(found := {x: rounded(x, enough) for x in values}):
            for x in values:
                trials = (found | {x: rounded(x, digits)} for digits in DIGITS if digits < enough)
                found = next(filter(passes, trials), found)
            return Point(found)
    return None
