"""Assumptions A1-A5 of van den Driessche and Watmough (2002), and whether R0 is a threshold."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from sympy import Add, Basic, Expr, Mul, S, Symbol, Tuple, exp, log

from symbolic.analysis.characteristic import factors
from symbolic.analysis.graph import blocks, reachable
from symbolic.analysis.linear import Sparse, determinant, entries
from symbolic.analysis.names import Names
from symbolic.derivation import Derivation
from symbolic.domain import Domain
from symbolic.errors import NotDerived
from symbolic.exact.rational import vanishes
from symbolic.formula import Term, inline, inputs
from symbolic.proof.conclusion import Conclusion
from symbolic.proof.sign import prove_nonnegative, prove_sign
from symbolic.stage import stage
from symbolic.theory.inequality import holds, orthant, points, sign_at, together, witness
from symbolic.theory.invariance import emptied, on_face, within
from symbolic.theory.region import region

MAX_MINORS = 6  # rows of a block whose minors are written out
MAX_SEARCHED = 40  # states of a model in which a failure of the threshold is searched for


@dataclass(frozen=True)
class Threshold:
    """Statements about the interior of the parameter domain, where `provided` holds.

    `invasion`: few infections die out, in the linearised system, for R0 < 1 and grow for R0 > 1.
    `stability`: the disease-free state is locally asymptotically stable for R0 < 1 and unstable for R0 > 1,
    among states with the same conserved totals and accumulators apart. `mend` says what to change if not.
    """

    invasion: Conclusion
    stability: Conclusion
    provided: tuple[Basic, ...] = ()
    mend: str = ""


@stage
def feasibility(derivation: Derivation) -> tuple[Basic, ...]:
    """The conditions under which the disease-free state has no negative entry."""
    values = dict.fromkeys(derivation.disease_free.state.values())
    domain = derivation.domain
    return tuple(_positive(value, domain) for value in values if not prove_nonnegative(value, domain))


def _positive(value: Expr, domain: Domain) -> Basic:
    """`value > 0`, without its logarithm if it is a multiple of one."""
    written = inline(value) if isinstance(value, Term) and value.definition.has(log) else value
    for part in Mul.make_args(written):
        if isinstance(part, log) and (side := prove_sign(written / part, domain)):
            return side * (part.args[0] - 1) > 0
    return value > 0


@stage
def feasible(derivation: Derivation) -> Domain:
    return derivation.domain.given(*feasibility(derivation))


@stage
def assumptions(derivation: Derivation) -> dict[str, Conclusion]:
    """A1 and A2 are tried on the orthant, and then on the invariant region."""
    model, new = derivation.autonomous, derivation.split.new_infections

    def signs(domain: Domain) -> dict[str, Conclusion]:
        gains = (holds(new[x], domain, f"the rate of new infections in {x}", model.states) for x in new)
        transfers = (
            on_face(rate - new.get(x, S.Zero), x, model, domain, f"the net transfer into {x} at {x} = 0")
            for x, rate in model.written.items()
        )
        return {
            "A1": together(gains, "every rate of new infections is non-negative"),
            "A2": together(transfers, "the net transfer into an empty compartment is never negative"),
        }

    found = signs(orthant(derivation.domain, model.states))
    if not all(each.proved for each in found.values()):
        bounded = region(derivation)
        if bounded.bounds and bounded.invariant.proved and not bounded.conditions:
            for name, inside in signs(within(model, derivation.domain, bounded.margins)).items():
                if not found[name].proved:
                    found[name] = replace(inside, reason=f"in the invariant region, {inside.reason}")
    try:
        fifth = together(
            (_equilibrium(derivation), _transfers(derivation), _uninfected(derivation)),
            "V is a non-singular M-matrix, and the uninfected states return to the disease-free state"
            + " with the same conserved totals" * bool(derivation.totals),
        )
    except NotDerived as reason:
        fifth = Conclusion("undecided", str(reason))
    third = Conclusion("proved", "new infections are counted in infected states only")
    return found | {"A3": third, "A4": _stays_free(derivation), "A5": fifth}


def _without_infection(derivation: Derivation, formulas: list[Expr]) -> Tuple:
    return emptied(Tuple(*formulas), derivation.model.infected, derivation.domain)


def _zero(formula: Expr, derivation: Derivation, name: str) -> Conclusion:
    if vanishes(formula) or prove_sign(formula, derivation.domain) == 0:
        return Conclusion("proved", f"{name} is zero")
    for point in points(derivation.domain):
        if sign_at(point, formula):
            found = witness(point, {name: formula}, derivation.model.states)
            return Conclusion("refuted", f"{name} is not zero", found)
    return Conclusion("undecided", f"{name} was not shown to be zero")


@stage
def _stays_free(derivation: Derivation) -> Conclusion:
    model, new = derivation.autonomous, derivation.split.new_infections
    rates = {f"the rate of change of {x}": model.written[x] for x in new} | {
        f"the incidence in {x}": new[x] for x in new
    }
    values = _without_infection(derivation, list(rates.values()))
    parts = (_zero(v, derivation, f"{name} without infection") for name, v in zip(rates, values, strict=True))
    return together(parts, "nothing enters an infected state when all of them are empty")


@stage
def _equilibrium(derivation: Derivation) -> Conclusion:
    at = derivation.disease_free
    parts = (_zero(at.at(rate), derivation, f"the rate of change of {x}") for x, rate in at.obstacles.items())
    found = together(parts, "the disease-free state is an equilibrium")
    reason = f"the state at which R0 is taken is no equilibrium, as {found.reason} there"
    return replace(found, reason=reason) if found.status == "refuted" else found


def _entries(matrix: Sparse, side: int, domain: Domain, name: str) -> Iterator[Conclusion]:
    """The entries of F are at least 0 (side 1), or those of V off its diagonal at most 0 (side -1)."""
    for x, row in matrix.items():
        for y, entry in row.items():
            if side == 1 or x != y:
                yield holds(side * entry, domain, f"{'minus ' * (side < 0)}the entry of {name} for {x}, {y}")


def _m_matrix(matrix: Sparse, block: tuple[Symbol, ...], domain: Domain, name: str) -> Iterator[Conclusion]:
    """For a block with no positive entry off its diagonal: by column sums, or else by leading minors."""
    rows = entries(matrix, block, block)
    sums = {
        y: prove_sign(Add(*column), domain) for y, column in zip(block, zip(*rows, strict=True), strict=True)
    }
    if set(sums.values()) <= {0, 1}:
        feeders = {
            x: [y for y in matrix[x] if y in sums and prove_sign(matrix[x][y], domain) == -1] for x in block
        }
        if len(reachable(feeders, [x for x in block if sums[x]])) == len(block):
            return  # from every state there is a way out of the block
    if len(block) > MAX_MINORS:
        yield Conclusion("undecided", f"a block of {name} has {len(block)} rows, too many for its minors")
        return
    for size in range(1, len(block) + 1):
        what = "net rate of leaving" if size == 1 else f"minor of {name} on"
        label = f"the {what} {', '.join(map(str, block[:size]))}"
        yield holds(determinant([row[:size] for row in rows[:size]]), domain, label, strictly=True)


@stage
def _transfers(derivation: Derivation) -> Conclusion:
    v, domain = derivation.next_generation.v, feasible(derivation)
    parts = [*_entries(v, -1, domain, "V"), *(c for b in blocks(v) for c in _m_matrix(v, b, domain, "V"))]
    return together(parts, "V is a non-singular M-matrix")


@stage
def regular_splitting(derivation: Derivation) -> Conclusion:
    """F is non-negative and V a non-singular M-matrix, so that K is non-negative."""
    gains = _entries(derivation.next_generation.f, 1, feasible(derivation), "F")
    return together([*gains, _transfers(derivation)], "F is non-negative and V is a non-singular M-matrix")


@stage
def _uninfected(derivation: Derivation) -> Conclusion:
    """Whether the Jacobian's block on the uninfected states is stable."""
    system, domain, point = derivation.dynamics, feasible(derivation), derivation.network.expansion.point
    states = [x for x in system.states if x not in derivation.model.infected]
    places = [(x, y) for x in states for y in system.slopes[x] if y in states]
    values = derivation.disease_free.at(Tuple(*(system.slopes[x][y] for x, y in places)))
    if values.has(S.NaN, S.ComplexInfinity):
        return Conclusion(
            "undecided", "the uninfected equations have no derivative at the disease-free state"
        )
    losses: dict[Symbol, dict[Symbol, Expr]] = {x: {} for x in states}
    for (x, y), value in zip(places, values, strict=True):
        if value.has(exp):  # exp(-a N) cancels against the logarithm in N, once that is written out
            value = inline(value)
        if not point.is_zero(value):
            losses[x][y] = -value
    parts: list[Conclusion] = []
    for block in blocks(losses):
        own = {x: {y: entry for y, entry in losses[x].items() if y in block} for x in block}
        names = ", ".join(map(str, block))
        if len(block) <= MAX_MINORS and point.is_zero(determinant(entries(own, block, block))):
            reason = (
                f"without infection the Jacobian on {names} has the eigenvalue 0, as on a continuum of states"
            )
            parts.append(Conclusion("refuted", reason))
        elif all(prove_nonnegative(-own[x][y], domain) for x in block for y in own[x] if x != y):
            parts += _m_matrix(own, block, domain, "the negated Jacobian")
        else:
            slopes = {x: {y: -entry for y, entry in row.items()} for x, row in own.items()}
            for factor in factors(slopes, Names(derivation.model), "u"):
                if not factor.coefficients:
                    raise NotDerived(f"the Jacobian's block on {names} is too large")
                label = f"a Routh-Hurwitz condition on {names}"
                parts += [holds(condition, domain, label, strictly=True) for condition in factor.conditions]
    return together(parts, "the uninfected block of the Jacobian is stable")


