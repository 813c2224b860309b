"""Sections 2.4 and 2.5: the two equilibria of the nonlinear model, their eigenvalues, and R0."""

from sympy import Eq, Matrix, Symbol, sqrt

from symbolic.claims import Equilibrium, Identity, true
from symbolic.formula import Term
from symbolic.papers.cuba.model import I, P_f, S, beta, c, gamma, m, p_i, p_v

SECTION = (2, 4)
ABOUT = "cuba_nonlinear"

STABILITY, THRESHOLD = "Section 2.4", "Section 2.5"
AT_PRINTED = "Judged with the true Jacobian at the printed point, which is an equilibrium only if c = 0."

delta = Term("delta", (1 - c) * P_f)
eta = Term("eta", beta * delta - p_v * gamma)
E_1 = {S: delta / p_v, I: 0}
E_2 = {S: (p_i + m + gamma) / beta, I: (beta * delta - p_v * (p_i + m + gamma)) / (beta * (m + p_i))}

J = true.jacobian([S, I])
J_1, J_2 = true.at(J, E_1), true.at(J, E_2)

x = Symbol("x")  # eta as the variable of the polynomial p
p = x**2 - 4 * (m + p_i) ** 2 * x + 4 * p_v * (m + p_i) ** 3
eta_1 = Term("eta_1", 2 * (m + p_i) ** 2 * (1 + sqrt(1 - p_v / (m + p_i))))
eta_2 = Term("eta_2", 2 * (m + p_i) ** 2 * (1 - sqrt(1 - p_v / (m + p_i))))

CLAIMS = (
    Equilibrium(
        "dfe",
        E_1,
        holds_if=(Eq(c, 0),),
        where=STABILITY,
        what="Disease-free equilibrium E_1",
        note="The imported cases c P_f keep I from staying at 0.",
        conclusion=True,
    ),
    Identity(
        "endemic",
        true.endemic([S, I]),
        list(E_2.values()),
        holds_if=(Eq(c, 0),),
        where=STABILITY,
        what="Endemic equilibrium E_2",
        note="The formula leaves out the imported cases c P_f.",
        uses=("dfe",),
        conclusion=True,
    ),
    Identity(
        "nonlinear-jacobian",
        J,
        Matrix([[-(beta + p_v), gamma - beta * S], [beta * I, -(p_i + m + gamma) + beta * S]]),
        where=STABILITY,
        what="Jacobian of the nonlinear model",
        note="The first entry has beta in place of beta I, which may be the extraction's doing. The "
        "eigenvalues printed after it agree with the true Jacobian.",
    ),
    Identity(
        "dfe-lambda-1",
        true.eigenvalues(J_1),
        -p_v,
        where=STABILITY,
        what="Eigenvalue lambda_1 at E_1",
        note=AT_PRINTED,
    ),
    Identity(
        "dfe-lambda-2",
        true.eigenvalues(J_1),
        delta * beta / p_v - gamma - m - p_i,
        where=STABILITY,
        what="Eigenvalue lambda_2 at E_1",
        note=AT_PRINTED,
    ),
    Identity(
        "R0",
        true.R0,
        delta * beta / (p_v * (p_i + m + gamma)),
        where=THRESHOLD,
        what="Basic reproduction number",
        note="Unless c = 0 there is no disease-free equilibrium, and this number is only formal.",
        conclusion=True,
    ),
    Identity(
        "endemic-lambdas",
        true.eigenvalues(J_2),
        [-(eta + sign * sqrt(p.subs(x, eta))) / (2 * (m + p_i)) for sign in (1, -1)],
        where=THRESHOLD,
        what="Eigenvalues at E_2",
        note=AT_PRINTED,
    ),
    Identity(
        "poly-eta",
        (m + p_i) ** 2 * (true.trace(J_2) ** 2 - 4 * true.determinant(J_2)),
        p.subs(x, eta),
        where=THRESHOLD,
        what="The polynomial p(eta), against (m + p_i)^2 times the discriminant at E_2",
        note=AT_PRINTED,
    ),
    Identity(
        "eta-roots",
        true.roots(p, x),
        [eta_1, eta_2],
        where=THRESHOLD,
        what="Roots eta_1 and eta_2 of p",
        uses=("poly-eta",),
    ),
    Identity(
        "poly-eta-factored",
        p.subs(x, eta),
        (eta - eta_1) * (eta - eta_2),
        where=THRESHOLD,
        what="Factors of p(eta)",
        uses=("poly-eta", "eta-roots"),
    ),
    Identity(
        "endemic-lambdas-eta",
        true.eigenvalues(J_2),
        [-(eta + sign * sqrt((eta - eta_1) * (eta - eta_2))) / (2 * (m + p_i)) for sign in (1, -1)],
        where=THRESHOLD,
        what="Eigenvalues at E_2, written with eta_1 and eta_2",
        note=AT_PRINTED,
        uses=("eta-roots",),
    ),
)
