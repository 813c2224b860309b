"""The verdict on a claim."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial, singledispatch

from symbolic.claims import assumption
from symbolic.claims.answer import answer
from symbolic.claims.conditions import at_defaults, conditions
from symbolic.claims.decide import Proved, Refuted, Sampled, decide
from symbolic.claims.evidence import listed, never_real, shown
from symbolic.claims.hurwitz import among_conditions, named_conditions
from symbolic.claims.kinds import Claim, Equilibrium, Identity, Uncheckable, Unreadable
from symbolic.claims.matrices import Table
from symbolic.claims.refutation import refutation
from symbolic.claims.repair import repair
from symbolic.claims.resolve import DISEASE_FREE, ENDEMIC, Resolver, operations
from symbolic.claims.statement import Statement, as_identity, state
from symbolic.claims.verdict import Counterexample, Verdict
from symbolic.derivation import Derivation
from symbolic.errors import NotDerived
from symbolic.formula import inputs
from symbolic.model import TIME
from symbolic.stage import guarded
from symbolic.studies.results import Result

_resolver = lru_cache(maxsize=2)(Resolver)  # claims on one model share what they refer to


Studies = Mapping[str, Result]
"""The results of the model's studies, by id."""


def judge(claim: Claim, derivation: Derivation, studies: Studies | None = None) -> Verdict:
    """Only a proof or a counterexample settles a claim. What stops both is the reason of an `undecided`."""
    try:
        with guarded(derivation, "verdict", claim.id):
            verdict = judged(claim, derivation, studies or {})
    except NotDerived as reason:
        verdict = Verdict(claim, "undecided", None, f"Not decided: {reason}.")
    return replace(verdict, claim=claim, model=derivation.model.name)


@singledispatch
def judged(claim: Claim, derivation: Derivation, studies: Studies) -> Verdict:
    """Each kind of claim registers how it is judged."""
    raise TypeError(f"{type(claim).__name__} is not a kind of claim that can be judged")


@judged.register
def _declared(claim: Unreadable | Uncheckable, derivation: Derivation, studies: Studies) -> Verdict:
    return Verdict(
        claim, "unreadable" if isinstance(claim, Unreadable) else "uncheckable", reason=claim.missing
    )


@judged.register
def _equality(claim: Identity | Equilibrium, derivation: Derivation, studies: Studies) -> Verdict:
    identity = as_identity(claim, derivation.model)
    verdict = _identity(identity, derivation, diagnose=True)
    if isinstance(claim, Equilibrium) and verdict.differences:
        states = ", ".join(str(list(claim.point)[entry.row - 1]) for entry in verdict.differences)
        verdict = replace(verdict, reason=f"The right-hand side for {states} does not vanish at the point.")
    if verdict.outcome == "fails" and claim.holds_if:
        verdict = _under_further_conditions(verdict, identity, derivation)
    return verdict


def _under_further_conditions(verdict: Verdict, claim: Identity, derivation: Derivation) -> Verdict:
    narrower = _identity(replace(claim, given=(*claim.given, *claim.holds_if)), derivation)
    if narrower.outcome != "holds":
        return verdict
    if len(claim.holds_if) == 1 and claim.holds_if[0] in verdict.conditions:
        verdict = replace(verdict, conditions=tuple(c for c in verdict.conditions if c not in claim.holds_if))
    stated = " and ".join(f"{c.lhs} {c.rel_op.replace('==', '=')} {c.rhs}" for c in claim.holds_if)
    return _remarked(verdict, f"It holds if {stated} ({narrower.basis}).")


def _identity(claim: Identity, derivation: Derivation, diagnose: bool = False) -> Verdict:
    frozen = derivation.frozen_at is not None and _concerns_an_equilibrium(claim)
    statement = None
    try:
        if frozen and TIME in inputs(_resolver(derivation).table(claim.printed).matrix):
            derivation = Derivation(derivation.model, TIME)
        with guarded(derivation, "claim", claim.id):
            if named_conditions(claim.quantity):
                verdict = among_conditions(claim, _resolver(derivation), partial(_is_proved, derivation))
            else:
                statement = state(claim, _resolver(derivation))
                verdict = _verdict(claim, statement, derivation)
    except NotDerived as reason:
        sides = (None, None) if statement is None else (statement.printed, answer(statement))
        return Verdict(claim, "undecided", None, f"Not decided: {reason}.", *sides)
    if not frozen:
        return _diagnosed(verdict, claim, statement, derivation) if diagnose and statement else verdict
    if verdict.outcome == "fails":
        verdict = Verdict(claim, "undecided", None, "The two differ.", verdict.printed, verdict.derived)
    return _remarked(verdict, f"Rates vary in time, and are frozen here at time {derivation.frozen_at}.")


