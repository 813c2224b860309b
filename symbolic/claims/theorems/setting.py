"""The part of the parameter domain that a theorem speaks of, and the way from a conclusion to a verdict."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from sympy import And, Basic, Eq, Expr, Symbol

from symbolic.claims.caveats import assumed_population
from symbolic.claims.judge import Studies, judge, judged
from symbolic.claims.kinds import conjuncts
from symbolic.claims.logic.kinds import Implication
from symbolic.claims.resolver import Resolver
from symbolic.claims.theorems.kinds import AboutSolutions, Theorem
from symbolic.claims.verdict import Verdict
from symbolic.derivation import Derivation
from symbolic.domain import Domain
from symbolic.errors import NotDerived
from symbolic.exact.point import Point
from symbolic.formula import inputs
from symbolic.proof.conclusion import Conclusion, Witness
from symbolic.proof.search import find_witness
from symbolic.theory.criterion import example
from symbolic.theory.feasible import feasibility

SAMPLES = 12  # points at which equilibria are computed in search of a counterexample
INEQUALITIES = ("<", "<=", ">", ">=")

Kind = TypeVar("Kind", bound=Theorem)
Decide = Callable[[Kind, "Setting"], Conclusion]


class Setting:
    """The model with the `fixed` values put in, and the interior of its domain where the inequalities hold."""

    def __init__(self, claim: Theorem, derivation: Derivation) -> None:
        resolve = Resolver(derivation)
        stated = conjuncts(claim.given)
        self.fixed = {resolve(c.lhs): resolve.explicit(c.rhs) for c in stated if isinstance(c, Eq)}
        parameters = derivation.model.parameters.keys()
        if not self.fixed.keys() <= parameters or not inputs(*self.fixed.values()).isdisjoint(self.fixed):
            raise NotDerived(
                "an equation among the conditions must give one parameter, in terms of free ones"
            )
        self.derivation = Derivation(derivation.model.fixed(self.fixed)) if self.fixed else derivation
        self.model, self._resolve = self.derivation.model, Resolver(self.derivation)
        self.given = tuple(self.resolved(c) for c in stated if not isinstance(c, Eq))
        if not all(getattr(c, "rel_op", "") in INEQUALITIES and inputs(c) <= parameters for c in self.given):
            raise NotDerived("the conditions of a theorem must be inequalities in the model's parameters")
        if not isinstance(claim, AboutSolutions) and derivation.frozen_at is not None:
            raise NotDerived("rates vary in time, so the equilibria at one instant decide nothing")
        self.domain = self.whole.given(*self.given)

    @property
    def whole(self) -> Domain:
        return self.derivation.domain

    def resolved(self, formula: Any) -> Any:
        return self._resolve.explicit(formula).xreplace(self.fixed)

    @cached_property
    def feasible(self) -> Domain:
        """Where the disease-free state has no negative entry too."""
        return self.whole.interior.given(*feasibility(self.derivation), *self.given)

    @cached_property
    def r0(self) -> Expr | None:
        with suppress(NotDerived):
            return self.derivation.r0
        return None

    @cached_property
    def side(self) -> int | None:
        """The sign of R0 - 1 that is proved to follow from the conditions, where R0 is a threshold."""
        if (r0 := self.r0) is None or self.derivation.next_generation.formal:
            return None
        sides = sorted(((-1, r0 < 1), (1, r0 > 1)), key=lambda side: side[1] not in self.given)
        return next((side for side, relation in sides if self.implies(relation)), None)

    @property
    def is_below_threshold(self) -> bool:
        """Whether R0 < 1 is the only condition."""
        return [c.gts - c.lts for c in self.given] == [1 - self.derivation.r0]

    @property
    def is_open(self) -> bool:
        """Whether every condition is strict, so that a proof on the interior leaves none of its cases out."""
        return not any("=" in c.rel_op for c in self.given)

    def implies(self, relation: Basic) -> bool:
        if relation in self.given:
            return True
        premise = And(*feasibility(self.derivation), *self.given)
        return judge(Implication(f"{relation} if {premise}", premise, relation), self.derivation).is_proved

    def proved(self, reason: str) -> Conclusion:
        """A result of the theory, which leaves out the closed ends of the parameters' domains."""
        has_ends = any(parameter.domain is not None for parameter in self.model.parameters.values())
        places = [" inside the parameters' domains"] if has_ends else []
        places += [" at which the disease-free state is not negative"] if feasibility(self.derivation) else []
        return Conclusion("proved", f"{reason}. This is for values{''.join(places)}" if places else reason)

    def points(self, *known: Witness | None) -> Iterator[Point]:
        """Exact values that meet the conditions: the defaults, those known, samples, and one on each side of R0 = 1."""
        domain, names = self.feasible.interior, list(self.model.parameters)
        if (default := domain.default_sample) is not None:
            yield default.on(names)
        for found in filter(None, known):
            if found.parameters.keys() >= set(names) and _lies_in(domain, found.parameters):
                yield Point(found.parameters)
        yield from (sample.on(names) for sample in domain.samples(SAMPLES))
        for aim in [] if self.r0 is None or self.side else [self.r0 - 1, 1 - self.r0]:
            if (values := example([aim], domain, names)) is not None:
                yield Point(values)

    def refutation(
        self, test: Callable[[Point], Conclusion | None], *known: Witness | None
    ) -> Conclusion | None:
        """What the test finds at the first point where it finds anything."""
        for point in self.points(*known):
            with suppress(NotDerived):
                if (found := test(point)) is not None:
                    return found
        return None

    def refuted(self, reason: str, point: Point, state: dict[Symbol, Any] | None = None) -> Conclusion:
        shows = {} if self.r0 is None else {"R0": self.r0}
        found = Witness.at(Point(point.values | (state or {})), state or (), shows)
        at_defaults = found.parameters == self.model.defaults
        where = "the default values" if at_defaults else "values that meet the conditions"
        return Conclusion("refuted", f"at {where}, {reason}", found)

    def is_inhabited(self) -> bool:
        inside = self.domain.interior
        if not self.given or any(True for _ in inside.samples(SAMPLES)):
            return True
        return find_witness([c.gts - c.lts for c in self.given], inside) is not None


