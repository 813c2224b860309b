"""Section 3.1: the solutions and lower bounds in the proof of Theorem 1."""

from sympy import Expr, Integral, Symbol, exp, symbols  # noqa: I001

from symbolic.claims import Solution, initial
from symbolic.formula import Term
from symbolic.model import TIME as t
from symbolic.papers.philippines.model import (
    E, E_c, E_d, I_a, I_c, I_m, N, R, S, V, alpha_s, alpha_v, beta_c, beta_d, delta, gamma, mu, nu, phi,
    rho_a, rho_c, rho_m, sigma_a, sigma_c, sigma_m, theta,
)  # fmt: skip

SECTION = (3, 1)
WHERE = "Proof of Theorem 1"

r, u, v, alpha = symbols("r u v alpha")
tau = Term("tau", alpha_s * E + nu + mu)
decay = exp(-Integral(tau, (u, 0, t)))


def _bound(name: str, x: Symbol, rate: Expr, note: str = "") -> Solution:
    what = f"{x}(t) is at least {x}(0) times the exponential decay at its rate of leaving"
    printed = initial(x) * exp(-Integral(rate, (u, 0, t)))
    return Solution(f"bound-{name}", x, ">=", printed, where=WHERE, what=what, note=note)


CLAIMS = (
    Solution("solution-S", S, "=",
             initial(S) * decay + theta * N * decay * Integral(exp(Integral(tau, (v, 0, r))), (r, 0, t)),
             where=WHERE, what="S(t) written with an integrating factor"),
    Solution("solution-E", E, "=",
             initial(E) * exp(Integral(alpha_s * S + alpha_v * V - (beta_d + beta_c + mu), (u, 0, t))),
             where=WHERE, what="E(t) as the exponential of its integrated growth rate"),
    _bound("V", V, alpha_v * E + mu,
           "Here and in the next bounds, the further step '> 0' needs a positive initial value."),
    _bound("Ed", E_d, sigma_c + sigma_m + sigma_a + mu),
    _bound("Ec", E_c, gamma + mu),
    _bound("Ic", I_c, rho_c + alpha + mu,
           "The model has no parameter alpha, so it is taken as any positive number. It appears to be a "
           "misprint for delta, or damage in extraction; see bound-Ic-second-reading."),
    _bound("Ic-second-reading", I_c, rho_c + delta + mu, "Here the printed alpha is read as delta."),
    _bound("Im", I_m, rho_m + phi + mu),
    _bound("Ia", I_a, rho_a + mu),
    _bound("R", R, mu),
)  # fmt: skip