@stage
def threshold(derivation: Derivation) -> Threshold:
    """Theorem 2 of van den Driessche and Watmough, from those of its hypotheses that its proof uses."""
    linear = regular_splitting(derivation)
    provided, free = feasibility(derivation), _stays_free(derivation)
    mend = _unmarked(derivation) if not free.proved else ""
    if derivation.frozen_at is not None:
        reason = "rates vary in time, and R0 is that of the system frozen at one time, which can misjudge it"
        unknown = Conclusion("undecided", reason)
        return Threshold(unknown, unknown, provided, "use the Floquet multipliers of the infected equations")
    if not (exists := _equilibrium(derivation)).proved:
        imports = "set to zero the terms that infect without the infected"
        growth = "write a growing population in proportions, or give an equilibrium under [disease_free]"
        mend = mend or (growth if free.proved else imports)
        return Threshold(exists, exists, provided, mend)
    invasion = together((free, linear), f"the Jacobian is block triangular, {linear.reason}")
    if not invasion.proved:
        if free.proved and derivation.model.new_infections:
            mend = "change [new_infections] so that it holds gains only, or leave it out"
        found = _contradiction(derivation, invasion)
        unknown = replace(invasion, status="undecided", witness=None)
        return Threshold(found if _uninfected(derivation).proved else unknown, found, provided, mend)
    rest = _uninfected(derivation)
    if rest.proved:
        return Threshold(invasion, Conclusion("proved", f"{invasion.reason}, and {rest.reason}"), provided)
    if rest.status == "refuted" and rest.witness is None:  # a zero eigenvalue, whatever the parameters
        reason = f"{rest.reason}, so the linearisation cannot show that this very state attracts"
        return Threshold(invasion, Conclusion("undecided", reason), provided)
    return Threshold(invasion, _contradiction(derivation, rest), provided)


