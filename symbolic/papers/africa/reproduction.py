"""Sections 3.1.3 and 3.1.4: the control and basic reproduction numbers."""

from sympy import Add, Eq, Expr, Matrix, sqrt  # noqa: I001

from symbolic.claims import Identity, Unreadable, true
from symbolic.formula import Term
from symbolic.papers.africa.model import (
    AFRICA, E_v, alpha_e, alpha_p, b_uu, b_vu, b_vv, gamma_a1, mu, nu, omega, psi_u, psi_v, q_a1, q_a2, q_p1,
    q_s1, rho_1, rho_2, theta_au, theta_av, theta_cu, theta_cv, theta_pu, theta_pv, theta_su, theta_sv,
)  # fmt: skip
from symbolic.papers.africa.quantities import (
    DETECTED_V, N_0, Rc1, Rc1Au, Rc1Av, Rc1Cu, Rc1Cv, Rc1Pu, Rc1Pv, Rc1Su, Rc1Sv, Rc1V, Rc2, Rc2Av, Rc2Cv,
    Rc2Pv, Rc2Sv, Rc3, S_u0, S_v0, VACCINATED, a_0, a_1, a_2, a_3, a_4, a_5, a_6, a_7, a_8, a_9, component,
    m_1, m_2,
)  # fmt: skip

SECTION = (3, 1, 3)

CONTROL, BASIC = "Section 3.1.3", "Section 3.1.4"
ABSENT = "It is absent from the extracted text."

NEXT_GENERATION = (
    Identity(
        "dfe",
        true.dfe(),
        [S_u0, 0, 0, 0, 0, 0, 0, 0, S_v0, 0, 0, 0, 0, 0, 0, 0],
        where=CONTROL,
        what="Form of the disease-free equilibrium",
        note="The paper gives no formulas for the two susceptible states, so only the zeros are tested.",
    ),
    Unreadable(
        "calF-calV", ABSENT, where=CONTROL, what="The pair of vectors of new infections and transfers"
    ),
    Unreadable("F11-F12", ABSENT, where=CONTROL, what="Upper half of F"),
    Unreadable("F21", "Only broken fragments of its entries survive.", where=CONTROL, what="Block F_21 of F"),
    Identity(
        "F22",
        true.block(true.F, [E_v], [E_v, *VACCINATED]),
        Matrix([[0, theta_pu, theta_au, theta_su, theta_cu]]) * S_v0 * b_vv * (1 - psi_v) / N_0,
        where=CONTROL,
        what="First row of the block F_22 of F",
        note="The thetas carry the subscript u in place of v, which may be the extraction's doing. The "
        "other rows are zeros as far as they survive.",
    ),
    Unreadable("V", ABSENT, where=CONTROL, what="The matrix V"),
    *(
        Identity(
            a.name.replace("_", ""),
            true.entry(true.V, state, state),
            a,
            where=CONTROL,
            what=f"Rate {a.name} of leaving {state}",
        )
        for a, state in zip((a_1, a_2, a_3, a_4, a_5, a_6, a_7, a_8, a_9, a_0), AFRICA.infected, strict=True)
    ),
)

# The factors with which the printed components of Rc1, Rc2 and Rc1V begin.
uu = alpha_e * S_u0 * b_uu * (1 - psi_u)
vv = alpha_e * S_v0 * b_vv * (1 - psi_v)
vu = alpha_e * nu * S_u0 * b_vu * (1 - psi_v)
Z = Term("Z", a_9 * a_6 * a_7 * q_a2 * alpha_p * (1 - rho_1))

