"""Both sides of a statement at exact points of its domain."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, zip_longest

from flint import fmpq
from sympy import Expr, Float, I, Pow, S, Symbol, Tuple, im

from symbolic.claims.matrices import factors
from symbolic.claims.solutions import Values
from symbolic.claims.statement import Pair, Statement
from symbolic.claims.verdict import Counterexample
from symbolic.domain import Domain, Sample
from symbolic.errors import NotDerived
from symbolic.exact.point import Number, Undefined, sign, to_float, to_sympy
from symbolic.formula import inline, inputs, terms

TRIED = 24  # points at which a formula must be complex to be called never real


@dataclass(frozen=True)
class Comparison:
    """The pairs that differ for one solution at one point. It is not `defined` if one has no real value."""

    point: Sample
    solution: Values
    wrong: tuple[Pair, ...]
    defined: bool

    @property
    def agrees(self) -> bool:
        return self.defined and not self.wrong


@dataclass(frozen=True)
class Observation:
    """A point that has solutions, with a comparison for each."""

    sample: Sample
    comparisons: tuple[Comparison, ...]
    exhaustive: bool
    at_defaults: bool = False

    @property
    def agrees(self) -> bool:
        return any(comparison.agrees for comparison in self.comparisons)

    @property
    def refutes(self) -> bool:
        return all(comparison.wrong for comparison in self.comparisons)

    @property
    def nearest(self) -> Comparison:
        return min(self.comparisons, key=lambda comparison: (len(comparison.wrong), gap(comparison)))


def compare(pairs: Iterable[Pair], sample: Sample, solution: Values) -> Comparison:
    """Values differ only if exact arithmetic, or balls that do not overlap, show it."""
    point, wrong, defined = sample.changed(solution), [], True
    for pair in pairs:
        try:
            if pair.printed != pair.derived and sign(point(pair.printed) - point(pair.derived)):
                wrong.append(pair)
        except Undefined:
            defined = False
    return Comparison(point, solution, tuple(wrong), defined)


def gap(comparison: Comparison) -> float:
    """The relative difference in the first wrong pair."""
    if not comparison.wrong:
        return 0.0
    a, b = comparison.point(comparison.wrong[0].printed), comparison.point(comparison.wrong[0].derived)
    return to_float(abs(a - b) / (abs(a) + abs(b)))


def observe(statement: Statement, sample: Sample, at_defaults: bool = False) -> Observation | None:
    """None where there is no solution, or none was found."""
    with suppress(NotDerived):
        solutions, exhaustive = statement.solutions.at(sample)
        if solutions:
            comparisons = tuple(compare(statement.pairs or (), sample, solution) for solution in solutions)
            return Observation(sample, comparisons, exhaustive, at_defaults)
    return None


def observations(statement: Statement, domain: Domain, count: int) -> Iterator[Observation]:
    """At the defaults, unless they lie on the boundary, and at up to `count` samples of each likely part."""
    if (default := domain.interior.default_sample) and (found := observe(statement, default, True)):
        yield found
    streams = [part.samples(count) for part in statement.solutions.likely(domain)]
    for sample in chain.from_iterable(zip_longest(*streams)):
        if sample and (found := observe(statement, sample)):
            yield found


def shown(value: Number) -> Expr:
    return (
        to_sympy(value) if isinstance(value, fmpq) else Float(to_sympy(value), 15) if sign(value) else S.Zero
    )


def listed(statement: Statement, point: Sample, names: Iterable[Symbol]) -> dict[Symbol, Expr]:
    """The exact values of some symbols, and of those that the claim's conditions fix."""
    values = {name: shown(point(statement.fixed.get(name, name))) for name in {*names, *statement.fixed}}
    return dict(sorted(values.items(), key=lambda item: item[0].name))


def counterexample(
    statement: Statement, observation: Observation, parameters: Iterable[Symbol]
) -> Counterexample:
    """`parameters` are listed too if the claim has implicit symbols, whose values depend on them."""
    nearest = observation.nearest
    point, pair = nearest.point, nearest.wrong[0]
    names = inputs(
        Tuple(pair.printed, pair.derived, *([] if pair.root is None else [pair.root, statement.derived]))
    )
    names = names - {*nearest.solution, None if pair.root is None else statement.variable}
    names |= set(parameters) if nearest.solution else set()
    printed, derived = shown(point(pair.printed)), shown(point(pair.derived))
    if pair.root is not None:
        with suppress(NotDerived):
            printed, derived = shown(point(pair.root)), _nearest_root(statement, point, pair.root)
    state = {x: shown(value) for x, value in nearest.solution.items() if x in statement.solutions.states}
    at_defaults = observation.at_defaults and names <= statement.domain.defaults.keys()
    return Counterexample(listed(statement, point, names), printed, derived, at_defaults, state)


def never_real(statement: Statement, parameters: Iterable[Symbol]) -> Counterexample | None:
    """For an entry whose principal value is not real at any point tried, where the derived one is.

    Odd roots are left alone, since a source may mean the real one.
    """
    seen = [c for o in observations(statement, statement.domain, TRIED) for c in o.comparisons]
    for pair in statement.pairs or () if len(seen) >= TRIED // 2 else ():
        if pair.root is not None or len(terms(pair.printed)) > 30:
            continue
        if any(c.point.float(pair.printed) is not None for c in seen):
            continue
        written, names = inline(pair.printed), inputs(Tuple(pair.printed, pair.derived))
        if any(p.exp.is_Rational and p.exp.q > 2 for p in written.atoms(Pow)):
            continue
        values = (written.xreplace({x: to_sympy(c.point(x)) for x in names}).evalf(15) for c in seen)
        first, point = next(values), seen[0].point
        if point.float(pair.derived) is not None and all(
            z.is_finite and abs(im(z)) > 1e-9 * abs(z) for z in chain([first], values)
        ):
            given = {*names, *parameters} - seen[0].solution.keys() if seen[0].solution else names
            return Counterexample(listed(statement, point, given), first, shown(point(pair.derived)))
    return None


def _nearest_root(statement: Statement, point: Sample, root: Expr) -> Expr:
    """Of the roots that no other printed entry accounts for."""
    import numpy as np

    parts = factors(statement.derived, statement.variable)
    roots = [z for part in parts for z in np.roots([to_float(point(c)) for c in reversed(part)])]
    for pair in statement.pairs or ():
        if pair.root is not None and len(roots) > 1 and compare([pair], point, {}).agrees:
            roots.pop(int(np.abs(np.array(roots) - to_float(point(pair.root))).argmin()))
    nearest = complex(roots[np.abs(np.array(roots) - to_float(point(root))).argmin()])
    return Float(nearest.real, 10) + (
        I * Float(nearest.imag, 10) if abs(nearest.imag) > 1e-6 * abs(nearest) else 0
    )
