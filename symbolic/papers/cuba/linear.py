"""Sections 2.3 and 2.4: the equilibrium of the linear model, and its stability."""

from sympy import Matrix, sqrt

from symbolic.claims import Identity, true
from symbolic.formula import Term
from symbolic.papers.cuba.model import I, P_f, S, beta, c, gamma, m, p_i, p_v

SECTION = (2, 3)
ABOUT = "cuba_linear"

EQUILIBRIUM, STABILITY = "Section 2.3", "Section 2.4"

J = true.jacobian([S, I])
phi = Term("phi", true.trace(J), notation=(r"\varphi",))
psi = Term("psi", true.determinant(J))
Q = phi**2 - 4 * psi
Q_0, Q_1, Q_2 = (true.coefficient(Q, p_v, power) for power in range(3))
denominator = p_v * gamma + m * (p_v + beta) + p_i * (p_v + beta)

CLAIMS = (
    Identity(
        "constant-population",
        true.at(true.total(true.rhs()), {P_f: m * I}),
        0,
        where=EQUILIBRIUM,
        what="S + I + H does not change where P_f = m I",
        note="P_f is a constant and I is not, so the condition is not kept along solutions in general.",
    ),
    Identity(
        "linear-S",
        true.endemic(S),
        P_f * ((1 - c) * m + (1 - c) * p_i + gamma) / denominator,
        where=EQUILIBRIUM,
        what="S* at the equilibrium E_0",
    ),
    Identity(
        "linear-I",
        true.endemic(I),
        P_f * (c * p_v + beta) / denominator,
        where=EQUILIBRIUM,
        what="I* at the equilibrium E_0",
    ),
    Identity(
        "linear-jacobian",
        J,
        Matrix([[-(beta + p_v), gamma], [beta, -(p_i + m + gamma)]]),
        where=STABILITY,
        what="Jacobian of the linear model",
    ),
    *(
        Identity(
            f"linear-lambda-{number}",
            true.eigenvalues(J),
            (phi + sign * sqrt(phi**2 - 4 * psi)) / 2,
            where=STABILITY,
            what=f"Eigenvalue lambda_{number} at E_0",
            uses=("linear-trace", "linear-det"),
        )
        for number, sign in ((1, -1), (2, 1))
    ),
    Identity("linear-trace", phi, -(beta + m + p_i + p_v + gamma), where=STABILITY, what="Trace at E_0"),
    Identity(
        "linear-det",
        psi,
        beta * m + m * p_v + beta * p_i + p_v * p_i + gamma * p_v,
        where=STABILITY,
        what="Determinant at E_0",
    ),
    Identity(
        "linear-Q",
        Q,
        (beta + m + p_i + p_v + gamma) ** 2 - 4 * (beta * m + m * p_v + beta * p_i + p_v * p_i + gamma * p_v),
        where=STABILITY,
        what="Discriminant Q at E_0",
    ),
    Identity(
        "linear-Q-minimum",
        Q_0 - Q_1**2 / (4 * Q_2),
        4 * beta * gamma,
        where=STABILITY,
        what="Minimum of Q over p_i and p_v",
        note="Q is a convex quadratic in p_v, and the formula is compared with its value at the vertex. "
        "Positive rates reach the vertex, where p_v - p_i = m + gamma - beta.",
        uses=("linear-Q",),
    ),
)
