"""Where a model's symbols may lie, and seeded exact points there."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from math import asinh, inf
from random import Random
from typing import Any

from flint import fmpq
from sympy import And, Basic, Expr, Rational, S, Symbol

from symbolic.errors import InputError
from symbolic.exact.point import Number, Point, Undefined, to_float, to_sympy
from symbolic.formula import Term, inputs, substitute
from symbolic.model import Model


@dataclass(frozen=True)
class Interval:
    """An end that is None is infinite."""

    low: fmpq | None = None
    high: fmpq | None = None
    low_closed: bool = False
    high_closed: bool = False

    def surrounds(self, value: fmpq) -> bool:
        return (self.low is None or self.low < value) and (self.high is None or value < self.high)

    def above(self, end: fmpq, closed: bool) -> Interval:
        tighter = self.low is None or end > self.low or (end == self.low and not closed)
        return replace(self, low=end, low_closed=closed) if tighter else self

    def below(self, end: fmpq, closed: bool) -> Interval:
        tighter = self.high is None or end < self.high or (end == self.high and not closed)
        return replace(self, high=end, high_closed=closed) if tighter else self


POSITIVE, REAL = Interval(fmpq(0)), Interval()


@dataclass(frozen=True)
class Condition:
    """`margin > 0`, or `margin >= 0` if closed."""

    margin: Expr
    closed: bool

    @cached_property
    def inputs(self) -> frozenset[Symbol]:
        return inputs(self.margin)

    def holds(self, point: Point) -> bool:
        value = point(self.margin)
        return bool(value >= 0 if self.closed else value > 0)


@dataclass(frozen=True, eq=False)
class Domain:
    """Intervals and further conditions. A symbol without an interval, such as a state, is positive."""

    intervals: Mapping[Symbol, Interval] = field(default_factory=dict)
    conditions: tuple[Condition, ...] = ()
    defaults: Mapping[Symbol, Expr] = field(default_factory=dict)

    @staticmethod
    @lru_cache(maxsize=32)
    def of(model: Model) -> Domain:
        bounded = {name: p.domain for name, p in model.parameters.items() if p.domain is not None}
        lows = [name >= low for name, (low, _) in bounded.items() if low.is_finite]
        highs = [name <= high for name, (_, high) in bounded.items() if high.is_finite]
        return Domain(defaults=model.defaults).real(*bounded).given(*lows, *highs, *model.constraints)

    def interval(self, symbol: Symbol) -> Interval:
        return self.intervals.get(symbol, POSITIVE)

    def real(self, *symbols: Symbol) -> Domain:
        """The domain in which these symbols may have either sign."""
        return (
            replace(self, intervals={**self.intervals, **dict.fromkeys(symbols, REAL)}) if symbols else self
        )

    def given(self, *relations: Basic) -> Domain:
        """The part of the domain in which these inequalities hold."""
        intervals, conditions = dict(self.intervals), list(self.conditions)
        for relation in (part for whole in relations for part in And.make_args(whole) if part is not S.true):
            if relation is S.false:
                conditions.append(Condition(S.NegativeOne, False))
                continue
            if getattr(relation, "rel_op", "") not in ("<", "<=", ">", ">="):
                raise InputError(f"the condition {relation} is not an inequality. Write it like mu < gamma.")
            margin, closed = relation.gts - relation.lts, "=" in relation.rel_op
            constant, rest = margin.as_coeff_Add()
            slope, x = rest.as_coeff_Mul()
            if x.is_Symbol and not isinstance(x, Term) and (end := -constant / slope).is_Rational:
                narrow = Interval.above if slope > 0 else Interval.below
                intervals[x] = narrow(intervals.get(x, POSITIVE), fmpq(end.p, end.q), closed)
            else:
                conditions.append(Condition(margin, closed))
        return Domain(intervals, tuple(conditions), self.defaults) if relations else self

    def where(self, values: Mapping[Symbol, Expr]) -> Domain:
        """The domain of the other symbols, once these are fixed at numbers or formulas."""
        if not values:
            return self
        margins = [(substitute(c.margin, values), c.closed) for c in self.conditions]
        for name, value in values.items():
            ends = self.interval(name)
            if not (value.is_number or isinstance(name, Term)):
                margins += [(value - to_sympy(ends.low), ends.low_closed)] if ends.low is not None else []
                margins += [(to_sympy(ends.high) - value, ends.high_closed)] if ends.high is not None else []
        intervals = {name: ends for name, ends in self.intervals.items() if name not in values}
        defaults = {name: value for name, value in self.defaults.items() if name not in values}
        relations = (margin >= 0 if closed else margin > 0 for margin, closed in margins)
        return Domain(intervals, (), defaults).given(*relations)

    @cached_property
    def interior(self) -> Domain:
        intervals = {name: Interval(ends.low, ends.high) for name, ends in self.intervals.items()}
        return Domain(intervals, tuple(Condition(c.margin, False) for c in self.conditions), self.defaults)

    def conditions_on(self, symbols: Iterable[Symbol]) -> list[Condition]:
        """The conditions that bear on these symbols, directly or through one another."""
        reached = set(symbols)
        while more := [c for c in self.conditions if c.inputs & reached and not c.inputs <= reached]:
            reached.update(*(c.inputs for c in more))
        return [c for c in self.conditions if c.inputs & reached]

    def samples(self, count: int) -> Iterator[Sample]:
        """Up to `count` points of the interior: always the same, and those with the shortest numbers first.

        There are fewer, or none, where the conditions are too hard to meet.
        """
        if any(i.low is not None and i.high is not None and i.low >= i.high for i in self.intervals.values()):
            return
        misses = 0
        for index in range(count):
            if (sample := self._search.sample(index)) is not None:
                yield sample
            elif (misses := misses + 1) > 12:
                return

    @cached_property
    def _search(self) -> _Search:
        return _Search(self.interior)

    @cached_property
    def default_sample(self) -> Sample | None:
        """The default values, with short numbers for symbols that have none, if they lie in the domain."""
        sample = Sample(self, 0, self.defaults)
        try:
            for name, ends in self.intervals.items():
                value = sample(name)
                at_end = (ends.low_closed and value == ends.low) or (ends.high_closed and value == ends.high)
                if not (ends.surrounds(value) or at_end):
                    return None
            return sample if all(c.holds(sample) for c in self.conditions) else None
        except Undefined:
            return None


class Sample(Point):
    """A point that draws the value of a symbol when it is first needed, from its name and the index."""

    def __init__(self, domain: Domain, index: int, values: Mapping[Symbol, Any]) -> None:
        self.domain, self.index = domain, index
        super().__init__(values)

    def _compute(self, expr: Any) -> Number:
        if expr.is_Symbol and not isinstance(expr, Term):
            return _draw(self.domain.interval(expr), self.index, Random(f"{self.index} {expr.name}"))
        return super()._compute(expr)

    def changed(self, values: Mapping[Symbol, Any]) -> Sample:
        return Sample(self.domain, self.index, {**self.values, **values}) if values else self

    def on(self, symbols: Iterable[Symbol]) -> Point:
        """A plain point whose `values` lists these symbols."""
        return Point({name: self(name) for name in symbols})


def _draw(interval: Interval, index: int, random: Random) -> fmpq:
    """One digit at first; later points have more digits and span up to eight orders of magnitude."""
    digits, spread = (1, 0) if index < 8 else (2, 1) if index < 16 else (3, 1 + index % 4)
    share = fmpq(random.randrange(1, 10**digits), 10**digits)
    low, high = interval.low, interval.high
    if low is not None and high is not None:
        share /= 10 ** random.choice((0, 0, 0, spread))
        return random.choice((low + (high - low) * share, high - (high - low) * share))
    size = 10 * share * fmpq(10) ** random.randint(-spread, spread)
    return (
        low + size if low is not None else high - size if high is not None else random.choice((size, -size))
    )


class _Search:
    """Meets a domain's conditions by changing one symbol at a time, never for the worse."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.found: list[Sample | None] = []
        self.names = sorted({name for c in domain.conditions for name in c.inputs}, key=str)
        self.known: dict[Symbol, fmpq] | None = None  # the last point found, or the defaults
        if self.names and (default := domain.default_sample) is not None:
            values = {name: default(name) for name in self.names}
            self.known = values if all(isinstance(value, fmpq) for value in values.values()) else None

    def sample(self, index: int) -> Sample | None:
        """Points are kept, and with them the value of every term that was computed there."""
        while (count := len(self.found)) <= index:
            values = self._find(count)
            self.found.append(None if values is None else Sample(self.domain, count, values))
        return self.found[index]

    def _find(self, index: int) -> dict[Symbol, fmpq] | None:
        random, start = Random(index), Sample(self.domain, index, {})
        values = {name: start(name) for name in self.names}
        miss, culprits = self._miss(values)
        steps = 120 + 30 * min(len(self.names), 60)
        for step in range(steps):
            if not miss or not culprits:
                break
            moved = values
            for name in culprits if step < 8 else [random.choice(culprits)]:  # fresh points first
                moved = self._move(moved, name, index + step // 4, random, step > 20)
            if (tried := self._miss(moved))[0] <= miss:
                values, (miss, culprits) = moved, tried
        if miss:
            if self.known is None:
                return None
            values = self.known
            for _ in range(steps // 2):  # a walk that stays inside
                moved = self._move(values, random.choice(self.names), index, random, True)
                values = values if self._miss(moved)[0] else moved
        self.known = values
        return values

    def _move(
        self, values: dict[Symbol, fmpq], name: Symbol, index: int, random: Random, nudge: bool
    ) -> dict[Symbol, fmpq]:
        interval = self.domain.interval(name)
        value = _draw(interval, index, random)
        if nudge and random.random() < 0.7:
            digits = random.randint(0, 5)
            near = Rational(
                f"{to_float(values[name]) * (1 + random.uniform(-1, 1) / 10**digits):.{digits + 1}e}"
            )
            value = fmpq(near.p, near.q)
        return values | {name: value} if interval.surrounds(value) else values

    def _miss(self, values: dict[Symbol, fmpq]) -> tuple[float, list[Symbol]]:
        """How badly the conditions fail, and the symbols of those that do."""
        point, miss = Point(values), 0.0
        culprits: set[Symbol] = set()
        for condition in self.domain.conditions:
            try:
                if condition.holds(point):
                    continue
                miss += 1e-9 + asinh(abs(to_float(point(condition.margin))))
            except Undefined:
                miss = inf
            culprits |= condition.inputs
        return miss, [name for name in self.names if name in culprits]