def _contradiction(derivation: Derivation, failed: Conclusion) -> Conclusion:
    """A broken hypothesis refutes nothing: look for values at which R0 and the eigenvalues disagree."""
    model, r0 = derivation.model, derivation.r0
    for sample in points(feasible(derivation), 200) if len(model.states) <= MAX_SEARCHED else ():
        with suppress(NotDerived):
            at = sample.on(model.parameters)
            side = sign_at(at, r0 - 1)
            state = {x: at(value) for x, value in derivation.disease_free.state.items()}
            stable = derivation.spectrum(state, at).stable
            if side and stable is not None and stable == (side > 0):
                found = witness(sample, {"R0": r0}, (), {p: p for p in model.parameters})
                what = "stable with R0 above 1" if stable else "unstable with R0 below 1"
                reason = f"{failed.reason}, and the disease-free state can be {what}"
                return Conclusion("refuted", reason, found, failed.conditions)
    return replace(failed, status="undecided", witness=None)


def _unmarked(derivation: Derivation) -> str:
    """The mend for uninfected states that fill from the infected and feed them without contact, as in relapse."""
    model = derivation.autonomous
    feeding = inputs(_without_infection(derivation, [model.written[x] for x in model.infected]))
    hidden = [x.name for x in model.uninfected if x in feeding and derivation.disease_free.state.get(x) == 0]
    return f"mark {', '.join(hidden)} as infected" if hidden else ""
