"""Section 3.2 and appendix A.2: the formulas in the argument for global stability."""

from sympy import Expr, Matrix, Symbol, sqrt  # noqa: I001

from symbolic.claims import Identity, Unreadable, true
from symbolic.formula import Term
from symbolic.papers.africa.model import (
    AFRICA, C_u, C_v, E_u, E_v, INFECTIOUS_U, INFECTIOUS_V, I_Au, I_Av, I_Pu, I_Pv, I_Su, I_Sv, Lambda, N,
    R_u, R_v, S_u, S_v, alpha_e, alpha_p, b_uu, b_uv, b_vu, b_vv, d_u, d_v, delta_c1, delta_c2, delta_s1,
    delta_s2, gamma_a1, gamma_a2, gamma_c1, gamma_c2, gamma_s1, gamma_s2, lambda_u, lambda_v, mu, nu, omega,
    psi_u, psi_v, q_a1, q_a2, q_p1, q_p2, q_s1, q_s2, rho_1, rho_2,
)  # fmt: skip
from symbolic.papers.africa.quantities import (
    N_0, S_u0, S_v0, UNVACCINATED, VACCINATED,
)  # fmt: skip

SECTION = (3, 2)

WHERE = "Section 3.2"
p_1, p_2 = [S_u, R_u, S_v, R_v], list(AFRICA.infected)
x = Symbol("x")


def _without_infection(value: Expr) -> Expr:
    return true.at(value, dict.fromkeys(p_2, 0))


A = _without_infection(true.jacobian([S_u, S_v]))
A_uu, A_uv, A_vu, A_vv = (true.entry(A, row, column) for row in (S_u, S_v) for column in (S_u, S_v))
K_1, K_2 = Term("K_1", -(d_v + mu)), Term("K_2", nu * R_u)
root = sqrt((mu - omega) ** 2 + 4 * mu * omega)
OTHER_MATRIX = (
    "With the radical sigma_43 of appendix A.2, P and D are exactly those of a matrix whose last entry is "
    "-(nu + omega), where A has -(mu + omega). The extraction may also have confused mu with nu."
)

UNINFECTED = (
    Identity(
        "p2-vector",
        p_2,
        [E_u, I_Pu, I_Au, I_Su, C_u, S_v, E_v, I_Pv, I_Av, I_Sv, C_v],
        where=WHERE,
        what="List p_2 of the infected states",
        note="The list includes S_v, which is also in p_1. The equations for p_2 leave it out.",
    ),
    Identity(
        "dp1-dt",
        true.rhs(p_1),
        [
            Lambda - (lambda_u + mu + nu) * S_u + d_u * R_u + omega * S_v,
            gamma_a1 * I_Au + gamma_s1 * I_Su + gamma_c1 * C_u - (d_u + mu + nu) * R_u,
            nu * S_u + d_v * R_v - (lambda_v + mu + omega) * S_v,
            nu * R_u + gamma_a2 * I_Av + gamma_s2 * I_Sv + gamma_c2 * C_v - (d_v + mu) * R_v,
        ],
        where=WHERE,
        what="Equations of the uninfected states",
    ),
    Identity(
        "Y1",
        _without_infection(true.rhs(p_1)),
        [
            Lambda - (mu + nu) * S_u + d_u * R_u + omega * S_v,
            -(d_u + mu + nu) * R_u,
            nu * S_u + d_v * R_v - (mu + omega) * S_v,
            nu * R_u - (d_v + mu) * R_v,
        ],
        where=WHERE,
        what="The system Y_1(p_1, 0) without infection",
    ),
    Identity(
        "Rv-linear-form",
        _without_infection(true.rhs(R_v)),
        K_1 * R_v + K_2,
        where=WHERE,
        what="Equation for R_v without infection, written with K_1 and K_2",
    ),
    Identity(
        "eq-15",
        _without_infection(true.rhs([S_u, S_v])),
        [omega * S_v - (mu + nu) * S_u + d_u * R_u + Lambda, nu * S_u - (mu + omega) * S_v + d_v * R_v],
        where="(15)",
        what="Reduced system for S_u and S_v",
    ),
    Identity(
        "eq-16",
        _without_infection(true.rhs([S_u, S_v])),
        Matrix([[-(mu + nu), omega], [nu, -(mu + omega)]]) * Matrix([S_u, S_v])
        + Matrix([d_u * R_u + Lambda, d_v * R_v]),
        where="(16)",
        what="Matrix form A X + B of the reduced system",
    ),
    Identity(
        "P-eigenvectors",
        true.roots(A_uu * x + A_uv - (A_vu * x + A_vv) * x, x),
        [(omega - mu - root) / (2 * nu), (omega - mu + root) / (2 * nu)],
        where=WHERE,
        what="First row of P: the values of x for which (x, 1) is an eigenvector of A",
        note=f"{OTHER_MATRIX} With nu for every mu, P would be right.",
    ),
    Identity(
        "D-eigenvalues",
        true.eigenvalues(A),
        [(-omega - mu - 2 * nu - root) / 2, (root - omega - mu - 2 * nu) / 2],
        where=WHERE,
        what="Diagonal of D: the eigenvalues of A",
        note=f"{OTHER_MATRIX} With the two exchanged, D would be right.",
        uses=("P-eigenvectors",),
    ),
    Unreadable(
        "Su-Sv-solution",
        "The formula for S_u(t) breaks off, that for S_v(t) is absent, and several sigmas are not defined.",
        where="Appendix A.2",
        what="Closed forms of S_u(t) and S_v(t)",
    ),
    Identity(
        "sigma43",
        sqrt(true.trace(A) ** 2 - 4 * true.determinant(A)),
        sqrt((mu - omega) ** 2 + 4 * nu * omega),
        where="Appendix A.2",
        what="The radical sigma_43, against the gap between the eigenvalues of A",
        note=f"{OTHER_MATRIX} With nu for mu, the radical would be right.",
        uses=("P-eigenvectors",),
    ),
)


