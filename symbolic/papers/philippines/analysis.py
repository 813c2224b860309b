"""Section 3: the total population, the equilibria and the reproduction number."""

from sympy import Matrix, diag, sqrt  # noqa: I001

from symbolic.claims import Identity, true
from symbolic.formula import Term
from symbolic.papers.philippines.model import (
    MODEL, E, E_c, E_d, I_a, I_c, I_m, N, S, V, alpha_s, alpha_v, beta_c, beta_d, delta, gamma, mu, nu, phi,
    rho_a, rho_c, rho_m, sigma_a, sigma_c, sigma_m, theta,
)  # fmt: skip

SECTION = (3, 2)

population = Term("N_t", sum(MODEL.states), "sum of the states", ("N(t)",))
growth = true.at(true.total(true.rhs()), {N: population})

POPULATION = (
    Identity("dN-dt", growth, theta * population - mu * population - delta * I_c,
             where="Proof of Theorem 2", what="Sum of the equations",
             note="N is the sum of the states here, as in section 2.1."),
    Identity("N-constant", growth, 0, where="Proof of Theorem 2", what="The total population is constant",
             note="N is the sum of the states here. The proof assumes that births equal deaths, which "
                  "system (1), with a constant birth rate theta, does not enforce. See also "
                  "N-constant-second-reading."),
    Identity("N-constant-second-reading", true.at(growth, {theta: mu + delta * I_c / population}), 0,
             where="Proof of Theorem 2", what="The total population is constant, second reading",
             note="Here theta varies so that births equal deaths. Elsewhere it is a constant."),
    Identity("thm-3", true.dfe(),
             [theta * N / (mu + nu), 0, 0, 0, 0, 0, 0, 0, nu * theta * N / ((mu + nu) * mu)],
             where="Theorem 3", what="Disease-free equilibrium", conclusion=True),
)  # fmt: skip

v_11 = Term("v_11", beta_d + beta_c + mu)
v_22 = Term("v_22", sigma_c + sigma_m + sigma_a + mu)
v_33 = Term("v_33", gamma + mu)
v_44 = Term("v_44", rho_c + delta + mu)
v_55 = Term("v_55", rho_m + phi + mu)
v_66 = Term("v_66", rho_a + mu)
R_0 = theta * N * (mu * alpha_s + nu * alpha_v) / (mu * (mu + nu) * (beta_d + beta_c + mu))

NEXT_GENERATION = (
    Identity("vector-F", true.new_infections(), [(alpha_s * S + alpha_v * V) * E, 0, 0, 0, 0, 0],
             where="Section 3.3", what="Rates of new infection"),
    Identity("vector-V", true.transfers(),
             [(beta_d + beta_c + mu) * E,
              (sigma_c + sigma_m + sigma_a + mu) * E_d - beta_d * E - gamma * E_c,
              (gamma + mu) * E_c - beta_c * E,
              (rho_c + delta + mu) * I_c - sigma_c * E_d - phi * I_m,
              (rho_m + phi + mu) * I_m - sigma_m * E_d,
              (rho_a + mu) * I_a - sigma_a * E_d],
             where="Section 3.3", what="Net transfers"),
    Identity("matrix-F", true.block(true.F, range(5), range(6)),
             diag(theta * N * (mu * alpha_s + nu * alpha_v) / ((mu + nu) * mu), 0, 0, 0, 0, 0)[:5, :],
             where="Section 3.3", what="Matrix F of new infections",
             note="The extracted text has five of the six rows, and these are judged. The extraction may "
                  "have lost a row of zeros."),
    Identity("matrix-V", "V",
             Matrix([[v_11, 0, 0, 0, 0, 0],
                     [-beta_d, v_22, -gamma, 0, 0, 0],
                     [-beta_c, 0, v_33, 0, 0, 0],
                     [0, -sigma_c, 0, v_44, -phi, 0],
                     [0, -sigma_m, 0, 0, v_55, 0],
                     [0, -sigma_a, 0, 0, 0, 0]]),
             where="Section 3.3", what="Matrix V of transfers",
             note="The last entry is 0 in the extracted text, although v_66 is defined beneath the matrix. "
                  "Damage in extraction may explain this."),
    Identity("matrix-V-diagonal", Matrix([true.entry(true.V, x, x) for x in MODEL.infected]),
             [v_11, v_22, v_33, v_44, v_55, v_66], where="Section 3.3", what="Diagonal of V"),
    Identity("matrix-FV-inverse", "K", diag(R_0, 0, 0, 0, 0, 0),
             where="Section 3.3", what="Next-generation matrix"),
    Identity("R0", "R0", R_0, where="Section 3.3", what="Basic reproduction number", conclusion=True),
)  # fmt: skip

a = Term("a", beta_d + beta_c + mu)
b = Term("b", mu * alpha_s + mu * alpha_v + nu * alpha_v)
c = Term("c", mu * alpha_s - mu * alpha_v - nu * alpha_v + 2 * alpha_v)
d = Term("d", mu * alpha_s - mu * alpha_v - nu * alpha_v)
e = Term("e", rho_a * sigma_a * (rho_m + phi + mu) * (mu + delta))
f = Term("f", rho_a * rho_c * (sigma_a + sigma_c + sigma_m) * (phi + rho_m))
g = Term("g", mu * rho_c * (mu * sigma_c + phi * sigma_c + phi * sigma_m
                            + rho_a * sigma_a + rho_a * sigma_c + rho_m * sigma_c))  # fmt: skip
h = Term("h", rho_m * sigma_m * (delta * mu + delta * rho_a + mu**2 + mu * rho_a + mu * rho_c))

# The paper writes this factor out each time. E stands for its endemic value.
tested = (
    (beta_c * gamma + beta_d * gamma + beta_d * mu) * E / ((gamma + mu) * (sigma_c + sigma_m + sigma_a + mu))
)
endemic = {
    "S": theta * N / (alpha_s * E + nu + mu),
    "E_c": beta_c * E / (gamma + mu),
    "E_d": tested,
    "I_m": sigma_m * tested / (rho_m + phi + mu),
    "I_a": sigma_a * tested / (rho_a + mu),
    "I_c": (mu * sigma_c + phi * sigma_c + phi * sigma_m + rho_m * sigma_c) * tested
           / ((rho_m + phi + mu) * (rho_c + delta + mu)),
    "R": (e + f + g + h) * tested / (mu * (rho_a + mu) * (rho_m + phi + mu) * (rho_c + delta + mu)),
    "V": nu * theta * N / ((E * alpha_s + mu + nu) * (E * alpha_v + mu)),
}  # fmt: skip

ENDEMIC = (
    *(Identity(f"endemic-{state.replace('_', '')}", f"endemic.{state}", printed,
               where="Proof of Theorem 4", what=f"Endemic {state} in terms of E")
      for state, printed in endemic.items()),
    Identity("endemic-E", "endemic.E",
             mu * (mu + nu)
             * (theta * N * alpha_s * alpha_v - a * b
                + sqrt(2 * theta * N * alpha_s * alpha_v * a * c + a**2 * d**2))
             * (true.R0 - 1)
             / (2 * alpha_s * alpha_v * (theta * N * (mu * alpha_s + nu * alpha_v) - mu * (mu + nu) * a)),
             where="Proof of Theorem 4", what="Endemic E in closed form", conclusion=True,
             note="Under the root the term (theta N alpha_s alpha_v)^2 is missing, and c should end in "
                  "2 nu alpha_v. With both mended the formula is right."),
)  # fmt: skip

CLAIMS = (*POPULATION, *NEXT_GENERATION, *ENDEMIC)
