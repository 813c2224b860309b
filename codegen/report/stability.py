"""Jacobians, characteristic polynomials and Routh-Hurwitz conditions."""

from __future__ import annotations

from collections.abc import Iterator

from sympy import Expr, S, Symbol

from codegen.report.document import Block, Equation, Equations, Math, Matrix
from codegen.report.endemic import STABILITY
from codegen.report.writing import counted, length, listed, math, polynomial, say, text
from symbolic.analysis.stability import Linearisation, Spectrum
from symbolic.derivation import Derivation
from symbolic.errors import NotDerived

_LONGEST = 3000  # symbols and operations: about four pages


def jacobian(derivation: Derivation) -> Iterator[Block]:
    states = derivation.model.states
    yield say("At a general state, in the order ", listed(states, ", "), ", the Jacobian is")
    yield Matrix(math(r"\mathbf{J}"), derivation.jacobian, states)


def at_disease_free(derivation: Derivation) -> Iterator[Block]:
    yield from _linearised(derivation.stability_dfe, "0", derivation)
    try:
        yield say("At the default values it is ", _verdict(derivation.spectrum_dfe))
    except NotDerived:
        return  # the section on parameters says which values are missing


def at_endemic(derivation: Derivation) -> Iterator[Block]:
    for linearisation in derivation.stability_endemic:
        yield from _linearised(linearisation, "*", derivation)
    try:
        found = derivation.equilibria.found
    except NotDerived:
        return  # the section on endemic states gives the reason
    for i, (_, spectrum) in enumerate(found):
        which = f"equilibrium {i + 1}" if len(found) > 1 else "the endemic state"
        yield say(f"At the default values {which} is ", _verdict(spectrum))


def _verdict(spectrum: Spectrum) -> tuple[object, ...]:
    if not spectrum.eigenvalues:
        return (f"{STABILITY[spectrum.stable]}.",)
    lead = spectrum.eigenvalues[0]
    value = math(lead.real, *((r"\pm ", abs(lead.imag), r"\,\mathrm{i}") if lead.imag else ()))
    return (f"{STABILITY[spectrum.stable]}: the eigenvalue with the largest real part is ", value, ".")


def _linearised(found: Linearisation, mark: str, derivation: Derivation) -> Iterator[Block]:
    model, z = derivation.model, Symbol(derivation.model.fresh("z"))
    if not found.states:
        yield say("Every state is fixed by a conserved total, or only accumulates.")
        return
    if aside := [x for x in model.states if x not in found.states]:
        yield say("Left out, as accumulating or as fixed by a conserved total: ", listed(aside), ".")
    slopes = [slope for row in found.slopes.values() for slope in row.values()]
    if length(*slopes) > _LONGEST:
        yield say(
            "The Jacobian at this equilibrium is too long to print: it is ",
            math(r"\mathbf{J}"),
            " at that state.",
        )
        return
    yield say("In the order ", listed(found.states, ", "), ", the Jacobian at this equilibrium is")
    yield Matrix(math(rf"\mathbf{{J}}^{{{mark}}}"), found.jacobian, found.states)
    brief = [factor for factor in found.factors if factor.brief]
    if brief:
        several = f"the product of {counted(len(found.factors), 'factor')}" if len(found.factors) > 1 else ""
        yield say(
            "Its characteristic polynomial is ", several, ", among them" * (len(brief) < len(found.factors))
        )
        names = (_factor_name(i, len(found.factors), z) for i in range(len(brief)))
        yield Equations(
            tuple(Equation(n, polynomial(f.coefficients, z)) for n, f in zip(names, brief, strict=True))
        )
    if conditions := dict.fromkeys(condition for factor in brief for condition in factor.conditions):
        whole = len(brief) == len(found.factors)
        yield say(
            "By the Routh-Hurwitz criterion, ",
            "all eigenvalues have" if whole else "the roots of these factors have",
            " negative real parts exactly when",
        )
        yield Equations(tuple(_positive(c, derivation.point.float(c)) for c in conditions))
    for factor in found.factors:
        if not factor.brief:
            yield say(
                ("The block on ", listed(factor.states), f" gives a factor of degree {factor.degree}. "),
                "Its coefficients and Routh-Hurwitz conditions are too long to print.",
            )


def _factor_name(index: int, factors: int, z: Symbol) -> Math:
    return math(r"\chi" + (f"_{{{index + 1}}}" if factors > 1 else ""), "(", z, ")")


def _positive(condition: Expr, value: float | None) -> Equation:
    note = () if value is None else text(value, " at the default values")
    return Equation(math(condition), S.Zero, note=note, relation=">")