PRINTED_RC1 = {
    Rc1Pu: uu * theta_pu / (2 * N_0 * a_1 * a_2),
    Rc1Au: uu * alpha_p * (1 - rho_1) * theta_au / (2 * N_0 * a_1 * a_2 * a_3),
    Rc1Su: uu * alpha_p * rho_1 * theta_su / (2 * N_0 * a_1 * a_2 * a_4),
    Rc1Cu: (a_3 * (a_4 * q_p1 + q_s1 * rho_1 * alpha_p) + a_4 * q_a1 * alpha_p * (1 - rho_1))
    * (uu * theta_cu / (2 * N_0 * a_1 * a_2 * a_3 * a_4 * a_5)),
}
PRINTED_RC2 = {
    Rc2Pv: vv * theta_pv / (2 * N_0 * a_6 * a_7),
    Rc2Av: vv * alpha_p * (1 - rho_2) * theta_av / (2 * N_0 * a_6 * a_7 * a_8),
    Rc2Sv: vv * alpha_p * rho_2 * theta_sv / (N_0 * a_6 * a_7 * a_9),
    Rc2Cv: vv * DETECTED_V * theta_cv / (2 * N_0 * a_0 * a_6 * a_7 * a_8 * a_9),
}
PRINTED_RC1V = {
    Rc1Pv: vu * theta_pv / (2 * N_0 * a_1 * a_2 * a_6 * a_7),
    Rc1Av: (a_3 * (1 - rho_2) * (a_2 + a_6 + a_6 * a_7 * (1 - rho_1)))
    * (vu * theta_av / (2 * N_0 * a_1 * a_2 * a_3 * a_6 * a_7 * a_8)),
    Rc1Sv: vu * alpha_p * rho_2 * (a_2 + a_6) * theta_sv / (2 * N_0 * a_1 * a_2 * a_6 * a_7 * a_9),
    Rc1Cv: (a_3 * (a_2 + a_6) * DETECTED_V + Z)
    * (vu * theta_cv / (2 * N_0 * a_0 * a_1 * a_2 * a_3 * a_6 * a_7 * a_8 * a_9)),
}
_NOTES = {
    Rc2Sv: "The other components have a 2 in the denominator. The extraction may have lost it here.",
    Rc1Pv: "The factor a_2 + a_6 is missing, though the printed derivatives in psi_v and theta_pv have it. "
    "The extraction may have lost it.",
    Rc1Av: "The extraction may have moved a bracket. The factor alpha_p is missing wherever it is put.",
}


def _equation_13(one: Expr, two: Expr, crossed: Expr) -> Expr:
    return crossed + sqrt((one + crossed - two) ** 2 + 4 * two / m_2 * (m_1 * one + m_2 * crossed))


def _as_printed(name: str, parts: dict[Term, Expr]) -> Term:
    """The sum of printed components, errors included. A hat tells them from the true ones."""

    def hatted(name: str, value: Expr) -> Term:
        (symbol,) = component(name, value).notation
        return Term(f"{name}_printed", value, "as printed", (rf"\hat {symbol}",))

    return hatted(name, Add(*(hatted(part.name, value) for part, value in parts.items())))


def _ids(*tables: dict[Term, Expr]) -> tuple[str, ...]:
    return tuple(part.name for table in tables for part in table)


def _sum(label: str, whole: Term, parts: dict[Term, Expr], where: str) -> Identity:
    what = f"{whole.name} as the sum of four components"
    return Identity(label, whole, Add(*parts), where=where, what=what, uses=_ids(parts))


_one, _two = _as_printed("Rc1", PRINTED_RC1), _as_printed("Rc2", PRINTED_RC2)

