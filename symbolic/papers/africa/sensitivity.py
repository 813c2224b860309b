"""Section 3.2.1, (18) to (26): the derivatives of R_c, as sums of those of its parts."""

from collections.abc import Iterator  # noqa: I001

from sympy import Add, Expr, Symbol

from symbolic.claims import Identity, true
from symbolic.formula import Term
from symbolic.papers.africa.derivatives import (
    BY_NU, BY_PSI_U, BY_PSI_V, BY_THETA_AV, BY_THETA_CV, BY_THETA_PV, BY_THETA_SV, radical,
)  # fmt: skip
from symbolic.papers.africa.model import nu, psi_u, psi_v, theta_av, theta_cv, theta_pv, theta_sv
from symbolic.papers.africa.quantities import (
    Rc1, Rc1Av, Rc1Cu, Rc1Cv, Rc1Pu, Rc1Pv, Rc1Sv, Rc1V, Rc2, Rc3, d, named_claims, tag,
)  # fmt: skip
from symbolic.papers.africa.reproduction import root_of_13

WHERE = "Section 3.2.1"

TURNOVER = "It has the factor mu + nu + omega where a division by twice that sum is needed."
STAGES = "The sum a_6 + alpha_p + 2*mu + q_p1 stands for a_2 + a_6, with one mu in place of nu."
PSI_FOR_RHO = "The factor 1 - psi_1 stands where Z has 1 - rho_1, which may be the extraction's doing."
ONSET = "The term q_s1*rho_1 lacks the factor alpha_p that it has in Rc1Cu."
RADICAL = "Under the root, the last two terms lack the factor Rc2 that they have in (13)."

NOTES = {
    (Rc1Pu, nu): "The extraction may have lost the brackets around a_2 + a_1.",
    (Rc1Cu, nu): ONSET,
    (Rc1Pv, nu): "The extraction damaged this formula: a subscript r is read as v, and the lone factor mu "
    "may be another letter.",
    (Rc1Sv, nu): STAGES,
    (Rc1Cv, nu): f"{STAGES} {PSI_FOR_RHO}",
    (Rc1, psi_u): ONSET,
    (Rc1Av, psi_v): TURNOVER,
    (Rc1Pv, psi_v): TURNOVER,
    (Rc1Sv, psi_v): f"{TURNOVER} {STAGES}",
    (Rc1Cv, psi_v): f"{TURNOVER} {STAGES} {PSI_FOR_RHO} A factor 0 is read as the letter O.",
    (Rc1V, theta_pv): "A division by 2*(mu + nu + omega) is missing.",
    (Rc1V, theta_av): TURNOVER,
    (Rc1V, theta_sv): f"{TURNOVER} {STAGES} The factor rho_2 is missing.",
    (Rc1V, theta_cv): f"{TURNOVER} {STAGES}",
}


def _repeated(part: Term, by: Symbol) -> tuple[str, ...]:
    """The earlier claim whose slip a printed derivative repeats."""
    if part == Rc3:
        return ("derivative-radical",)
    if (part, by) == (Rc1, psi_u):
        return ("dRc1Cu-dnu",)
    return ("dRc1Av-dpsiv",) if TURNOVER in NOTES.get((part, by), "") and part != Rc1Av else ()


def _sum_of_parts(by: Symbol) -> Expr:
    return Add(*(d(part, by) for part in (Rc1, Rc2, Rc3)))


def _equation(number: int, by: Symbol, parts: dict[Term, Expr]) -> Iterator[Identity]:
    """The printed derivative of each part, and then the numbered equation that adds them."""
    for part, printed in parts.items():
        yield Identity(
            f"d{part.name}-d{tag(by)}",
            true.derivative(part, by),
            printed,
            where=f"{WHERE}, below ({number})",
            what=f"Derivative of {part.name} in {by}",
            note=RADICAL if part == Rc3 else NOTES.get((part, by), ""),
            uses=(*_repeated(part, by), *named_claims(printed)),
        )
    yield Identity(
        f"eq-{number}",
        true.sensitivity(by),
        _sum_of_parts(by),
        where=f"({number})",
        what=f"Derivative of R_c in {by} as a sum of parts",
        uses=named_claims(_sum_of_parts(by)),
    )


def _gradient(number: int, by: Symbol, equation: str, note: str = "") -> Identity:
    return Identity(
        f"eq-{number}",
        true.derivative(true.R0, [nu, by]),
        [_sum_of_parts(nu), _sum_of_parts(by)],
        where=f"({number})",
        what=f"Gradient of R_c in nu and {by}",
        note=note,
        uses=("eq-18", equation),
    )


CLAIMS = (
    Identity("derivative-radical", root_of_13(Rc1, Rc2, Rc1V), radical,  # eq-13 proves that root right
             where=f"{WHERE}, below (18) to (34)",
             what="The root of (13), as it is printed in every derivative of Rc3",
             note=RADICAL),
    *_equation(18, nu, BY_NU),
    *_equation(19, psi_u, BY_PSI_U),
    *_equation(20, psi_v, BY_PSI_V),
    _gradient(21, psi_u, "eq-19"),
    _gradient(22, psi_v, "eq-20", "The text cites (19) for the derivative in psi_v. That is read as (20)."),
    *_equation(23, theta_pv, BY_THETA_PV),
    *_equation(24, theta_av, BY_THETA_AV),
    *_equation(25, theta_sv, BY_THETA_SV),
    *_equation(26, theta_cv, BY_THETA_CV),
)  # fmt: skip
