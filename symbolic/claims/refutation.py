"""The verdict on a statement that has a counterexample: where it is wrong, and how."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from sympy import ImmutableMatrix, Rational, Symbol, Tuple

from symbolic.claims import true
from symbolic.claims.answer import answer
from symbolic.claims.decide import Proved, Refuted, decide
from symbolic.claims.evidence import Comparison, counterexample
from symbolic.claims.kinds import Identity
from symbolic.claims.relation import constant_factor, same_threshold
from symbolic.claims.solutions import GENERAL, Branch
from symbolic.claims.statement import Pair, Statement
from symbolic.claims.verdict import Difference, Verdict
from symbolic.derivation import Derivation
from symbolic.errors import NotDerived
from symbolic.exact.point import sign
from symbolic.formula import bare, inputs


def refutation(claim: Identity, statement: Statement, result: Refuted, derivation: Derivation) -> Verdict:
    model, nearest, every = derivation.model, result.observation.nearest, statement.pairs or ()
    used = inputs(Tuple(*model.written.values())) & model.parameters.keys()
    example, branch = counterexample(statement, result.observation, used), _branch_of(nearest, statement)
    verdict = Verdict(claim, "fails", None, "", statement.printed, answer(statement, branch), example)

    if bare(claim.quantity) == true.R0 and not nearest.solution:
        found = same_threshold(
            every[0].printed, every[0].derived, Symbol(derivation.r0.name), statement.domain
        )
        if found is not None:
            verdict = replace(verdict, outcome="same-threshold", basis=found.basis, relation=found.relation)
            return replace(verdict, reason=f"{found.reason}, so it has the same threshold but is not R0.")

    seen = {
        pair for observation in (result.observation, *result.others) for pair in observation.nearest.wrong
    }
    wrong = [pair for pair in every if pair in seen]
    is_matrix = any(isinstance(side, ImmutableMatrix) for side in (statement.printed, statement.derived))
    reason = "The printed formula differs from the derived one."
    if statement.variable is not None:
        reason = _wrong_roots(wrong) if is_matrix else "The printed value is not a root."
    elif is_matrix:
        entries = (Difference(p.row, p.column, p.printed, branch.explicit(p.derived)) for p in wrong)
        verdict = replace(verdict, differences=tuple(entries))
        reason = f"{len(wrong)} of {len(every)} entries {'differs' if len(wrong) == 1 else 'differ'}."
    if (factor := constant_factor(nearest)) is not None and _is_multiple(statement, factor):
        fault = "has the wrong sign" if factor == -1 else f"lacks a factor {1 / factor}"
        reason, verdict = (
            f"The printed formula {fault}.",
            replace(verdict, relation=factor * Symbol("derived")),
        )
    if not result.observation.exhaustive:
        reason += " The true values come from a numerical search, which could have missed one."
    return replace(verdict, reason=reason)


def _wrong_roots(wrong: list[Pair]) -> str:
    rows = [str(pair.row) for pair in wrong if pair.root is not None]
    if len(rows) == 1:
        return f"Entry {rows[0]} of the printed list is not a root, or not as often as it is listed."
    if rows:
        return f"Entries {', '.join(rows)} of the printed list are not roots, or not as often as they are listed."
    return "The printed list repeats one root and leaves out another."


def _is_multiple(statement: Statement, factor: Rational) -> bool:
    pairs = tuple(replace(pair, derived=factor * pair.derived) for pair in statement.pairs or ())
    with suppress(NotDerived):
        return isinstance(decide(replace(statement, pairs=pairs)), Proved)
    return False


def _branch_of(comparison: Comparison, statement: Statement) -> Branch:
    """The closed form that gives the solution in a comparison, or failing that the implicit form."""
    for branch in statement.solutions.branches:
        with suppress(NotDerived):
            if not any(sign(comparison.point(x - value)) for x, value in branch.values.items()):
                return branch
    return GENERAL