def _lies_in(domain: Domain, values: Any) -> bool:
    return replace(domain, defaults=values).default_sample is not None


def undecided(tried: str) -> Conclusion:
    return Conclusion("undecided", f"{tried}, and no counterexample was found")


def decides(kind: type[Kind]) -> Callable[[Decide[Kind]], Decide[Kind]]:
    """Register the function that decides this kind of theorem."""

    def register(decide: Decide[Kind]) -> Decide[Kind]:
        def on(claim: Kind, derivation: Derivation, studies: Studies) -> Verdict:
            return _verdict(claim, derivation, decide)

        judged.register(kind, on)
        return decide

    return register


def _verdict(claim: Kind, derivation: Derivation, decide: Decide[Kind]) -> Verdict:
    setting = Setting(claim, derivation)
    found = decide(claim, setting)
    reason = f"{found.reason[0].upper()}{found.reason[1:]}."
    if found.status == "undecided":
        raise NotDerived(found.reason)
    if found.proved:
        if not setting.is_inhabited():
            raise NotDerived("no values that meet the conditions were found")
        return Verdict(claim, "holds", "proved", reason)
    if not isinstance(claim, AboutSolutions) and (assumed := assumed_population(setting.derivation)):
        raise NotDerived(f"{found.reason}, but {assumed}. Give it under disease_free")
    witness = found.witness and replace(
        found.witness, parameters={**found.witness.parameters, **setting.fixed}
    )
    verdict = Verdict(claim, "fails", None, reason, witness=witness)
    narrower = replace(claim, given=(*claim.given, *claim.holds_if), holds_if=())
    with suppress(NotDerived):
        if claim.holds_if and _verdict(narrower, derivation, decide).outcome == "holds":
            return replace(verdict, conditions=(And(*claim.holds_if),))
    return verdict
