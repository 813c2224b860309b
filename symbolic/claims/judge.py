"""The verdict on a claim."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

from sympy import Basic, Expr, ImmutableMatrix, Rational, Symbol, Tuple

from symbolic.analysis.polynomial import radicals
from symbolic.claims import assumption, true
from symbolic.claims.decide import GENERAL, Proved, Refuted, Sampled, decide
from symbolic.claims.evidence import Comparison, counterexample, listed, shown
from symbolic.claims.kinds import Claim, Equilibrium, Identity, Uncheckable, Unreadable
from symbolic.claims.matrices import Table, factors
from symbolic.claims.relation import constant_factor, same_threshold
from symbolic.claims.resolve import DISEASE_FREE, ENDEMIC, Resolver, operations
from symbolic.claims.solutions import Branch
from symbolic.claims.statement import Statement, as_identity, bare, state
from symbolic.claims.verdict import Counterexample, Difference, Verdict
from symbolic.derivation import Derivation
from symbolic.errors import NotDerived
from symbolic.exact.point import sign
from symbolic.formula import inputs
from symbolic.model import TIME

_resolver = lru_cache(maxsize=2)(Resolver)  # claims on one model share what they refer to


def judge(claim: Claim, derivation: Derivation) -> Verdict:
    """Only a proof or a counterexample settles a claim. What stops both is the reason of an `undecided`."""
    if isinstance(claim, Unreadable | Uncheckable):
        verdict = Verdict(
            claim, "unreadable" if isinstance(claim, Unreadable) else "uncheckable", reason=claim.missing
        )
    elif isinstance(claim, Identity | Equilibrium):
        verdict = _judge_identity(as_identity(claim, derivation.model), derivation)
        if isinstance(claim, Equilibrium):
            verdict = _as_equilibrium(verdict, claim)
    else:
        raise TypeError(f"{type(claim).__name__} is not a kind of claim that can be judged")
    return replace(verdict, claim=claim, model=derivation.model.name)


def _judge_identity(claim: Identity, derivation: Derivation) -> Verdict:
    at_rest = (
        bool(operations(claim.quantity, claim.printed) & (DISEASE_FREE | ENDEMIC)) or claim.states == "dfe"
    )
    frozen = at_rest and derivation.frozen_at is not None
    statement = None
    try:
        if frozen and TIME in inputs(Table.of(_resolver(derivation)(claim.printed)).matrix):
            derivation = Derivation(derivation.model, TIME)
        statement = state(claim, _resolver(derivation))
        if operations(claim.quantity) & {"hurwitz_dfe", "hurwitz_endemic"} and claim.quantity.args[1:] == ():
            return _among_conditions(claim, statement, derivation)
        verdict = _verdict(claim, statement, derivation, at_rest)
    except NotDerived as reason:
        sides = (None, None) if statement is None else (statement.printed, _right_formula(statement))
        return Verdict(claim, "undecided", None, _sentence(str(reason)), *sides)
    if frozen:
        remark = f"Rates vary in time, and the derived value has them frozen at time {derivation.frozen_at}."
        if verdict.outcome == "fails":
            return Verdict(
                claim, "undecided", None, f"The two differ. {remark}", verdict.printed, verdict.derived
            )
        return replace(verdict, reason=f"{verdict.reason} {remark}")
    if verdict.outcome == "fails" and claim.holds_if:
        narrower = _judge_identity(
            replace(claim, given=(*claim.given, *claim.holds_if), holds_if=()), derivation
        )
        if narrower.outcome == "holds":
            conditions = " and ".join(
                f"{c.lhs} {c.rel_op.replace('==', '=')} {c.rhs}" for c in claim.holds_if
            )
            return replace(verdict, reason=f"{verdict.reason} It holds if {conditions} ({narrower.basis}).")
    return verdict


def _verdict(claim: Identity, statement: Statement, derivation: Derivation, at_rest: bool) -> Verdict:
    if statement.pairs is None:
        return Verdict(
            claim, "fails", None, _wrong_shape(statement), statement.printed, _right_formula(statement)
        )
    try:
        result = decide(statement)
    except NotDerived:
        if not statement.solutions.absence or not (sample := next(statement.domain.samples(1), None)):
            raise
        first = Table.of(statement.printed).matrix[0]
        example = Counterexample(listed(statement, sample, inputs(first)), shown(sample(first)), None)
        return Verdict(
            claim, "fails", None, _sentence(statement.solutions.absence), statement.printed, None, example
        )
    if isinstance(result, Refuted):
        if at_rest and (assumed := _assumed(derivation)):
            if not assumption.survives(claim, statement, result.observation, derivation):
                raise NotDerived(
                    f"the two differ, but the disease-free value of {assumed} was assumed, and another could make "
                    "the formula true. Give it under disease_free"
                )
        return _refutation(claim, statement, result, derivation)
    scope = statement.solutions.scope or (
        " under the stated conditions" if claim.given else " on the whole domain"
    )
    if isinstance(result, Sampled):
        reason = f"The two agree at {result.count} sampled points. No proof was found: {result.obstacle}."
        return Verdict(claim, "holds", "sampled", reason, statement.printed, _right_formula(statement))
    subject = "The difference" if statement.variable is None else "At each printed root, the polynomial"
    reason = f"{subject} reduces to zero by exact algebra,{scope}."
    return Verdict(
        claim, "holds", "proved", reason, statement.printed, _right_formula(statement, result.branch)
    )


def _assumed(derivation: Derivation) -> str:
    with suppress(NotDerived):
        return ", ".join(map(str, derivation.disease_free.assumed))
    return ""


def _refutation(claim: Identity, statement: Statement, result: Refuted, derivation: Derivation) -> Verdict:
    model, nearest = derivation.model, result.observation.nearest
    used = inputs(Tuple(*model.written.values())) & model.parameters.keys()
    example = counterexample(statement, result.observation, used)
    branch = _branch_of(nearest, statement)
    verdict = Verdict(claim, "fails", None, "", statement.printed, _right_formula(statement, branch), example)
    if bare(claim.quantity) == true.R0 and len(statement.pairs or ()) == 1 and not statement.solutions.scope:
        pair = nearest.wrong[0]
        if found := same_threshold(pair.printed, pair.derived, Symbol(derivation.r0.name), statement.domain):
            reason = f"{found.reason}, so it has the same threshold but is not R0."
            return replace(
                verdict, outcome="same-threshold", basis=found.basis, reason=reason, relation=found.relation
            )

    wrong = {
        pair for observation in (result.observation, *result.others) for pair in observation.nearest.wrong
    }
    pairs = [pair for pair in statement.pairs or () if pair in wrong]
    if statement.variable is not None:
        rows = [str(pair.row) for pair in pairs if pair.root is not None]
        which = (
            f"Entry {', '.join(rows)} of the printed list"
            if rows
            else "The printed list, with its multiplicities,"
        )
        subject = which if isinstance(statement.printed, ImmutableMatrix) else "The printed value"
        return replace(verdict, reason=f"{subject} does not match the roots.")
    reason = "The printed formula differs from the derived one."
    if isinstance(statement.printed, ImmutableMatrix) or isinstance(statement.derived, ImmutableMatrix):
        entries = [
            Difference(p.row, p.column, p.printed, branch.values.get(p.derived, p.derived)) for p in pairs
        ]
        verdict = replace(verdict, differences=tuple(entries))
        reason = f"{len(pairs)} of {len(statement.pairs or ())} entries {'differs' if len(pairs) == 1 else 'differ'}."
    if (factor := constant_factor(nearest)) is not None and _is_multiple(statement, factor):
        reason = "The printed formula " + (
            "has the wrong sign." if factor == -1 else f"lacks a factor {1 / factor}."
        )
        verdict = replace(verdict, relation=factor * Symbol("derived"))
    if not result.observation.exhaustive:
        reason += " The true values come from a numerical search, which could have missed one."
    return replace(verdict, reason=reason)


def _is_multiple(statement: Statement, factor: Rational) -> bool:
    pairs = tuple(replace(pair, derived=factor * pair.derived) for pair in statement.pairs or ())
    with suppress(NotDerived):
        return isinstance(decide(replace(statement, pairs=pairs)), Proved)
    return False


def _branch_of(comparison: Comparison, statement: Statement) -> Branch:
    """The closed form that gives the solution in a comparison, or failing that the implicit form."""
    for branch in statement.solutions.branches:
        with suppress(NotDerived):
            if not any(
                sign(comparison.point(x) - comparison.point(value)) for x, value in branch.values.items()
            ):
                return branch
    return GENERAL


def _right_formula(statement: Statement, branch: Branch = GENERAL) -> Any:
    """The derived side, with formulas for bare implicit symbols, and with roots where radicals give them."""
    derived = statement.derived
    if statement.variable is not None:
        return _radicals(derived, statement.variable)
    if not branch.values and any(entry.is_Symbol for entry in Table.of(derived).matrix):
        with suppress(NotDerived):
            branch = next(iter(statement.solutions.branches), GENERAL)

    def explicit(entry: Expr) -> Expr:
        return branch.values.get(entry, entry)

    return derived.applyfunc(explicit) if isinstance(derived, ImmutableMatrix) else explicit(derived)


def _radicals(polynomial: Expr, x: Symbol) -> Basic:
    """A column of the roots if no factor has a degree above 2, and otherwise the polynomial."""
    parts = factors(polynomial, x)
    if any(len(part) > 3 for part in parts):
        return polynomial
    return ImmutableMatrix([root for part in parts if len(part) > 1 for root in radicals(part)])


def _wrong_shape(statement: Statement) -> str:
    if statement.variable is not None:
        return "More roots are printed than the polynomial has."
    printed, derived = (
        "{} by {}".format(*Table.of(side).matrix.shape) for side in (statement.printed, statement.derived)
    )
    return f"The printed form is {printed}, and the derived one is {derived}."


def _among_conditions(claim: Identity, statement: Statement, derivation: Derivation) -> Verdict:
    """Routh-Hurwitz conditions have many equivalent forms, so a formula that matches none of ours is not refuted."""
    count = len(statement.derived)
    for printed in Table.of(claim.printed).matrix:
        matches = (
            replace(claim, quantity=true.entry(claim.quantity, i), printed=printed) for i in range(count)
        )
        if not any(_judge_identity(match, derivation).basis == "proved" for match in matches):
            raise NotDerived(
                "a printed condition is none of the derived ones, though it may be equivalent to them"
            )
    reason = "Each printed condition is one of the derived ones."
    return Verdict(claim, "holds", "proved", reason, statement.printed, statement.derived)


def _as_equilibrium(verdict: Verdict, claim: Equilibrium) -> Verdict:
    """The derived side is the column of right-hand sides at the point, and the printed side is zero."""
    if not verdict.differences:
        return verdict
    states = ", ".join(str(list(claim.point)[difference.row - 1]) for difference in verdict.differences)
    _, _, more = verdict.reason.partition(". ")
    return replace(
        verdict, reason=f"The right-hand side for {states} does not vanish at the point. {more}".strip()
    )


def _sentence(text: str) -> str:
    first, space, rest = text.partition(" ")
    is_word = first in ("a", "an", "at", "it", "no", "only", "the", "there", "matrices", "eigenvalues")
    return f"{first.capitalize() if is_word else first}{space}{rest}."
