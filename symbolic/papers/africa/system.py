"""Claims that restate the system: sections 2, 3.1.1, 3.1.2 and 3.3, and appendix A.3."""

from sympy import Matrix  # noqa: I001

from symbolic.claims import Identity, Unreadable, true
from symbolic.papers.africa.model import (
    AFRICA, C_u, C_v, D_u, D_v, E_u, E_v, INFECTIOUS_U, INFECTIOUS_V, I_Au, I_Av, I_Pu, I_Pv, I_Su, I_Sv,
    Lambda, N, R_u, R_v, S_u, S_v, b_uu, b_uv, b_vu, b_vv, d_u, d_v, delta_s1, delta_s2, gamma_a2, gamma_c2,
    gamma_s2, lambda_u, lambda_v, mu, nu, omega, psi_u, psi_v,
)  # fmt: skip

SECTION = (2,)

LIVING = [state for state in AFRICA.states if state not in (D_u, D_v)]

CLAIMS = (
    Identity(
        "eq-4-Rv",
        true.rhs(R_v),
        nu * R_u + gamma_a2 * I_Av + gamma_s2 * I_Sv + gamma_s2 * I_Sv + gamma_c2 * C_v - (d_v + mu) * R_v,
        where="(4)",
        what="Equation for R_v",
        note="The recovery term of I_Sv is printed twice, which may be the extraction's doing. The reference "
        "has it once, as section 3.2 does: the equation for I_Sv sends out that flow only once.",
    ),
    Identity(
        "dSu-dt",
        true.rhs(S_u),
        Lambda - (lambda_u + mu + nu) * S_u + d_u * R_u + omega * S_v,
        where="Section 3.1.1",
        what="Restated equation for S_u",
    ),
    Identity(
        "eq-8",
        true.total(true.rhs(LIVING)),
        Lambda - mu * N - (delta_s2 * I_Sv + delta_s1 * I_Su + delta_s2 * C_v + delta_s1 * C_u),
        where="(8)",
        what="Rate of change of the total population",
        note="The confirmed die at the rates delta_c, but delta_s is printed. The extraction may have "
        "confused the subscripts.",
    ),
    Identity(
        "N-prime",
        N,
        sum((C_u, C_v, D_u, D_v, E_u, E_v, I_Au, I_Av, I_Pu, I_Pv, I_Su, I_Sv, R_u, R_v, S_u, S_v)),
        where="Section 3.3 and appendix A.3",
        what="Denominator N' of the forces of infection",
        note="N' counts the dead, whom (1) and (2) leave out of N.",
    ),
    Identity(
        "dF-dP-unvaccinated",
        Matrix([[true.derivative(true.rhs(x), p) for p in (nu, psi_u, psi_v)] for x in AFRICA.states[:8]]),
        Matrix(
            [
                [-S_u, S_u * b_uu * INFECTIOUS_U / N, S_u * b_vu * INFECTIOUS_V.subs(I_Av, I_Au) / N],
                [-E_u, -S_u * b_uu * INFECTIOUS_U / N, -S_u * b_vu * INFECTIOUS_V / N],
                *([entry, 0, 0] for entry in (-I_Pu, -I_Au, 0, 0, 0, -R_u)),
            ]
        ),
        where="Section 3.3",
        what="Derivatives of the eight equations of the unvaccinated in nu, psi_u and psi_v",
        note="The last entry of the first row has I_Au for I_Av. The next row has I_Av, and the extraction "
        "damaged this matrix badly, so the slip may well be its doing. N' is read as N.",
        uses=("N-prime",),
    ),
    Unreadable(
        "dF-dP",
        "The last eight rows are scrambled in the extracted text: some are repeated and others are lost. "
        "The first eight are judged as dF-dP-unvaccinated.",
        where="Section 3.3",
        what="Derivatives of the right-hand side in nu, psi_u and psi_v",
    ),
    Identity(
        "L1",
        N * lambda_u,
        (1 - psi_u) * b_uu * INFECTIOUS_U + (1 - psi_v) * b_vu * INFECTIOUS_V,
        where="Appendix A.3",
        what="Numerator L_1 of the force of infection on the unvaccinated",
    ),
    Identity(
        "L2",
        N * lambda_v,
        (1 - psi_v) * b_vv * INFECTIOUS_V + (1 - psi_u) * b_uv * INFECTIOUS_U,
        where="Appendix A.3",
        what="Numerator L_2 of the force of infection on the vaccinated",
    ),
    Unreadable(
        "J11-J14",
        "The four blocks are absent from the extracted text.",
        where="Appendix A.3",
        what="Blocks of the Jacobian",
    ),
)
