"""The Routh-Hurwitz conditions at both equilibria, decided over the interior of the parameter domain."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace

from flint import fmpq
from sympy import Add, Basic, Expr, S, Symbol, Tuple

from symbolic.analysis.characteristic import Factor
from symbolic.analysis.graph import blocks
from symbolic.analysis.linear import Sparse
from symbolic.analysis.structure import accumulators
from symbolic.derivation import Derivation
from symbolic.domain import Domain, Interval
from symbolic.errors import NotDerived
from symbolic.exact.point import Point, Undefined
from symbolic.formula import inputs, substitute
from symbolic.proof.conclusion import Conclusion, Witness
from symbolic.proof.sign import prove_sign, prove_strict_sign
from symbolic.stage import stage
from symbolic.theory.assumptions import feasibility, regular_splitting
from symbolic.theory.chart import charts, has_no_solution
from symbolic.theory.global_stability import global_stability
from symbolic.theory.hurwitz_proof import Outcome, balances, decide_block
from symbolic.theory.instability import Hopf, Search

MAX_SEARCHED = 16  # states of a model in which unstable equilibria are sought
SAMPLES = 40
QUICK = 2000  # monomials, in the proof of one sign among many


@dataclass(frozen=True)
class EndemicStability:
    """`stable` is about every endemic equilibrium. Where that is not proved, `unless_saddle` is about
    those at which det(-J) > 0: the others, such as the lower branch of a backward bifurcation, are unstable.

    `settled` has the states whose blocks of the Jacobian are proved stable.
    """

    stable: Conclusion
    unless_saddle: Conclusion | None = None
    hopf: Hopf | None = None
    settled: frozenset[Symbol] = frozenset()


@stage
def disease_free_stability(derivation: Derivation) -> Conclusion:
    return decide_disease_free(derivation, derivation.domain)


@stage
def endemic_stability(derivation: Derivation) -> EndemicStability:
    return decide_endemic(derivation, derivation.domain)


def decide_disease_free(derivation: Derivation, domain: Domain) -> Conclusion:
    """Whether the Routh-Hurwitz conditions hold exactly when R0 < 1, wherever the disease-free state exists."""
    domain = domain.given(*feasibility(derivation))
    found, infected = derivation.stability_dfe, set(derivation.model.infected)
    settled = infected if _follows_r0(derivation) else set()
    for block in blocks(found.slopes):
        if infected.isdisjoint(block) and _drains(found.slopes, block, domain):
            settled = settled | set(block)
    left = [factor for factor in found.factors if not settled.issuperset(factor.states)]
    conditions = tuple(c > 0 for c in open_conditions(left, domain))
    if infected <= settled and not conditions and all(factor.coefficients for factor in left):
        return Conclusion(
            "proved",
            "the Jacobian is block triangular, and its uninfected block is stable. In the infected block "
            "F - V, F has no negative entry and V is a non-singular M-matrix, so that block is stable "
            "exactly when R0 < 1 (van den Driessche and Watmough 2002, Theorem 2)",
        )
    neutral = any(factor.coefficients[:1] == (0,) for factor in found.factors)
    for sample in domain.samples(SAMPLES if len(found.states) <= MAX_SEARCHED else 0):
        with suppress(Undefined):
            at, r0 = sample.on(derivation.model.parameters), sample(derivation.r0)
            state = {x: at(value) for x, value in derivation.disease_free.state.items()}
            stable = False if neutral else derivation.spectrum(state, at).stable
            if (stable is False and r0 < 1) or (stable and r0 > 1):
                reason = f"the state is {'stable' if stable else 'unstable'} on the wrong side of R0 = 1"
                reason = "an eigenvalue is zero whatever R0 is" if neutral else reason
                return Conclusion("refuted", reason, Witness.at(at, shows={"R0": derivation.r0}), conditions)
    reason = "the signs of the conditions were not settled, and no counterexample was found"
    return Conclusion("undecided", reason, None, conditions)


def _follows_r0(derivation: Derivation) -> bool:
    """Whether the infected states have the block F - V to themselves, with F >= 0 and V an M-matrix."""
    slopes, infected = derivation.stability_dfe.slopes, set(derivation.model.infected)
    if not all(x in slopes and infected.issuperset(slopes[x]) for x in infected):
        return False
    if any(not infected.isdisjoint(t.law) and len(t.own) < len(t.law) for t in derivation.totals):
        return False
    return regular_splitting(derivation).proved


def _drains(matrix: Sparse, block: Collection[Symbol], domain: Domain) -> bool:
    """An irreducible compartmental matrix that loses something is stable."""
    if any(prove_sign(v, domain) != 1 for x in block for y, v in matrix[x].items() if y != x and y in block):
        return False
    sums = {prove_sign(Add(*(matrix[x].get(y, S.Zero) for x in block)), domain) for y in block}
    return -1 in sums and sums <= {-1, 0}


def open_conditions(left: Collection[Factor], domain: Domain) -> tuple[Expr, ...]:
    """What must be positive for these factors to be stable, but for what plainly is."""
    pairs = dict.fromkeys(
        (c, factor.brief and factor.degree <= 5) for factor in left for c in factor.conditions
    )
    return tuple(c for c, small in pairs if not (small and prove_sign(c, domain, QUICK) == 1))


def decide_endemic(derivation: Derivation, domain: Domain) -> EndemicStability:
    """Whether every endemic equilibrium is linearly stable."""
    if not derivation.endemic.families:
        raise NotDerived("there is no endemic equilibrium")
    dynamics = derivation.dynamics
    outcomes = {block: _outcome(derivation, block, domain) for block in blocks(dynamics.slopes)}
    unsettled = [outcome for outcome in outcomes.values() if outcome != "stable"]
    settled = frozenset(x for block, outcome in outcomes.items() if outcome == "stable" for x in block)
    proof = Conclusion(
        "proved",
        "each equilibrium equation is solved for a parameter or a state, so that the equilibria are given "
        "by free positive quantities. In those, the Routh-Hurwitz conditions, in the form of Lienard and "
        "Chipart, are polynomials that are sums of positive terms and squares",
    )
    if vanishing := _may_vanish(derivation, domain):
        reason = "it is proved only of the equilibria at which no state is zero"
        proof, settled = Conclusion("undecided", reason, None, tuple(x > 0 for x in vanishing)), frozenset()
    if not unsettled:
        return EndemicStability(_or_refuted_as_given(proof, derivation, domain), settled=settled)
    search = _search(derivation, domain)
    tried = "no proof was found within the budget, and "
    tried += "a search found no counterexample" if search else "the model is beyond the search for one"
    stable = upper = Conclusion("undecided", tried, None, _conditions(derivation, settled, domain))
    hopf = None
    if unsettled == ["unless saddle"]:
        upper = proof
    elif search and (found := search.oscillation()):
        witness, hopf = found
        reason = (
            "an endemic equilibrium can be unstable without being a saddle of the kind that a fold creates"
        )
        stable = upper = replace(stable, status="refuted", reason=reason, witness=witness)
    if search and stable.status != "refuted" and (saddle := search.saddle()):
        reason = "an endemic equilibrium can be a saddle, with a positive real eigenvalue"
        stable = replace(stable, status="refuted", reason=reason, witness=saddle)
    if search is None and domain is derivation.domain and (lower := _lower_branch(derivation)):
        reason = "an endemic equilibrium is unstable at values with R0 < 1"
        stable = replace(stable, status="refuted", reason=reason, witness=lower)
    return EndemicStability(_or_refuted_as_given(stable, derivation, domain), upper, hopf, settled)


def _outcome(derivation: Derivation, block: tuple[Symbol, ...], domain: Domain) -> Outcome:
    if _drains(derivation.dynamics.slopes, block, domain):
        return "stable"
    return decide_block(derivation.network, derivation.totals, block, domain)


def _rates(derivation: Derivation) -> dict[Symbol, Expr]:
    aside = accumulators(derivation.network)
    return {x: rate for x, rate in derivation.autonomous.written.items() if x not in aside}


def _may_vanish(derivation: Derivation, domain: Domain) -> list[Symbol]:
    """The states that might be zero at an endemic equilibrium: one cannot if that keeps a rate from zero."""
    rates = _rates(derivation)
    left = [x for x in rates if x not in derivation.model.infected]
    while left:
        closed = dict.fromkeys(left, Interval(fmpq(0), None, True))
        wider = replace(domain.interior, intervals={**domain.interior.intervals, **closed})

        def is_positive(x: Symbol, wider: Domain = wider) -> bool:
            users = (rate for rate in (rates[x], *rates.values()) if x in inputs(rate))
            return any(prove_strict_sign(substitute(rate, {x: S.Zero}), wider, QUICK) for rate in users)

        if (still := [x for x in left if not is_positive(x)]) == left:
            break
        left = still
    if len(left) == 1 and len(rates) <= MAX_SEARCHED:
        without = substitute(Tuple(*rates.values(), *balances(derivation.totals)), {left[0]: S.Zero})
        if not without.has(S.NaN, S.ComplexInfinity) and has_no_solution(without, domain):
            return []
    return left


def _search(derivation: Derivation, domain: Domain) -> Search | None:
    model, dynamics = derivation.autonomous, derivation.dynamics
    if len(dynamics.states) > MAX_SEARCHED:
        return None
    equations = [*_rates(derivation).values(), *balances(derivation.totals)]
    slopes = [slope for row in dynamics.slopes.values() for slope in row.values()]
    symbols = inputs(Tuple(*equations, *slopes, *(c.margin for c in domain.conditions)))
    found = charts(equations, symbols, model.states, domain, 8 if len(equations) <= 8 else 2)
    best = min(found, key=lambda chart: (chart.loose, len(chart.solved - set(model.states))), default=None)
    with suppress(NotDerived):
        return None if best is None else Search(model, dynamics, best, domain)
    return None


def _conditions(derivation: Derivation, settled: frozenset[Symbol], domain: Domain) -> tuple[Basic, ...]:
    """Those of the blocks that are not settled; none where they cannot be written out."""
    with suppress(NotDerived):
        found: list[Expr] = []
        for family, at in zip(derivation.endemic.families, derivation.stability_endemic, strict=True):
            left = [factor for factor in at.factors if not settled >= set(factor.states)]
            if not all(factor.coefficients for factor in left):
                return ()
            exists = (
                [family.branches[0][derivation.model.infected[0]] > 0] if len(family.branches) == 1 else []
            )
            found += open_conditions(left, domain.given(*exists))
        return tuple(c > 0 for c in dict.fromkeys(found))
    return ()


def _lower_branch(derivation: Derivation) -> Witness | None:
    """Where infection persists although R0 < 1, an unstable equilibrium usually lies beneath it."""
    with suppress(NotDerived):
        if (found := global_stability(derivation).extinction.witness) is not None:
            at = Point(found.parameters)
            if any(derivation.spectrum(e.state, at).stable is False for e in derivation.endemic.at(at)[0]):
                return Witness.at(at, shows={"R0": derivation.r0})
    return None


def _or_refuted_as_given(found: Conclusion, derivation: Derivation, domain: Domain) -> Conclusion:
    """The default values are the last place to look for a counterexample."""
    with suppress(NotDerived):
        looks = found.status == "undecided" and domain.interior.default_sample is not None
        if looks and any(spectrum.stable is False for _, spectrum in derivation.equilibria.found):
            reason = "an endemic equilibrium is unstable at the default values"
            return replace(found, status="refuted", reason=reason, witness=Witness(domain.defaults))
    return found