def _is_proved(derivation: Derivation, claim: Identity) -> bool:
    verdict = _identity(claim, derivation)
    return (verdict.outcome, verdict.basis) == ("holds", "proved")


def _diagnosed(verdict: Verdict, claim: Identity, statement: Statement, derivation: Derivation) -> Verdict:
    if verdict.outcome not in ("fails", "same-threshold") or not statement.pairs or verdict.derived is None:
        return verdict
    with suppress(NotDerived), guarded(derivation, "repair", claim.id):
        verdict = replace(verdict, at_defaults=at_defaults(statement, derivation))
        if verdict.outcome == "fails":
            verdict = replace(verdict, repair=repair(claim, statement, derivation.model))
            found = conditions(claim, statement, _resolver(derivation), verdict.repair is not None)
            verdict = replace(verdict, conditions=found)
    return verdict


def _concerns_an_equilibrium(claim: Identity) -> bool:
    named = operations(claim.quantity, claim.printed)
    return claim.states in ("dfe", "endemic") or not named.isdisjoint(DISEASE_FREE | ENDEMIC)


def _verdict(claim: Identity, statement: Statement, derivation: Derivation) -> Verdict:
    if statement.pairs is None:
        return Verdict(claim, "fails", None, _wrong_shape(statement), statement.printed, answer(statement))
    try:
        result = decide(statement)
    except NotDerived:
        if statement.solutions.absence:
            return _never_exists(claim, statement)
        if (example := never_real(statement, derivation.model.parameters)) is None:
            raise
        reason = "The printed formula is not real at any point tried, and the derived one is."
        return Verdict(claim, "fails", None, reason, statement.printed, answer(statement), example)
    if isinstance(result, Refuted):
        _confirm(claim, statement, result, derivation)
        return refutation(claim, statement, result, derivation)
    if isinstance(result, Sampled):
        reason = f"The two agree at {result.count} sampled points. No proof was found: {result.obstacle}."
        return Verdict(claim, "holds", "sampled", reason, statement.printed, answer(statement))
    verdict = _proved(claim, statement, result)
    if _concerns_an_equilibrium(claim) and (assumed := _assumed(derivation)):
        return _remarked(
            verdict, f"The disease-free value of {assumed} was assumed, since the model leaves it free."
        )
    return verdict


def _assumed(derivation: Derivation) -> str:
    with suppress(NotDerived):
        return ", ".join(map(str, derivation.disease_free.assumed))
    return ""


def _proved(claim: Identity, statement: Statement, result: Proved) -> Verdict:
    subject = "The difference" if statement.variable is None else "At each printed root, the polynomial"
    scope = statement.solutions.scope or (
        "under the stated conditions" if claim.given else "on the whole domain"
    )
    reason = result.reason or f"{subject} reduces to zero by exact algebra, {scope}."
    return Verdict(claim, "holds", "proved", reason, statement.printed, answer(statement, result.branch))


def _confirm(claim: Identity, statement: Statement, result: Refuted, derivation: Derivation) -> None:
    """Raises `NotDerived` if the counterexample rests on something that the model does not determine."""
    if not _concerns_an_equilibrium(claim):
        return
    nearest, assumed = result.observation.nearest, _assumed(derivation)
    undetermined = set(derivation.model.states) - nearest.solution.keys()
    is_a_state = "states" in operations(claim.quantity)
    if is_a_state and all(pair.derived in undetermined for pair in nearest.wrong):
        raise NotDerived(f"{nearest.wrong[0].derived} only accumulates, so it has no value at equilibrium")
    if assumed and not assumption.survives(claim, statement, result.observation, derivation):
        raise NotDerived(
            f"the two differ, but the disease-free value of {assumed} was assumed, and another could make the "
            "formula true. Give it under disease_free"
        )


def _never_exists(claim: Identity, statement: Statement) -> Verdict:
    if (sample := next(statement.domain.samples(1), None)) is None:
        raise NotDerived("no point that meets the conditions was found")
    first = Table.of(statement.printed).matrix[0]
    example = Counterexample(listed(statement, sample, inputs(first)), shown(sample(first)), None)
    reason = f"The quantity does not exist: {statement.solutions.absence}."
    return Verdict(claim, "fails", None, reason, statement.printed, None, example)


def _wrong_shape(statement: Statement) -> str:
    if statement.variable is not None:
        return "More roots are printed than the polynomial has."
    (a, b), (c, d) = (Table.of(side).matrix.shape for side in (statement.printed, statement.derived))
    return f"The printed form is {a} by {b}, and the derived one is {c} by {d}."


def _remarked(verdict: Verdict, remark: str) -> Verdict:
    return replace(verdict, reason=f"{verdict.reason} {remark}")
