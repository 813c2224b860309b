"""Section 4: Jacobians and their eigenvalues.

The proofs of Theorems 5 and 6 print the same matrices, one with S and V at their disease-free values and
the other at their endemic values. A state stands for its value at the equilibrium concerned.
"""

from sympy import Expr, Matrix  # noqa: I001

from symbolic.claims import Identity, true
from symbolic.formula import Term
from symbolic.papers.philippines.model import (
    E, E_c, E_d, I_a, I_c, I_m, N, S, V, alpha_s, alpha_v, beta_c, beta_d, delta, gamma, mu, nu, phi,
    rho_a, rho_c, rho_m, sigma_a, sigma_c, sigma_m, theta,
)  # fmt: skip

SECTION = (4,)

a_22 = Term("a_22", alpha_s * S + alpha_v * V - beta_c - beta_d - mu)
a_33 = Term("a_33", -sigma_c - sigma_m - sigma_a - mu)
a_44 = Term("a_44", -gamma - mu)
a_55 = Term("a_55", -rho_c - delta - mu)
a_66 = Term("a_66", -rho_m - phi - mu)
a_77 = Term("a_77", -rho_a - mu)

GENERAL = Matrix([
    [Term("a_11", -E * alpha_s - mu - nu), -alpha_s * S, 0, 0, 0, 0, 0, 0, 0],
    [E * alpha_s, a_22, 0, 0, 0, 0, 0, 0, alpha_v * E],
    [0, beta_d, a_33, gamma, 0, 0, 0, 0, 0],
    [0, beta_c, 0, a_44, 0, 0, 0, 0, 0],
    [0, 0, sigma_c, 0, a_55, phi, 0, 0, 0],
    [0, 0, sigma_m, 0, 0, a_66, 0, 0, 0],
    [0, 0, sigma_a, 0, 0, 0, a_77, 0, 0],
    [0, 0, 0, 0, rho_c, rho_m, rho_a, -mu, 0],
    [nu, -V * alpha_v, 0, 0, 0, 0, 0, 0, Term("a_99", -alpha_v * E - mu)],
])  # fmt: skip

AT_EQUILIBRIUM = Matrix([
    [Term("a_11", -mu - nu), -alpha_s * S, 0, 0, 0, 0, 0, 0, 0],
    [0, a_22, 0, 0, 0, 0, 0, 0, 0],
    *GENERAL[2:8, :].tolist(),
    [nu, -alpha_v * V, 0, 0, 0, 0, 0, 0, -mu],
])  # fmt: skip

# The states that each submatrix keeps. The paper names some of the diagonal entries anew, as b and c.
SUBMATRICES = {
    1: ([S, E, E_d, E_c, I_c, I_m, I_a], AT_EQUILIBRIUM[:7, :7]),
    2: ([E, E_d, E_c, I_m],
        Matrix([[a_22, 0, 0, 0], [beta_d, a_33, gamma, 0], [beta_c, 0, a_44, 0], [0, sigma_m, 0, a_66]])),
    3: ([E, E_d, E_c], Matrix([[a_22, 0, 0], [beta_d, a_33, gamma], [beta_c, 0, -gamma - mu]])),
    4: ([E, E_c], Matrix([[a_22.definition, 0], [beta_c, -gamma - mu]])),
}  # fmt: skip

EIGENVALUES = [
    -mu,
    -(mu + nu),
    -(rho_c + delta + mu),
    -(rho_a + mu),
    -(rho_m + phi + mu),
    -(sigma_c + sigma_m + sigma_a + mu),
    -(gamma + mu),
]

EXTRA_COLUMN = "The extracted text has an eighth column, of zeros, which is set aside as damage."


def _reduction(name: str, J: Expr, where: str, point: str) -> tuple[Identity, ...]:
    """The Jacobian, its submatrices, and the eigenvalues read from their diagonals."""
    uses = (f"jacobian-{name}",)
    return (
        Identity(f"jacobian-{name}", J, AT_EQUILIBRIUM, where=where, what=f"Jacobian at the {point}"),
        *(Identity(f"jacobian-{name}-{k}", true.block(J, states), printed,
                   where=where, what=f"Submatrix J{k} at the {point}", uses=uses if k == 1 else (),
                   note=EXTRA_COLUMN if k == 1 else "")
          for k, (states, printed) in SUBMATRICES.items()),
        Identity(f"eigenvalues-{name}", true.eigenvalues(J), EIGENVALUES,
                 where=where, what=f"Seven eigenvalues at the {point}", uses=uses),
    )  # fmt: skip


J_free, J_endemic = true.at_dfe(true.jacobian()), true.at_endemic(true.jacobian())

CLAIMS = (
    Identity("eq-4", true.jacobian(), GENERAL, where="(4)", what="Jacobian"),
    *_reduction("dfe", J_free, "Proof of Theorem 5", "disease-free equilibrium"),
    Identity("eigenvalue-dfe-last", true.eigenvalues(J_free), alpha_s * S + alpha_v * V - beta_c - beta_d,
             where="Proof of Theorem 5", what="Remaining disease-free eigenvalue, as the text names it",
             note="The display that follows has the term -mu as well, so the proof is unaffected. Damage in "
                  "extraction may explain the difference."),
    Identity("eigenvalue-dfe-R0", true.eigenvalues(J_free), (beta_c + beta_d + mu) * (true.R0 - 1),
             where="Proof of Theorem 5", what="Remaining disease-free eigenvalue in terms of R0"),
    *_reduction("endemic", J_endemic, "Proof of Theorem 6", "endemic equilibrium"),
    Identity("eigenvalue-endemic-last", true.eigenvalues(J_endemic), a_22.definition,
             where="Proof of Theorem 6", what="Remaining endemic eigenvalue", uses=("jacobian-endemic",)),
    Identity("endemic-a22", true.entry(J_endemic, E, E),
             alpha_s * theta * N / (alpha_s * E + mu + nu)
             + alpha_v * nu * theta * N / ((alpha_s * E + mu + nu) * (alpha_v * E + mu))
             - beta_c - beta_d - mu,
             where="Proof of Theorem 6", what="Entry a22 in terms of the endemic E"),
)  # fmt: skip