CONTROL_NUMBER = (
    *(
        Identity(
            part.name,
            part,
            printed,
            where=CONTROL,
            what=f"Component {part.name} of R_c",
            note=_NOTES.get(part, ""),
        )
        for part, printed in (PRINTED_RC1 | PRINTED_RC2 | PRINTED_RC1V).items()
    ),
    _sum("eq-11", Rc1, PRINTED_RC1, "(11)"),
    _sum("eq-12", Rc2, PRINTED_RC2, "(12)"),
    _sum("Rc1V", Rc1V, PRINTED_RC1V, CONTROL),
    Identity(
        "eq-13",
        Rc3,
        _equation_13(Rc1, Rc2, Rc1V),
        where="(13)",
        what="Interaction term Rc3",
        uses=("eq-11", "eq-12", "Rc1V"),
    ),
    Identity(
        "eq-10",
        true.R0,
        Rc1 + Rc2 + component("Rc3", _equation_13(Rc1, Rc2, Rc1V)),
        where="(10)",
        what="R_c as the sum of Rc1, Rc2 and Rc3",
        uses=("eq-11", "eq-12", "eq-13"),
    ),
    Identity(
        "Rc-assembled",
        true.R0,
        _one + _two + _equation_13(_one, _two, _as_printed("Rc1V", PRINTED_RC1V)),
        where="(10)-(13)",
        what="R_c assembled from the components as printed",
        note="This shows the joint effect of the errors in the components. It is no further error.",
        uses=_ids(PRINTED_RC1, PRINTED_RC2, PRINTED_RC1V),
        conclusion=True,
    ),
)

NO_CONTROL = {nu: 0, omega: 0, psi_u: 0, psi_v: 0}


def _basic(part: Term) -> Term:
    return component(part.name.replace("R", "R0"), true.at(part, NO_CONTROL))


R0c1, R0c2, R0c3 = _basic(Rc1), _basic(Rc2), _basic(Rc3)
leave_p, leave_a = alpha_p + mu + q_p1, gamma_a1 + mu + q_a1

PRINTED_R0C1 = {
    _basic(Rc1Pu): alpha_e * b_uu * theta_pu / (2 * a_6 * leave_p),
    _basic(Rc1Au): alpha_e * alpha_p * b_uu * theta_au * (1 - rho_1) / (2 * a_6 * leave_p * leave_a),
    _basic(Rc1Su): alpha_e * alpha_p * b_uu * rho_1 * theta_su / (2 * a_4 * a_6 * leave_p),
    _basic(Rc1Cu): (leave_a * a_4 + a_4 * q_a1 * alpha_p * (1 - rho_1) + leave_a * q_s1 * rho_1)
    * (alpha_e * b_uu * (1 - psi_u) * theta_cu / (2 * a_4 * a_5 * (alpha_e + mu) * leave_p * leave_a)),
}

_DROPPED = (
    "Beside Rc1Cu, the first term in the bracket lacks q_p1 and the last lacks alpha_p. The factor "
    "1 - psi_u is left in, and is taken to be 1."
)

BASIC_NUMBER = (
    *(
        Identity(
            part.name,
            part,
            printed,
            given=(Eq(psi_u, 0),) if printed.has(psi_u) else (),
            where=BASIC,
            what=f"Component {part.name} of R_0",
            note=_DROPPED if printed.has(theta_cu) else "",
        )
        for part, printed in PRINTED_R0C1.items()
    ),
    _sum("R0c1", R0c1, PRINTED_R0C1, BASIC),
    Identity("R0c2", R0c2, 0, where=BASIC, what="The vaccinated contribute nothing to R_0"),
    Identity("R0c3", R0c3, R0c1, where=BASIC, what="R0c3 equals R0c1", uses=("R0c1",)),
    Identity(
        "eq-14",
        true.at(true.R0, NO_CONTROL),
        R0c1 + R0c2 + R0c3,
        where="(14)",
        what="R_0 as the sum of R0c1, R0c2 and R0c3",
        uses=("R0c1", "R0c2", "R0c3"),
    ),
    Identity(
        "R0-assembled",
        true.at(true.R0, NO_CONTROL),
        2 * _as_printed("R0c1", PRINTED_R0C1),
        given=(Eq(psi_u, 0),),
        where=BASIC,
        what="R_0 assembled from the components as printed",
        note="This shows the effect of the errors in the components. It is no further error.",
        uses=_ids(PRINTED_R0C1),
        conclusion=True,
    ),
)

CLAIMS = (*NEXT_GENERATION, *CONTROL_NUMBER, *BASIC_NUMBER)