def _entries(number: int, row: Symbol, columns: tuple[Symbol, ...]) -> list[Term]:
    """The A_ij are known only by their places in B, where they are entries of F."""
    return [Term(f"A_{number}{j}", true.entry(true.F, row, column)) for j, column in enumerate(columns, 1)]


A_11, A_12, A_13, A_14 = _entries(1, E_u, UNVACCINATED)
A_21, A_22, A_23, A_24 = _entries(2, E_v, UNVACCINATED)
A_31, A_32, A_33, A_34 = _entries(3, E_u, VACCINATED)
A_41, A_42, A_43, A_44 = _entries(4, E_v, VACCINATED)


def _remainder(label: str, state: Symbol, printed: Expr, note: str = "") -> Identity:
    """A claim about one entry of B p_2 - Y_2, where B is the Jacobian at the disease-free equilibrium."""
    linear = true.total(true.product(true.block(true.at_dfe(true.jacobian()), [state], p_2), p_2))
    what = f"Nonlinear remainder in the equation for {state}, {label.partition('-')[2]}"
    return Identity(
        label, linear - true.rhs(state), printed, states="general", where=WHERE, what=what, note=note
    )


INFECTED = (
    Identity(
        "dp2-dt",
        true.rhs(p_2),
        [
            S_u * lambda_u - (alpha_e + nu + mu) * E_u,
            alpha_e * E_u - (alpha_p + mu + nu) * I_Pu,
            (1 - rho_1) * alpha_p * I_Pu - (mu + nu + gamma_a1 + q_a1) * I_Au,
            rho_1 * alpha_p * I_Pu - (mu + gamma_s1 + q_s1 + delta_s1) * I_Su,
            q_a1 * I_Au + q_s1 * I_Su + q_p1 * I_Pu - (delta_c1 + gamma_c1 + mu) * C_u,
            nu * E_u + S_v * lambda_v - (alpha_e + mu) * E_v,
            nu * I_Pu + alpha_e * E_v - (alpha_p + mu + q_p2) * I_Pv,
            nu * I_Au + (1 - rho_2) * alpha_p * I_Pv - (mu + gamma_a2 + q_a2) * I_Av,
            rho_2 * alpha_p * I_Pv - (mu + gamma_s2 + q_s2 + delta_s2) * I_Sv,
            q_a2 * I_Av + q_s2 * I_Sv + q_p2 * I_Pv - (delta_c2 + gamma_c2 + mu) * C_v,
        ],
        where=WHERE,
        what="Equations of the infected states",
        note="The term q_p1 of the second row stands in the subscript of gamma_a1 in the third, where it is "
        "ignored. The extraction may have moved it.",
    ),
    Unreadable(
        "B-matrix",
        "Nine rows of unequal lengths survive of ten, and the entries A_ij are not defined.",
        where=WHERE,
        what="The matrix B of the Castillo-Chavez decomposition",
    ),
    _remainder(
        "B1-expanded",
        E_u,
        (A_11 * I_Pu + A_12 * I_Au + A_13 * I_Su + A_14 * C_u)
        + (A_31 * I_Pv + A_32 * I_Av + A_33 * I_Sv + A_34 * C_v)
        - S_u * lambda_u,
    ),
    _remainder(
        "B2-expanded",
        E_v,
        (A_21 * I_Pu + A_22 * I_Au + A_23 * I_Su + A_24 * C_u)
        + (-A_41 * I_Pv + A_42 * I_Av + A_43 * I_Sv + A_44 * C_v)
        - S_v * lambda_v,
        note="A_41 has a minus sign, which may be the extraction's doing.",
    ),
    _remainder(
        "B1-factored",
        E_u,
        (S_u0 / N_0 - S_u / N) * (b_uu * (1 - psi_u) * INFECTIOUS_U + b_vu * (1 - psi_v) * INFECTIOUS_V),
    ),
    _remainder(
        "B2-factored",
        E_v,
        (S_v0 / N_0 - S_v / N) * (b_uv * (1 - psi_u) * INFECTIOUS_U + b_vv * (1 - psi_v) * INFECTIOUS_V),
    ),
)

CLAIMS = (*UNINFECTED, *INFECTED)
