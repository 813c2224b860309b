"""Claims of stability. A refutation is an exact point, with the equilibria and their spectra there."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from symbolic.claims.theorems.equilibria import disease_free_exists, endemic_exists
from symbolic.claims.theorems.kinds import (
    DiesOut,
    Stable,
    StableByComparison,
    StableWithoutInfection,
    Unstable,
    Which,
)
from symbolic.claims.theorems.setting import Setting, decides, undecided
from symbolic.errors import NotDerived
from symbolic.exact.point import Point
from symbolic.proof.conclusion import Conclusion
from symbolic.theory.assumptions import threshold
from symbolic.theory.global_stability import GlobalStability, global_stability
from symbolic.theory.hurwitz import decide_endemic, endemic_stability, open_conditions
from symbolic.theory.hypotheses import is_smooth

THRESHOLD = "(van den Driessche and Watmough 2002, Theorem 2)"
_COMPARISON = "(Castillo-Chavez, Feng and Huang 2002)"


@decides(Stable)
def _stable(claim: Stable, setting: Setting) -> Conclusion:
    local = _locally(setting, claim.at, True)
    if not claim.globally or local.status == "refuted":
        return local
    if claim.at == "disease-free":
        return _globally(setting, "stability")
    return Conclusion("undecided", "no Lyapunov function is sought for an endemic equilibrium")


@decides(Unstable)
def _unstable(claim: Unstable, setting: Setting) -> Conclusion:
    return _locally(setting, claim.at, False)


def _locally(setting: Setting, at: Which, stable: bool) -> Conclusion:
    exists = endemic_exists(setting) if at == "endemic" else disease_free_exists(setting)
    if exists.status == "refuted":
        return exists
    found = (_endemic if at == "endemic" else _disease_free)(setting, stable)
    if found.proved:
        return setting.proved(found.reason) if exists.proved else exists
    refuted = setting.refutation(partial(_contrary, setting, at, stable), found.witness)
    return refuted or undecided("the signs of the eigenvalues' real parts were not proved")


def _disease_free(setting: Setting, stable: bool) -> Conclusion:
    derivation = setting.derivation
    if setting.side == (-1 if stable else 1):
        theorem = threshold(derivation).stability if stable else threshold(derivation).invasion
        if theorem.proved:
            decisive = f"R0 {'<' if stable else '>'} 1 makes the state {'stable' if stable else 'unstable'}"
            return replace(theorem, reason=f"{theorem.reason}, so {decisive} {THRESHOLD}")
    factors, domain = derivation.stability_dfe.factors, setting.feasible
    if (
        stable
        and setting.is_open
        and is_smooth(derivation).proved
        and all(f.coefficients for f in factors)
        and not open_conditions(factors, domain)
    ):
        return Conclusion("proved", "every Routh-Hurwitz condition holds")
    return Conclusion("undecided", "")


def _endemic(setting: Setting, stable: bool) -> Conclusion:
    if not stable:
        return Conclusion("undecided", "")
    found = endemic_stability(setting.derivation).stable
    if not found.proved and setting.is_open and len(setting.given) > bool(setting.side):
        found = decide_endemic(setting.derivation, setting.feasible).stable
    return replace(found, reason=f"an endemic equilibrium exists, and every one is stable: {found.reason}")


def _contrary(setting: Setting, at: Which, stable: bool, point: Point) -> Conclusion | None:
    derivation = setting.derivation
    if at == "endemic":
        states = [each.state for each in derivation.endemic.at(point)[0]]
    else:
        free = derivation.disease_free
        states = [{x: point(value) for x, value in free.state.items()}] * (free.exists and not free.assumed)
    for state in states:
        if (spectrum := derivation.spectrum(state, point)).stable is (not stable):
            leading = max(eigenvalue.real for eigenvalue in spectrum.eigenvalues)
            subject = "an endemic" if at == "endemic" else "the disease-free"
            reason = f"{subject} equilibrium is {'unstable' if stable else 'stable'}"
            return setting.refuted(
                f"{reason}: the largest real part of an eigenvalue is {leading:.3g}", point, state
            )
    return None


@decides(DiesOut)
def _dies_out(claim: DiesOut, setting: Setting) -> Conclusion:
    return _globally(setting, "extinction")


def _theories(setting: Setting) -> Iterator[GlobalStability]:
    """That of the whole domain, which the report has too, and then that of the conditions if they say more."""
    if setting.side == -1:
        yield global_stability(setting.derivation)
        if setting.is_open and not setting.is_below_threshold:
            yield GlobalStability(setting.derivation, setting.feasible)


def _globally(setting: Setting, statement: str) -> Conclusion:
    for theory in _theories(setting):
        if (found := getattr(theory, statement)).proved:
            reason = f"R0 < 1 under the conditions, and infection dies out {theory.extinction.reason}"
            settles = ", after which the other states settle" * (statement == "stability")
            return setting.proved(f"{reason}{settles} {_COMPARISON}{_starts(theory)}")
        if found.status == "refuted" and setting.is_below_threshold:
            return found
        if refuted := setting.refutation(partial(_persists, setting), found.witness):
            return refuted
    refuted = None if setting.side == -1 else setting.refutation(partial(_persists, setting))
    return refuted or undecided("comparison with the linear system gave no proof")


def _starts(theory: GlobalStability) -> str:
    limits = [f"{c.total} <= {c.limit}" for c in theory.ceilings if not c.attracts]
    places = ["in the invariant region"] * (not theory.from_anywhere) + [f"with {limit}" for limit in limits]
    return f", for solutions that start {' and '.join(['positive', *places])}"


def _persists(setting: Setting, point: Point) -> Conclusion | None:
    if not (found := setting.derivation.endemic.at(point)[0]):
        return None
    reason = "there is an endemic equilibrium, at which infection stays for ever"
    if not setting.derivation.disease_free.exists:
        reason += ". The state at which R0 is taken is no equilibrium, so R0 is no threshold"
    return setting.refuted(reason, point, found[-1].state)


@decides(StableWithoutInfection)
def _without_infection(claim: StableWithoutInfection, setting: Setting) -> Conclusion:
    found = global_stability(setting.derivation).h1
    if found.status == "refuted" and setting.given:
        raise NotDerived(f"{found.reason}, which was not checked under the conditions")
    return setting.proved(f"{found.reason}, so they tend to that state") if found.proved else found


@decides(StableByComparison)
def _by_comparison(claim: StableByComparison, setting: Setting) -> Conclusion:
    theory = global_stability(setting.derivation)
    if setting.side != -1:
        raise NotDerived("the conditions are not shown to give R0 < 1")
    if theory.unproved_hypothesis:
        raise NotDerived(theory.unproved_hypothesis)
    reason = (
        f"the other hypotheses of the theorem are proved {_COMPARISON}: F is non-negative, V is an M-matrix"
    )
    reason += ", and solutions stay non-negative and bounded"
    if theory.h2_feasible.status == "refuted":
        reason += ". It is true as a conditional only, since condition H2 can fail on the feasible region"
    return setting.proved(reason)
